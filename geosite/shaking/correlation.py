"""How alike the departures from a ground-motion model are, at two places and at two periods."""

from functools import cache

import numpy as np

from geosite._arrays import Floats
from geosite.geostats.processes.two_ranges import TwoRanges
from geosite.shaking.measure import PGV, Measure, period_of

# Loth & Baker (2013), the diagonals of Tables II-IV as their erratum of 2020 has them.
_PERIODS_S = (0.01, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 7.5, 10.0)
_SHORT_SHARES = (0.29, 0.30, 0.27, 0.31, 0.33, 0.33, 0.37, 0.28, 0.23)
_LONG_SHARES = (0.47, 0.42, 0.45, 0.42, 0.48, 0.55, 0.51, 0.62, 0.68)
_SHORT_RANGE_M = 20_000.0
_LONG_RANGE_M = 70_000.0
_PERIOD_LIKE_PGV_S = 1.0

# Bradley (2012), between PGV and spectral acceleration, at the periods that tie PGV to the spectrum.
_PGV_CORRELATION_BY_PERIOD_S = {0.01: 0.729, 0.3: 0.689, 1.0: 0.786, 3.0: 0.758}
_LEAST_EIGENVALUE = 1e-4


def spatial_correlation(measure: Measure) -> TwoRanges:
    """Within one earthquake, after Loth & Baker (2013). The sills and the nugget add up to 1."""
    ln_period = np.log(_PERIOD_LIKE_PGV_S if measure == PGV else period_of(measure))
    short = float(np.interp(ln_period, np.log(_PERIODS_S), _SHORT_SHARES))
    long = float(np.interp(ln_period, np.log(_PERIODS_S), _LONG_SHARES))
    return TwoRanges(
        short_sill=short,
        short_range_m=_SHORT_RANGE_M,
        long_sill=long,
        long_range_m=_LONG_RANGE_M,
        nugget=1 - short - long,
    )


def _between_periods(first_s: float, second_s: float) -> float:
    """Baker & Jayaram (2008), with their names for its terms. It covers 0.01 to 10 s."""
    shorter_s, longer_s = np.clip(sorted([first_s, second_s]), 0.01, 10.0)
    c1 = 1 - np.sin(0.366 * np.log(longer_s / max(shorter_s, 0.109)))
    if shorter_s > 0.109:
        return c1
    onset = 1 / (1 + np.exp(5 - 100 * longer_s))
    c2 = 1 - 0.105 * onset * (longer_s - shorter_s) / (longer_s - 0.0099)
    if longer_s <= 0.109:
        return c2
    c4 = c1 + (np.sqrt(c1) - c1) * (1 + np.cos(np.pi * shorter_s / 0.109)) / 2
    return min(c2, c4) if longer_s < 0.2 else c4


def _with_pgv(period_s: float) -> float:
    """PGV is taken as a sum of four periods and a part of its own.

    Bradley's curve at every period contradicts Baker & Jayaram's correlations: together they are no covariance.
    """
    ties = _PGV_CORRELATION_BY_PERIOD_S
    among_ties = [[_between_periods(first, second) for first in ties] for second in ties]
    weights = np.linalg.solve(among_ties, list(ties.values()))
    return weights @ [_between_periods(period_s, tie_s) for tie_s in ties]


@cache
def _between(first: Measure, second: Measure) -> float:
    if first == second:
        return 1.0
    if PGV in (first, second):
        return _with_pgv(period_of(second if first == PGV else first))
    return _between_periods(period_of(first), period_of(second))


def period_correlation(measures: tuple[Measure, ...]) -> Floats:
    """The matrix between measures at one site. PGA counts as 0.01 s."""
    published = np.array([[_between(first, second) for first in measures] for second in measures])
    # The formula is an empirical one, and for many short periods it is not quite positive definite.
    eigenvalues, vectors = np.linalg.eigh(published)
    if eigenvalues.min() >= _LEAST_EIGENVALUE:
        return published
    mended = (vectors * np.maximum(eigenvalues, _LEAST_EIGENVALUE)) @ vectors.T
    sd = np.sqrt(np.diag(mended))
    return mended / np.outer(sd, sd)
