"""The simplified procedure's equations, for layers whose normalised resistance is known. Stresses are in kPa.

Those of a cone are from Boulanger & Idriss (2014), and those of blows from Youd et al. (2001).
"""

import numpy as np

from geosite._arrays import Floats
from geosite.hazards.liquefaction.procedure.cycles import REFERENCE_SHARE, youd_msf

ATMOSPHERE_KPA = 101.325
_TOO_DENSE_BLOWS = 30


def cyclic_stress_ratio(pga_g: Floats | float, total_stress: Floats, effective_stress: Floats, rd: Floats) -> Floats:
    """Seed & Idriss (1971). `rd` is the reduction of stress with depth."""
    return REFERENCE_SHARE * pga_g * total_stress / effective_stress * rd


def cone_crr_75(qc1ncs: Floats, effective_stress: Floats) -> Floats:
    """The deterministic curve at M 7.5, brought to the layer's own stress."""
    q = np.minimum(qc1ncs, 211)  # the curve ends there, at a resistance that no earthquake reaches
    at_one_atmosphere = np.exp(q / 113 + (q / 1000) ** 2 - (q / 140) ** 3 + (q / 137) ** 4 - 2.8)
    k_sigma = np.minimum(1 - np.log(effective_stress / ATMOSPHERE_KPA) / (37.3 - 8.27 * q**0.264), 1.1)
    return at_one_atmosphere * k_sigma


def cone_rd(depth_m: Floats, magnitude: Floats | float) -> Floats:
    z = np.minimum(depth_m, 34)  # the sines turn back below
    return np.exp(-1.012 - 1.126 * np.sin(z / 11.73 + 5.133) + magnitude * (0.106 + 0.118 * np.sin(z / 11.28 + 5.142)))


def cone_msf(qc1ncs: Floats, magnitude: Floats | float) -> Floats:
    largest_msf = np.minimum(1.09 + (qc1ncs / 180) ** 3, 2.2)
    return 1 + (largest_msf - 1) * (8.64 * np.exp(-np.maximum(magnitude, 5.25) / 4) - 1.325)


def blow_crr_75(n1_60cs: Floats, n1_60: Floats, effective_stress: Floats) -> Floats:
    """The deterministic curve at M 7.5, brought to the layer's own stress. NaN where the sand is too dense."""
    n = np.where(n1_60cs >= _TOO_DENSE_BLOWS, np.nan, n1_60cs)
    power = np.clip(np.sqrt(n1_60 / 46) / 2, 0.2, 0.4)  # 1 - f: half the relative density
    k_sigma = np.minimum((ATMOSPHERE_KPA / effective_stress) ** power, 1)
    return (1 / (34 - n) + n / 135 + 50 / (10 * n + 45) ** 2 - 1 / 200) * k_sigma


def blow_rd(depth_m: Floats) -> Floats:
    z = depth_m
    return np.select([z <= 9.15, z <= 23], [1 - 0.00765 * z, 1.174 - 0.0267 * z], np.maximum(0.744 - 0.008 * z, 0.5))


def blow_msf(magnitude: Floats | float) -> Floats:
    return youd_msf(np.maximum(magnitude, 5.5))
