"""The Whittle-Matérn variogram of a set of samples, by restricted maximum likelihood (REML)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

from geosite._arrays import Floats, Ints
from geosite.errors import InputError
from geosite.geostats.likelihood import Evaluation, climb, joint, precision_and_determinant
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Matern, matern_correlation
from geosite.geostats.variograms.tabulated import WIDEST_LIMITS, DistanceTable

FEWEST_STATIONS = 6
MOST_STATIONS = 1_000_000
MOST_AT_ONCE = 2500  # beyond, a part of them is fitted and kriging is local
SMOOTHNESS_LIMITS = (0.25, 2.5)
LEAST_NUGGET_SHARE = 1e-4
_LARGEST_BLOCK = 500
_MOST_BLOCKS = 24
_TABLE_BITS = 4
# Of distance over range, squared. Each step needs new tables, and one between these limits is a third as long.
_NARROW_LIMITS = (2.0**-36, 2.0**10)
_NUDGE = 1e-5  # of a logarithm, for a derivative by differences
_LONGEST_STEP = 1.0
_SETTLED_STEP = 0.01
_LEAST_INFORMATION = 1e-4  # keeps a step finite where a parameter has no effect


def require_fittable(samples: Samples) -> None:
    """Refuse samples that no variogram can be fitted to."""
    count = len(samples.distinct_xy)
    needed = FEWEST_STATIONS + samples.trend_count
    if count < needed:
        raise InputError(
            f"too few stations: {count} at distinct positions, and a variogram needs {needed}. Add stations."
        )
    if len(samples) > MOST_STATIONS:
        raise InputError(
            f"{len(samples):,} stations are more than the {MOST_STATIONS:,} that can be kriged together. "
            "Split the region or thin the stations."
        )
    if samples.constant:
        raise InputError(
            "the stations are constant: all have the same value, so no variogram can be fitted. "
            "Check that the right column is read."
        )
    if np.ptp(samples.detrended) <= 1e-6 * np.ptp(samples.values):
        raise InputError(
            "the trend gives every value exactly, so no variogram can be fitted. "
            "Check that the values were not read from a trend raster."
        )


def range_limits_m(samples: Samples) -> tuple[float, float]:
    """From the usual spacing of neighbours to thrice the extent: the data say nothing of other ranges."""
    xy = samples.distinct_xy
    nearest = KDTree(xy).query(xy, k=2)[0][:, 1]
    extent_m = float(np.hypot(np.ptp(samples.x), np.ptp(samples.y)))
    return float(np.median(nearest)), 3 * extent_m


def _compact_blocks(xy: Floats, members: Ints, largest: int) -> list[Ints]:
    if members.size <= largest:
        return [members]
    along = xy[members, np.argmax(np.ptp(xy[members], axis=0))]
    halves = np.array_split(members[np.argsort(along, kind="stable")], 2)
    return [block for half in halves for block in _compact_blocks(xy, half, largest)]


def fitted_blocks(xy: Floats) -> list[Ints]:
    """Of very many stations, compact blocks from all over show the short lags, and a scattered one the long."""
    everyone = np.arange(len(xy))
    if len(xy) <= MOST_AT_ONCE:
        return _compact_blocks(xy, everyone, _LARGEST_BLOCK)
    blocks = _compact_blocks(xy, everyone, _LARGEST_BLOCK // 2)
    random = np.random.default_rng(0)
    chosen = [blocks[i] for i in random.permutation(len(blocks))[:_MOST_BLOCKS]]
    return [*chosen, random.choice(everyone, _LARGEST_BLOCK, replace=False)]


class _Logs(NamedTuple):
    """What is fitted. The total is the sill and the nugget together."""

    ln_total: float
    ln_nugget_share: float
    ln_range_m: float
    ln_smoothness: float

    @property
    def model(self) -> Matern:
        total, nugget_share, range_m, smoothness = np.exp(self).tolist()
        nugget = total * nugget_share
        return Matern(sill=total - nugget, nugget=nugget, range_m=range_m, smoothness=smoothness)


@lru_cache(maxsize=4)  # the blocks of one step ask for the same ones
def _coarse_table(smoothness: float, limits: tuple[float, float]) -> DistanceTable:
    return DistanceTable.of(lambda scaled: matern_correlation(scaled, smoothness), bits=_TABLE_BITS, limits=limits)


class _Block:
    """Samples that are fitted together."""

    def __init__(self, samples: Samples) -> None:
        self._samples = samples
        self._squared_distance = pdist(samples.xy, "sqeuclidean")
        self._least_squared = self._squared_distance.min()

    def _correlation(self, range_m: float, smoothness: float) -> Floats:
        """Of each pair."""
        scaled = self._squared_distance / range_m**2
        is_clear_of_end = self._least_squared / range_m**2 > 4 * _NARROW_LIMITS[0]  # a spline is less true at its ends
        return _coarse_table(smoothness, _NARROW_LIMITS if is_clear_of_end else WIDEST_LIMITS).at_squared(scaled)

    def _covariance(self, model: Matern, correlation: Floats) -> Floats:
        covariance = squareform(model.sill * correlation, checks=False)
        np.fill_diagonal(covariance, model.sill + model.nugget + self._samples.error_variance)
        return covariance

    def ln_density(self, model: Matern) -> float:
        """That of `evaluate`, at a fraction of the cost."""
        covariance = self._covariance(model, self._correlation(model.range_m, model.smoothness))
        try:
            factor = cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
        except LinAlgError:
            return -np.inf
        columns = np.column_stack([self._samples.independent_drift, self._samples.values])
        whitened = solve_triangular(factor, columns, lower=True, check_finite=False)
        *drift_lengths, misfit = np.abs(np.linalg.qr(whitened).R.diagonal())  # of each column, less those before it
        return -float(np.log(factor.diagonal()).sum() + np.log(drift_lengths).sum() + misfit**2 / 2)

    def evaluate(self, model: Matern) -> Evaluation:
        """The restricted likelihood, by the parameters of `_Logs`."""
        correlation = self._correlation(model.range_m, model.smoothness)
        if (inverse := precision_and_determinant(self._covariance(model, correlation))) is None:
            return Evaluation.impossible(len(_Logs._fields))
        precision, ln_determinant = inverse

        # The drift is estimated, and so the values say nothing along it.
        drift = self._samples.independent_drift
        drift_duals = precision @ drift
        drift_precision = drift.T @ drift_duals
        precision -= drift_duals @ np.linalg.solve(drift_precision, drift_duals.T)
        ln_determinant += np.linalg.slogdet(drift_precision).logabsdet
        values = self._samples.detrended - self._samples.detrended.mean()
        duals = precision @ values

        def pull_and_trace(of_pairs: Floats) -> Floats:
            """Of a derivative that is zero on the diagonal."""
            derivative = squareform(of_pairs, checks=False)
            return np.append(derivative @ duals, np.vdot(precision, derivative))

        longer = self._correlation(model.range_m * np.exp(_NUDGE), model.smoothness)
        smoother = self._correlation(model.range_m, model.smoothness * np.exp(_NUDGE))
        of_pairs = pull_and_trace(correlation)
        of_diagonal = np.append(duals, np.trace(precision))
        by_parameter = np.array(
            [
                model.sill * of_pairs + (model.sill + model.nugget) * of_diagonal,
                -model.nugget * of_pairs,
                model.sill * pull_and_trace(longer - correlation) / _NUDGE,
                model.sill * pull_and_trace(smoother - correlation) / _NUDGE,
            ]
        )
        pulls, traces = by_parameter[:, :-1], by_parameter[:, -1]
        return Evaluation.of(-(values @ duals + ln_determinant) / 2, precision, duals, pulls, traces)


def fit_matern(samples: Samples) -> Matern:
    """The most likely Matérn with nugget, under the samples' trend. Many are taken as independent blocks."""
    blocks = [_Block(samples.take(rows)) for rows in fitted_blocks(samples.xy)]
    spread = float(samples.detrended.var(ddof=1))
    ranges_m = range_limits_m(samples)
    limits = np.log([(spread / 1e3, spread * 1e3), (LEAST_NUGGET_SHARE, 0.999), ranges_m, SMOOTHNESS_LIMITS]).T
    damping = Evaluation(0.0, np.zeros(len(_Logs._fields)), _LEAST_INFORMATION * np.eye(len(_Logs._fields)))

    def ln_density(at: Floats) -> float:
        return sum(block.ln_density(_Logs(*at).model) for block in blocks)

    def evaluate(at: Floats) -> Evaluation:
        return joint([damping, *(block.evaluate(_Logs(*at).model) for block in blocks)])

    # The likelihood can have a short-range and a long-range peak, so the two best starts are followed.
    starts = [np.log([spread, share, range_m, 0.5]) for range_m in np.geomspace(*ranges_m, 5) for share in (0.05, 0.5)]
    peaks = [
        climb(evaluate, start, longest_step=_LONGEST_STEP, settled_step=_SETTLED_STEP, limits=limits)
        for start in sorted(starts, key=ln_density)[-2:]
    ]
    best, _ = max(peaks, key=lambda peak: peak[1])
    return _Logs(*best).model
