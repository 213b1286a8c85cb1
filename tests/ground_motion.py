"""The whole model of Boore & Atkinson (2008), put together for the tests that compare a study with it."""

import numpy as np

from geosite.shaking.measure import PGA
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.models.model import SourceToSite


def ln_rock_motion(measure, magnitude, rjb_km, rake_deg=np.nan):
    return BOORE_ATKINSON.ln_rock_motion(measure, SourceToSite(magnitude=magnitude, rjb_km=rjb_km, rake_deg=rake_deg))


def ln_motion(measure, magnitude, rjb_km, vs30_mps, rake_deg=np.nan):
    ln_rock_pga_g = ln_rock_motion(PGA, magnitude, rjb_km, rake_deg)
    site = BOORE_ATKINSON.ln_site_terms((measure,), np.log(vs30_mps), ln_rock_pga_g)[0]
    return ln_rock_motion(measure, magnitude, rjb_km, rake_deg) + site
