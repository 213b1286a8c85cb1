"""The inverse-variance mean of Thompson et al. (2011), Eq. 9, with a variance, which they do not give."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import reduce
from itertools import combinations

import numpy as np

from geosite._arrays import Floats
from geosite.grid.sites import Sites
from geosite.library.estimate import Estimate, Estimator

_FEWEST_PAIRS = 6
_LEAST_LN_VARIANCE = 1e-8
_LEAST_SUPPORT = 1e-4  # a layer without support still speaks where it is the only one


def _standardised_errors(estimate: Estimate, truth: Floats) -> Floats:
    return (estimate.mean - truth) / np.sqrt(estimate.total_variance + _LEAST_LN_VARIANCE)


def _correlation_about_zero(first: Floats, second: Floats) -> float:
    """Of two layers' errors at the stations. They are not centred, so that a bias which both share counts."""
    both = ~np.isnan(first) & ~np.isnan(second)
    first = first[both]
    second = second[both]
    scale = np.sqrt(np.sum(first**2) * np.sum(second**2))
    if both.sum() < _FEWEST_PAIRS or scale == 0:
        return 1.0
    return float(np.clip(np.sum(first * second) / scale, 0, 1))


def error_correlation(left_out: Sequence[Estimate], truth: Floats) -> Floats:
    """Layer by layer by measure, from 0 to 1. Too little evidence gives 1."""
    errors = [_standardised_errors(estimate, truth) for estimate in left_out]
    matrix = np.ones((len(errors), len(errors), len(truth)))
    for i, j in combinations(range(len(errors)), 2):
        by_measure = [_correlation_about_zero(*pair) for pair in zip(errors[i], errors[j], strict=True)]
        matrix[i, j] = by_measure
        matrix[j, i] = by_measure
    return matrix


@dataclass(frozen=True, eq=False)
class Fusion(Estimator):
    """The variance is Σ wᵢwⱼρᵢⱼsᵢsⱼ, plus whatever the members' spread exceeds the spread that it implies.

    w are the members' weights, s their standard deviations, and ρ is `correlation`, member by member by measure.
    Without one, errors are taken as fully correlated, so that agreement never narrows sigma.
    If `tapered`, a member's weight also falls with its support. For the weights alone, no member's
    variance is taken as less than `least_variance`.
    """

    members: Sequence[Estimator]
    correlation: Floats | None = None
    _: KW_ONLY
    tapered: bool = False
    least_variance: float = _LEAST_LN_VARIANCE

    def weights(self, sites: Sites) -> Floats:
        """Member by measure by site: 0 where a member is unknown, NaN where all are."""
        return sites.once(self.members, lambda: self._weights(sites))

    def _variances(self, sites: Sites) -> tuple[Floats, Floats | float]:
        """Each member's variance less the part that all share, and that part. Only members with data count."""
        estimates = [member.at(sites) for member in self.members]
        if all(np.array_equal(each.shared_variance, estimates[0].shared_variance) for each in estimates):
            return np.stack([estimate.variance for estimate in estimates]), estimates[0].shared_variance
        shared_where_known = [np.where(np.isnan(each.mean), np.nan, each.shared_variance) for each in estimates]
        shared = reduce(np.fmin, shared_where_known)
        own = np.stack([estimate.variance + (estimate.shared_variance - shared) for estimate in estimates])
        return own, shared

    def _weights(self, sites: Sites) -> Floats:
        variances, _ = self._variances(sites)
        precision = 1 / np.maximum(variances, self.least_variance)
        if self.tapered:
            for row, member in zip(precision, self.members, strict=True):
                row *= np.maximum(member.at(sites).support, _LEAST_SUPPORT)
        precision[np.isnan(precision)] = 0.0
        with np.errstate(invalid="ignore"):
            return precision / precision.sum(axis=0)

    def _variance_of_mean(self, weights: Floats, variances: Floats) -> Floats:
        weighted_sds = weights * np.sqrt(variances)
        if self.correlation is None:
            return weighted_sds.sum(axis=0) ** 2
        # i and j run over the members, m over the measures and n over the sites.
        return np.einsum("imn,jmn,ijm->mn", weighted_sds, weighted_sds, self.correlation)

    def _best_support(self, sites: Sites) -> Floats:
        estimates = [member.at(sites) for member in self.members]
        return np.max([np.where(np.isnan(estimate.mean), 0.0, estimate.support) for estimate in estimates], axis=0)

    def _estimate(self, sites: Sites) -> Estimate:
        if len(self.members) == 1:
            return self.members[0].at(sites)
        weights = self.weights(sites)
        variances, shared = self._variances(sites)
        means = np.stack([member.at(sites).mean for member in self.members])
        unknown = np.isnan(means)  # such a member has no weight, but its NaN would spread through the sums
        means[unknown] = 0.0
        variances[unknown] = 0.0

        mean = (weights * means).sum(axis=0)
        variance = self._variance_of_mean(weights, variances)
        spread = (weights * (means - mean) ** 2).sum(axis=0)
        expected_spread = (weights * variances).sum(axis=0) - variance
        disagreement = np.maximum(spread - expected_spread, 0.0)
        return Estimate(mean, variance + disagreement, shared_variance=shared, support=self._best_support(sites))
