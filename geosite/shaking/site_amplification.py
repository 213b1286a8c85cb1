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
from geosite.shaking.site_scatter import site_to_site_variance, with_whole_variance


@dataclass(frozen=True, eq=False)
class _ScenarioPga:
    scenario: Scenario

    def __call__(self, sites: Sites) -> Floats:
        return sites.once(self.scenario, lambda: self.scenario.ln_rock_motion(PGA, sites))


def rock_pga_of(scenario: Scenario) -> Callable[[Sites], Floats]:
    """ln of the scenario's PGA on the rock of its model, in g, at any sites."""
    return _ScenarioPga(scenario)


@dataclass(frozen=True, eq=False, kw_only=True)
class Vs30Amplification(Estimator):
    """The variance is what that of Vs30 causes. The scatter between sites of equal Vs30 is the shared variance."""

    vs30: Estimator
    site_model: SiteModel
    measures: tuple[Measure, ...]
    ln_rock_pga_g: Callable[[Sites], Floats]  # from `rock_pga_of`, or else on the site model's rock

    def _ln_pga_on_own_rock(self, sites: Sites) -> Floats:
        given = self.ln_rock_pga_g
        if isinstance(given, _ScenarioPga):
            return self.site_model.ln_pga_on_own_rock(given(sites), given.scenario.model.reference_vs30_mps)
        return given(sites)

    def _estimate(self, sites: Sites) -> Estimate:
        vs30 = self.vs30.at(sites)
        ln_vs30 = vs30.mean[0]
        ln_rock_pga_g = self._ln_pga_on_own_rock(sites)
        site_terms = partial(self.site_model.ln_site_terms, self.measures, ln_rock_pga_g=ln_rock_pga_g)
        median = site_terms(ln_vs30)
        if (whole_variance := self.site_model.whole_variance(self.measures)) is not None:
            return with_whole_variance(median, whole_variance, self.measures)
        # A step of one sigma each way, as the tangent can be level where nonlinearity cancels impedance.
        step = np.sqrt(vs30.variance[0])
        variance = np.square(site_terms(ln_vs30 - step) - median)
        variance += np.square(site_terms(ln_vs30 + step) - median)
        variance /= 2
        return Estimate(median, variance, shared_variance=site_to_site_variance(self.measures))
