"""What slope says of the ground: its own logarithm, Vs30, or amplification."""

from dataclasses import dataclass

import numpy as np

from geosite.grid.sites import Sites
from geosite.grid.slope import ModelScaleSlope
from geosite.layers.layer import where_known
from geosite.layers.slope.models import ln_floored, ln_slope_amplification, wald_allen_ln_vs30
from geosite.library.estimate import Estimate, Estimator
from geosite.shaking.coefficients import Coefficients
from geosite.shaking.measure import Measure
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.scenario import Scenario
from geosite.shaking.site_scatter import site_to_site_variance


@dataclass(frozen=True, eq=False)
class LnSlope(Estimator):
    slope: ModelScaleSlope

    def _estimate(self, sites: Sites) -> Estimate:
        return where_known(ln_floored(self.slope.at(sites))[None], variance=0.0)


@dataclass(frozen=True, eq=False)
class WaldAllenVs30(Estimator):
    ln_slope: LnSlope
    region: str
    sd_ln: float

    def _estimate(self, sites: Sites) -> Estimate:
        ln_vs30 = wald_allen_ln_vs30(self.ln_slope.at(sites).mean, self.region)
        return where_known(ln_vs30, variance=self.sd_ln**2)


@dataclass(frozen=True, eq=False, kw_only=True)
class SlopeAmplification(Estimator):
    """Thompson et al. (2011), Eq. 10.

    Its misfit holds event and path scatter too, so the variance is that of slope as a guide to Vs30.
    """

    ln_slope: Estimator
    coefficients: Coefficients
    measures: tuple[Measure, ...]
    scenario: Scenario
    sd_ln_vs30: float

    def __post_init__(self) -> None:
        for measure in self.measures:
            self.coefficients.around(measure)  # refuses a measure that it does not cover

    def _estimate(self, sites: Sites) -> Estimate:
        ln_slope = self.ln_slope.at(sites).mean[0]
        earthquake = self.scenario.seen_from(sites)
        rows = []
        for measure in self.measures:
            # The coefficients were fitted on this model's rock motion, so it serves whatever the scenario names.
            ln_rock = BOORE_ATKINSON.ln_rock_motion(measure, earthquake)
            rows.append(ln_slope_amplification(self.coefficients, measure, ln_slope, ln_rock))
        sd_ln = BOORE_ATKINSON.linear_slopes(self.measures)[:, None] * self.sd_ln_vs30
        shared_variance = site_to_site_variance(self.measures)
        return where_known(np.stack(rows), variance=sd_ln**2, shared_variance=shared_variance)
