"""Strings of the GEM building taxonomy, versions 2 and 3, also as ESRM20 and GEM's fragility curves spell them."""

import re
from dataclasses import replace
from math import inf
from typing import TypeVar

import numpy as np

from geosite.hazards.damage.classes import UNREINFORCED_MASONRY, class_set
from geosite.hazards.damage.notations.building_words import year_of
from geosite.hazards.damage.notations.facts import BRICK, OF_MATERIAL, STONE, Facts, any_of, nearest_class

Meaning = TypeVar("Meaning")

# Each table gives the pattern of the codes that mean a thing. The first that fits is taken.
_MATERIALS = {
    "concrete": r"CR|CU|C99|SRC|C",
    "steel": r"S|ME",
    "masonry": r"MUR|MR|MCF|M99|M",
    "earth": r"EU|ER|E99|E",
    "timber": r"W",
    "mixed": r"MIX|HYB",
    "unknown": r"MAT99|MATO|UNK",
}
_MASONRY_UNITS = {
    class_set("adobe"): r"ADO",
    class_set("rubble_stone"): r"STRUB",
    class_set("dressed_stone"): r"STDRE",
    STONE: r"ST(99)?",
    class_set("old_brick"): r"CLBRS",
    class_set("modern_brick"): r"CLBRH|CLBLH|CB(99|S|H)?",
    BRICK: r"CL(99|BR)?",
}
_CONCRETE_SYSTEMS = {
    Facts(classes=class_set("bare_frame")): r"LFM",
    Facts(classes=class_set("infilled_frame")): r"LFINF",
    Facts(classes=class_set("concrete_walls")): r"LWAL|LDUAL",
    nearest_class("flat slabs", "bare_frame"): r"LFLS",
    nearest_class("flat slabs", "infilled_frame"): r"LFLSINF",
    nearest_class("posts and beams", "bare_frame"): r"LPB",
    nearest_class("braced concrete", "bare_frame"): r"LFBR",
}
_STEEL_SYSTEMS = {
    nearest_class("braced steel", "steel"): r"LFBR",
    nearest_class("steel with infill", "steel"): r"LFINF",
    nearest_class("steel with walls", "steel"): r"LWAL|LDUAL",
    nearest_class("light steel", "steel"): r"SL",
}
_CODE_LEVELS = {"none": r"CDN", "low": r"CDL", "moderate": r"CDM", "high": r"CDH"}
_DUCTILITIES = {"none": r"DNO", "low": r"DUL", "moderate": r"DUM|DUC", "high": r"DUH"}
_FLOORS = {"rigid": r"FC\d*|FM3|FME[23]", "flexible": r"F(W|E|M|ME)\d*"}
_SECTORS = {
    "housing": r"RES(\d+[A-F]?)?",
    "education": r"EDU\d*",
    "business": r"(COM|IND|AGR)\d*",
    "public": r"(GOV|ASS)\d*",
}
_HEIGHT = re.compile(r"H(?:EX|BET|APP)?:?(?!99$)(?=-?\d)([\d,+-]+)")
_DATE = re.compile(r"Y(EX|BET|PRE|APP)?:?(?=-?\d{4})([\d,+-]+)")
# Directions, mortar, reinforcement, plan, irregularities, outer walls, roof and foundation, and whatever is unknown.
_WITHOUT_EFFECT = (
    r"D[XY]|PF|OF|[A-Z]+99|CIP(PS)?|PC(PS)?|S[RO]|ME(IR|O)|MO[A-Z]*|SP[A-Z]{1,2}|R[A-Z]{1,4}\d*[A-Z]?|ET[RCO]"
    r"|W(HE|LI|S|WD|BB|O)|L[NHO]|DBD|ER[NLMH]|LFC:?[\d.]*|[\d.]+|H[BFD][A-Z]*:.*|MIX\d*|OCO|BP\w+|PLF\w*|IR\w+(:\w+)?"
    r"|SOS|TOR|REC|CRW|SHC|POP|SET|CHV|EW\w+|F[NO]|FOS\w*|FWC\w*"
)
_KNOWN = re.compile(
    "|".join(
        [_HEIGHT.pattern, _DATE.pattern, _WITHOUT_EFFECT]
        + [pattern for table in (_MATERIALS, _MASONRY_UNITS, _CONCRETE_SYSTEMS) for pattern in table.values()]
        + [pattern for table in (_STEEL_SYSTEMS, _CODE_LEVELS, _DUCTILITIES, _FLOORS) for pattern in table.values()]
        + list(_SECTORS.values())
    )
)
# A dash before a figure, or a sign after one, belongs to a range: HBET:3-5, HBET:4-, HBET:6+.
_SEPARATORS = re.compile(r"[/_();]+|[+-](?=[A-Z])|(?<=[A-Z])[+-]|(?<=IRV[PS]):")


def _meanings(table: dict[Meaning, str], codes: list[str]) -> list[Meaning]:
    return [meaning for meaning, pattern in table.items() if any(re.fullmatch(pattern, code) for code in codes)]


def _meaning(table: dict[str, str], codes: list[str]) -> str | None:
    return next(iter(_meanings(table, codes)), None)


def _codes(text: str) -> list[str]:
    """From the leading material on. What a frame is filled with does not count."""
    compact = re.sub(r"\s*([/+(),;:_-])\s*", r"\1", text.strip().upper())
    compact = re.sub(r"(?<=INF)\([^)]*\)|^DX(\+\w+)?/", "", compact)
    return [code for code in _SEPARATORS.split(compact) if code]


def _is_taxonomy(text: str, codes: list[str]) -> bool:
    """A lone C, or "mur_en_pierre", only begins like one."""
    if not _meanings(_MATERIALS, codes[:1]):
        return False
    if any(_KNOWN.fullmatch(code) for code in codes[1:]):
        return True
    return codes[0] not in ("C", "M", "E") and (len(codes) == 1 or (len(codes[0]) > 1 and "/" in text))


def _masonry(codes: list[str]) -> Facts:
    units = [Facts(classes=classes) for classes in _meanings(_MASONRY_UNITS, codes)]
    if "MCF" in codes or "MR" in codes:
        if "ADO" in codes:
            return nearest_class("strengthened adobe", "adobe")
        return Facts(classes=class_set("confined_masonry" if "MCF" in codes else "reinforced_masonry"))
    return any_of(units or [Facts(classes=UNREINFORCED_MASONRY if "MUR" in codes else OF_MATERIAL["masonry"])])


def _concrete(codes: list[str]) -> Facts:
    systems = any_of(_meanings(_CONCRETE_SYSTEMS, codes) or [Facts(classes=OF_MATERIAL["concrete"])])
    if "SOS" in codes:
        return Facts(classes=class_set("open_ground_storey"))
    if "CU" in codes:
        return nearest_class("unreinforced concrete", "concrete_walls")
    if "PC" in codes or "PCPS" in codes:
        has_walls = systems.classes == class_set("concrete_walls")
        frame = "infilled_frame" if "LFINF" in codes else "bare_frame"
        return nearest_class("precast concrete", "concrete_walls" if has_walls else frame)
    return systems


def _of_material(material: str, codes: list[str]) -> Facts:
    match material:
        case "masonry":
            return _masonry(codes)
        case "concrete":
            return _concrete(codes)
        case "steel":
            return any_of(_meanings(_STEEL_SYSTEMS, codes) or [Facts(classes=class_set("steel"))])
        case "earth":
            return nearest_class("strengthened adobe", "adobe") if "ER" in codes else Facts(classes=class_set("adobe"))
        case "timber" if "WBB" in codes:
            return Facts(lacking="bamboo")
        case "timber":
            return nearest_class("wattle and daub", "timber") if "WWD" in codes else Facts(classes=class_set("timber"))
    return Facts()


def _structure(codes: list[str]) -> Facts:
    materials = [name for name in _meanings(_MATERIALS, codes) if name not in ("mixed", "unknown")]
    leading = _meaning(_MATERIALS, codes[:1])
    if "LFINF" in codes and leading in ("concrete", "steel"):
        materials = [leading]  # any masonry is the infill
    if len(materials) == 1 and leading != "mixed":
        return _of_material(materials[0], codes)
    either = any_of([_of_material(material, codes) for material in materials])
    return replace(either, is_mixed=leading == "mixed" or len(materials) > 1)


def _storeys(codes: list[str]) -> tuple[float, float] | None:
    """Version 2 writes the upper limit of a range first."""
    value = next((match[1] for code in codes if (match := _HEIGHT.fullmatch(code))), "")
    numbers = [float(digits) for digits in re.findall(r"\d+", value)]
    if not numbers:
        return None
    return 1 if value.startswith("-") else min(numbers), inf if value.endswith(("-", "+")) else max(numbers)


def _year(codes: list[str]) -> float | None:
    match = next(filter(None, map(_DATE.fullmatch, codes)), None)
    if not match:
        return None
    span = "-".join(sorted(match[2].split(",")))
    year = year_of(f"until {span}" if match[1] == "PRE" else span)
    return None if np.isnan(year) else year


def _notes(codes: list[str], structure: Facts) -> tuple[str, ...]:
    applies = {
        "part of the taxonomy string is not understood, and is passed over": not all(map(_KNOWN.fullmatch, codes)),
        "the model has a soft storey only in concrete": "SOS" in codes and structure.material != "concrete",
        "the model has no base isolation or dampers": "DBD" in codes,
        "the code level is taken as stated, though the lateral force coefficient is zero": "CDN" not in codes
        and any(re.fullmatch(r"(LFC:?)?0(\.0*)?", code) for code in codes),
    }
    return tuple(note for note, is_so in applies.items() if is_so)


def gem_facts(text: str) -> Facts | None:
    """None for a text that is no taxonomy string.

    >>> facts = gem_facts("CR/LFINF+CDL/HBET:3-5/RES")
    >>> facts.material, facts.code_level, facts.storeys, facts.sector
    ('concrete', 'low', (3.0, 5.0), 'housing')
    """
    codes = _codes(text)
    if not _is_taxonomy(text, codes):
        return None
    structure = _structure(codes)
    return replace(
        structure,
        floors=_meaning(_FLOORS, codes),
        code_level=_meaning(_CODE_LEVELS, codes)
        or _meaning(_DUCTILITIES, codes)
        or ("none" if "CU" in codes else None),
        storeys=_storeys(codes),
        year=_year(codes),
        sector=_meaning(_SECTORS, codes),
        notes=structure.notes + _notes(codes, structure),
    )
