"""The scatter of amplification between sites of equal Vs30, after Weatherill et al. (2020)."""

import numpy as np

from geosite._arrays import Floats
from geosite.library.estimate import Estimate
from geosite.shaking.coefficients import Coefficients, packaged
from geosite.shaking.measure import Measure

_SITE_TO_SITE = Coefficients.of("the site-to-site scatter model", packaged("site_to_site.csv"))


def site_to_site_variance(measures: tuple[Measure, ...]) -> Floats:
    """Of ln amplification, as a column with a row for each measure."""
    sd_ln = np.array([[_SITE_TO_SITE.at(measure)["sd_ln"]] for measure in measures])
    return sd_ln**2


def with_whole_variance(ln_amplification: Floats, whole_variance: Floats, measures: tuple[Measure, ...]) -> Estimate:
    """For a model whose published scatter holds that between sites of equal Vs30 already, so that it counts once."""
    shared = np.minimum(site_to_site_variance(measures), whole_variance)
    own = np.where(np.isnan(ln_amplification), np.nan, whole_variance - shared)
    return Estimate(ln_amplification, own, shared_variance=shared)
