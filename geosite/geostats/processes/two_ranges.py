"""Two exponential fields and a nugget, and their posterior mode about values that are known beforehand.

Unlike those of `nested_model`, the priors do not scale with the samples, so that a single sample leaves them standing.
"""

from dataclasses import astuple, dataclass

import numpy as np
from scipy.spatial.distance import cdist

from geosite._arrays import Floats
from geosite.geostats.likelihood import precision_and_determinant
from geosite.geostats.processes.prior import Field, Prior
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import MaternSum
from geosite.geostats.variograms.reml import fitted_blocks

_MATERN_RANGE_PER_RANGE = np.sqrt(8) / 3  # a Matérn of smoothness 0.5 is exp(-√8 h / range)
_NO_CONSTANT_SD = 1e-6  # every process has a constant, which is held at zero: the trend has its own
_FARTHEST_DEVIATE = 6.0


@dataclass(frozen=True, kw_only=True)
class TwoRanges:
    """The covariance at a distance h is short_sill exp(-3 h / short_range_m) + long_sill exp(-3 h / long_range_m).

    It multiplies the dot product of two places' amplitudes. Each column of the trend has a standard normal coefficient.
    """

    short_sill: float
    short_range_m: float
    long_sill: float
    long_range_m: float
    nugget: float

    @property
    def variogram(self) -> MaternSum:
        short = (self.short_sill, _MATERN_RANGE_PER_RANGE * self.short_range_m, 0.5)
        long = (self.long_sill, _MATERN_RANGE_PER_RANGE * self.long_range_m, 0.5)
        return MaternSum((short, long), self.nugget)

    def prior(self, trend_count: int) -> Prior:
        coefficient_sd = np.concatenate([[_NO_CONSTANT_SD], np.ones(trend_count)])
        return Prior((Field(self.variogram, columns=slice(None)),), coefficient_sd)


def _from_array(values: Floats) -> TwoRanges:
    return TwoRanges(**dict(zip(TwoRanges.__dataclass_fields__, values.tolist(), strict=True)))


class _Block:
    """Samples that are fitted together, with all that does not depend on the parameters."""

    def __init__(self, samples: Samples) -> None:
        assert samples.trend is not None and samples.amplitudes is not None
        self._values = samples.values
        self._distance_m = cdist(samples.xy, samples.xy)
        self._scale = samples.amplitudes @ samples.amplitudes.T
        self._known_covariance = samples.trend @ samples.trend.T + np.diag(samples.error_variance)

    def cost(self, model: TwoRanges) -> tuple[float, Floats]:
        """Minus the log of the marginal likelihood, and its gradient by the log of each parameter.

        See Rasmussen & Williams (2006), Gaussian Processes for Machine Learning, Eq. 5.8 and 5.9.
        """
        short_lag = self._distance_m * (3 / model.short_range_m)
        long_lag = self._distance_m * (3 / model.long_range_m)
        short = model.short_sill * self._scale * np.exp(-short_lag)
        long = model.long_sill * self._scale * np.exp(-long_lag)
        nugget = np.diag(model.nugget * np.diag(self._scale))

        if (inverse := precision_and_determinant(self._known_covariance + short + long + nugget)) is None:
            raise np.linalg.LinAlgError("the covariance is not positive definite")
        precision, ln_determinant = inverse
        duals = precision @ self._values

        cost = (self._values @ duals + ln_determinant) / 2
        sensitivity = (precision - np.outer(duals, duals)) / 2
        derivatives = short, short * short_lag, long, long * long_lag, nugget
        return float(cost), np.array([np.vdot(sensitivity, derivative) for derivative in derivatives])


def fit_two_ranges(samples: Samples, expected: TwoRanges, ln_sd: float) -> TwoRanges:
    """Each parameter is log-normal about `expected`. Many samples are taken as independent compact blocks."""
    from scipy.optimize import minimize

    blocks = [_Block(samples.take(rows)) for rows in fitted_blocks(samples.xy)]
    medians = np.array(astuple(expected))

    def model(deviates: Floats) -> TwoRanges:
        return _from_array(medians * np.exp(ln_sd * deviates))

    def cost_and_gradient(deviates: Floats) -> tuple[float, Floats]:
        costs, gradients = zip(*(block.cost(model(deviates)) for block in blocks), strict=True)
        return sum(costs) + deviates @ deviates / 2, ln_sd * np.sum(gradients, axis=0) + deviates

    bounds = [(-_FARTHEST_DEVIATE, _FARTHEST_DEVIATE)] * medians.size
    start = np.zeros(medians.size)
    fit = minimize(cost_and_gradient, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"gtol": 0.05})
    return model(fit.x)
