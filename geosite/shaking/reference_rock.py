"""Motion on one reference rock over that on another, by the procedure of Boore & Campbell (2017)."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import Measure
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.models.model import FIRM_ROCK_MPS
from geosite.shaking.records.record import Record
from geosite.shaking.stochastic import (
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
    """Step 1 of the procedure, with Boore & Atkinson's linear site term. Hard rock is left to the next steps."""
    if vs30_mps in (FIRM_ROCK_MPS, *HARD_ROCKS_MPS):
        return np.zeros(len(measures))
    low, high = BOORE_ATKINSON.vs30_range_mps
    if not low <= vs30_mps <= high:
        raise InputError(
            f"Vs30 {vs30_mps:g} m/s is outside the range of the adjustment. Give {low:g} to {high:g}, 2000 or 3000."
        )
    return np.log(vs30_mps / FIRM_ROCK_MPS) * BOORE_ATKINSON.linear_slopes(measures)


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
    """Motion on `to_vs30_mps` over motion on `from_vs30_mps`, for central and eastern North America.

    `kappa_s` is that of the 760 m/s site. Several rupture distances give a row each. With `fourier`, the
    factors are those of the Fourier spectrum at 1/period, which need no earthquake.

    >>> adjust([1.0], from_vs30_mps=2000, to_vs30_mps=3000, fourier=True).round(2)
    array([0.93])
    """
    measures = Measure.parse_all(periods)
    if not measures:
        raise InputError("no period is given. Give one or more, such as PGA,0.1,1.")
    periods_s = np.array([measure.period_s for measure in measures])
    if fourier and not periods_s.all():
        raise InputError("PGA and PGV have no one frequency. Give periods alone for Fourier factors.")
    if not fourier:
        require_in_range("period", periods_s[periods_s > 0], _PERIODS_S, " s")
    factors = np.exp(_ln_over_760(to_vs30_mps, measures) - _ln_over_760(from_vs30_mps, measures))
    asked_km = np.asarray(DISTANCES_KM[0] if distance_km is None else distance_km, dtype=float)
    distances = asked_km.ravel()
    require_in_range("distance", distances, DISTANCES_KM, " km")
    if magnitude is not None:
        require_in_range("magnitude", magnitude, MAGNITUDES)
    rocks = [vs30 if vs30 in HARD_ROCKS_MPS else FIRM_ROCK_MPS for vs30 in (from_vs30_mps, to_vs30_mps)]
    if rocks[0] != rocks[1]:
        source, target = (rock_model(rock, None if rock in HARD_ROCKS_MPS else kappa_s) for rock in rocks)
        if fourier:
            factors = factors * target.site_term(1 / periods_s) / source.site_term(1 / periods_s)
        elif magnitude is None or distance_km is None:
            raise InputError("the factors depend on the earthquake. Give its magnitude and distance.")
        else:
            factors = (
                factors * target.peaks(measures, magnitude, distances) / source.peaks(measures, magnitude, distances)
            )
    return np.broadcast_to(factors, (distances.size, len(measures))).reshape(*asked_km.shape, -1).copy()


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
    """A synthetic rock motion from the stochastic model, on its 760, 2000 or 3000 m/s site."""
    require_in_range("magnitude", magnitude, MAGNITUDES)
    require_in_range("distance", distance_km, DISTANCES_KM, " km")
    require_in_range("stress", stress_bar, (1, 1000), " bar")
    require_in_range("time step", dt_s, (0.0005, 0.05), " s")
    return rock_model(vs30_mps, kappa_s, stress_bar).simulate(magnitude, distance_km, np.random.default_rng(seed), dt_s)
