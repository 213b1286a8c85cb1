"""The site term of the 2020 European Seismic Risk Model, from slope and geologic era: Weatherill et al. (2023)."""

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.shaking.coefficients import Coefficients, packaged
from geosite.shaking.measure import Measure
from geosite.shaking.models.eshm20 import ln_rock_over_base

CITATION = "ESRM20 (Weatherill et al. 2023)"
COEFFICIENTS = Coefficients.of(CITATION, packaged("esrm20_slope_geology.csv"))
ERAS = ("Holocene", "Pleistocene", "Cenozoic", "Cretaceous", "Jurassic-Triassic", "Paleozoic", "Precambrian", "Unknown")
_LN_SLOPE_LIMITS = np.log([0.0005, 0.3])


def ln_amplification(measures: tuple[Measure, ...], ln_slope: Floats, era: Ints) -> Floats:
    """Over ESHM20's rock, a row for each measure. Slope is in m/m at 30 arc-seconds, and `era` indexes `ERAS`."""
    held_ln_slope = np.clip(ln_slope, *_LN_SLOPE_LIMITS)
    terms = []
    for measure in measures:
        row = COEFFICIENTS.at(measure)
        intercepts = np.array([row["V1"] + row[f"dV1_{name.upper()}"] for name in ERAS])
        gradients = np.array([row["V2"] + row[f"dV2_{name.upper()}"] for name in ERAS])
        terms.append(intercepts[era] + gradients[era] * held_ln_slope - ln_rock_over_base(measure))
    return np.stack(terms)


def whole_variance(measures: tuple[Measure, ...]) -> Floats:
    """Of ln amplification between sites of equal slope and era, as a column."""
    return np.array([[COEFFICIENTS.at(measure)["phi_s2s"] ** 2] for measure in measures])
