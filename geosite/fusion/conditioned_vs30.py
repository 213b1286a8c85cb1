"""Vs30 by the method `conditioned`: the layers without stations are the prior, and the stations correct it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geosite._arrays import filled
from geosite.fusion.conditioning import Conditioned, Expectation, Guide, Habits
from geosite.fusion.landscape import SampledLandscape
from geosite.fusion.weighting import Fusion
from geosite.geostats.samples import Samples
from geosite.grid.sites import Sites
from geosite.layers.layer import PROXY_SD_LN
from geosite.layers.vs30.kriging import LEAST_LN_VARIANCE
from geosite.library.estimate import Estimate, Estimator

VS30_HABITS = Habits(level_sd=0.5, usual_sd=0.3, gamma_mean=0.35, gamma_sd=0.25, has_unit_effects=True, exact=True)
# How far the stations may move each coefficient of the prior, as a standard deviation.
TERRAIN_SDS = {"stiffness": 0.1, "height": 0.028, "curve": 0.1}
_LAYER_SHARE_SD = 0.2


@dataclass(frozen=True, eq=False)
class Vs30Expectation:
    """The layers, weighted by their variances. Where none has data, it is the stations' mean."""

    layers: Fusion | None
    ground: SampledLandscape
    measured: Samples

    def _of_layers(self, sites: Sites) -> Estimate:
        return Estimate.unknown(1, sites) if self.layers is None else self.layers.at(sites)

    @cached_property
    def _usual_mean(self) -> float:
        at_stations = self._of_layers(self.ground.stations).mean[0]
        return float(np.where(np.isnan(at_stations), self.measured.values, at_stations).mean())

    def __call__(self, sites: Sites) -> Expectation:
        fused = self._of_layers(sites)
        mean = filled(fused.mean[0], self._usual_mean)
        variance = filled(fused.variance[0], PROXY_SD_LN**2)
        if not self.ground.landscape.has_kinds:
            return Expectation(mean=mean, variance=variance, guides=[])
        guides = [
            Guide(columns=columns, sd=TERRAIN_SDS[name]) for name, columns in self.ground.terrain_columns(sites).items()
        ]
        if self.layers is not None and len(self.layers.members) > 1:
            # With these, the stations shift weight from one layer to another.
            departures = [filled(layer.at(sites).mean[0] - mean) for layer in self.layers.members]
            guides.append(Guide(columns=np.column_stack(departures), sd=_LAYER_SHARE_SD))
        return Expectation(mean=mean, variance=variance, guides=guides)


@dataclass(frozen=True, eq=False)
class ConditionedVs30(Estimator):
    field: Conditioned

    def _estimate(self, sites: Sites) -> Estimate:
        corrected = self.field.at(sites)
        variance = np.maximum(corrected.variance, LEAST_LN_VARIANCE)
        return Estimate(corrected.mean[None], variance[None])
