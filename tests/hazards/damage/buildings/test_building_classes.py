"""Columns of vulnerability and material, read together."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_array_equal

import geosite
from geosite.hazards.damage.classes import ANY_CLASS, CLASSES, CONCRETE, MASONRY, TIMBER, class_set
from geosite.hazards.damage.time_histories.drawn import draw_buildings
from geosite.hazards.damage.time_histories.kinds import draw_kinds
from tests.hazards.damage.buildings.test_building_files import footprints, read
from tests.hazards.damage.test_damage import city_study, row_of
from tests.support import shared

NAN = np.nan


def drawn(city, building):
    stock = city.stock.take(np.full(300, building))
    return draw_kinds(stock, city.shares, city.typology, city.mix, np.random.default_rng(0))[0]


def drawn_classes(city, building):
    return {CLASSES[place] for place in drawn(city, building).building_class}


def test_a_taxonomy_fills_only_the_gaps_of_the_other_columns():
    taxonomy = ["CR/LFINF+CDL/H:3/YEX:1970/COM", "CR/LFINF+CDL/H:3/YEX:1970/COM", "MUR/LWAL/HBET:4-/RES", ""]
    city, _ = read(footprints(TAXONOMY=taxonomy, floors=[None, 5, None, None], year=[None, 1990, None, None]))
    assert_array_equal(city.stock.storeys, [3, 5, NAN, NAN])
    assert_array_equal(city.stock.year, [1970, 1990, NAN, NAN])
    assert_array_equal(city.stock.sector, [2, 2, 0, NAN])
    assert_array_equal(city.stock.material, [CONCRETE, CONCRETE, MASONRY, NAN])
    assert ["contradict" in note for note in city.remarks.notes] == [False, True, False, False]
    assert set(drawn(city, 2).storeys) == {4, 5, 6}
    assert city.class_texts.tolist() == taxonomy
    assert "vulnerability from TAXONOMY" in city.description and "material from" not in city.description
    assert "class drawn for 2 from class_mix.csv" in city.description


def test_the_vulnerability_wins_over_a_material_and_a_letter_holds_beside_it():
    classes = ["C3L", "C", "Mixed 2F", "A", "sturdy"]
    materials = ["brick", "masonry", "masonry", "concrete", "wood"]
    city, _ = read(footprints(floors=[2] * 5, vulnerability=classes, material=materials))
    assert_array_equal(city.stock.material, [CONCRETE, MASONRY, MASONRY, CONCRETE, TIMBER])
    assert drawn_classes(city, 1) == {"dressed_stone", "old_brick", "modern_brick"}
    contradicted, letter, mixed, impossible, unread = city.remarks.notes
    assert "material contradicts" in contradicted and letter == mixed == ""
    assert "taken as class B" in impossible and "vulnerability is not understood" in unread


@pytest.mark.parametrize(
    ("columns", "reading", "material"),
    [
        ({"kind": ["C1", "B"]}, "Italy's", MASONRY),
        ({"kind": ["C1", "URML"]}, "Hazus", CONCRETE),
        ({"kind": ["C1", "C2"], "material": ["masonry", "concrete"]}, "Italy's", MASONRY),
        ({"kind": ["C1", "C2"], "material": ["concrete", "concrete"]}, "Hazus", CONCRETE),
        ({"kind": ["C1L", "C2M"]}, "Hazus", CONCRETE),
        ({"ems98": ["C1", "C2"]}, "Italy's", MASONRY),
        ({"hazus_type": ["C1", "C2"]}, "Hazus", CONCRETE),
    ],
)
def test_c1_is_read_by_its_company(columns, reading, material):
    city, warnings = read(footprints(floors=[2, 2], **columns), vulnerability=next(iter(columns)))
    assert f"are read as {reading}" in warnings and city.stock.material[0] == material


def test_c2_alone_is_asked_about():
    with pytest.raises(geosite.InputError, match='Write "Hazus C2" or "EMS C2"'):
        read(footprints(floors=[2], kind=["C2"]), vulnerability="kind")
    city, _ = read(footprints(floors=[2, 2], kind=["Hazus C2", "EMS C2"]), vulnerability="kind")
    assert city.stock.classes[0] == class_set("concrete_walls") and city.stock.ems_letter[1] == 2
    city, warnings = read(footprints(floors=[2], taxonomy=["C2"]))
    assert "Hazus C2" in warnings and city.stock.material[0] == CONCRETE


@pytest.mark.parametrize(
    ("column", "text", "keys"),
    [
        ("class", "B", {}),
        ("structure_type", "B", {}),
        ("vulnerability", "high", {}),
        ("taxonomy", "MUR+ADO", {"vulnerability": False}),
        ("taxonomy", "MUR+ADO", {"material": False}),
    ],
)
def test_columns_that_are_not_taken(column, text, keys):
    city, _ = read(footprints(floors=[2], **{column: [text]}), **keys)
    assert city.class_texts is None and city.stock.classes[0] == ANY_CLASS and np.isnan(city.stock.ems_letter[0])


def test_a_named_column_that_is_understood_nowhere_is_refused():
    with pytest.raises(geosite.InputError, match=r'kind is not understood: "T1".*vulnerability = false'):
        read(footprints(floors=[2], kind=["T1"]), vulnerability="kind")


def test_a_hazus_inventory_with_its_design_levels():
    city, _ = read(footprints(eqBldgType=["C1M", "W1", "S1L-HC"], DesignLevel=["PC", "MC", "LC"]))
    assert_array_equal(city.stock.code_level, [0, 2, 3])
    assert "code level from DesignLevel" in city.description


def test_a_facade_does_not_contradict_a_class():
    city, warnings = read(footprints(floors=[3], taxonomy=["CR/LFINF"], **{"building:material": ["brick"]}))
    assert city.remarks.notes[0] == "" and "outer walls" not in warnings


def test_every_class_can_be_built_with_any_floors_and_code_level():
    details = ("flexible none", "rigid low", "flexible moderate", "rigid high")
    texts = [f"{name} {detail}" for name in CLASSES for detail in details]
    west, south, _, _ = row_of(1).total_bounds
    outlines = [shapely.box(west + 6 * place, south, west + 6 * place + 5, south + 8) for place in range(len(texts))]
    city, _ = read(footprints(floors=[2] * len(texts), material=texts).set_geometry(outlines, crs=row_of(1).crs))
    assert_array_equal(city.stock.classes, np.repeat([class_set(name) for name in CLASSES], 4))
    assert "class drawn" not in city.description
    draw_buildings(city.stock, city.shares, city.typology, city.mix, np.random.default_rng(0))


def test_the_gem_exposure_of_piedmont_is_understood():
    taxonomy = pd.read_csv(shared("city/piedmont_residential_exposure_gem.csv"))["TAXONOMY"].unique().tolist()
    city, warnings = read(footprints(TAXONOMY=taxonomy))
    assert "not understood" not in warnings and "class drawn" not in city.description
    assert not city.stock.unknown["storeys"].any() and (city.stock.sector == 0).all()


@pytest.mark.parametrize("survey", ["aigio_1995", "laquila_2009"])
def test_the_classes_of_a_survey_agree_with_its_other_columns(survey):
    surveyed = gpd.read_file(shared(f"damage_surveys/{survey}/buildings.geojson")).drop_duplicates("class")
    columns = {name: surveyed[name].tolist() for name in ("class", "material", "storeys")}
    city, _ = read(footprints(**columns), vulnerability="class")
    assert set(city.remarks.notes) == {""}
    assert_array_equal(city.stock.material == MASONRY, surveyed["material"] == "masonry")
    study = city_study(footprints(**columns), vulnerability="class")
    assert "vulnerability from class" in str(geosite.check(study))


def test_names_of_a_users_own_curves_need_no_remark():
    medians = {"slight": 0.1, "moderate": 0.2, "extensive": 0.3, "complete": 0.5}
    curves = pd.DataFrame({"class": ["T1", "C2"], "measure": "PGA", "beta": 0.6} | medians)
    city, warnings = read(footprints(floors=[2, 2], taxonomy=["T1", "C2"]), fragility=curves)
    assert city.class_texts.tolist() == ["T1", "C2"] and set(city.remarks.notes) == {""} and "C1 and C2" not in warnings
