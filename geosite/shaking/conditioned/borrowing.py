"""What each station says of one measure: its recording of it, or else its best guess from two other periods."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.geostats.samples import Samples
from geosite.shaking.conditioned.residuals import Residuals
from geosite.shaking.correlation import period_correlation
from geosite.shaking.measure import Measure

_MOST_CANDIDATES = 6


def _best_weights(measure: Measure, available: list[Measure]) -> dict[Measure, float]:
    """The regression of a measure's standardised residual on the two others that explain most of it."""
    if measure in available:
        return {measure: 1.0}
    nearest = sorted(available, key=lambda other: -period_correlation((measure, other))[0, 1])[:_MOST_CANDIDATES]
    best: dict[Measure, float] = {}
    most_explained = -1.0
    for lenders in combinations(nearest, min(2, len(nearest))):
        correlation = period_correlation((measure, *lenders))
        weights = np.linalg.solve(correlation[1:, 1:], correlation[0, 1:])
        explained = float(weights @ correlation[0, 1:])
        if explained > most_explained:
            best = dict(zip(lenders, weights.tolist(), strict=True))
            most_explained = explained
    return best


@dataclass(frozen=True, eq=False, kw_only=True)
class Borrowing:
    """One sample a station: its residuals in some `rows` of the recorded measures, each times its weight."""

    measure: Measure
    residuals: Residuals
    rows: Ints
    weights: Floats  # a row for each of `rows`, and a column for each station

    @classmethod
    def of(cls, measure: Measure, residuals: Residuals) -> "Borrowing":
        weights = np.zeros(residuals.values.shape)
        patterns, pattern_of_station = np.unique(~np.isnan(residuals.values), axis=1, return_inverse=True)
        for number, is_recorded in enumerate(patterns.T):
            available = [residuals.measures[row] for row in np.flatnonzero(is_recorded)]
            lent = _best_weights(measure, available)
            size = np.linalg.norm(list(lent.values()))  # it changes no answer, and keeps the samples of order one
            for lender, weight in lent.items():
                weights[residuals.measures.index(lender), pattern_of_station.ravel() == number] = weight / size
        rows = np.flatnonzero(weights.any(axis=1))
        return cls(measure=measure, residuals=residuals, rows=rows, weights=(weights / residuals.expected.sigma)[rows])

    @property
    def lenders(self) -> tuple[Measure, ...]:
        """One for each of `rows`. The measure itself is among them if any station recorded it."""
        return tuple(self.residuals.measures[row] for row in self.rows)

    def _loadings(self) -> Floats:
        """Each lender as a sum of independent parts, of which the first is the measure itself."""
        measures = tuple(dict.fromkeys((self.measure, *self.lenders)))
        factor = np.linalg.cholesky(period_correlation(measures))
        return factor[[measures.index(lender) for lender in self.lenders]]

    def samples(self) -> Samples:
        """Each independent part has a field and a trend of its own, so a lender's own event term is not borrowed."""
        residuals = self.residuals
        loadings = self._loadings()
        trend = np.einsum("ls,lp,lsc->spc", self.weights, loadings, residuals.expected.trend[self.rows])
        return Samples(
            x=residuals.sites.x,
            y=residuals.sites.y,
            values=(self.weights * np.nan_to_num(residuals.values[self.rows])).sum(axis=0),
            error_variance=(self.weights**2 * residuals.error_variance[self.rows]).sum(axis=0),
            trend=trend.reshape(len(residuals), -1),
            amplitudes=(self.weights * residuals.expected.within[self.rows]).T @ loadings,
        )
