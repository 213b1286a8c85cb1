"""A Gaussian process conditioned on all its samples in one system: factor once, then evaluate anywhere."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from geosite._arrays import Floats, slices
from geosite.geostats.processes.far_field import FarField
from geosite.geostats.processes.kriging_system import KrigingSystem, MeanAndReduction
from geosite.geostats.processes.patches import pieces
from geosite.geostats.processes.places import Places
from geosite.geostats.processes.prior import Prior
from geosite.geostats.samples import Samples, drift_terms

_BLOCK_PAIRS = 2**15  # keeps a block's covariances in the processor's cache
_FEWEST_BLOCK_POINTS = 512

MeanAndVariance = tuple[Floats, Floats]


class GaussianProcess:
    """The best linear estimate at any places, and its error variance.

    The mean is a constant plus a linear function of the trend's columns. With free coefficients and one stationary
    field, this is ordinary kriging, or kriging with external drift.

    If `exact`, the nugget is real variation, and an error-free sample is reproduced at its own position.
    Otherwise it is noise that a new measurement there would draw afresh.
    """

    def __init__(self, samples: Samples, prior: Prior, *, exact: bool = True) -> None:
        self.samples = samples
        self.prior = prior
        self._system = KrigingSystem(samples, prior, exact=exact)
        self.coefficients = self._system.coefficients

    @property
    def far_variance(self) -> float:
        """The variance beyond the reach of every sample, where the trend and amplitudes have their usual values."""
        return self._system.usual_variance + float(self._system.drift_whitener[0, 0]) ** 2

    def _blocks(self, places: Places) -> Iterator[slice]:
        return slices(len(places), max(_BLOCK_PAIRS // len(self.samples), _FEWEST_BLOCK_POINTS))

    def _covariance_to(self, places: Places) -> Floats:
        return self._system.covariance(self._system.places, places)

    def _variance(self, places: Places, reduction: Floats) -> Floats:
        return np.maximum(self.prior.variance(places) - reduction, 0.0)

    def at(self, places: Places) -> MeanAndVariance:
        mean, reduction = self._directly(places)
        return mean, self._variance(places, reduction)

    def _directly(self, places: Places) -> MeanAndReduction:
        mean, reduction = np.empty((2, len(places)))
        for block in self._blocks(places):
            part = places.take(block)
            mean[block], reduction[block] = self._system.from_covariance(self._covariance_to(part), part)
        return mean, reduction

    def means_for(self, values: Floats, places: Places) -> Floats:
        """The mean at places (columns) for each row of other `values` at the samples."""
        coefficients, duals = self._system.solve(values)
        means = coefficients @ drift_terms(len(places), places.trend).T
        for block in self._blocks(places):
            means[:, block] += duals @ self._covariance_to(places.take(block))
        return means

    @cached_property
    def _far_field(self) -> FarField:
        return FarField(self._system)

    def on_lattice(self, cells: Places, width: int) -> MeanAndVariance:
        """As `at`, and several times faster, where the places are the cells of a lattice, row by row."""
        if not self._far_field.can_serve:
            return self.at(cells)
        x = cells.x[:width]
        y = cells.y[::width]
        mean, reduction = np.empty((2, y.size, width))
        for piece in pieces(x, y, self._system.places, self.prior):
            window = piece.rows, piece.columns
            of_piece = cells.window(*window, width)
            if self._far_field.pays_on(of_piece, piece.near):
                answer = self._far_field.on_patch(of_piece, piece.patch, piece.near)
            else:
                answer = self._directly(of_piece)
            mean[window], reduction[window] = (values.reshape(piece.patch.shape) for values in answer)
        return mean.ravel(), self._variance(cells, reduction.ravel())

    def blind_at(self, places: Places, within_m: float) -> MeanAndVariance:
        """As `at`, each place ignoring the samples near it; exact, without refactoring (Dubrule 1983)."""
        means, variance = self.blind_for(self.samples.values[None], places, within_m)
        return means[0], variance

    def blind_for(self, values: Floats, places: Places, within_m: float) -> MeanAndVariance:
        """As `blind_at`, with a row of means for each row of other `values` at the samples."""
        system = self._system
        covariance = self._covariance_to(places)
        drift = drift_terms(len(places), places.trend)
        _, reduction = system.from_covariance(covariance, places)
        variance = self._variance(places, reduction)
        coefficients, value_duals = system.solve(values)
        means = coefficients @ drift.T + value_duals @ covariance
        drift_duals = system.duals[1:]
        precision = system.whitener.T @ system.whitener - drift_duals.T @ drift_duals
        neighbours = KDTree(self.samples.xy).query_ball_point(np.column_stack([places.x, places.y]), within_m)
        for place, hidden in enumerate(neighbours):
            if not self._solvable_without(hidden):
                means[:, place] = variance[place] = np.nan
            elif hidden:
                weights = precision[hidden] @ covariance[:, place]
                weights += drift_duals[:, hidden].T @ (system.drift_whitener @ drift[place])
                shares = np.linalg.solve(precision[np.ix_(hidden, hidden)], weights)
                means[:, place] -= value_duals[:, hidden] @ shares
                variance[place] += shares @ weights
        return means, variance

    def _solvable_without(self, hidden: list[int]) -> bool:
        if self.prior.coefficient_sd is not None:
            return True
        if self.samples.trend is None:
            return len(hidden) < len(self.samples)
        return self.samples.take(np.delete(np.arange(len(self.samples)), hidden)).determine_the_mean
