"""Real spellings of building classes, and what each says."""

from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geosite.hazards.damage.classes import ANY_CLASS, CLASSES, CODE_LEVELS, FLOORS, class_set
from geosite.hazards.damage.notations.reading import HAZUS, LETTERS, readings_of, vulnerability_facts

STONE = "rubble_stone dressed_stone"
BRICK = "old_brick modern_brick"
UNREINFORCED = f"adobe {STONE} {BRICK}"
MASONRY = f"{UNREINFORCED} confined_masonry reinforced_masonry"
FRAMES = "bare_frame infilled_frame open_ground_storey"
CONCRETE = f"{FRAMES} concrete_walls"

SPELLINGS = {
    "adobe": """Adobe 1F|mud brick|rammed earth|cob|terra cruda|tapial|pisé|Lehmbau|kerpiç|taipa
        |MUR+ADO/LWAL+DNO/H:1|MUR-ADO_LWAL-DNO_H2|EU+ETR/LWAL|adobe, timber roof""",
    "rubble_stone": """rubble|rubble stone masonry|fieldstone|undressed stone|pietrame|moellons|Bruchstein|moloz taş
        |argolithodomi|rubble stone in mud mortar|rubble stone with brick vaults|rubble stone timber floors
        |MUR+STRUB/LWAL+CDN/H:2/RES|MUR-STRUB_LWAL-DNO_H2|MUR+STRUB+MOM+SPLI/LWAL|A - rubble stone""",
    "dressed_stone": "ashlar|cut stone|pietra squadrata|pierre de taille|sillería|kesme taş|MUR+STDRE/LWAL+CDN/H:3/RES",
    STONE: """Stone 2F|sandstone|pietra|piedra|Naturstein|pedra|taş|stone walls, RC slabs|stone with brick vaults
        |MUR+ST99/LWAL|MUR+ST/LWAL|muratura in pietra con solai in legno|unreinforced stone masonry""",
    "old_brick": "solid brick|historic brickwork|mattoni pieni|ladrillo macizo|MUR+CLBRS/LWAL+CDN/HBET:4-/RES",
    "modern_brick": """concrete block|cement_block|hollow brick|hollow clay block|mattoni forati|ladrillo hueco|parpaing
        |Kalksandstein|bloco de concreto|MUR+CLBRH/LWAL|MUR+CBH/LWAL|MUR-CB99_LWAL-DNO_H1|MUR+CB/LWAL""",
    BRICK: """Brick 1F|mattoni|ladrillo|brique|Ziegel|baksteen|tijolo|tuğla|MUR-CL99_LWAL-DNO_H1|MUR+CL/LWAL|B (brick)
        |brick with reinforced concrete floors|non-reinforced brick|brick masonry with RC ring beams|unconfined brick
        |Ziegel mit Holzbalkendecken""",
    UNREINFORCED: "unreinforced masonry|URM|URML|URM.M.LC|MUR_LWAL-DNO_H1|muratura non armata",
    MASONRY: "masonry|mixed masonry|muratura mista|yığma|alvenaria|M99/LWAL|D1|C1-MH",
    "confined_masonry": "confined masonry|confined brick|mampostería confinada|maçonnerie chaînée|MCF/LWAL+CDN/H:1/RES",
    "reinforced_masonry": "reinforced concrete block masonry|muratura armata|RM1L|RM2H|MR+CBH+RS/LWAL+DUM/H:2",
    "bare_frame": "bare RC frame|RC frame without infill|CR/LFM+CDL/H:4|C1.L.PC|Hazus C1|C1M_LC|CR+CIP/LFM+DUC",
    "infilled_frame": """RC infilled frame|RC frame with brick infill|masonry-infilled frame
        |telaio in c.a. con tamponature
        |concrete frame, masonry walls|C3L|C3.L.PC|CR_LFINF-DUL_H3|CR/LFINF(MUR+CBH)+CDL+DUL/H:3/IND|cr / lfinf
        |RC infilled frame, no soft storey|CR/LFINF+CDM+LFC:7.0/HBET:4-/RES|CR_LFINF-CDL-10_H2""",
    "open_ground_storey": """pilotis|RC soft storey|concrete, open ground floor|CR/LFINF+CDL/H:4/SOS
        |DX+D99/CR+CIP/LFINF+DNO/DY+D99/CR+CIP/LFINF+DNO/HEX:4/YBET:1980,1960/RES+RES2/IRIR+IRVP:SOS""",
    "concrete_walls": "RC shear walls|concrete dual system|betonarme perde|CR/LWAL+DUH/H:9|CR/LDUAL|C2.H.HC",
    FRAMES: "concrete frame|telaio in c.a.|Stahlbetonskelett",
    CONCRETE: "RC 3-4F 1959-1984|betonarme|betão armado|CR|CR/L99|D2|concrete slab|EMS C2",
    "steel": "steel frame|çelik|aço|S1L|S/LFM+CDM/H:2|S_LFM-DUM_H3",
    "timber": "wood|timber_framing|ahşap|madeira|W1|W2.MC|W+WLI/LWAL|W_LFM-DUL_H1|timber frame with brick infill",
    f"{MASONRY} {CONCRETE}": "mixed masonry and concrete|masonry + RC|MIX(M99-CR)/LH",
    f"{STONE} {BRICK}": "brick;stone|mixed stone and brick",
}
NEAREST = {
    "bare_frame": "precast concrete|RC flat slab|CR+PC/LFM|CR/LFLS+CDL/H:3",
    "infilled_frame": "CR/LFLSINF",
    "concrete_walls": "PC1|PC2M|precast concrete panels|CR+PC/LWAL|unreinforced concrete|CU/LWAL",
    "steel": "S2L|S3|S5M|braced steel frame|S/LFBR",
    "adobe": "reinforced adobe|MR+ADO/LWAL|quincha",
}
DETAILS = {
    "floors": {
        "flexible": """brick, timber floors|stone with vaults|muratura, solai in legno|pierre, planchers en bois|RM1M
            |Ziegel mit Holzbalkendecken|MUR+STRUB/LWAL/H:2/FW|MUR/LWAL/FM+FM1""",
        "rigid": "brick with RC slabs|piedra, forjados de hormigón|RM2L|MUR+CL/LWAL/FC|MUR/LWAL/FME+FME3",
        None: "brick, timber roof|steel rigid frame|brick 2 floors|MUR/LWAL/F99",
    },
    "code_level": {
        "none": "pre-code RC|non-ductile concrete frame|URML-PC|C3.L.PC|CR/LFM+CDN|MUR_LWAL-DNO_H1|C3L Pre-Code",
        "low": "RC, low code|C1M_LC|CR_LFINF-DUL_H1|CR/LFINF+CDL+DUM/H:2",
        "moderate": "ductile RC frame|concrete, moderate code|W1 MC|CR/LFM+DUC|CR/LFM/CDM+ERM/H:2",
        "high": "high-code steel|RC high ductility|S1H-HC|CR/LWAL+CDH",
        None: "low-rise concrete|PC1|CR+PC/LFM|C3L",
    },
    "ems_letter": {"A": "A|a|A-L|A - rubble", "B": "class B|Classe B|EMS-98 B|b_mh", "C": "C1-MH", "D": "D1|D2-H"},
    "storeys": {
        (2, 2): "Stone 2F|brick, 2 storeys|MUR/LWAL/H:2|MUR_LWAL-DNO_H2|MUR/HEX:2+HBEX:1",
        (3, 5): "RC 3-5F|CR/LFM/HBET:3-5|CR/LFM/HBET:5,3|CR_LFM_HBET3-5/RES",
        (4, inf): "CR/LFM/HBET:4-/RES|CR/LFM/HBET:4+/RES|RC 4+ floors|RM1M",
        (1, 2): "A-L|URML|RC 1-2F older than 1959",
        (3, inf): "B-MH|URMM",
        (4, 7): "C3M",
        None: "CR/LFM/H99|RC 1959-1984|W1",
    },
    "year": {1970: "CR/LFM/YEX:1970|CR/YBET:1980,1960|CR/Y:1970|RC 3-4F 1960-1980", None: "CR/LFM/Y99|RC 3-4F"},
    "sector": {"housing": "CR/LFM/RES+RES2A", "business": "S/LFM/IND|CR/COM", "education": "CR/EDU", None: "CR/OC99"},
}


def pairs(table):
    return [(text.strip(), answer) for answer, texts in table.items() for text in texts.split("|")]


def facts_of(text):
    return vulnerability_facts(text, None)


@pytest.mark.parametrize(("text", "names"), pairs(SPELLINGS))
def test_spellings(text, names):
    assert (facts_of(text).classes, facts_of(text).notes) == (class_set(*names.split()), ())


@pytest.mark.parametrize(("text", "name"), pairs(NEAREST))
def test_a_system_without_a_class_takes_the_nearest_and_says_so(text, name):
    assert facts_of(text).classes == class_set(name)
    assert "takes the nearest" in facts_of(text).notes[0]


@pytest.mark.parametrize(
    ("fact", "text", "value"), [(fact, *pair) for fact in DETAILS for pair in pairs(DETAILS[fact])]
)
def test_details(fact, text, value):
    assert getattr(facts_of(text), fact) == value


@pytest.mark.parametrize("text", ["", "G", "high", "0.74", "A/B", "type 3", "S-shaped", "glass", "C4", "metal roof"])
def test_what_is_no_class_is_not_understood(text):
    assert facts_of(text) is None


def test_what_the_model_lacks_or_cannot_read_is_kept():
    assert [facts_of(text).lacking for text in ("W+WBB/LPB", "bambú", "MH")] == ["bamboo", "bamboo", "mobile homes"]
    assert "not understood" in facts_of("MUR+STRBU/LWAL").notes[0]
    assert "soft storey" in facts_of("W/LWAL/SOS").notes[0]
    assert "coefficient is zero" in facts_of("CR/LFINF+CDL+LFC:0.0/H:1").notes[0]


def test_c1_has_two_readings():
    assert vulnerability_facts("C1-L", LETTERS).material == "masonry"
    assert vulnerability_facts("C1-L", HAZUS).classes == class_set("bare_frame")


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_is_read_by_its_own_name_with_floors_and_code_level(name):
    for spelling in (name, name.replace("_", " ").title()):
        assert facts_of(spelling).classes == class_set(name)
        for floors, level in zip(2 * FLOORS, CODE_LEVELS, strict=True):
            for text in (f"{spelling}_{floors}_{level}", f"{spelling}, {floors} floors, code level {level}"):
                facts = facts_of(text)
                assert (facts.classes, facts.floors, facts.code_level) == (class_set(name), floors, level), text


PIECES = st.sampled_from(
    [*"/+-_:,() 019", "CR", "MUR", "W", "C1", "H", "HBET", "YPRE", "1960", "F", "brick", "not", "MIX"]
)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text(max_size=20) | st.lists(PIECES, max_size=9).map("".join))
def test_any_text_leaves_a_building_some_class(text):
    for facts in readings_of(text).values():
        assert 0 < facts.classes <= ANY_CLASS
        assert facts.floors in (*FLOORS, None) and facts.code_level in (*CODE_LEVELS, None)
        assert facts.year is None or 100 <= facts.year <= 2050
