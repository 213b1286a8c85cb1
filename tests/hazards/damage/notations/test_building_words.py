"""Spellings met in registers, censuses and OpenStreetMap. The answers are model-labelled."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geosite.hazards.damage.assumptions.typology import SECTORS
from geosite.hazards.damage.notations.building_words import (
    METRES_PER_UNIT,
    height_of,
    range_of,
    storeys_of,
    year_of,
    years_of,
)
from geosite.hazards.damage.notations.material_words import material_named
from geosite.hazards.damage.notations.use_words import Form, form_of, sector_of

MATERIALS = {
    "concrete": """reinforced concrete apartment block|Reinforced_Concrete|RC|R.C.|RCC|c.a.|cemento armato|Stahlbeton
        |béton armé|hormigón armado|calcestruzzo|precast concrete panels|RC frame with brick infill|C2H|PC1
        |CR/LFINF+CDL/H:3/RES|steel-reinforced concrete|concrete with brick cladding|concrete office block
        |concrete frame, masonry walls|concrete tower block|concrete, not steel|telaio in c.a.|reinforced concrete block
        |concrete block of flats|reinforced concrete with block infill|non-ductile concrete|concrete, metal roof""",
    "masonry": """concrete block|cement_block|concrete masonry units|CMU|unreinforced masonry|URM|URML|RM1L|sandstone
        |MUR+CL/LWAL/H:2|limestone|Brick|bricks|muratura portante|blocchi di calcestruzzo|ladrillo|mampostería|pierre
        |maçonnerie|Mauerwerk|Ziegel|baksteen|brick with metal roof|stone walls, timber floors|brick;stone|adobe
        |masonry with RC ring beams|non-reinforced masonry|muratura con tetto in legno|cinder block|mud brick|block
        |reinforced concrete block masonry|brick apartment block|bloque de hormigón|rammed earth|mud|wattle and daub""",
    "steel": "steel|Steel frame|acciaio|acero|acier|Stahl|S1L|S/LFM|steel frame with brick veneer|metal",
    "timber": "wood|timber_framing|Wood Frame|legno|madera|bois|Holz|Fachwerk|W1|W+WLI/LWAL|timber frame, brick veneer",
    "bamboo": "bamboo|W+WBB/LPB",
    "mixed": "brick;concrete|steel and concrete|mixed|struttura mista|wood/stone|masonry + RC|MIX(MUR-W)/LWAL",
    "": """not steel|non-masonry|metal roof|brick veneer|stone facade|glass|plaster|apartment block|block of flats
        |unknown|environment|Blackstone Hall|roof: metal|no concrete|not reinforced concrete""",
}
USES = {
    "housing": """house|townhouse|apartments|Residential|semidetached_house|1_residential|woonfunctie|Wohnhaus|RES3A
        |Résidentiel|vivienda|abitazione|public housing|university dormitory|farmhouse|residential;commercial|hotel
        |house with shop|bishop's residence|single-family|nursing home""",
    "business": """non-residential|Nonresidential|non residenziale|Nichtwohngebäude|not housing|warehouse|greenhouse
        |gas station|power station|public house|workshop|supermarket|COM4|IND2|kantoorfunctie|Commercial et services
        |3_industrial|slaughterhouse|hospitality|non-residential (office)|shed|parking garage|stationery shop""",
    "education": "school|preschool|public school|Grundschule|école|EDU1|onderwijsfunctie|non-residential: school",
    "public": """fire_station|train_station|hospital|courthouse|town hall|place_of_worship|government office|GOV1
        |4_3_publicServices|Religieux|house of worship|Rathaus""",
    "": "yes|lighthouse|embankment|republic|uninhabited|non-commercial|roof",
}
FORMS = {
    Form.OPEN: "roof|carport|greenhouse|canopy|gas station canopy|tettoia|Überdachung|Serre",
    Form.SHED: "shed|garage|garages|kiosk|hut|garden_shed|Detached Garage|Schuppen|farm_auxiliary",
    Form.HOUSE: "house|detached|semidetached_house|house with garage|Einfamilienhaus|RES1",
    Form.RUIN: "ruins|En ruine|Pand gesloopt|demolished",
    Form.UNBUILT: "construction|under construction|Bouw gestart|in costruzione",
    Form.ORDINARY: "parking garage|warehouse|apartments|apartments;garage|public house",
    None: "yes|flat roof|watershed|finished|shuttle|reconstruction",
}
YEARS = {
    1920: """1920|c. 1920|ca.1920|~1920|1920?|1920.0|1,920|1920-05-01|01/05/1920|19200501|1920-05|1920;1965
        |presumed 1920""",
    1925: "1920-1930|1920–30|1920..1930|1920/1930|between 1920 and 1930|dal 1920 al 1930",
    1964: "1960s|1960's|1960er",
    1849: "C19|late C19|19th century|XIX secolo|siglo XIX|19. Jahrhundert",
    1884: "before 1919|pre-1919|pre1919|prima del 1919|avant 1919|vor 1919|<1919",
    2015: "after 2005|post-2005|après 2005|2005 or later|2005+",
    None: "0|9999|-9999|-999|999|-1|99|unknown|1899-12-30|0000-00-00|500 BC|2999",
}
STOREYS = {3: "3|3.0|3 floors|three|G+2|B+G+2|R+2|PB+2|2+1|3+s|2.5|2,5|2 1/2|2½|III|-I+III|3;4", None: "yes|n/a|"}


def pairs(table):
    return [(text.strip(), answer) for answer, texts in table.items() for text in texts.split("|")]


@pytest.mark.parametrize(("text", "name"), pairs(MATERIALS))
def test_materials(text, name):
    assert material_named(text) == name


@pytest.mark.parametrize(("text", "name"), pairs(USES))
def test_uses(text, name):
    np.testing.assert_equal(sector_of(text), SECTORS.index(name) if name else np.nan)


@pytest.mark.parametrize(("text", "form"), pairs(FORMS))
def test_forms(text, form):
    assert form_of(text) is form


@pytest.mark.parametrize(("text", "year"), pairs(YEARS))
def test_years(text, year):
    np.testing.assert_equal(year_of(text), year or np.nan)


@pytest.mark.parametrize(("text", "storeys"), pairs(STOREYS))
def test_storeys(text, storeys):
    np.testing.assert_equal(storeys_of(text), storeys or np.nan)


@pytest.mark.parametrize("text", ["3.81 m", "3,81m", "381 cm", "12.5 ft", "12.5'", "12'6\"", "12 ft 6 in", "~3.81 m."])
def test_heights(text):
    number, unit = height_of(text)
    assert number * METRES_PER_UNIT[unit] == pytest.approx(3.81)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text(max_size=20) | st.text("0123456789+-.,/' ecixg<>½", max_size=12))
def test_any_text_is_read_or_is_unknown(text):
    first, last = years_of(text)
    assert np.isnan(first) or 100 <= first <= last <= 2050
    low, high = range_of(text, 1, 6)
    assert np.isnan(low) or low <= high
    assert storeys_of(text) == np.ceil(storeys_of(text)) or np.isnan(storeys_of(text))
    assert height_of(text)[1] in ("", *METRES_PER_UNIT)
    assert material_named(text) in (*MATERIALS, "bamboo", "mobile homes")
    assert sector_of(text) in range(4) or np.isnan(sector_of(text))
