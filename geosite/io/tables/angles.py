"""Longitudes and latitudes in degrees, minutes and seconds, or with a letter for the hemisphere."""

import re
from typing import Literal

from geosite.errors import InputError

Axis = Literal["longitude", "latitude"]

_SIGNS = {
    "longitude": {"e": 1, "east": 1, "est": 1, "este": 1, "ost": 1}
    | {"w": -1, "west": -1, "ovest": -1, "oeste": -1, "ouest": -1},
    "latitude": {"n": 1, "north": 1, "nord": 1, "norte": 1} | {"s": -1, "south": -1, "sud": -1, "sur": -1, "süd": -1},
}
_NUMBER = r"\d+(?:[.,]\d+)?"
# In 40d17m20s the s means seconds, and not south.
_SECONDS_BY_LETTER = re.compile(rf"(m\s*{_NUMBER})\s*s(?!ec)|(M\s*{_NUMBER})S")
_UNIT_WORDS = re.compile(r"(?<=\d)\s*(degrees?|deg|d|minutes?|min|m|seconds?|sec)", re.IGNORECASE)
_MARKS = re.compile(r"""[°º˚⁰*:'′’‘´`"″”“]|(?<=\d)-(?=\d)""")
_ANGLE = re.compile(
    rf"(?P<before>[^\W\d_]*)\s*(?P<sign>[-+]?)\s*(?P<parts>{_NUMBER}(?:\s+{_NUMBER}){{0,2}})\s*(?P<after>[^\W\d_]*)"
)


def hemisphere_sign(word: str, axis: Axis) -> int:
    """An error's message goes on from the cell's text."""
    word = word.casefold()
    if word in _SIGNS[axis]:
        return _SIGNS[axis][word]
    if word == "o":
        raise InputError("could be east (Ost) or west (ovest, oeste, ouest). Write E or W.")
    if any(word in signs for signs in _SIGNS.values()):
        raise InputError(f"is no {axis}. Are longitude and latitude swapped?")
    raise InputError(f"is not a number, nor a {axis} in degrees, minutes and seconds. Correct it or leave it empty.")


def parse_angle(cell: str, axis: Axis) -> float | None:
    """Degrees east or north, or None for a text of another form.

    >>> parse_angle("20°14'15\\"E", "longitude"), parse_angle("S 43 30.0", "latitude")
    (20.2375, -43.5)
    """
    text = _SECONDS_BY_LETTER.sub(r"\1\2 ", cell.replace("−", "-").replace("–", "-"))
    text = _MARKS.sub(" ", _UNIT_WORDS.sub(" ", text))
    angle = _ANGLE.fullmatch(text.strip())
    if angle is None or (angle["before"] and angle["after"]):
        return None
    parts = [float(part.replace(",", ".")) for part in angle["parts"].split()]
    if parts[0] > 360:
        return None
    if any(part > 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise InputError("has minutes or seconds over 60, or decimals before its last part. Correct it.")
    degrees = sum(part / 60**place for place, part in enumerate(parts))

    is_negative = angle["sign"] == "-"
    if hemisphere := angle["before"] or angle["after"]:
        sign = hemisphere_sign(hemisphere, axis)
        if is_negative and sign > 0:
            raise InputError("has a minus sign, and a letter that says the opposite. Remove one of them.")
        return sign * degrees
    return -degrees if is_negative else degrees
