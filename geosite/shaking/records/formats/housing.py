"""Where a sensor stands, from the depth or the words that a header gives."""

from geosite.shaking.records.formats.parsing import NUMBER, search

_SHALLOWEST_BOREHOLE_M = 3.0  # COSMOS's station types count vaults of 1-2 m as ground, and 3 m down as below it
_FOOT_M = 0.3048

_LENGTH = rf"(?P<length>{NUMBER})\s*(?P<unit>m\b|met(er|re)s?|ft|feet|')\.?"
_DEPTHS = (rf"{_LENGTH}\s*(deep|depth|below|down)", rf"depth\W*(of\s*)?{_LENGTH}")
_OPEN_GROUND = r"free[- ]?field|(?<!below )(?<!below ground )(?<!below the )\bsurface\b"
_GROUND_FLOOR = r"\b(ground|1st|first) (floor|level)"
_WORDS = {
    "borehole": r"\b(bore|down)[- ]?hole\b(?! array)",
    "building": r"\b(roof|floor|basement|penthouse|mezzanine)\b",
    "dam": r"\bcrest\b",
    "bridge": r"\b(deck|girder|(bent|pier) \d+)\b",
    "structure": r"\babutment\b",  # of a bridge or of a dam
}


def housing_at(depth_m: float) -> str:
    """The housing of a sensor at a depth below the ground."""
    return "borehole" if depth_m >= _SHALLOWEST_BOREHOLE_M else ""


def says_open_ground(location: str) -> bool:
    """Whether the words place a sensor on the ground, as one often is beside an instrumented structure."""
    return search(_OPEN_GROUND, location) is not None


def _depth_m(location: str) -> float | None:
    for pattern in _DEPTHS:
        if stated := search(pattern, location):
            in_metres = stated["unit"].casefold().startswith("m")
            return float(stated["length"]) * (1.0 if in_metres else _FOOT_M)
    return None


def housing_named(location: str, *, ground_station: bool = False) -> str:
    """The housing that words imply. A ground station may stand on the ground floor of a small building.

    >>> [housing_named(words) for words in ("Roof: Center", "100 ft depth", "Free Field", "Town Hall")]
    ['building', 'borehole', '', '']
    """
    depth_m = _depth_m(location)
    if depth_m is not None:
        return housing_at(depth_m)
    if says_open_ground(location) or (ground_station and search(_GROUND_FLOOR, location)):
        return ""
    return next((housing for housing, words in _WORDS.items() if search(words, location)), "")
