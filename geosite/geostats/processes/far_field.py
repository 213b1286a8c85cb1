"""A short cut on lattices: across a small patch, all that far samples add is a polynomial, to about 1e-9 of the sill.

The symbols are those of `KrigingSystem`. L⁻¹c is split in two. The part along the near samples' columns of L⁻¹ has one
row for each of those samples. The part at right angles to them comes from far samples alone, so only its squared length
is interpolated. The first part is called `along`, and that squared length `aside`.
"""

import numpy as np

from geosite._arrays import Floats, Mask, slices
from geosite.geostats.processes.chebyshev import NODES, Patch
from geosite.geostats.processes.kriging_system import KrigingSystem, MeanAndReduction, squared_lengths
from geosite.geostats.processes.places import Pairs, Places

_LEAST_FAR_SHARE = 0.3
_LEAST_FAR_PER_TERM = 5
_MOST_MAGNIFICATION = 300.0
_STRIP_VALUES = 2**18  # larger strips leave the processor's cache, and smaller ones keep threads waiting for the GIL


def _products_of_terms(vectors: Floats) -> Floats:
    """From row by term by node, the dot product of each two terms at each node."""
    _, terms, nodes = vectors.shape
    products = np.empty((terms, terms, nodes))
    for term in range(terms):
        products[term, term:] = products[term:, term] = np.einsum("rn,rtn->tn", vectors[:, term], vectors[:, term:])
    return products


class FarField:
    """A covariance has a term for each amplitude of each field: a smooth function, times the cell's own amplitude."""

    def __init__(self, system: KrigingSystem) -> None:
        self._system = system
        self._sample_amplitudes = [field.amplitudes(system.places) for field in system.prior.fields]
        self._term_count = sum(amplitudes.shape[1] for amplitudes in self._sample_amplitudes)
        self._is_plain = [field.columns for field in system.prior.fields] == [None]  # one term, times one
        # With fewer far samples than this, interpolation costs more than it saves.
        self._fewest_far = max(_LEAST_FAR_PER_TERM * self._term_count, _LEAST_FAR_SHARE * len(system.places))
        # An ill-conditioned system magnifies the interpolation's error.
        magnification = np.abs(system.whitener).max() * np.sqrt(system.usual_variance)
        is_smooth = magnification < _MOST_MAGNIFICATION and all(
            field.is_smooth_far_off for field in system.prior.fields
        )
        self.can_serve = is_smooth and len(system.places) >= self._fewest_far

    def pays_on(self, cells: Places, near: Mask) -> bool:
        return int(np.count_nonzero(~near)) >= self._fewest_far and len(cells) >= NODES**2

    def _covariance_to_nodes(self, patch: Patch, near: Mask) -> Floats:
        """A row for each sample, which is zero if it is near. The columns run over the terms, and in each the nodes."""
        samples = self._system.places
        terms = np.empty((len(samples), self._term_count, NODES**2))
        pairs = Pairs(samples, Places(*patch.nodes, width=NODES))
        first = 0
        for field, amplitudes in zip(self._system.prior.fields, self._sample_amplitudes, strict=True):
            unscaled = field.unscaled_covariance(pairs)
            of_far = np.where(near[:, None], 0.0, amplitudes)
            np.multiply(of_far[:, :, None], unscaled[:, None], out=terms[:, first : first + amplitudes.shape[1]])
            first += amplitudes.shape[1]
        return terms.reshape(len(samples), -1)

    def _sums(self, patch: Patch, near: Mask) -> tuple[Floats, Floats]:
        """What far samples add to each sum at the nodes, and its factors on the near samples' c and on f.

        The sums are: L⁻¹c along each near sample, the mean, the unmatched drift, and then, from far samples alone, the
        squared length of the rest of L⁻¹c by its terms.
        """
        system = self._system
        terms_by_nodes = self._term_count, NODES**2
        far = self._covariance_to_nodes(patch, near)
        whitened = system.whitened(far)

        near_columns = system.whitener[:, near]
        triangle = np.linalg.cholesky(near_columns.T @ near_columns).T
        directions = near_columns @ np.linalg.inv(triangle)
        along = (directions.T @ whitened).reshape(-1, *terms_by_nodes)
        aside = _products_of_terms(whitened.reshape(-1, *terms_by_nodes)) - _products_of_terms(along)

        at_nodes = np.concatenate([along, (system.duals @ far).reshape(-1, *terms_by_nodes), aside])
        no_drift = np.zeros((len(triangle), system.of_drift.shape[1]))
        factors = np.vstack([np.hstack([triangle, no_drift]), np.hstack([system.duals[:, near], system.of_drift])])
        return at_nodes, factors

    def _own_values(self, cells: Places, near: Mask) -> Floats:
        """The near samples' c and then f, with a column for each cell."""
        system = self._system
        covariance = system.covariance(system.places.take(near), cells)
        trend = [] if cells.trend is None else [cells.trend.T]
        return np.concatenate([covariance, np.ones((1, len(cells))), *trend])

    def on_patch(self, cells: Places, patch: Patch, near: Mask) -> MeanAndReduction:
        at_nodes, factors = self._sums(patch, near)
        amplitudes = np.vstack([field.amplitudes(cells).T for field in self._system.prior.fields])
        own_values = self._own_values(cells, near)
        along_rows = patch.interpolate_to_rows(at_nodes)
        mean_row = np.count_nonzero(near)  # among the sums, it follows the row of each near sample

        height, width = patch.shape
        mean, reduction = np.empty((2, len(cells)))
        values_a_row = width * (len(at_nodes) + NODES * self._term_count)
        for rows in slices(height, max(_STRIP_VALUES // values_a_row, 1)):
            strip = slice(rows.start * width, rows.stop * width)
            of_far = (
                patch.interpolate(along_rows[:, rows])
                if self._is_plain
                else patch.sum_terms(along_rows[:, rows], amplitudes[:, strip])
            )
            sums, aside_by_term = of_far[: len(factors)], of_far[len(factors) :]
            sums += factors @ own_values[:, strip]
            explained = squared_lengths(sums[:mean_row]) + np.einsum("tc,tc->c", aside_by_term, amplitudes[:, strip])
            mean[strip] = sums[mean_row]
            reduction[strip] = explained - squared_lengths(sums[mean_row + 1 :])
        return mean, reduction
