"""The names that building files give their columns, each list in order of preference.

They are those of OpenStreetMap, Overture, New York, the Dutch BAG, INSPIRE and CityGML, and of Italian, Spanish,
French and German registers. Case, accents and punctuation do not count.
"""

# These are read whatever their cells hold, but for the vulnerability, which may be that to floods.
PLAIN_NAMES = {
    "storeys": "storeys stories floors levels building_levels",
    "height": "height height_m height_ft building_height building_height_m building_height_ft",
    "material": "material building_structure building_material",
    "vulnerability": "vulnerability taxonomy",
    "year": "year_built construction_year year start_date",
    "use": "use sector occupancy amenity building_use building",
    "building_type": "building",
}
# These, and any name cut to a shapefile's ten letters, are read only if their cells fit.
OTHER_NAMES = {
    "storeys": """num_floors n_floors no_floors nr_floors no_of_floors number_of_floors floor_count floors_above_ground
        num_stories num_storeys num_story n_storeys n_stories no_storeys no_stories no_of_storeys no_of_stories
        number_of_stories number_of_storeys storey_count story_count storeys_above_ground num_levels building_floors
        numberOfFloorsAboveGround storeysAboveGround b3_bouwlagen bouwlagen aantal_bouwlagen piani num_piani n_piani
        numero_piani piani_fuori_terra plantas num_plantas numero_plantas pisos num_pisos numero_pisos niveles
        nb_etages nombre_d_etages nombre_etages etages nb_niveau nb_niveaux niveaux geschosse geschosszahl
        anzahl_geschosse vollgeschosse stockwerke etagen anzahlDerOberirdischenGeschosse""",
    "height": """height_cm height_feet height_meters height_metres height_in_feet height_in_m bldg_height bldg_hgt
        bldg_ht hgt measuredHeight heightAboveGround heightroof height_roof altezza altezza_m altezza_volume
        un_vol_av altura altura_m hauteur hauteur_m hoehe hohe gebaeudehoehe gebaudehohe objekthoehe hoogte""",
    "material": """structural_material structure_material construction_material structure structure_type
        structural_system construction_type construction taxonomy materiale struttura estructura materiau baustoff
        bauweise""",
    "vulnerability": """vulnerability_class vuln_class vuln seismic_vulnerability gem_taxonomy taxonomy_string
        gem_string ems98 ems98_class ems_class ems classe_vulnerabilita classe_di_vulnerabilita vulnerabilita
        vulnerabilidad clase_vulnerabilidad vulnerabilite classe_vulnerabilite vulnerabilitaet hazus hazus_type
        hazus_class eqBldgType model_building_type building_taxonomy
        structure_type structural_type structural_system""",
    "year": """yr_built built built_year build_year year_of_construction year_constructed construction_date date_built
        const_year cnstrct_yr bouwjaar oorspronkelijkbouwjaar anno_costruzione anno_di_costruzione epoca
        epoca_costruzione ano_construccion beginning annee_construction date_d_apparition date_app baujahr""",
    "use": """use_type usage occupancy_class occupancy_type occtype currentUse function building_function
        building_type building_class class subtype type gebruiksdoel uso destinazione destinazione_uso usage_1
        nutzung funktion gebaeudefunktion""",
    "building_type": "building_type building_class bldg_type class type subtype tipo tipologia nature",
}
# Words in the name of a column that may hold the attribute, though it is not read.
LIKELY_WORDS = {
    "storeys": r"stor(ey|ie|y)|floor|flrs|levels|piani|planta|piso|etage|niveau|geschoss|bouwla|^building_(l|\d+)$",
    "height": r"height|hgt|(^|_)ht($|_)|altezza|altura|hauteur|hoe?he($|_)|hoogte",
    "material": r"mater|(^|_)mat($|_)|struct|strutt|taxonom|wall|^facade_ma|^building_(m|\d+)$",
    "vulnerability": r"vulnerab|taxonom|hazus|(^|_)ems_?(98)?(_class)?$",
    "year": r"year|(^|_)(yr|age|anno|ano)($|_)|built|annee|jahr|jaar|epoca",
    "use": r"(^|_)(use|uso)($|_)|landuse|usage|occupanc|function|nutzung|gebruik",
}
# Words in the name of a column that is of something else: the roof, the cellar, a raised part's underside.
UNLIKELY_WORDS = (
    r"^roof|toit|under|below|basement|interrat|unterird|(^|_)min($|_)|area|sq_?ft|colou?r|source|(^|_)id$"
    r"|(floor|storey|story)_?height|history"
)
