"""Kriging of all samples in one system: factor once, then evaluate anywhere."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import LinAlgError, cholesky
from scipy.linalg.lapack import dtrtri
from scipy.spatial import KDTree

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.geostats.chebyshev import NODES, nodes_and_weights
from geosite.geostats.samples import COINCIDENT_M, Samples, drift_terms
from geosite.geostats.tabulated import DistanceTable
from geosite.geostats.variogram import Exponential, Matern, MaternSum, Variogram

_BLOCK_POINTS = 512  # keeps a block's covariances in the processor's cache
_PANEL_ROWS = 64
_PATCH_SIDE = 64
_NEAR_PATCH_SIDES = 2.5
_MOST_MAGNIFICATION = 300.0
_SMALLEST_PIVOT = 1e-11  # of the sill; below it, rounding decides the weights

MeanAndVariance = tuple[Floats, Floats]


@lru_cache(maxsize=32)
def _table_of(variogram: Variogram) -> DistanceTable:
    return DistanceTable.of(variogram.covariance)


def _slices(count: int, step: int) -> Iterator[slice]:
    return (slice(start, start + step) for start in range(0, count, step))


def uncorrelated_variance(samples: Samples, variogram: Variogram) -> Floats:
    """Of each sample: the nugget and its error, or more where repeats of its position differ by more."""
    position = samples.position
    repeats = np.bincount(position)
    deviation = samples.values - (np.bincount(position, samples.values) / repeats)[position]
    scatter = np.bincount(position, deviation**2) / np.maximum(repeats - 1, 1)
    least = 1e-8 * (variogram.sill + variogram.nugget)  # keeps the system solvable where repeats agree
    of_repeats = np.where(repeats > 1, np.maximum(scatter, least), 0.0)
    return np.maximum(variogram.nugget + samples.error_variance, of_repeats[position])


class OrdinaryKriging:
    """The best linear estimate under an unknown mean, and its error variance.

    The mean is a constant, plus a linear function of the samples' trend if they have one (kriging with external
    drift). Every method then takes the `trend` at its points, a row each.

    If `exact`, the nugget is real variation, and an error-free sample is reproduced at its own position.
    Otherwise it is noise that a new measurement there would draw afresh.

    Let C = L Lᵀ be the samples' covariance, z their values, and F their drift terms, with L⁻¹F = Q R.
    At a point with drift terms f and covariance c to the samples, and with b = R⁻¹ Qᵀ L⁻¹ z:

        mean     = fᵀb + cᵀ C⁻¹ (z - F b)
        variance = sill + nugget - |L⁻¹c|² + |R⁻ᵀf - Qᵀ L⁻¹c|²
    """

    def __init__(self, samples: Samples, variogram: Variogram, *, exact: bool = True) -> None:
        self.samples = samples
        self.variogram = variogram
        self._exact = exact
        self._total = variogram.sill + variogram.nugget
        self._table = _table_of(variogram)
        self._whitener = self._inverse_factor()  # L⁻¹
        self._drift_basis, triangle = np.linalg.qr(self._whitener @ drift_terms(len(samples), samples.trend))
        self._drift_whitener = np.linalg.inv(triangle).T  # R⁻ᵀ
        self._coefficients, value_duals = self._solve(samples.values)
        # Times c, the first row gives the departure from the drift, and the others Qᵀ L⁻¹c.
        self._duals = np.vstack([value_duals, self._drift_basis.T @ self._whitener])

    def _inverse_factor(self) -> Floats:
        samples = self.samples
        covariance = self._continuous_covariance(samples, samples.x, samples.y)
        np.fill_diagonal(covariance, self.variogram.sill + uncorrelated_variance(samples, self.variogram))
        try:
            factor = cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)
            if np.diag(factor).min() ** 2 > _SMALLEST_PIVOT * self._total:
                return np.ascontiguousarray(dtrtri(factor, lower=True, overwrite_c=True)[0])
        except LinAlgError:
            pass
        raise InputError(
            "the variogram is too smooth for stations this close together. Give it a nugget, or let it be fitted."
        )

    def _solve(self, values: Floats) -> tuple[Floats, Floats]:
        """b and C⁻¹ (z - F b), for values z or for each row of them."""
        whitened = values @ self._whitener.T
        along_drift = whitened @ self._drift_basis
        residual = whitened - along_drift @ self._drift_basis.T
        return along_drift @ self._drift_whitener, residual @ self._whitener

    @property
    def far_variance(self) -> float:
        """The variance beyond the reach of every sample, where the trend has its usual value."""
        return self._total + float(self._drift_whitener[0, 0]) ** 2

    def predict(self, x: Floats, y: Floats, trend: Floats | None = None) -> MeanAndVariance:
        """Mean and variance at points, given as flat arrays in metres."""
        x = np.ascontiguousarray(x, dtype=float)
        y = np.ascontiguousarray(y, dtype=float)
        drift = drift_terms(x.size, trend)
        mean, variance = np.empty((2, x.size))
        for block in _slices(x.size, _BLOCK_POINTS):
            covariance = self._covariance(self.samples, x[block], y[block])
            mean[block], variance[block] = self._from_covariance(covariance, drift[block])
        return mean, variance

    def interpolate(self, values: Floats, x: Floats, y: Floats, trend: Floats | None = None) -> Floats:
        """The mean at points (columns) for each row of other `values` at the samples."""
        coefficients, duals = self._solve(values)
        means = coefficients @ drift_terms(x.size, trend).T
        for block in _slices(x.size, _BLOCK_POINTS):
            means[:, block] += duals @ self._covariance(self.samples, x[block], y[block])
        return means

    def predict_lattice(self, x: Floats, y: Floats, trend: Floats | None = None) -> MeanAndVariance:
        """As `predict`, at every crossing of the columns `x` with the rows `y`, and several times faster."""
        mean, variance = np.empty((2, y.size, x.size))
        cells = np.arange(mean.size).reshape(mean.shape)
        for rows in _slices(y.size, _PATCH_SIDE):
            for columns in _slices(x.size, _PATCH_SIDE):
                patch = cells[rows, columns]
                answer = self._predict_patch(x[columns], y[rows], None if trend is None else trend[patch.ravel()])
                mean[rows, columns], variance[rows, columns] = np.reshape(answer, (2, *patch.shape))
        return mean, variance

    @cached_property
    def _far_field_is_smooth(self) -> bool:
        """A user's model may have a kink, and an ill-conditioned one magnifies the interpolation's error."""
        magnification = np.abs(self._whitener).max() * np.sqrt(self._total)
        return isinstance(self.variogram, Matern | MaternSum | Exponential) and magnification < _MOST_MAGNIFICATION

    def _predict_patch(self, x: Floats, y: Floats, trend: Floats | None) -> MeanAndVariance:
        """Across a small patch the covariance to a far sample is a polynomial, to about 1e-9 of the sill.

        All far samples then act through a few nodes, and the system shrinks to those and the near samples.
        """
        samples = self.samples
        anisotropy = self.variogram.anisotropy
        cell_x, cell_y = (axis.ravel() for axis in np.meshgrid(x, y))
        reach = _NEAR_PATCH_SIDES * anisotropy.ratio * max(np.ptp(x), np.ptp(y), 1.0)
        near = np.hypot(*anisotropy.stretched(samples.x - x.mean(), samples.y - y.mean())) < reach
        saves_little = near.sum() + NODES**2 > 0.6 * len(samples)
        if saves_little or not self._far_field_is_smooth:
            return self.predict(cell_x, cell_y, trend)
        node_x, across = nodes_and_weights(x)
        node_y, down = nodes_and_weights(y)
        to_nodes = self._continuous_covariance(samples, np.tile(node_x, NODES), np.repeat(node_y, NODES))
        to_nodes[near] = 0.0
        terms = np.vstack([self._covariance(samples.take(near), cell_x, cell_y), np.kron(down, across)])
        duals = np.hstack([self._duals[:, near], self._duals @ to_nodes])
        whitener = np.hstack([self._whitener[:, near], self._whitener @ to_nodes])
        explained = np.einsum("ij,ij->j", (whitener.T @ whitener) @ terms, terms)
        return self._mean_and_variance(duals @ terms, explained, drift_terms(cell_x.size, trend))

    def predict_blind(self, x: Floats, y: Floats, within_m: float, trend: Floats | None = None) -> MeanAndVariance:
        """As `predict`, each point ignoring the samples near it; exact, without refactoring (Dubrule 1983)."""
        covariance = self._covariance(self.samples, np.array(x, dtype=float), np.array(y, dtype=float))
        drift = drift_terms(len(x), trend)
        mean, variance = self._from_covariance(covariance, drift)
        value_duals = self._duals[0]
        drift_duals = self._duals[1:]
        precision = self._whitener.T @ self._whitener - drift_duals.T @ drift_duals
        neighbours = KDTree(self.samples.xy).query_ball_point(np.column_stack([x, y]), within_m)
        for point, hidden in enumerate(neighbours):
            if not self._solvable_without(hidden):
                mean[point] = variance[point] = np.nan
            elif hidden:
                weights = precision[hidden] @ covariance[:, point]
                weights += drift_duals[:, hidden].T @ (self._drift_whitener @ drift[point])
                shares = np.linalg.solve(precision[np.ix_(hidden, hidden)], weights)
                mean[point] -= shares @ value_duals[hidden]
                variance[point] += shares @ weights
        return mean, variance

    def _solvable_without(self, hidden: list[int]) -> bool:
        if self.samples.trend is None:
            return len(hidden) < len(self.samples)
        return self.samples.take(np.delete(np.arange(len(self.samples)), hidden)).determine_the_mean

    def _continuous_covariance(self, samples: Samples, x: Floats, y: Floats) -> Floats:
        """From samples (rows) to points (columns), without the nugget."""
        stretched = self.variogram.anisotropy.stretched
        return self._table.between(*stretched(samples.x, samples.y), *stretched(x, y))

    def _covariance(self, samples: Samples, x: Floats, y: Floats) -> Floats:
        """With the nugget too, shared among the samples that lie at a point's very position."""
        covariance = self._continuous_covariance(samples, x, y)
        in_box = np.flatnonzero(
            (samples.x >= x.min() - COINCIDENT_M)
            & (samples.x <= x.max() + COINCIDENT_M)
            & (samples.y >= y.min() - COINCIDENT_M)
            & (samples.y <= y.max() + COINCIDENT_M)
        )
        if self._exact and in_box.size:
            apart = np.abs(samples.x[in_box, None] - x) + np.abs(samples.y[in_box, None] - y)
            sample, point = np.nonzero(apart <= COINCIDENT_M)
            repeats = np.bincount(point)[point]
            covariance[in_box[sample], point] += self.variogram.nugget / repeats
        return covariance

    def _from_covariance(self, covariance: Floats, drift: Floats) -> MeanAndVariance:
        explained = np.zeros(covariance.shape[1])
        # Panels skip the zero half of the triangle, and numpy's product, unlike scipy's, frees the GIL.
        for panel in _slices(len(covariance), _PANEL_ROWS):
            whitened = self._whitener[panel, : panel.stop] @ covariance[: panel.stop]
            explained += np.einsum("ij,ij->j", whitened, whitened)
        return self._mean_and_variance(self._duals @ covariance, explained, drift)

    def _mean_and_variance(self, dual_sums: Floats, explained: Floats, drift: Floats) -> MeanAndVariance:
        mean = drift @ self._coefficients + dual_sums[0]
        unmatched_drift = self._drift_whitener @ drift.T - dual_sums[1:]
        variance = self._total - explained + (unmatched_drift**2).sum(axis=0)
        return mean, np.maximum(variance, 0.0)
