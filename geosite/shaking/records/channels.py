"""What the readers of records share: units, directions, and blocks of samples."""

import re

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import G_MPS2
from geosite.shaking.records.record import Record

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "ft": 0.3048}
_LENGTH = "|".join(_METRES)
_VERTICAL = re.compile(r"up|u_?d|dwn|down|ver|vert|vertical|v\d?|z|[behs][ghln]z|u_?d[12]")
_AZIMUTHS = {"n": 0, "ns": 0, "north": 0, "e": 90, "ew": 90, "east": 90, "we": 90, "s": 180, "w": 270}


def _squeezed(unit: str) -> str:
    return re.sub(r"[\s_^*/()]|per", "", unit.casefold().replace("²", "2").replace("sec", "s"))


def acceleration_unit_g(unit: str) -> float | None:
    """The size of a unit in g; None if it is not one of acceleration.

    >>> [round(1 / acceleration_unit_g(unit), 2) for unit in ("G", "cm/sec/sec", "m/s^2", "gal", "cmps2")]
    [1.0, 980.66, 9.81, 980.66, 980.66]
    """
    squeezed = _squeezed(unit)
    if match := re.fullmatch(rf"({_LENGTH})p?s[s2]", squeezed):
        return _METRES[match[1]] / G_MPS2
    return {"g": 1.0, "%g": 0.01, "mg": 0.001, "gal": 0.01 / G_MPS2}.get(squeezed)


def other_quantity(unit: str) -> str | None:
    match = re.fullmatch(rf"({_LENGTH})(p?s)?", _squeezed(unit))
    return match and ("velocity" if match[2] else "displacement")


def refuse_quantity(what: str) -> InputError:
    return InputError(f"this is {what.lower()}, not an accelerogram. Give the acceleration file of the same record.")


def channel(samples: Floats, unit: str, dt_s: float, component: str, highpass_hz: float | None = None) -> Record:
    """A record from the words of its header."""
    size_g = acceleration_unit_g(unit)
    if size_g is None and (quantity := other_quantity(unit)):
        raise refuse_quantity(f"{quantity} ({unit})")
    if size_g is None:
        raise InputError(f'"{unit}" is not a known unit of acceleration. Use g, m/s2, cm/s2 or gal.')
    name = re.sub(r"[\s-]+", "_", component.strip().casefold())
    degrees = re.fullmatch(r"(\d{1,3}(\.\d+)?)(_?deg)?", name)
    azimuth = _AZIMUTHS.get(re.sub(r"^[behs][ghln](?=[ne]$)|_", "", name))
    if degrees and float(degrees[1]) <= 360 and name not in ("1", "2"):  # 1 and 2 number channels
        azimuth = round(float(degrees[1])) % 360
    return Record(
        samples * size_g,
        dt_s,
        component=" ".join(component.split()),
        azimuth_deg=azimuth,
        vertical=bool(_VERTICAL.fullmatch(name)),
        highpass_hz=highpass_hz or None,
    )


def read_samples(lines: list[str], first_line: int, count: int, *, width: int | None = None) -> Floats:
    """Exactly `count` numbers, in fields of a fixed width or apart. `first_line` counts from 0."""
    values: list[float] = []
    for number, line in enumerate(lines[first_line:], first_line + 1):
        line = line.rstrip()
        if width:
            fields = [line[i : i + width] for i in range(0, len(line), width)]
        else:
            fields = re.sub(r"(?<=\d)-", " -", line).split()  # a wide negative number touches the one before
        try:
            values.extend(map(float, fields))
        except ValueError:
            if number < len(lines):
                raise InputError(
                    f'line {number}: "{line.strip()[:40]}" is not numbers. Download the record again.'
                ) from None
    # Some writers fill the last line with zeros.
    if len(values) < count or np.any(values[count:]):
        fault = "is truncated" if len(values) < count else "disagrees with its header"
        raise InputError(f"the record {fault}: {len(values):,} samples of {count:,}. Download it again.")
    return np.array(values[:count])
