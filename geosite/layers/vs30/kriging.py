"""Vs30 kriged from stations, where it was measured or only inferred."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geosite._arrays import Floats
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Variogram
from geosite.geostats.variograms.reml import FEWEST_STATIONS
from geosite.grid.sites import Sites
from geosite.layers.layer import KrigedQuantity
from geosite.library.estimate import Dropped, Estimate, Estimator
from geosite.library.kriged import KrigedField

# Two surveys of one Canterbury station differ by about 3 %, so no Vs30 is taken as known better than that.
LEAST_LN_VARIANCE = 0.03**2


@dataclass(frozen=True, eq=False)
class KrigedVs30(Estimator):
    """Slowness is kriged because it, and not velocity, averages: Vs30 is itself a mean slowness."""

    slowness: KrigedField

    @classmethod
    def of(cls, ln_vs30: Samples, variogram: Variogram | None = None) -> "KrigedVs30":
        slowness = np.exp(-ln_vs30.values)
        error_variance = ln_vs30.error_variance * slowness**2
        return cls(KrigedField(Samples(ln_vs30.x, ln_vs30.y, slowness, error_variance), variogram))

    def _estimate(self, sites: Sites) -> Estimate:
        slowness, variance, support = self.slowness.at(sites)
        # Negative kriging weights can overshoot toward zero slowness, an infinite velocity.
        slowness = np.maximum(slowness, self.slowness.samples.values.min(initial=np.inf) / 1.5)
        ln_variance = np.maximum(variance / slowness**2, LEAST_LN_VARIANCE)
        return Estimate(-np.log(slowness)[None], ln_variance[None], support=support[None])

    @property
    def kriged_fields(self) -> list[KrigedField]:
        return [self.slowness]

    @property
    def quantity(self) -> KrigedQuantity:
        return KrigedQuantity(measure="vs30", quantity="slowness (s/m)", field=self.slowness)

    def without(self, dropped: Dropped) -> "KrigedVs30":
        return KrigedVs30(self.slowness.without(dropped))


@dataclass(frozen=True, eq=False)
class PartlyInferredVs30(Estimator):
    """Kriged from stations of which some or all are inferred.

    Values from one proxy err together, so many of them do not average their error away. It is added in proportion
    to the weight that kriging gives them.
    """

    kriged: KrigedVs30
    sd_ln: Floats  # of its samples: the error of an inferred one, and zero for a measured one

    @classmethod
    def of(cls, measured: Samples, inferred: Samples, variogram: Variogram | None) -> "PartlyInferredVs30":
        """From ln Vs30, with the variance of its error."""
        both = (measured, inferred)
        is_inferred = np.repeat([False, True], [len(measured), len(inferred)])
        slowness = np.exp(-np.concatenate([part.values for part in both]))
        ln_variance = np.concatenate([part.error_variance for part in both])
        # Errors make a few inferred values yield to the measured ones. Many would only be smoothed flat.
        inferred_slowness = np.median(slowness[is_inferred]) if len(measured) >= len(inferred) else 0.0
        samples = Samples(
            x=np.concatenate([part.x for part in both]),
            y=np.concatenate([part.y for part in both]),
            values=slowness,
            error_variance=ln_variance * np.where(is_inferred, inferred_slowness, slowness) ** 2,
        )
        sd_ln = np.where(is_inferred, np.sqrt(ln_variance), 0.0)
        return cls(KrigedVs30(KrigedField(samples, variogram)), sd_ln=sd_ln)

    def inferred_alone(self) -> "PartlyInferredVs30":
        """A proxy for the measured stations to correct. Where they are few, the variogram is that of all."""
        field = self.kriged.slowness
        inferred = self.sd_ln > 0
        samples = field.samples.take(inferred)
        is_fittable = len(samples.distinct_xy) >= FEWEST_STATIONS and not samples.constant
        variogram = field.variogram if is_fittable or field.kriging is None else field.kriging.variogram
        return PartlyInferredVs30(KrigedVs30(KrigedField(samples, variogram)), sd_ln=self.sd_ln[inferred])

    @cached_property
    def _shared_error(self) -> KrigedField | None:
        """The samples' `sd_ln` under the same kriging weights."""
        field = self.kriged.slowness
        if field.kriging is None:
            return None
        return KrigedField(replace(field.samples, values=self.sd_ln), field.kriging.variogram)

    def _estimate(self, sites: Sites) -> Estimate:
        estimate = self.kriged.at(sites)
        if self._shared_error is None:
            return estimate
        is_uniform = np.ptp(self.sd_ln) == 0
        sd_ln = self.sd_ln[0] if is_uniform else np.clip(self._shared_error.at(sites)[0], 0, self.sd_ln.max())
        return replace(estimate, variance=estimate.variance + sd_ln**2)

    @property
    def kriged_fields(self) -> list[KrigedField]:
        return self.kriged.kriged_fields

    @property
    def quantity(self) -> KrigedQuantity:
        return self.kriged.quantity

    def without(self, dropped: Dropped) -> "PartlyInferredVs30":
        kept = ~dropped(self.kriged.slowness.samples.xy)
        return PartlyInferredVs30(self.kriged.without(dropped), sd_ln=self.sd_ln[kept])
