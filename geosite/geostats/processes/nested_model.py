"""A short and a long exponential field with a nugget, and the posterior mode of their parameters.

    value = trend + long field + exp(γ s) (short field + nugget) + measurement error

s is a covariate that the scatter may grow with. The sizes and ranges have log-normal priors that scale with the
samples, and γ has a normal one, so that a handful of samples give a usable model and many give their own.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist, pdist

from geosite._arrays import Floats, Mask
from geosite.geostats.processes.prior import Field, Prior
from geosite.geostats.samples import Samples, distinct_positions, drift_terms, side_by_side
from geosite.geostats.variograms.models import Exponential
from geosite.geostats.variograms.reml import fitted_blocks

_MOST_STEPS = 30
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
    paired = xy[np.random.default_rng(0).permutation(len(xy))[:_MOST_PAIRED_SAMPLES]]
    return float(spacing_m), float(np.percentile(pdist(paired), 90))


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


class _Evaluation(NamedTuple):
    ln_density: float
    gradient: Floats
    information: Floats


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

    def evaluate(self, parameters: Parameters) -> _Evaluation:
        """The marginal likelihood, with the average information of Gilmour et al. (1995) for its curvature."""
        scale = np.exp(parameters.gamma * self._covariate)
        short_lag = np.clip(self._distance_m * np.exp(-parameters.ln_short_range_m), 0.0, _FARTHEST_LAG)
        long_lag = self._distance_m * np.exp(-parameters.ln_long_range_m)
        short = np.outer(scale, scale) * self._alike * np.exp(2 * parameters.ln_short_sd - short_lag)
        long = self._alike_far * np.exp(2 * parameters.ln_long_sd - long_lag)
        nugget = np.diag(np.exp(2 * parameters.ln_nugget_sd) * scale**2)
        groups = np.exp(2 * parameters.ln_group_sd) * self._same_group
        scaled = short + nugget

        factor, failed = dpotrf((self._known_covariance + scaled + long + groups).T, lower=True, overwrite_a=True)
        if failed:
            return _Evaluation(-np.inf, np.zeros(len(parameters)), np.zeros((len(parameters),) * 2))
        half_precision, _ = dpotri(factor, lower=True)
        precision = np.add(half_precision, half_precision.T, order="C")
        np.fill_diagonal(precision, half_precision.diagonal())
        duals = precision @ self._values

        # The covariance's derivative by each parameter, in their order.
        by_gamma = np.add.outer(self._covariate, self._covariate) * scaled
        derivatives = 2 * short, short * short_lag, 2 * nugget, 2 * long, long * long_lag, 2 * groups, by_gamma
        pulls = np.array([derivative @ duals for derivative in derivatives])
        traces = np.array([np.vdot(precision, derivative) for derivative in derivatives])
        return _Evaluation(
            ln_density=-float(self._values @ duals) / 2 - float(np.log(np.diag(factor)).sum()),
            gradient=(pulls @ duals - traces) / 2,
            information=pulls @ precision @ pulls.T / 2,
        )


def fit_nested(
    samples: Samples, covariate: Floats, kind: Floats, beliefs: Beliefs, start: Parameters | None = None
) -> Parameters:
    """By Newton's steps, each halved until it gains. Many samples are taken as independent compact blocks."""
    blocks = [_Block(samples.take(rows), covariate[rows], kind[rows], beliefs) for rows in fitted_blocks(samples.xy)]
    prior_mean, prior_sd = _hyperprior(samples, beliefs)

    def posterior(at: Floats) -> _Evaluation:
        parts = [block.evaluate(Parameters(*at)) for block in blocks]
        deviates = (at - prior_mean) / prior_sd
        return _Evaluation(
            ln_density=sum(part.ln_density for part in parts) - float(deviates @ deviates) / 2,
            gradient=np.sum([part.gradient for part in parts], axis=0) - deviates / prior_sd,
            information=np.sum([part.information for part in parts], axis=0) + np.diag(prior_sd**-2),
        )

    best = prior_mean if start is None else np.array(start)
    here = posterior(best)
    share = 1.0
    for _ in range(_MOST_STEPS):
        step = np.linalg.solve(here.information, here.gradient)
        step *= share * _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
        if np.abs(step).max() < _SETTLED_STEP:
            break
        there = posterior(best + step)
        if there.ln_density > here.ln_density:
            best, here = best + step, there
            share = 1.0
        else:
            share /= 2
    return Parameters(*best.tolist())
