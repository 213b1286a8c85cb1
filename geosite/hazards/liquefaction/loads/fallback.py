"""The simplified procedure's load, for where site response is not trusted. None of it comes from that analysis."""

import numpy as np

from geosite._arrays import Floats
from geosite.hazards.liquefaction.investigation import Investigation
from geosite.hazards.liquefaction.products.maps import DEVIATES
from geosite.shaking.measure import PGA
from geosite.shaking.models.boore_2014 import BOORE_2014
from geosite.shaking.surface import Shaking


def _from_rock_g(investigation: Investigation, rock_g: Floats) -> Floats:
    """The rock PGA times an empirical site factor at each profile's Vs30, which may not lower it."""
    vs30_mps = np.clip([profile.velocities.vs30_mps for profile in investigation.profiles], *BOORE_2014.vs30_range_mps)
    ln_factors = [BOORE_2014.ln_site_terms((PGA,), np.log(vs30_mps), np.log(level))[0] for level in rock_g]
    return rock_g * np.exp(np.maximum(ln_factors, 0))


def fallback_pga_g(investigation: Investigation, shaking: Shaking, rock_g: Floats) -> Floats:
    """The PGA at the surface: the study's own where it has one. It and `rock_g` are DEVIATES by sounding."""
    from_rock_g = _from_rock_g(investigation, rock_g)
    if investigation.keys.scale_by == "none" or not shaking.covers(PGA):
        return from_rock_g
    (ln_pga,), (sigma,) = shaking.at((PGA,), investigation.sites)
    of_study_g = np.exp(ln_pga + np.outer(DEVIATES, sigma))
    return np.where(np.isnan(of_study_g), from_rock_g, of_study_g)
