"""The Whittle-Matérn variogram of a set of samples, by restricted maximum likelihood (REML)."""

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from geosite._arrays import Floats, Ints
from geosite.errors import InputError
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Matern, matern_table

FEWEST_STATIONS = 6
MOST_STATIONS = 1_000_000
MOST_AT_ONCE = 2500  # beyond, a part of them is fitted and kriging is local
SMOOTHNESS_LIMITS = (0.25, 2.5)
LEAST_NUGGET_SHARE = 1e-4
_LARGEST_BLOCK = 500
_MOST_BLOCKS = 24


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


class _Block:
    """Samples that are fitted together."""

    def __init__(self, samples: Samples) -> None:
        self.samples = samples
        self._squared_distance = pdist(samples.xy, "sqeuclidean")
        self._above_diagonal = ~np.tri(len(samples), dtype=bool)
        self._last_shape = (np.nan, np.nan)
        self._last_correlation = np.empty(0)

    def _correlation(self, model: Matern) -> Floats:
        """Of each pair. The optimiser tries several sills and nuggets for each shape."""
        shape = (model.range_m, model.smoothness)
        if shape != self._last_shape:
            table = matern_table(model.smoothness, 4)
            self._last_shape = shape
            self._last_correlation = table.at_squared(self._squared_distance / model.range_m**2)
        return self._last_correlation

    def deviance(self, model: Matern) -> float:
        """-2 ln of the restricted likelihood, less a constant."""
        covariance = np.diag(model.sill + model.nugget + self.samples.error_variance)
        covariance[self._above_diagonal] = model.sill * self._correlation(model)  # the other half is not read
        try:
            factor = cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
        except LinAlgError:
            return 1e12
        columns = np.column_stack([self.samples.values, self.samples.independent_drift])
        misfit, *terms = solve_triangular(factor, columns, lower=True, check_finite=False).T
        determinant = 2 * np.log(np.diag(factor)).sum()
        while terms:  # Gram-Schmidt: each drift term is taken out of the values and of the other terms
            term = terms.pop()
            precision = term @ term
            determinant += np.log(precision)
            misfit = misfit - term * (term @ misfit) / precision
            terms = [other - term * (term @ other) / precision for other in terms]
        return float(determinant + misfit @ misfit)

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.samples) - self.samples.independent_drift.shape[1]


def fit_matern(samples: Samples) -> Matern:
    """The most likely Matérn with nugget, under the samples' trend. Many are taken as independent blocks."""
    from scipy.optimize import minimize

    blocks = [_Block(samples.take(rows)) for rows in fitted_blocks(samples.xy)]
    spread = float(samples.detrended.var(ddof=1))

    def model(logs: Floats) -> Matern:
        total, nugget_share, range_m, smoothness = (float(value) for value in np.exp(logs))
        return Matern(
            sill=spread * total * (1 - nugget_share),
            nugget=spread * total * nugget_share,
            range_m=range_m,
            smoothness=smoothness,
        )

    def deviance(logs: Floats) -> float:
        # The spread's part is taken off, so that the optimiser stops alike in any unit.
        return sum(block.deviance(model(logs)) - block.degrees_of_freedom * np.log(spread) for block in blocks)

    ranges = range_limits_m(samples)
    bounds = np.log([(1e-3, 1e3), (LEAST_NUGGET_SHARE, 0.999), ranges, SMOOTHNESS_LIMITS])
    # The likelihood can have a short-range and a long-range peak, so the two best starts are followed.
    starts = [np.log([1.0, share, range_m, 0.5]) for range_m in np.geomspace(*ranges, 5) for share in (0.05, 0.5)]
    fits = [
        minimize(deviance, start, method="L-BFGS-B", bounds=bounds, options={"eps": 1e-5, "ftol": 1e-7})
        for start in sorted(starts, key=deviance)[:2]
    ]
    return model(min(fits, key=lambda fit: fit.fun).x)
