"""The material of a building's structure, from the words and codes that registers use for it."""

import re

import numpy as np

from geosite.hazards.damage.classes import MATERIALS
from geosite.hazards.damage.notations import masonry_words as walls
from geosite.hazards.damage.notations.building_words import plain_words
from geosite.hazards.damage.notations.facts import MIXED
from geosite.hazards.damage.notations.gem import gem_facts
from geosite.hazards.damage.notations.hazus import hazus_facts

# In this order: a phrase is read before the words in it.
_PHRASES = (
    ("floors", r"(holz(balken)?|(stahl)?beton)decken?"),
    ("concrete", r"(reinforced concrete|rc) blocks?$|concrete blocks? of (flats|apartments|offices)"),
    ("masonry", f"{walls.EARTH}|{walls.BLOCKS}"),
    ("concrete", r"steel reinforced concrete|concrete reinforced with steel|(cemento|conglomerato) armato"),
    ("concrete", r"(?<=not )reinforced concrete"),
    ("concrete", r"concrete|rcc?|precast|calcestruzzo|cls|^ca|(?<=in )ca|hormigon|concreto|(stahl)?beton(bau)?"),
    ("concrete", r"betonarme|betonnen|betao|sk[yi]rodema|stahlbeton(skelett|rahmen)\w*|plattenbau"),
    ("steel", r"steel|metal(lic[oa]?|lique)?|iron|acciaio|acero|acier|stahl(bau|skelett)?|staal|aco|celik|chalyvas"),
    ("masonry", f"{walls.RUBBLE}|{walls.ASHLAR}|{walls.STONE}|{walls.BRICK}|{walls.ANY_MASONRY}"),
    ("timber", r"timber(ed)?|wood(en|frame)?|logs?|clt|glulam|legno|madera|bois|holz\w*|fachwerk\w*|^frame$"),
    ("timber", r"hout(en|skelet\w*)?|madeira|ahsap|xyl(o|in[oia])"),
    ("bamboo", r"bamboo|bambu"),
    ("mobile homes", r"(mobile|manufactured) (homes?|housing)"),
    (MIXED, r"mixed(?! use)|hybrid|composite|mist[ao]|mixt[aoe]|mischbau\w*"),
)
_ANY = r"<[^>]+>"
_OF_ONE_MATERIAL = r"<(?P<material>[a-z ]+):[^>]+> (<(?P=material):[^>]+> )*"
_NOT_STRUCTURE = (
    r"roof\w*|veneer\w*|clad\w*|facing|faced|facades?|fronts?|siding|sheet\w*|infills?(?! fram)|floors?|joists?"
    r"|trusses|curtain|foundations?|basement|chimneys?|partitions?|(ring|tie|bond) (beams?|columns?)|ties|trim|finish"
    r"|diaphragms?|lintels?|stairs?|mortar|plaster|vloer(en)?"
)
_PARTS_BEFORE_THEIR_MATERIAL = (
    r"tetto|copertura|sola[io]+|tamponatur[ae]|rivestimento|cordoli|malta|techo|cubierta|forjados?|rellenos?|toit"
    r"|toiture|planchers?|remplissages?|floors?"
)
_ASIDES = re.compile(
    rf"\b(not|non|no|without|senza|sin|sans|ohne|kein) {_ANY}( (or|nor) {_ANY})*|<floors:\w+>"
    rf"|\b(roof|facade|cladding|(clad|faced|infilled|roofed) (in|with)) (of )?{_ANY}(?! fram)"
    rf"|(?<!\d )\b({_PARTS_BEFORE_THEIR_MATERIAL}) (of|in|di|de|en) {_ANY}"
    rf"|(reinforced )?{_OF_ONE_MATERIAL}((tiled?|flat|pitched|panel) )?({_NOT_STRUCTURE})\b"
)
_SLABS_AND_VAULTS = re.compile(
    rf"(reinforced )?{_ANY} (floor )?(slabs?|vaults?)\b"
    rf"|\b(volte|bovedas?|voutes?|losas?|dalles?|lajes?) (in|de|en) {_ANY}"
)
_CONCRETE_UNLESS_STATED = r"\b((bare|infill(ed)?) frames?|open ground (store?y|floor)|pilotis?|soft store?y)\b"


def _marked(words: str) -> str:
    """The words with each material as <its name:the words for it>."""
    for name, pattern in _PHRASES:
        words = re.sub(rf"\b({pattern})\b(?![^<]*>)", rf"<{name}:\g<0>>", words)
    return words


def _marked_structure(text: str) -> str:
    """A roof, a facing or an infill says nothing of the structure. Slabs and vaults do only if nothing else does."""
    structure = _ASIDES.sub("", _marked(plain_words(text)))
    without_floors = _SLABS_AND_VAULTS.sub("", structure)
    return without_floors if re.search(_ANY, without_floors) else structure


def structure_words(text: str) -> str:
    """The words that are left without those of other parts of the building.

    >>> structure_words("Rubble stone, brick vaults")
    'rubble stone'
    """
    return re.sub(r"<[a-z ]+:|>", "", _marked_structure(text)).strip("; ")


def materials_in(text: str) -> set[str]:
    """Those of MATERIALS, LACKING and MIXED that words give to the structure."""
    structure = _marked_structure(text)
    framed = set(re.findall(r"<([a-z ]+):[^>]+> (?:moment |braced |bare |infill\w* )?fram", structure))
    named = set(re.findall(r"<([a-z ]+):", structure))
    if not named and re.search(_CONCRETE_UNLESS_STATED, structure):
        return {"concrete"}
    if named == {"masonry"} and re.search(r"infill\w* fram", structure):
        return {"concrete"}
    if len(framed) == 1 and named - framed <= {"masonry"}:  # the frame carries the walls
        return framed
    if named == {"masonry", MIXED}:  # of several kinds of masonry
        return {"masonry"}
    return named


def material_named(text: str) -> str:
    """One of MATERIALS or LACKING, MIXED, or "".

    >>> [material_named(text) for text in ("concrete block", "RC frame, brick infill", "brick veneer", "brick; steel")]
    ['masonry', 'concrete', '', 'mixed']
    """
    if coded := hazus_facts(text) or gem_facts(text):
        return coded.material or coded.lacking or (MIXED if coded.is_mixed else "")
    named = materials_in(text)
    return MIXED if len(named) > 1 else next(iter(named), "")


def material_of(text: str) -> float:
    """A place in MATERIALS, or NaN."""
    name = material_named(text)
    return MATERIALS.index(name) if name in MATERIALS else np.nan
