"""A Record from the words in which a file describes a channel: its unit and its direction."""

import math
import re
from typing import Any

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import G_CMPS2, G_MPS2
from geosite.shaking.records.record import Record

_LENGTHS_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "ft": 0.3048}
_NAMED_UNITS_G = {"g": 1.0, "%g": 0.01, "mg": 0.001, "gal": 1 / G_CMPS2}
_LENGTH = "|".join(_LENGTHS_M)

_SEED_PREFIX = "[behs][ghln]"  # the band and instrument letters of a channel code such as HNE
_VERTICAL = re.compile(rf"up|u_?d[12]?|dwn|down|ver|vert|vertical|v\d?|z|{_SEED_PREFIX}z")
_AZIMUTHS_DEG = {"n": 0, "ns": 0, "north": 0, "e": 90, "ew": 90, "east": 90, "we": 90, "s": 180, "w": 270}


def _bare_unit(unit: str) -> str:
    """A unit without case or punctuation: "cm/sec²" and "CM_S2" are both "cms2"."""
    shortened = unit.casefold().replace("²", "2").replace("sec", "s")
    return re.sub(r"[\s_^*/()]|per", "", shortened)


def acceleration_unit_g(unit: str) -> float | None:
    """The size of a unit in g; None if it is not one of acceleration.

    >>> [round(1 / acceleration_unit_g(unit), 1) for unit in ("G", "cm/sec/sec", "m/s^2", "gal", "cmps2")]
    [1.0, 980.7, 9.8, 980.7, 980.7]
    """
    bare = _bare_unit(unit)
    if per_second_squared := re.fullmatch(rf"(?P<length>{_LENGTH})p?s[s2]", bare):
        return _LENGTHS_M[per_second_squared["length"]] / G_MPS2
    return _NAMED_UNITS_G.get(bare)


def units_differ(first: str, second: str) -> bool:
    """Whether two names are not spellings of one unit of acceleration."""
    first_g = acceleration_unit_g(first)
    second_g = acceleration_unit_g(second)
    return first_g is None or second_g is None or not math.isclose(first_g, second_g)


def other_quantity(unit: str) -> str | None:
    """The word "velocity" or "displacement", if the unit is of one of those."""
    bare = _bare_unit(unit)
    if re.fullmatch(rf"({_LENGTH})p?s", bare):
        return "velocity"
    if bare in _LENGTHS_M:
        return "displacement"
    return None


def not_an_accelerogram(quantity: str) -> InputError:
    """The error for a file that holds some other quantity."""
    return InputError(
        f"this is {quantity.lower()}, not an accelerogram. Give the acceleration file of the same record."
    )


def _required_unit_g(unit: str) -> float:
    size_g = acceleration_unit_g(unit)
    if size_g is not None:
        return size_g
    if quantity := other_quantity(unit):
        raise not_an_accelerogram(f"{quantity} ({unit})")
    raise InputError(f'"{unit}" is not a known unit of acceleration. Use g, m/s2, cm/s2 or gal.')


def _azimuth_deg(name: str) -> int | None:
    """From a name such as "090", "90_deg", "s16w", "e_w" or "hne"; None if it gives no direction."""
    if name in ("1", "2"):  # these number the channels
        return None
    in_degrees = re.fullmatch(r"(?P<degrees>\d{1,3}(\.\d+)?)(_?deg)?", name)
    if in_degrees and float(in_degrees["degrees"]) <= 360:
        return round(float(in_degrees["degrees"])) % 360
    if bearing := re.fullmatch(r"(?P<start>[ns])(?P<degrees>\d{1,2})(?P<toward>[ew])", name):
        clockwise = bearing["start"] + bearing["toward"] in ("ne", "sw")
        turn_deg = int(bearing["degrees"]) if clockwise else -int(bearing["degrees"])
        return (_AZIMUTHS_DEG[bearing["start"]] + turn_deg) % 360
    if seed_code := re.fullmatch(rf"{_SEED_PREFIX}(?P<direction>[ne])", name):
        return _AZIMUTHS_DEG[seed_code["direction"]]
    return _AZIMUTHS_DEG.get(name.replace("_", ""))


def channel(
    samples: Floats, *, unit: str, dt_s: float, component: str, highpass_hz: float | None = None, **stated: Any
) -> Record:
    """A Record in g, from samples in `unit`. The component's name gives its direction. A corner of 0 is no filter.

    What else the header has `stated`, such as the station, goes to the Record as it is.
    """
    name = re.sub(r"[\s-]+", "_", component.strip().casefold())
    return Record(
        samples * _required_unit_g(unit),
        dt_s,
        component=" ".join(component.split()),
        azimuth_deg=_azimuth_deg(name),
        vertical=bool(_VERTICAL.fullmatch(name)),
        highpass_hz=highpass_hz or None,
        **stated,
    )
