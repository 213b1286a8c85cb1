"""An estimate corrected by its own kriged residuals at the stations."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.geostats.samples import Samples
from geosite.grid.sites import Sites
from geosite.library.estimate import Estimate, Estimator
from geosite.library.kriged import KrigedField


@dataclass(frozen=True, eq=False)
class Conditioned(Estimator):
    """The variance is the kriged residual's.

    The residuals only show how wrong the trend is at the stations. Where it is less certain than it was
    there, the difference is added, as far as no station is near enough to settle it.
    """

    trend: Estimator
    residuals: list[KrigedField]
    variance_at_stations: list[float]
    least_variance: float

    @classmethod
    def fit(
        cls,
        trend: Estimator,
        stations: Sites,
        truth: Floats,
        *,
        error_variance: Floats | float = 0.0,
        least_variance: float = 0.0,
        exact: bool = False,
        like: "Conditioned | None" = None,
    ) -> "Conditioned":
        """`like` is the same fit with a few more stations, whose variograms may still serve."""
        estimate = trend.at(stations)
        errors = np.broadcast_to(error_variance, len(stations))
        fields = []
        usual = []
        for row, residual in enumerate(truth - estimate.mean):
            known = ~np.isnan(residual)
            samples = Samples(stations.x[known], stations.y[known], residual[known], errors[known])
            fields.append(like.residuals[row].refitted_to(samples) if like else KrigedField(samples, exact=exact))
            usual.append(float(estimate.total_variance[row, known].sum() / max(known.sum(), 1)))
        return cls(trend, fields, usual, least_variance)

    def _estimate(self, sites: Sites) -> Estimate:
        trend = self.trend.at(sites)
        mean = trend.mean.copy()
        variance = trend.total_variance
        for row, (field, usual) in enumerate(zip(self.residuals, self.variance_at_stations, strict=True)):
            if field.kriging is not None:
                residual, kriging_variance, support = field.at(sites)
                mean[row] += residual
                excess_variance = np.maximum(variance[row] - usual, 0.0)
                variance[row] = kriging_variance + (1 - support) * excess_variance
        return Estimate(mean, np.maximum(variance, self.least_variance))
