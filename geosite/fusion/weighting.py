"""Eq. 9, the inverse-variance mean of several estimates, with the variance that the paper does not give."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np

from geosite._arrays import Floats
from geosite.grid.sites import Sites
from geosite.library.estimate import Estimate, Estimator

_FEWEST_PAIRS = 6
_LEAST_VARIANCE = 1e-8
_LEAST_SUPPORT = 1e-4  # a layer without support still speaks where it is the only one


def error_correlation(left_out: Sequence[Estimate], truth: Floats) -> Floats:
    """Layer by layer by measure. A bias that two layers share counts; too little evidence gives 1."""
    errors = [(estimate.mean - truth) / np.sqrt(estimate.total_variance + _LEAST_VARIANCE) for estimate in left_out]
    matrix = np.ones((len(errors), len(errors), len(truth)))
    for i, j in combinations(range(len(errors)), 2):
        both = ~np.isnan(errors[i] + errors[j])
        a, b = np.where(both, errors[i], 0.0), np.where(both, errors[j], 0.0)
        scale = np.sqrt((a * a).sum(axis=1) * (b * b).sum(axis=1))
        enough = (both.sum(axis=1) >= _FEWEST_PAIRS) & (scale > 0)
        matrix[i, j, enough] = matrix[j, i, enough] = np.clip((a * b).sum(axis=1)[enough] / scale[enough], 0, 1)
    return matrix


@dataclass(frozen=True, eq=False)
class Fusion(Estimator):
    """The variance is Σ wᵢwⱼρᵢⱼsᵢsⱼ, plus whatever the members' spread exceeds the spread that it implies.

    Without a `correlation` errors are taken as fully correlated, so that agreement never narrows sigma.
    If `tapered`, a member's weight also falls with its support. `noise_variance` is added to each
    member's variance for the weights alone.
    """

    members: Sequence[Estimator]
    correlation: Floats | None = None
    tapered: bool = False
    noise_variance: float = 0.0

    def weights(self, sites: Sites) -> Floats:
        """Member by measure by site: 0 where a member is unknown, NaN where all are."""
        return sites.once(self.members, lambda: self._weights(sites))

    def _variances(self, sites: Sites) -> tuple[Floats, Floats | float]:
        """Each member's variance less the part that all share, and that part."""
        estimates = [member.at(sites) for member in self.members]
        shared = reduce(np.minimum, [estimate.shared_variance for estimate in estimates])
        return np.stack([estimate.variance + (estimate.shared_variance - shared) for estimate in estimates]), shared

    def _weights(self, sites: Sites) -> Floats:
        precision = 1 / np.maximum(self._variances(sites)[0] + self.noise_variance, _LEAST_VARIANCE)
        if self.tapered:
            for row, member in zip(precision, self.members, strict=True):
                row *= np.maximum(member.at(sites).support, _LEAST_SUPPORT)
        precision[np.isnan(precision)] = 0.0
        with np.errstate(invalid="ignore"):
            return precision / precision.sum(axis=0)

    def _estimate(self, sites: Sites) -> Estimate:
        if len(self.members) == 1:
            return self.members[0].at(sites)
        weights = self.weights(sites)
        variances, shared = self._variances(sites)
        means = np.stack([member.at(sites).mean for member in self.members])
        unknown = np.isnan(means)
        means[unknown] = variances[unknown] = 0.0
        mean = (weights * means).sum(axis=0)
        parts = weights * np.sqrt(variances)
        if self.correlation is None:
            variance = parts.sum(axis=0) ** 2
        else:
            variance = np.einsum("imn,jmn,ijm->mn", parts, parts, self.correlation)
        spread = (weights * (means - mean) ** 2).sum(axis=0)
        expected_spread = (weights * variances).sum(axis=0) - variance
        supports = [
            np.where(gap, 0.0, member.at(sites).support) for member, gap in zip(self.members, unknown, strict=True)
        ]
        return Estimate(mean, variance + np.maximum(spread - expected_spread, 0.0), shared, np.max(supports, axis=0))
