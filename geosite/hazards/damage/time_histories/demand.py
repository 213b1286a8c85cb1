"""The shaking that buildings are given."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.grid.sites import Sites
from geosite.shaking.measure import Measure
from geosite.shaking.surface import Shaking


def bracket(periods_s: Floats, period_s: Floats) -> tuple[Ints, Ints, Floats]:
    """The places of the periods below and above each period, and how far it lies between them in log period."""
    position = np.interp(np.log(period_s), np.log(periods_s), np.arange(periods_s.size))
    below = position.astype(int)
    return below, np.minimum(below + 1, periods_s.size - 1), position - below


@dataclass(frozen=True)
class Demand:
    """Each building's ln surface motion in g and its sigma, building by period."""

    periods_s: Floats
    ln_median_g: Floats
    sigma: Floats

    @classmethod
    def at(cls, shaking: Shaking, sites: Sites) -> "Demand":
        periods_s = np.array(shaking.spectrum_periods_s)
        ln_median_g, sigma = shaking.at(Measure.parse_all(periods_s), sites)
        return cls(periods_s, ln_median_g.T, sigma.T)

    def take(self, which: Mask | Ints | slice) -> "Demand":
        return Demand(self.periods_s, self.ln_median_g[which], self.sigma[which])

    def ln_motion_g(self, building: Ints, period_s: Floats, deviate: Floats | float) -> Floats:
        """The motion that lies `deviate` sigmas above the median, linear in log period."""
        below, above, share = bracket(self.periods_s, period_s)
        low, high = (self.ln_median_g[building, i] + deviate * self.sigma[building, i] for i in (below, above))
        return low + share * (high - low)

    def sigma_at(self, building: Ints, period_s: Floats) -> Floats:
        return self.ln_motion_g(building, period_s, deviate=1) - self.ln_motion_g(building, period_s, deviate=0)
