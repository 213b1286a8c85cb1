"""How true resistance scatters about the deterministic curves."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from geosite._arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Scatter:
    """Resistance is lognormal. Both numbers are in ln units."""

    median_over_curve: float
    sigma: float

    def resistance_factor(self, deviates: Floats) -> Floats:
        """The resistance at so many sigmas from its median, over that of the deterministic curve."""
        return np.exp(self.median_over_curve + self.sigma * deviates)

    def chance(self, factor_of_safety: Floats, load_sigma: Floats | float = 0.0) -> Floats:
        """Of triggering, under a lognormal load. It is 0 where soil cannot liquefy, and so has no factor of safety."""
        margin = np.log(np.where(np.isnan(factor_of_safety), np.inf, factor_of_safety)) + self.median_over_curve
        return ndtr(-margin / np.hypot(self.sigma, load_sigma))


# Boulanger & Idriss (2016): the median curve has -2.60 where the deterministic one has -2.80.
CONE_SCATTER = Scatter(median_over_curve=0.20, sigma=0.20)
# Youd et al. (2001) give no scatter. This is that of Boulanger & Idriss (2012) about their own, similar, SPT curve.
BLOW_SCATTER = Scatter(median_over_curve=0.13, sigma=0.13)
