"""The site factors of Borcherdt (1994): (reference Vs30 / Vs30)^m, with m falling as the rock PGA grows."""

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.coefficients import Coefficients, packaged
from geosite.shaking.measure import PGA, PGV, Measure
from geosite.shaking.models.boore_atkinson import REFERENCE_VS30_MPS

NAME = "Borcherdt (1994)"
# Unverified, being recalled from the paper: the range of its site classes, and its bands of 0.1-0.5 s
# (short period) and 0.4-2 s (mid period). The bands are blended where they overlap.
VS30_RANGE_MPS = (150.0, 1620.0)
COEFFICIENTS = Coefficients(
    NAME,
    {measure: {"mid_share": 0.0} for measure in (PGA, Measure("SA", 0.1), Measure("SA", 0.4))}
    | {measure: {"mid_share": 1.0} for measure in (PGV, Measure("SA", 0.5), Measure("SA", 2.0))},
)


def ln_site_terms(measures: tuple[Measure, ...], ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
    """ln of the factor over 760 m/s, a row per measure."""
    table = packaged("borcherdt_1994.csv")
    short, mid = (
        np.interp(np.exp(ln_rock_pga_g), table["rock_pga_g"], table[band]) for band in ("short_period", "mid_period")
    )
    softness = np.log(REFERENCE_VS30_MPS) - ln_vs30
    return np.stack([(short + COEFFICIENTS.at(m)["mid_share"] * (mid - short)) * softness for m in measures])
