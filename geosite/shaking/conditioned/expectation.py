"""What is expected of the motion before any recording is heard, and the ways in which it may depart from that."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.grid.sites import Sites
from geosite.shaking.measure import Measure
from geosite.shaking.scenario import Scenario
from geosite.shaking.surface import model_tau, split_sigma

# The columns of a trend. Each has a standard normal coefficient.
TREND_COLUMNS = 3
EVENT_TERM, SPREADING, ANELASTIC = range(TREND_COLUMNS)

SPREADING_SD = 0.2  # of the exponent of distance
ANELASTIC_SD_PER_KM = 0.0025  # about the regional adjustments of Boore et al. (2014) at short periods
PIVOT_KM = 30.0  # where a change of attenuation changes nothing
SATURATION_KM = 6.0  # motion stops growing about this near a rupture


@dataclass(frozen=True, eq=False, kw_only=True)
class Expectation:
    """ln motion = ln_median + trend · coefficients + within · field. Each runs over measures and then over sites."""

    ln_median: Floats
    trend: Floats  # its last axis has the columns
    within: Floats

    @classmethod
    def of(
        cls, scenario: Scenario, measures: tuple[Measure, ...], sites: Sites, ln_median: Floats, sigma: Floats
    ) -> "Expectation":
        between, within = split_sigma(sigma, model_tau(scenario, measures, sites))
        distance_km = np.hypot(scenario.rjb_km(sites), SATURATION_KM)
        spreading = SPREADING_SD * np.log(distance_km / PIVOT_KM)
        anelastic = ANELASTIC_SD_PER_KM * (distance_km - PIVOT_KM)
        trend = np.stack(np.broadcast_arrays(between, spreading, anelastic), axis=-1)
        return cls(ln_median=ln_median, trend=trend, within=within)

    @property
    def sigma(self) -> Floats:
        """That of the model alone, which takes its attenuation as known."""
        return np.hypot(self.trend[..., EVENT_TERM], self.within)

    def take(self, sites: Mask | Ints) -> "Expectation":
        return Expectation(ln_median=self.ln_median[:, sites], trend=self.trend[:, sites], within=self.within[:, sites])
