"""What is measured on two or three components together."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.shaking.measure import Measure
from geosite.shaking.records.arguments import as_number
from geosite.shaking.records.free_field import is_dead, mismatch_of, place_of
from geosite.shaking.records.histories import histories
from geosite.shaking.records.orbit import peak_in_each_direction
from geosite.shaking.records.record import Record, require_record

_PERPENDICULAR_WITHIN_DEG = 2.0
_F0_PERIODS_S = np.geomspace(0.05, 5.0, 200)
_F0_FEWEST_STEPS_PER_PERIOD = 2.5


def _require_horizontal_pair(first: Record, second: Record) -> None:
    require_record(first, "first")
    require_record(second, "second")
    names = f"components {first.component or 1} and {second.component or 2}"
    if first.vertical or second.vertical:
        raise InputError(f"{names} are not both horizontal. Give the two horizontals.")
    if not np.isclose(first.dt_s, second.dt_s, rtol=1e-6):
        raise InputError(f"{names} have different time steps. Give the two horizontals of one record.")
    if first.azimuth_deg is not None and second.azimuth_deg is not None:
        apart_deg = (first.azimuth_deg - second.azimuth_deg) % 180
        if abs(apart_deg - 90) > _PERPENDICULAR_WITHIN_DEG:
            raise InputError(
                f"{names} are not perpendicular: their azimuths are {first.azimuth_deg:g}° and "
                f"{second.azimuth_deg:g}°. Check the azimuths and the files."
            )
    if first.housing != second.housing:
        raise InputError(
            f"{names} were recorded {place_of(first)} and {place_of(second)}. Give the two horizontals of one sensor."
        )
    if mismatch := mismatch_of([first, second]):
        warn(f"{names} are of {mismatch}, but are used as one recording. Check the files.")


def _from_time(record: Record, start_time_s: float) -> Record:
    """The record without its samples before a time."""
    assert record.start_time_s is not None
    skipped = round((start_time_s - record.start_time_s) / record.dt_s)
    if skipped > record.acceleration_g.size / 2:
        raise InputError(
            f"component {record.component} starts {skipped * record.dt_s:g} s before the other horizontal. "
            "Give the two horizontals of one record, cut to the same times."
        )
    return replace(record, acceleration_g=record.acceleration_g[skipped:], start_time_s=start_time_s)


def paired(first: Record, second: Record) -> tuple[Record, Record]:
    """Two perpendicular horizontals cut to one length. They are taken to start together, unless both say when."""
    _require_horizontal_pair(first, second)
    if first.start_time_s is not None and second.start_time_s is not None:
        start_time_s = max(first.start_time_s, second.start_time_s)
        first = _from_time(first, start_time_s)
        second = _from_time(second, start_time_s)
    count = min(first.acceleration_g.size, second.acceleration_g.size)
    return (
        replace(first, acceleration_g=first.acceleration_g[:count]),
        replace(second, acceleration_g=second.acceleration_g[:count]),
    )


def longest_usable_period_s(records: Iterable[Record]) -> float:
    """The longest period that all the records' filters leave alone; infinite if none states a filter."""
    return min(record.usable_period_s or np.inf for record in records)


def rotate(first: Record, second: Record, azimuth_deg: float) -> Record:
    """The horizontal motion along an azimuth.

    Along θ it is a₁ cos(θ - θ₁) + a₂ cos(θ - θ₂), where the components a₁ and a₂ have the azimuths θ₁ and θ₂.

    Parameters
    ----------
    first, second : Record
        Two horizontals that start together, with one time step and azimuths that are perpendicular within 2°.
        The longer one is cut to the shorter.
    azimuth_deg : float
        The direction wanted, in degrees clockwise from north.

    Returns
    -------
    Record
        The motion in that direction. Its high-pass corner is the higher of the two components'.

    Examples
    --------
    >>> import geosite
    >>> north = geosite.Record([0.1] * 8, 0.01, azimuth_deg=0)
    >>> east = geosite.Record([0.1] * 8, 0.01, azimuth_deg=90)
    >>> round(geosite.rotate(north, east, 45).pga_g, 4)
    0.1414
    """
    first, second = paired(first, second)
    azimuth_deg = as_number(azimuth_deg, "azimuth_deg")
    if first.azimuth_deg is None or second.azimuth_deg is None:
        raise InputError("rotation needs both components' azimuths. Set azimuth_deg on each.")
    from_first = np.cos(np.radians(azimuth_deg - first.azimuth_deg)) * first.acceleration_g
    from_second = np.cos(np.radians(azimuth_deg - second.azimuth_deg)) * second.acceleration_g
    corners_hz = [record.highpass_hz for record in (first, second) if record.highpass_hz]
    return replace(
        first,
        acceleration_g=from_first + from_second,
        problem=first.problem or second.problem,
        component=f"{azimuth_deg % 360:g}",
        azimuth_deg=azimuth_deg % 360,
        highpass_hz=max(corners_hz, default=None),
    )


def rotd50(first: Record, second: Record, periods: Iterable[str | float], damping: float = 0.05) -> Floats:
    """RotD50 of Boore (2010): the median, over all horizontal directions, of the peak motion.

    It is the median over θ = 0°, 1°, ... 179° of max |x₁(t) cos θ + x₂(t) sin θ|, where x₁ and x₂ are the two
    components' acceleration, velocity or oscillator response. It does not depend on how the sensor was turned.

    Parameters
    ----------
    first, second : Record
        Two perpendicular horizontals that start together, with one time step. They need no azimuths. The longer
        one is cut to the shorter.
    periods : iterable of str or float
        "PGA", "PGV", or periods in seconds for pseudo-spectral acceleration.
    damping : float, default 0.05
        The oscillators' fraction of critical damping.

    Returns
    -------
    numpy.ndarray
        A value for each period: in g, or in cm/s for PGV.

    Examples
    --------
    Motion along one line has a RotD50 of cos 45° times its peak.

    >>> import geosite
    >>> moving = geosite.Record([0, 0.1, 0.2, 0.1, 0, -0.1, 0, 0], 0.01)
    >>> still = geosite.Record([0] * 8, 0.01)
    >>> geosite.rotd50(moving, still, ["PGA"]).round(4)
    array([0.1414])
    """
    first, second = paired(first, second)
    measures = Measure.parse_all(periods)
    orbits = zip(histories(first, measures, damping), histories(second, measures, damping), strict=True)
    return np.array([np.median(peak_in_each_direction(np.array(orbit))) for orbit in orbits])


def _searched_periods_s(records: list[Record]) -> Floats:
    """The periods at which f0 is sought, as far as the records' steps and filters allow."""
    shortest_s = _F0_FEWEST_STEPS_PER_PERIOD * max(record.dt_s for record in records)
    longest_s = longest_usable_period_s(records)
    usable = (shortest_s <= _F0_PERIODS_S) & (longest_s >= _F0_PERIODS_S)
    if not usable.any():
        raise InputError("the records are usable at no period from 0.05 to 5 s. Check their filters and time steps.")
    return _F0_PERIODS_S[usable]


def fundamental_frequency_hz(first: Record, second: Record, vertical: Record) -> float:
    """A site's fundamental frequency f0, from the horizontal-to-vertical ratio of response spectra.

    As in Zhao et al. (2006), each horizontal's 5 %-damped PSA is divided by the vertical's. With T₁ and T₂ the
    periods at which the two ratios peak, f0 = 1 / √(T₁ T₂). Periods from 0.05 to 5 s are searched, as far as the
    records are usable. A site without resonance gets a frequency too: the peak's height is not judged.

    Parameters
    ----------
    first, second : Record
        The two perpendicular horizontals of one recording.
    vertical : Record
        Its vertical.

    Returns
    -------
    float
        The frequency in Hz.

    Examples
    --------
    A synthetic site, whose horizontals ring at 2 Hz:

    >>> import geosite
    >>> import numpy as np
    >>> noise = np.random.default_rng(0).normal(0, 0.01, 2000)
    >>> ringing = 0.02 * np.sin(2 * np.pi * 2 * np.arange(2000) * 0.01)
    >>> horizontal = geosite.Record(noise + ringing, 0.01)
    >>> vertical = geosite.Record(noise, 0.01, vertical=True)
    >>> round(geosite.fundamental_frequency_hz(horizontal, horizontal, vertical), 1)
    2.0
    """
    _require_horizontal_pair(first, second)
    require_record(vertical, "vertical")
    if vertical.azimuth_deg is not None or is_dead(vertical):
        raise InputError(f"component {vertical.component or 3} is no vertical motion. Give the vertical last.")
    if vertical.housing != first.housing:
        raise InputError(
            f"the horizontals were recorded {place_of(first)}, and the vertical {place_of(vertical)}. "
            "Give the three components of one sensor."
        )
    require_motion(first, second)
    periods_s = _searched_periods_s([first, second, vertical])
    vertical_psa_g = vertical.psa_g(periods_s)
    first_peak_s = periods_s[np.argmax(first.psa_g(periods_s) / vertical_psa_g)]
    second_peak_s = periods_s[np.argmax(second.psa_g(periods_s) / vertical_psa_g)]
    return float(1 / np.sqrt(first_peak_s * second_peak_s))


def require_motion(first: Record, second: Record) -> None:
    """Refuse a pair of horizontals with a dead channel."""
    for record in (first, second):
        if is_dead(record):
            level = "zero" if record.pga_g == 0 else "constant"
            name = f" ({record.component})" if record.component else ""
            raise InputError(f"a horizontal is {level} throughout{name}. Check the files.")
