"""The ground-motion model of Boore & Atkinson (2008): ln Y = F_M + F_D + F_lin + F_nl."""

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.coefficients import Coefficients, Row, packaged
from geosite.shaking.measure import PGA, Measure

NAME = "Boore & Atkinson (2008)"
REFERENCE_VS30_MPS = 760.0
MAGNITUDES = (5.0, 8.0)
FARTHEST_KM = 200.0
VS30_RANGE_MPS = (180.0, 1300.0)
COEFFICIENTS = Coefficients.of(NAME, packaged("boore_atkinson_2008.csv"))
_LN_VS30_KNOTS = np.log([180.0, 300.0, REFERENCE_VS30_MPS])


def _ln_rock(row: Row, magnitude: Floats | float, rjb_km: Floats, rake_deg: Floats | float) -> Floats:
    rake = (np.asarray(rake_deg) + 180) % 360 - 180
    strike_slip = (np.abs(rake) <= 30) | (np.abs(rake) >= 150)
    level = np.select([np.isnan(rake), strike_slip, rake < 0], [row["e1"], row["e2"], row["e3"]], row["e4"])
    excess = np.asarray(magnitude) - row["Mh"]
    source = level + np.where(excess <= 0, row["e5"] * excess + row["e6"] * excess**2, row["e7"] * excess)
    distance_km = np.sqrt(np.square(rjb_km) + row["h"] ** 2)
    spreading = (row["c1"] + row["c2"] * (magnitude - 4.5)) * np.log(distance_km)
    return source + spreading + row["c3"] * (distance_km - 1)


def ln_rock_motion(
    measure: Measure, magnitude: Floats | float, rjb_km: Floats, rake_deg: Floats | float = np.nan
) -> Floats:
    """The median on 760 m/s, in g or cm/s. A NaN rake means an unspecified mechanism."""
    rows = COEFFICIENTS.around(measure)
    return np.sum([weight * _ln_rock(row, magnitude, rjb_km, rake_deg) for weight, row in rows], axis=0)


def total_sigma(measure: Measure, rake_deg: float) -> float:
    row = COEFFICIENTS.at(measure)
    return float(np.hypot(row["sigma"], row["tau_u" if np.isnan(rake_deg) else "tau_m"]))


def ln_site_terms(measures: tuple[Measure, ...], ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
    """F_lin + F_nl, a row per measure."""
    # F_nl over its slope: level below 0.03 g, ln(PGA/0.1) above 0.09 g, and a cubic that joins the two.
    span, rise = np.log(3.0), np.log(1.5)
    x = np.maximum(ln_rock_pga_g - np.log(0.03), 0.0)
    cubic = np.log(0.6) + x**2 * ((3 * rise - span) / span**2 - x * (2 * rise - span) / span**3)
    intensity = np.where(x > span, ln_rock_pga_g - np.log(0.1), cubic)
    linear = ln_vs30 - _LN_VS30_KNOTS[2]
    of_b1 = intensity * np.interp(ln_vs30, _LN_VS30_KNOTS, [1.0, 0.0, 0.0])
    of_b2 = intensity * np.interp(ln_vs30, _LN_VS30_KNOTS, [0.0, 1.0, 0.0])
    rows = map(COEFFICIENTS.at, measures)
    return np.stack([row["blin"] * linear + row["b1"] * of_b1 + row["b2"] * of_b2 for row in rows])


def ln_motion(
    measure: Measure, magnitude: Floats | float, rjb_km: Floats, vs30_mps: Floats, rake_deg: Floats | float = np.nan
) -> Floats:
    """The whole model."""
    ln_rock_pga_g = ln_rock_motion(PGA, magnitude, rjb_km, rake_deg)
    site = ln_site_terms((measure,), np.log(vs30_mps), ln_rock_pga_g)[0]
    return ln_rock_motion(measure, magnitude, rjb_km, rake_deg) + site
