"""The model building types and design levels of FEMA's Hazus earthquake model."""

import re
from dataclasses import replace
from math import inf

from geosite.hazards.damage.classes import UNREINFORCED_MASONRY, class_set
from geosite.hazards.damage.notations.building_words import folded
from geosite.hazards.damage.notations.facts import Facts, nearest_class

_TYPES = {
    "w1": Facts(classes=class_set("timber")),
    "w1a": Facts(classes=class_set("timber")),
    "w2": Facts(classes=class_set("timber")),
    "s1": Facts(classes=class_set("steel")),
    "s2": nearest_class("braced steel", "steel"),
    "s3": nearest_class("light steel", "steel"),
    "s4": nearest_class("steel with walls", "steel"),
    "s5": nearest_class("steel with infill", "steel"),
    "c1": Facts(classes=class_set("bare_frame")),
    "c2": Facts(classes=class_set("concrete_walls")),
    "c3": Facts(classes=class_set("infilled_frame")),
    "pc1": nearest_class("precast concrete", "concrete_walls"),
    "pc2": nearest_class("precast concrete", "concrete_walls"),
    "rm": Facts(classes=class_set("reinforced_masonry")),
    "rm1": Facts(classes=class_set("reinforced_masonry"), floors="flexible"),
    "rm2": Facts(classes=class_set("reinforced_masonry"), floors="rigid"),
    "urm": Facts(classes=UNREINFORCED_MASONRY),
    "mh": Facts(lacking="mobile homes"),
}
_STOREYS = {"l": (1, 3), "m": (4, 7), "h": (8, inf)}
_OTHER_STOREYS = {("urm", "l"): (1, 2), ("urm", "m"): (3, inf), ("rm1", "m"): (4, inf)}
_DESIGN_LEVELS = {  # with an s, the special buildings of that level
    "none": r"pc|pre( ?code)?|none",
    "low": r"lc|ls|low( ?code)?",
    "moderate": r"mc|ms|mod(erate)?( ?code)?",
    "high": r"hc|hs|vc|sc|(high|very high|severe)( ?code)?",
}
_TYPE = re.compile(
    rf"(?:hazus )?(?:lf |str )?(?P<type>{'|'.join(_TYPES)}) ?(?P<height>[lmh])?"
    rf"(?: ?(?P<level>{'|'.join(_DESIGN_LEVELS.values())}))?(?: (?:res|com|ind|agr|rel|gov|edu)\d+[a-f]?)?"
)


def _spaced(text: str) -> str:
    return re.sub(r"[\W_]+", " ", folded(text)).strip()


def design_level_of(text: str) -> str | None:
    """One of CODE_LEVELS.

    >>> [design_level_of(text) for text in ("PC", "Moderate-Code", "7")]
    ['none', 'moderate', None]
    """
    return next((level for level, pattern in _DESIGN_LEVELS.items() if re.fullmatch(pattern, _spaced(text))), None)


def hazus_facts(text: str) -> Facts | None:
    """None for a text that is no Hazus type.

    >>> facts = hazus_facts("C3.L.PC")
    >>> facts.material, facts.storeys, facts.code_level
    ('concrete', (1, 3), 'none')
    """
    match = _TYPE.fullmatch(_spaced(text))
    if not match:
        return None
    storeys = _OTHER_STOREYS.get((match["type"], match["height"]), _STOREYS.get(match["height"]))
    return replace(_TYPES[match["type"]], storeys=storeys, code_level=design_level_of(match["level"] or ""))
