"""The site factors of Borcherdt (1994): (reference Vs30 / Vs30)^m, with m falling as the rock PGA grows."""

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.coefficients import Coefficients, packaged
from geosite.shaking.measure import PGA, PGV, Measure
from geosite.shaking.models.model import SiteModel
from geosite.shaking.models.regions import ACTIVE_CRUST

# Unverified, being recalled from the paper: the range of its site classes, and its bands of 0.1-0.5 s
# (short period) and 0.4-2 s (mid period). The bands are blended where they overlap.
_SHORT_BAND = {measure: {"mid_share": 0.0} for measure in (PGA, Measure("SA", 0.1), Measure("SA", 0.4))}
_MID_BAND = {measure: {"mid_share": 1.0} for measure in (PGV, Measure("SA", 0.5), Measure("SA", 2.0))}


class Borcherdt(SiteModel):
    citation = "Borcherdt (1994)"
    coefficients = Coefficients(citation, _SHORT_BAND | _MID_BAND)
    region = ACTIVE_CRUST
    vs30_range_mps = (150.0, 1620.0)

    def ln_site_terms(self, measures: tuple[Measure, ...], ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
        table = packaged("borcherdt_1994.csv")
        rock_pga_g = np.exp(ln_rock_pga_g)
        short = np.interp(rock_pga_g, table["rock_pga_g"], table["short_period"])
        mid = np.interp(rock_pga_g, table["rock_pga_g"], table["mid_period"])
        exponents = [short + self.coefficients.at(measure)["mid_share"] * (mid - short) for measure in measures]
        softness = np.log(self.reference_vs30_mps) - ln_vs30
        return np.stack([exponent * softness for exponent in exponents])


BORCHERDT = Borcherdt()
