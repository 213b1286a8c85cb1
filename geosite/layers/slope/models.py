"""Published models of topographic slope, which is in m/m at 30 arc-seconds."""

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.coefficients import Coefficients, packaged
from geosite.shaking.measure import Measure

LEAST_SLOPE = 5e-4
TABLE_4 = Coefficients.of("Table 4 of Thompson et al. (2011)", packaged("thompson_table4.csv"))
_LN_WALD_ALLEN = {name: np.log(column.to_numpy()) for name, column in packaged("wald_allen.csv").items()}
_VS30_LIMITS_MPS = (180.0, 900.0)


def ln_floored(slope: Floats) -> Floats:
    return np.log(np.maximum(slope, LEAST_SLOPE))


def wald_allen_ln_vs30(ln_slope: Floats, region: str) -> Floats:
    """Wald & Allen (2007): log-log between their table's rows, and on along its last span as in the USGS map.

    >>> np.exp(wald_allen_ln_vs30(np.log([0.01, 0.05, 1.0]), "active")).round()
    array([300., 490., 900.])
    """
    knots = _LN_WALD_ALLEN[region]
    ln_vs30 = _LN_WALD_ALLEN["vs30_mps"]
    last_gradient = (ln_vs30[-1] - ln_vs30[-2]) / (knots[-1] - knots[-2])
    beyond = last_gradient * np.maximum(ln_slope - knots[-1], 0)
    return np.clip(np.interp(ln_slope, knots, ln_vs30) + beyond, *np.log(_VS30_LIMITS_MPS))


def ln_slope_amplification(model: Coefficients, measure: Measure, ln_slope: Floats, ln_rock: Floats) -> Floats:
    """Thompson et al. (2011), Eq. 10: b0 + b1 ln slope + b2 ln(rock motion in g or cm/s)."""
    row = model.at(measure)
    return row["b0"] + row["b1"] * ln_slope + row["b2"] * ln_rock
