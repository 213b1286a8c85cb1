"""Amplification by published models, for studies without observations."""

from dataclasses import dataclass

import numpy as np

from geosite.grid.sites import Sites
from geosite.library.estimate import Estimate, Estimator
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.scenario import Scenario
from geosite.shaking.site_terms import SiteTerm, site_to_site_variance


@dataclass(frozen=True, eq=False)
class Vs30Amplification(Estimator):
    vs30: Estimator
    site_term: SiteTerm
    measures: tuple[Measure, ...]
    scenario: Scenario

    def _estimate(self, sites: Sites) -> Estimate:
        vs30 = self.vs30.at(sites)
        ln_pga = sites.once(self.scenario, lambda: self.scenario.ln_rock_motion(PGA, sites))
        # A step of one sigma each way, as the tangent can be level where nonlinearity cancels impedance.
        step = np.sqrt(vs30.variance[0])
        softer, median, stiffer = (
            self.site_term.ln_amplification(self.measures, vs30.mean[0] + sign * step, ln_pga) for sign in (-1, 0, 1)
        )
        variance = ((softer - median) ** 2 + (stiffer - median) ** 2) / 2
        return Estimate(median, variance, site_to_site_variance(self.measures))
