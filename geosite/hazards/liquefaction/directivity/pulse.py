"""The velocity pulse of rupture directivity, after Green & Lee."""

import numpy as np
from scipy.special import expit

from geosite.shaking.records.components import rotate
from geosite.shaking.records.record import Record

LEAST_PULSE_INDICATOR = 0.85
LARGEST_PGA_G = 0.5  # equivalent-linear analysis is not trusted beyond


def normal_and_parallel(first: Record, second: Record, strike_deg: float) -> tuple[Record, Record]:
    return rotate(first, second, strike_deg + 90), rotate(first, second, strike_deg)


def pulse_indicator(normal: Record, parallel: Record) -> float:
    """Green & Lee, Eq. 1: near 1 where only the strike-normal motion has a pulse."""
    if not normal.pgv_cmps:
        return 0.0
    energy_ratio = np.sum(parallel.velocity_cmps**2) / np.sum(normal.velocity_cmps**2)
    return float(expit(23.3 - 14.6 * parallel.pgv_cmps / normal.pgv_cmps - 20.5 * energy_ratio))
