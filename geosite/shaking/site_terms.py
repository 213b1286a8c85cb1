"""The published ways from Vs30 to amplification, and the scatter that they leave."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.coefficients import Coefficients, packaged
from geosite.shaking.measure import Measure
from geosite.shaking.models import boore_atkinson, borcherdt

_SITE_TO_SITE = Coefficients.of("the site-to-site scatter model", packaged("site_to_site.csv"))


@dataclass(frozen=True)
class SiteTerm:
    coefficients: Coefficients
    vs30_range_mps: tuple[float, float]
    ln_amplification: Callable[[tuple[Measure, ...], Floats, Floats], Floats]

    @property
    def name(self) -> str:
        return self.coefficients.model


SITE_TERMS = {
    key: SiteTerm(model.COEFFICIENTS, model.VS30_RANGE_MPS, model.ln_site_terms)
    for key, model in (("boore_atkinson", boore_atkinson), ("borcherdt", borcherdt))
}


def site_to_site_sd_ln(measures: tuple[Measure, ...]) -> Floats:
    """How far a site's ln amplification strays from that of others with the same measured Vs30."""
    return np.array([_SITE_TO_SITE.at(measure)["sd_ln"] for measure in measures])


def site_to_site_variance(measures: tuple[Measure, ...]) -> Floats:
    return site_to_site_sd_ln(measures)[:, None] ** 2
