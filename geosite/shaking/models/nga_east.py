"""The NGA-East site terms, over hard rock: linear by Stewart et al. (2020), nonlinear by Hashash et al. (2020)."""

from functools import partial

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.coefficients import Coefficients, Row, packaged
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import FIRM_ROCK_MPS, SiteModel
from geosite.shaking.models.nonlinear_term import ln_nonlinear_term
from geosite.shaking.models.regions import EASTERN_NORTH_AMERICA

_HARD_ROCK_MPS = 3000.0
_LONG_PERIODS_FROM_S = 0.4


def _linear_term(row: Row, ln_vs30: Floats) -> Floats:
    """From 760 m/s to the site, plus from hard rock to 760 m/s; both fade out toward hard rock."""
    over_firm_rock = row["c"] * (np.clip(ln_vs30, np.log(row["v1"]), np.log(row["v2"])) - np.log(FIRM_ROCK_MPS))
    # Stiff sites tend to have a sharp contrast of impedance, and soft ones a gradient.
    share_of_contrast = np.interp(ln_vs30, np.log([400.0, 600.0]), [0.1, 0.767])
    firm_over_hard_rock = share_of_contrast * row["f760i"] + (1 - share_of_contrast) * row["f760g"]
    fading = np.interp(ln_vs30, np.log([2000.0, _HARD_ROCK_MPS]), [1.0, 0.0])
    return fading * (over_firm_rock + firm_over_hard_rock)


def _site_term(row: Row, *, ln_vs30: Floats, rock_pga_g: Floats) -> Floats:
    vs30_mps = np.exp(ln_vs30)
    nonlinear = ln_nonlinear_term(
        vs30_mps, rock_pga_g, f3=row["f3"], f4=row["f4"], f5=row["f5"], linear_from_mps=row["Vr"]
    )
    return _linear_term(row, ln_vs30) + np.where(vs30_mps >= row["Vc"], 0.0, nonlinear)


def _linear_from_mps(measure: Measure) -> float:
    is_short = measure.kind != "PGV" and measure.period_s < _LONG_PERIODS_FROM_S
    return FIRM_ROCK_MPS if is_short else _HARD_ROCK_MPS


def _coefficients(citation: str) -> Coefficients:
    rows = Coefficients.of(citation, packaged("nga_east_site.csv")).rows
    return Coefficients(citation, {measure: row | {"Vr": _linear_from_mps(measure)} for measure, row in rows.items()})


class NgaEast(SiteModel):
    citation = "the NGA-East site model (Stewart et al. 2020; Hashash et al. 2020)"
    coefficients = _coefficients(citation)
    region = EASTERN_NORTH_AMERICA
    vs30_range_mps = (200.0, _HARD_ROCK_MPS)
    reference_vs30_mps = _HARD_ROCK_MPS

    def ln_site_terms(self, measures: tuple[Measure, ...], ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
        site_term = partial(_site_term, ln_vs30=ln_vs30, rock_pga_g=np.exp(ln_rock_pga_g))
        return np.stack([self.coefficients.blend(measure, site_term) for measure in measures])


NGA_EAST = NgaEast()
