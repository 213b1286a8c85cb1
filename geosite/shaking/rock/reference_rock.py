"""Motion on one reference rock over that on another, by the procedure of Boore & Campbell (2017)."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import Measure
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.models.model import FIRM_ROCK_MPS
from geosite.shaking.records.record import Record
from geosite.shaking.rock.stochastic import (
    DISTANCES_KM,
    HARD_ROCK_KAPPA_S,
    MAGNITUDES,
    StochasticModel,
    generic_site,
    require_in_range,
)

HARD_ROCKS_MPS = (2000.0, 3000.0)
_PERIODS_S = (0.01, 10.0)
_KAPPAS_S = (0.0, 0.2)


def rock_model(vs30_mps: float, kappa_s: float | None, stress_bar: float = 172.0) -> StochasticModel:
    """The generic site with that Vs30. Hard rock has a usual kappa; the 760 m/s site has none."""
    if vs30_mps not in (FIRM_ROCK_MPS, *HARD_ROCKS_MPS):
        raise InputError(f"there is no generic site with Vs30 {vs30_mps:g} m/s. Give 760, 2000 or 3000.")
    if kappa_s is None and vs30_mps == FIRM_ROCK_MPS:
        raise InputError("the 760 m/s site needs its kappa. Give it in seconds; 0.01 to 0.03 is usual.")
    kappa_s = HARD_ROCK_KAPPA_S if kappa_s is None else kappa_s
    require_in_range("kappa", kappa_s, _KAPPAS_S, " s")
    return StochasticModel(generic_site(vs30_mps), kappa_s, stress_bar)


def _ln_over_760(vs30_mps: float, measures: tuple[Measure, ...]) -> Floats:
    """Step 1 of Boore & Campbell (2017), by the linear site term of Boore & Atkinson (2008). Hard rock comes later."""
    if vs30_mps in (FIRM_ROCK_MPS, *HARD_ROCKS_MPS):
        return np.zeros(len(measures))
    low, high = BOORE_ATKINSON.vs30_range_mps
    if not low <= vs30_mps <= high:
        raise InputError(
            f"Vs30 {vs30_mps:g} m/s is outside the range of the adjustment. Give {low:g} to {high:g}, 2000 or 3000."
        )
    return np.log(vs30_mps / FIRM_ROCK_MPS) * BOORE_ATKINSON.linear_slopes(measures)


def _require_numbers(**arguments: Any) -> None:
    for name, value in arguments.items():
        number = value.item() if getattr(value, "ndim", None) == 0 else value
        if not isinstance(number, Real) or isinstance(number, bool):
            raise InputError(f"{name} is {value!r:.60}. Give one number.")


def _require_numbers_where_given(**arguments: Any) -> None:
    _require_numbers(**{name: value for name, value in arguments.items() if value is not None})


def _measures(periods: Iterable[str | float], *, fourier: bool) -> tuple[Measure, ...]:
    measures = Measure.parse_all(periods)
    if not measures:
        raise InputError("no period is given. Give one or more, such as PGA,0.1,1.")
    periods_s = np.array([measure.period_s for measure in measures if measure.kind == "SA"])
    if fourier and len(periods_s) < len(measures):
        raise InputError("PGA and PGV have no one frequency. Give periods alone for Fourier factors.")
    if not fourier:
        require_in_range("period", periods_s, _PERIODS_S, " s")
    return measures


def _distances_km(distance_km: ArrayLike) -> Floats:
    try:
        distances_km = np.asarray(distance_km, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"distance_km is {distance_km!r:.60}. Give a number, or a list of numbers.") from None
    if not distances_km.size:
        raise InputError("distance_km is empty. Give one distance or more.")
    require_in_range("distance", distances_km, DISTANCES_KM, " km")
    return distances_km


def _generic_rock_mps(vs30_mps: float) -> float:
    """The generic site that stands for a Vs30. Any but hard rock is reached from the 760 m/s site."""
    return vs30_mps if vs30_mps in HARD_ROCKS_MPS else FIRM_ROCK_MPS


def _generic_model(vs30_mps: float, firm_kappa_s: float | None) -> StochasticModel:
    if vs30_mps in HARD_ROCKS_MPS:
        return rock_model(vs30_mps, HARD_ROCK_KAPPA_S)
    return rock_model(FIRM_ROCK_MPS, firm_kappa_s)


def adjust(
    periods: Iterable[str | float],
    *,
    from_vs30_mps: float,
    to_vs30_mps: float,
    kappa_s: float | None = None,
    magnitude: float | None = None,
    distance_km: ArrayLike | None = None,
    fourier: bool = False,
) -> Floats:
    """Find the factors that convert a ground motion from one reference rock to another.

    This is the procedure of Boore & Campbell (2017). Between 760, 2000 and 3000 m/s it takes the ratio of stochastic
    simulations on generic sites of central and eastern North America, and holds only there. Any other Vs30 is first
    brought to 760 m/s by the linear site term of Boore & Atkinson (2008).

    Parameters
    ----------
    periods : list of str or float
        "PGA", "PGV", or the periods of spectral acceleration, from 0.01 to 10 s.
    from_vs30_mps, to_vs30_mps : float
        The Vs30 of the rock that the motion is for, and of the rock that it is wanted for, in m/s.
        Each is from 180 to 1300, or 2000, or 3000.
    kappa_s : float, optional
        The kappa of the 760 m/s site, from 0 to 0.2 s; 0.01 to 0.03 is usual. It is needed where one rock is
        hard (2000 or 3000 m/s) and the other is not. Hard rock has 0.006 s.
    magnitude : float, optional
        The moment magnitude, from 2 to 8. It is needed to convert to or from hard rock, except with `fourier`.
    distance_km : float or array, optional
        The distance to the rupture, from 2 to 1200 km. It is needed where `magnitude` is.
    fourier : bool, default False
        Give the factors of the Fourier spectrum at the frequency 1/period, which do not depend on the earthquake.

    Returns
    -------
    numpy.ndarray
        The motion on `to_vs30_mps` over that on `from_vs30_mps`, for each period. Several distances give a row each.

    Examples
    --------
    >>> import geosite
    >>> geosite.adjust([1.0], from_vs30_mps=760, to_vs30_mps=380).round(2)
    array([1.62])
    >>> geosite.adjust([1.0], from_vs30_mps=2000, to_vs30_mps=3000, fourier=True).round(2)
    array([0.93])
    >>> earthquake = {"magnitude": 6, "distance_km": [10, 50, 100]}
    >>> geosite.adjust(["PGA", 1.0], from_vs30_mps=760, to_vs30_mps=3000, kappa_s=0.02, **earthquake).shape
    (3, 2)
    """
    _require_numbers(from_vs30_mps=from_vs30_mps, to_vs30_mps=to_vs30_mps)
    _require_numbers_where_given(kappa_s=kappa_s, magnitude=magnitude)
    measures = _measures(periods, fourier=fourier)
    factors = np.exp(_ln_over_760(to_vs30_mps, measures) - _ln_over_760(from_vs30_mps, measures))
    distances_km = None if distance_km is None else _distances_km(distance_km)
    if magnitude is not None:
        require_in_range("magnitude", magnitude, MAGNITUDES)
    shape = (len(measures),) if distances_km is None else (*distances_km.shape, len(measures))

    if _generic_rock_mps(from_vs30_mps) != _generic_rock_mps(to_vs30_mps):
        source = _generic_model(from_vs30_mps, kappa_s)
        target = _generic_model(to_vs30_mps, kappa_s)
        if fourier:
            frequencies_hz = np.array([1 / measure.period_s for measure in measures])
            factors = factors * target.site_term(frequencies_hz) / source.site_term(frequencies_hz)
        elif magnitude is None or distances_km is None:
            raise InputError("the factors depend on the earthquake. Give its magnitude and distance.")
        else:
            on_target = target.peaks(measures, magnitude, distances_km.ravel())
            on_source = source.peaks(measures, magnitude, distances_km.ravel())
            factors = (factors * on_target / on_source).reshape(shape)
    return np.broadcast_to(factors, shape).copy()


def simulate_record(
    magnitude: float,
    distance_km: float,
    *,
    vs30_mps: float = 3000.0,
    kappa_s: float | None = None,
    stress_bar: float = 172.0,
    dt_s: float = 0.005,
    seed: int = 0,
) -> Record:
    """Make a synthetic record of an earthquake on rock.

    It is windowed noise with the spectrum of the point-source model that Boore & Campbell (2017) use for central and
    eastern North America. It has no pulses, surface waves or other effects of a real fault or basin.

    Parameters
    ----------
    magnitude : float
        The moment magnitude, from 2 to 8.
    distance_km : float
        The distance to the rupture, from 2 to 1200 km.
    vs30_mps : float, default 3000
        The generic site, by its Vs30 in m/s: 760, 2000 or 3000.
    kappa_s : float, optional
        The site's kappa, from 0 to 0.2 s. Hard rock has 0.006 s by default. The 760 m/s site needs one;
        0.01 to 0.03 is usual.
    stress_bar : float, default 172
        The stress parameter, from 1 to 1000 bar.
    dt_s : float, default 0.005
        The time step, from 0.0005 to 0.05 s.
    seed : int, default 0
        The same seed gives the same record.

    Returns
    -------
    Record
        One horizontal component, in g, whose `component` says that it is synthetic.

    Examples
    --------
    >>> import geosite
    >>> record = geosite.simulate_record(6.0, 20, vs30_mps=760, kappa_s=0.02, seed=1)
    >>> record.component, record.dt_s
    ('synthetic M 6 at 20 km', 0.005)
    """
    _require_numbers(magnitude=magnitude, distance_km=distance_km, vs30_mps=vs30_mps, stress_bar=stress_bar, dt_s=dt_s)
    _require_numbers_where_given(kappa_s=kappa_s)
    require_in_range("magnitude", magnitude, MAGNITUDES)
    require_in_range("distance", distance_km, DISTANCES_KM, " km")
    require_in_range("stress", stress_bar, (1, 1000), " bar")
    require_in_range("time step", dt_s, (0.0005, 0.05), " s")
    try:
        random = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed is {seed!r:.60}. Give a whole number, zero or more.") from None
    return rock_model(vs30_mps, kappa_s, stress_bar).simulate(magnitude, distance_km, random, dt_s)
