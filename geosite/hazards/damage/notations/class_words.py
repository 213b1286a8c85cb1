"""A building's class, floors, code level, storeys and year, from a description in words."""

import re
from dataclasses import replace
from math import inf

import numpy as np

from geosite.hazards.damage.classes import CLASSES, CODE_LEVELS, UNREINFORCED_MASONRY, class_set
from geosite.hazards.damage.notations import masonry_words as walls
from geosite.hazards.damage.notations.building_words import folded, plain_words, year_of
from geosite.hazards.damage.notations.facts import (
    BRICK,
    FRAMES,
    LACKING,
    MIXED,
    OF_MATERIAL,
    STONE,
    Facts,
    any_of,
    nearest_class,
)
from geosite.hazards.damage.notations.material_words import materials_in, structure_words

_NOT = r"(?:not|non|no|un|without|senza|sin|sans|ohne|sem|nao)"

_RUBBLE = rf"{walls.RUBBLE}|undressed|uncut|rough|semi dressed|irregular|irregolare|grezza|sbozzata"
_DRESSED = rf"{walls.ASHLAR}|(?<!semi )dressed|cut|squared|massive|squadrat[ao]|de taille|labrada|tallada|kesme"
_OLD = r"old|historic\w*|solid|pieni|antic[ao]|macizos?|macicos?|pleines?|vollziegel"
_MODERN = r"modern[oae]?|new|hollow|perforated|forat[io]|semipieni|huecos?|creuses?|furados?|delikli"
_CONFINED = r"confined|confinat[ao]|confinad[ao]|chainee|confinee|eingefasste\w*|kusat.lm.s"
_REINFORCED = r"reinforced(?! concrete(?! (block|masonry)))|armata|armada|reforzada|armee|bewehrte\w*|gewapend|donat.l."
_UNREINFORCED = rf"urm|simple|unbewehrt\w*|ongewapend|{_NOT} ?({_REINFORCED})"

_OPEN_STOREY = (
    r"piloti[s]?|pilotes|(soft|weak|open) (ground |first )?(store?y|floor)|open ground|piano (soffice|debole)"
    r"|piso (blando|debil)|planta baja (libre|diafana)|etage souple|weiches geschoss|yumusak kat"
)
_WALLS = (
    r"(shear|structural|concrete|rc|core) ?walls?|with walls|con muros|dual|wall frames?|frame walls?|tunnel form|setti"
    r"|pareti (in )?(ca|cemento)|muros de (corte|hormigon|concreto)|pantallas|voiles?|wandscheiben|perde(li)?"
)
_INFILL = r"infill\w*|tampona\w+|rellenos?|remplissages?|ausfachung\w*|ausgefacht\w*|dolgu\w*"
_BARE = rf"bare|nud[oi]|{_NOT} (\w+ )?({_INFILL})"
_FRAME = r"fram(es?|ed|ing)|tela(io|i)|porticos?|portiques?|ossature|\w*rahmen|\w*skelet\w*|cerceve"
_PRECAST = r"pre ?cast|prefab\w*|tilt up|fertigteil\w*|plattenbau"

_FLOOR = (
    r"(floors?|slabs?|joists?|diaphragms?|sola(io|i)|forjados?|losas?|planchers?|dalles?|decken?|vloer(en)?|lajes?)"
)
_TIMBER = r"(timber|wood(en)?|legno|lignei|madera|bois|houten|madeira)"
_CONCRETE = r"(concrete|rc|ca|cemento|laterocemento|hormigon|concreto|beton(nen)?|betao)"
_FLOORS = {  # of floors of both kinds, the weaker decide
    "flexible": rf"flexibles?|flessibili|deformabili|{_TIMBER} {_FLOOR}|{_FLOOR} (of|in|di|de|en) {_TIMBER}"
    r"|solai lignei|vault(s|ed)?|jack arch(es)?|volt[ae]|bovedas?|voutes?|gewolbe\w*|holz(balken)?decken?",
    "rigid": rf"rigid[ieo]?s?(?! fram)|{_CONCRETE} {_FLOOR}|{_FLOOR} (of|in|di|de|en) {_CONCRETE}"
    r"|(stahl)?betondecken?",
}
_DESIGN = r"(code|ductility|seismic (code|design)|erd)"
_CODE_LEVELS = {
    "none": rf"pre ?(code|seismic)|{_NOT} ?({_DESIGN}|ductile?|duttile|engineered|seismic|(anti)?sismic[oa])"
    rf"|{_NOT} ?reinforced concrete|gravity (loads?|design\w*|only)|code (level )?none",
    "low": rf"(low|limited) {_DESIGN}|code (level )?low",
    "moderate": rf"(moderate|medium|mid) {_DESIGN}|code (level )?(moderate|medium)",
    "high": rf"high {_DESIGN}|highly ductile|code (level )?high",
}
_CLASS_AND_LEVEL = re.compile(
    rf"(?:{'|'.join(CLASSES).replace('_', ' ')}) (?:(?:flexible|rigid) (?:floors )?)?({'|'.join(CODE_LEVELS)})"
    r"(?: flexible| rigid)?"
)
_STOREYS = re.compile(
    r"(?<![\d.])(\d\d?)(?: ?(?:-|to) ?(\d\d?)|(\+))?[ -]?(?:f|floors?|store?ys?|stories|pian[oi]|pisos?|etages?)\b"
)
_YEARS = re.compile(
    r"((before|after|pre|post|since|until)[ -]?|[<>]=? ?)?(?<!\d)(1[5-9]|20)\d\d(?!\d)( ?(-|to) ?\d{4}|-\d\d\b(?!f))?"
)


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", words))


def _affirms(pattern: str, words: str) -> bool:
    return _has(pattern, re.sub(rf"\b{_NOT} (an? )?({pattern})\b", "", words))


def _either(words: str, patterns: dict[str, str], otherwise: int) -> Facts:
    return Facts(classes=class_set(*(name for name in patterns if _has(patterns[name], words))) or otherwise)


def _masonry(words: str) -> Facts:
    is_earth = _has(walls.EARTH, words)
    if _affirms(_CONFINED, words) or _affirms(_REINFORCED, words):
        if is_earth:
            return nearest_class("strengthened adobe", "adobe")
        return Facts(classes=class_set("confined_masonry" if _affirms(_CONFINED, words) else "reinforced_masonry"))
    units = []
    if is_earth:
        is_wattle = _has(walls.WATTLE, words)
        units.append(nearest_class("wattle and daub", "adobe") if is_wattle else Facts(classes=class_set("adobe")))
    if _has(walls.BLOCKS, words):
        units.append(Facts(classes=class_set("modern_brick")))
    others = re.sub(rf"\b({walls.EARTH}|{walls.BLOCKS})\b", "", words)  # a mud brick is no brick
    if _has(f"{walls.STONE}|{walls.RUBBLE}|{walls.ASHLAR}", others):
        units.append(_either(others, {"rubble_stone": _RUBBLE, "dressed_stone": _DRESSED}, STONE))
    if _has(walls.BRICK, others):
        units.append(_either(others, {"old_brick": _OLD, "modern_brick": _MODERN}, BRICK))
    unspecified = UNREINFORCED_MASONRY if _has(_UNREINFORCED, words) else OF_MATERIAL["masonry"]
    return any_of(units or [Facts(classes=unspecified)])


def _concrete_class(words: str) -> str | None:
    if _affirms(_OPEN_STOREY, words):
        return "open_ground_storey"
    if _affirms(_WALLS, words):
        return "concrete_walls"
    if _has(_BARE, words):
        return "bare_frame"
    frames_masonry = _has(_FRAME, words) and _has(f"{walls.BRICK}|{walls.BLOCKS}|{walls.ANY_MASONRY}", words)
    return "infilled_frame" if frames_masonry or _has(_INFILL, words) else None


def _concrete(words: str) -> Facts:
    name = _concrete_class(words)
    if _has(_PRECAST, words):
        has_panels = _has(r"panels?|tilt up|plattenbau", words)
        return nearest_class("precast concrete", name or ("concrete_walls" if has_panels else "bare_frame"))
    if _has(r"(flat|waffle) (slab|plate)s?", words):
        return nearest_class("flat slabs", name or "bare_frame")
    if _has(f"({_NOT} ?reinforced|plain) concrete", words):
        return nearest_class("unreinforced concrete", "concrete_walls")
    if name:
        return Facts(classes=class_set(name))
    return Facts(classes=FRAMES if _has(_FRAME, words) else OF_MATERIAL["concrete"])


def _of_material(material: str, text: str) -> Facts:
    words = plain_words(text)
    if material in LACKING:
        return Facts(lacking=material)
    if material == "masonry":
        facts = _masonry(structure_words(text))
    elif material == "concrete":
        return _concrete(words)
    elif material == "steel" and _affirms("braced", words):
        facts = nearest_class("braced steel", "steel")
    else:
        facts = Facts(classes=OF_MATERIAL[material])
    if _affirms(_OPEN_STOREY, words):
        return replace(facts, notes=(*facts.notes, "the model has a soft storey only in concrete"))
    return facts


def _structure(text: str) -> Facts:
    materials = materials_in(text)
    if len(materials) == 1 and MIXED not in materials:
        return _of_material(materials.pop(), text)
    named = sorted(materials - {MIXED})
    either = any_of([_of_material(material, text) for material in named] if len(named) > 1 else [])
    return replace(either, is_mixed=bool(materials))


def _code_level(words: str) -> str | None:
    if after_class := _CLASS_AND_LEVEL.fullmatch(words.replace(" ; ", " ")):
        return after_class[1]
    stated = next((level for level, pattern in _CODE_LEVELS.items() if _has(pattern, words)), None)
    return stated or ("moderate" if _has("ductile?|duttile", words) else None)


def _storeys(text: str) -> tuple[float, float] | None:
    match = _STOREYS.search(folded(text).replace("_", " "))
    if not match:
        return None
    fewest, most, or_more = match.groups()
    return float(fewest), inf if or_more else float(most or fewest)


def _year(text: str) -> float | None:
    words = re.sub("(younger|newer|later) than", "after", re.sub("(older|earlier) than", "before", folded(text)))
    match = _YEARS.search(words)
    year = year_of(match[0]) if match else np.nan
    return None if np.isnan(year) else year


def word_facts(text: str) -> Facts | None:
    """None for words that say nothing of the structure.

    >>> facts = word_facts("Stone 2F, timber floors")
    >>> facts.classes == STONE, facts.floors, facts.storeys
    (True, 'flexible', (2.0, 2.0))
    """
    words = plain_words(text)
    floors = next((name for name, pattern in _FLOORS.items() if _affirms(pattern, words)), None)
    facts = replace(_structure(text), floors=floors, code_level=_code_level(words))
    return None if facts == Facts() else replace(facts, storeys=_storeys(text), year=_year(text))
