"""A short and a long exponential field with a nugget, and the posterior mode of their parameters.

    value = trend + long field + exp(γ s) (short field + nugget) + measurement error

s is a covariate that the scatter may grow with. The sizes and ranges have log-normal priors that scale with the
samples, and γ has a normal one, so that a handful of samples give a usable model and many give their own.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist, pdist

from geosite._arrays import Floats, Mask
from geosite.geostats.likelihood import Evaluation, climb, joint, precision_and_determinant
from geosite.geostats.processes.prior import Field, Prior
from geosite.geostats.samples import Samples, distinct_positions, drift_terms, side_by_side
from geosite.geostats.variograms.models import Exponential
from geosite.geostats.variograms.reml import fitted_blocks

_LONGEST_STEP = 0.8
_SETTLED_STEP = 0.02
_FARTHEST_LAG = 50.0  # ranges; as good as no correlation, and arithmetic on numbers that underflow is slow
_MOST_PAIRED_SAMPLES = 1000
_LONE_SPACING_M = 1000.0  # stands in where all samples share one position


class Parameters(NamedTuple):
    """A range is the distance at which correlation has fallen to 1/e."""

    ln_short_sd: float
    ln_short_range_m: float
    ln_nugget_sd: float
    ln_long_sd: float
    ln_long_range_m: float
    ln_group_sd: float
    gamma: float


# A variance is exp(2 ln sd), so its derivative by ln sd is twice itself.
_DERIVATIVE_FACTORS = np.array([2.0 if name.endswith("_sd") else 1.0 for name in Parameters._fields])

# The priors' medians as shares of the samples' standard deviation, and the priors' own standard deviations.
_SHORT_SHARE, _NUGGET_SHARE, _LONG_SHARE, _GROUP_SHARE = 0.55, 0.5, 0.35, 0.25
_LN_SIZE_SD, _LN_SHORT_RANGE_SD, _LN_LONG_RANGE_SD = 0.7, 1.2, 0.8


@dataclass(frozen=True, kw_only=True)
class Beliefs:
    """What is assumed of one quantity.

    `coefficient_sd` runs over the constant and the trend's columns. Those that are `grouped` are the effects of
    classes, which share one standard deviation that is fitted.
    """

    coefficient_sd: Floats
    grouped: Mask
    gamma_mean: float
    gamma_sd: float
    usual_sd: float  # of the values about their prior mean; it counts as two samples
    group_share: float = _GROUP_SHARE
    long_field_heeds_kind: bool = True  # otherwise it passes from one kind of place to another


def amplitudes(parameters: Parameters, covariate: Floats, kind: Floats) -> Floats:
    """The columns that the fields of `nested_prior` take. `kind` has unit rows, which turn as places differ."""
    return side_by_side(len(kind), [np.exp(parameters.gamma * covariate)[:, None] * kind, kind])


def _coefficient_sd(parameters: Parameters, beliefs: Beliefs) -> Floats:
    return np.where(beliefs.grouped, np.exp(parameters.ln_group_sd), beliefs.coefficient_sd)


def nested_prior(parameters: Parameters, beliefs: Beliefs, kind_columns: int) -> Prior:
    # An Exponential's range is where its correlation has fallen to exp(-3).
    short = Exponential(
        sill=np.exp(2 * parameters.ln_short_sd),
        range_m=3 * np.exp(parameters.ln_short_range_m),
        nugget=np.exp(2 * parameters.ln_nugget_sd),
    )
    long = Exponential(sill=np.exp(2 * parameters.ln_long_sd), range_m=3 * np.exp(parameters.ln_long_range_m))
    long_columns = slice(kind_columns, 2 * kind_columns) if beliefs.long_field_heeds_kind else None
    fields = Field(short, slice(0, kind_columns)), Field(long, long_columns)
    return Prior(fields, _coefficient_sd(parameters, beliefs))


@lru_cache(maxsize=4)  # every period of a study is observed at much the same stations
def _spacing_and_span_m(positions: bytes) -> tuple[float, float]:
    """The usual distance to the nearest sample, and the distance that nine pairs in ten lie within."""
    xy = distinct_positions(np.frombuffer(positions).reshape(-1, 2))
    if len(xy) < 2:
        return _LONE_SPACING_M, _LONE_SPACING_M
    spacing_m = np.median(KDTree(xy).query(xy, k=2)[0][:, 1])
    if len(xy) > _MOST_PAIRED_SAMPLES:
        xy = xy[np.random.default_rng(0).permutation(len(xy))[:_MOST_PAIRED_SAMPLES]]
    return float(spacing_m), float(np.percentile(pdist(xy), 90))


def _hyperprior(samples: Samples, beliefs: Beliefs) -> tuple[Floats, Floats]:
    """The mean and standard deviation of each of the `Parameters`."""
    count = len(samples)
    sd = np.sqrt((count * samples.values.var() + 2 * beliefs.usual_sd**2) / (count + 2))
    spacing_m, span_m = _spacing_and_span_m(samples.xy.astype(float).tobytes())
    mean_and_sd = [
        (np.log(_SHORT_SHARE * sd), _LN_SIZE_SD),
        (np.log(2 * spacing_m), _LN_SHORT_RANGE_SD),
        (np.log(_NUGGET_SHARE * sd), _LN_SIZE_SD),
        (np.log(_LONG_SHARE * sd), _LN_SIZE_SD),
        (np.log(span_m / 2), _LN_LONG_RANGE_SD),
        (np.log(beliefs.group_share * sd), _LN_SIZE_SD),
        (beliefs.gamma_mean, beliefs.gamma_sd),
    ]
    mean, spread = np.transpose(mean_and_sd)
    return mean, spread


class _Block:
    """Samples that are fitted together, with all that does not depend on the parameters."""

    def __init__(self, samples: Samples, covariate: Floats, kind: Floats, beliefs: Beliefs) -> None:
        self._values = samples.values
        self._covariate = covariate
        self._distance_m = cdist(samples.xy, samples.xy)
        self._alike = kind @ kind.T
        self._alike_far = self._alike if beliefs.long_field_heeds_kind else 1.0
        drift = drift_terms(len(samples), samples.trend)
        fixed = drift[:, ~beliefs.grouped] * beliefs.coefficient_sd[~beliefs.grouped]
        self._known_covariance = fixed @ fixed.T + np.diag(samples.error_variance)
        self._same_group = drift[:, beliefs.grouped] @ drift[:, beliefs.grouped].T

    def _derivatives(self, parameters: Parameters) -> tuple[Floats, Floats]:
        """The covariance, and its derivative by each parameter in their order, but for `_DERIVATIVE_FACTORS`."""
        scale = np.exp(parameters.gamma * self._covariate)
        short_lag = np.minimum(self._distance_m * math.exp(-parameters.ln_short_range_m), _FARTHEST_LAG)
        long_lag = self._distance_m * math.exp(-parameters.ln_long_range_m)

        derivatives = np.zeros((len(parameters), *short_lag.shape))
        short, by_short_range, nugget, long, by_long_range, groups, by_gamma = derivatives
        np.multiply(scale[:, None] * self._alike * scale, np.exp(2 * parameters.ln_short_sd - short_lag), out=short)
        np.multiply(self._alike_far, np.exp(2 * parameters.ln_long_sd - long_lag), out=long)
        np.fill_diagonal(nugget, math.exp(2 * parameters.ln_nugget_sd) * scale**2)
        np.multiply(self._same_group, math.exp(2 * parameters.ln_group_sd), out=groups)
        scaled = short + nugget
        np.multiply(short, short_lag, out=by_short_range)
        np.multiply(long, long_lag, out=by_long_range)
        np.multiply(self._covariate[:, None] + self._covariate, scaled, out=by_gamma)
        return self._known_covariance + scaled + long + groups, derivatives

    def evaluate(self, parameters: Parameters) -> Evaluation:
        """The marginal likelihood."""
        covariance, derivatives = self._derivatives(parameters)
        if (inverse := precision_and_determinant(covariance)) is None:
            return Evaluation.impossible(len(parameters))
        precision, ln_determinant = inverse
        duals = precision @ self._values
        pulls = _DERIVATIVE_FACTORS[:, None] * (derivatives @ duals)
        traces = _DERIVATIVE_FACTORS * (derivatives.reshape(len(parameters), -1) @ precision.ravel())
        return Evaluation.of(-(self._values @ duals + ln_determinant) / 2, precision, duals, pulls, traces)


def fit_nested(samples: Samples, covariate: Floats, kind: Floats, beliefs: Beliefs) -> Parameters:
    """Many samples are taken as independent compact blocks."""
    blocks = [_Block(samples.take(rows), covariate[rows], kind[rows], beliefs) for rows in fitted_blocks(samples.xy)]
    prior_mean, prior_sd = _hyperprior(samples, beliefs)
    prior_information = np.diag(prior_sd**-2)

    def posterior(at: Floats) -> Evaluation:
        deviates = (at - prior_mean) / prior_sd
        prior = Evaluation(-(deviates @ deviates) / 2, gradient=-deviates / prior_sd, information=prior_information)
        return joint([prior, *(block.evaluate(Parameters(*at.tolist())) for block in blocks)])

    best, _ = climb(posterior, prior_mean, longest_step=_LONGEST_STEP, settled_step=_SETTLED_STEP)
    return Parameters(*best.tolist())
