"""What is measured on two or three components together."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import Measure
from geosite.shaking.records.record import Record, histories

_SQUARE_WITHIN_DEG = 2.0
_ANGLES = np.radians(np.arange(180))
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_HV_PERIODS_S = np.geomspace(0.05, 5.0, 200)


def paired(first: Record, second: Record) -> tuple[Record, Record]:
    """Two perpendicular horizontals that start together, cut to one length."""
    names = f"components {first.component or 1} and {second.component or 2}"
    if first.vertical or second.vertical:
        raise InputError(f"{names} are not both horizontal. Give the two horizontals.")
    if not np.isclose(first.dt_s, second.dt_s, rtol=1e-6):
        raise InputError(f"{names} have different time steps. Give the two horizontals of one record.")
    if first.azimuth_deg is not None and second.azimuth_deg is not None:
        apart = (first.azimuth_deg - second.azimuth_deg) % 180
        if abs(apart - 90) > _SQUARE_WITHIN_DEG:
            raise InputError(
                f"{names} are not perpendicular: their azimuths are {first.azimuth_deg:g}° and "
                f"{second.azimuth_deg:g}°. Check the azimuths and the files."
            )
    count = min(first.acceleration_g.size, second.acceleration_g.size)
    first, second = (replace(record, acceleration_g=record.acceleration_g[:count]) for record in (first, second))
    return first, second


def rotate(first: Record, second: Record, azimuth_deg: float) -> Record:
    """The horizontal motion along an azimuth."""
    first, second = paired(first, second)
    if first.azimuth_deg is None or second.azimuth_deg is None:
        raise InputError("rotation needs both components' azimuths. Set azimuth_deg on each.")
    along_first, along_second = np.cos(np.radians(azimuth_deg - np.array([first.azimuth_deg, second.azimuth_deg])))
    return Record(
        along_first * first.acceleration_g + along_second * second.acceleration_g,
        first.dt_s,
        component=f"{azimuth_deg % 360:g}",
        azimuth_deg=azimuth_deg % 360,
        highpass_hz=max(first.highpass_hz or 0, second.highpass_hz or 0) or None,
    )


def rotd50(first: Record, second: Record, periods: Iterable[str | float], damping: float = 0.05) -> Floats:
    """The median over all directions of the peak, for "PGA", "PGV" (cm/s) or periods in seconds."""
    measures = Measure.parse_all(periods)
    medians = []
    for both in zip(*(histories(record, measures, damping) for record in paired(first, second)), strict=True):
        path = np.array(both)
        # The peaks along a few directions bound all others from below; points nearer the origin never count.
        floor = np.abs(_DIRECTIONS @ path[:, np.abs(_DIRECTIONS[::45] @ path).argmax(axis=1)]).max(axis=1).min()
        outer = path[:, np.hypot(*path) >= floor * (1 - 1e-9)]
        medians.append(np.median([np.abs(direction @ outer).max() for direction in _DIRECTIONS]))
    return np.array(medians)


def fundamental_frequency_hz(first: Record, second: Record, vertical: Record) -> float:
    """f0 by Zhao et al. (2006): 1/√(T1·T2), where T1 and T2 maximise each horizontal's PSA over the vertical's.

    Periods from 0.05 to 5 s are searched, as far as the records are usable.
    """
    paired(first, second)
    if vertical.azimuth_deg is not None or vertical.pga_g == 0:
        raise InputError(f"component {vertical.component or 3} is no vertical motion. Give the vertical last.")
    records = first, second, vertical
    longest_s = min(record.usable_period_s or np.inf for record in records)
    periods_s = _HV_PERIODS_S[(longest_s >= _HV_PERIODS_S) & (2.5 * max(r.dt_s for r in records) <= _HV_PERIODS_S)]
    if not periods_s.size:
        raise InputError("the records are usable at no period from 0.05 to 5 s. Check their filters and time steps.")
    *horizontals, below = (record.psa_g(periods_s) for record in records)
    return float(np.prod([periods_s[np.argmax(above / below)] for above in horizontals]) ** -0.5)
