"""Amplification from an uncertain Vs30, by a site model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from geosite._arrays import Floats
from geosite.grid.sites import Sites
from geosite.library.estimate import Estimate, Estimator
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.models.model import SiteModel
from geosite.shaking.scenario import Scenario
from geosite.shaking.site_scatter import site_to_site_variance


def rock_pga_of(scenario: Scenario) -> Callable[[Sites], Floats]:
    """ln of the scenario's PGA on rock, in g, at any sites."""
    return partial(_ln_rock_pga_g, scenario)


def _ln_rock_pga_g(scenario: Scenario, sites: Sites) -> Floats:
    return sites.once(scenario, lambda: scenario.ln_rock_motion(PGA, sites))


@dataclass(frozen=True, eq=False, kw_only=True)
class Vs30Amplification(Estimator):
    """The variance is what that of Vs30 causes. The scatter between sites of equal Vs30 is the shared variance."""

    vs30: Estimator
    site_model: SiteModel
    measures: tuple[Measure, ...]
    ln_rock_pga_g: Callable[[Sites], Floats]

    def _estimate(self, sites: Sites) -> Estimate:
        vs30 = self.vs30.at(sites)
        ln_vs30 = vs30.mean[0]
        site_terms = partial(self.site_model.ln_site_terms, self.measures, ln_rock_pga_g=self.ln_rock_pga_g(sites))
        median = site_terms(ln_vs30)
        # A step of one sigma each way, as the tangent can be level where nonlinearity cancels impedance.
        step = np.sqrt(vs30.variance[0])
        softer = site_terms(ln_vs30 - step)
        stiffer = site_terms(ln_vs30 + step)
        variance = ((softer - median) ** 2 + (stiffer - median) ** 2) / 2
        return Estimate(median, variance, shared_variance=site_to_site_variance(self.measures))
