"""How severe liquefaction is at each sounding: LPI, LSN and settlement, and the scatter of LPI."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from geosite._arrays import Floats
from geosite.hazards.liquefaction.procedure.triggering import Sounding
from geosite.hazards.liquefaction.products.maps import DEVIATES, MEDIAN
from geosite.hazards.liquefaction.thresholds import THRESHOLDS

_FINE_LEVELS = 61


@dataclass(frozen=True, eq=False, kw_only=True)
class Severities:
    """Arrays over the soundings of a study.

    `lpi`, `lsn` and `settlement_mm` are of the deterministic curves under the median shaking. Maps take chances from
    `lpi_levels`: the index at each of DEVIATES of all the scatter at a sounding, the shaking's and the method's.
    The deterministic curves lie below the median resistance, so `lpi_levels[MEDIAN]` is lower than `lpi`.
    """

    lpi: Floats
    lsn: Floats
    settlement_mm: Floats
    lpi_levels: Floats  # DEVIATES by sounding


def load_sigma(csr_75: Floats) -> Floats:
    """The scatter of ln CSR at each depth, from loads at DEVIATES of the shaking."""
    return np.log(csr_75[MEDIAN + 1] / csr_75[MEDIAN - 1]) / (DEVIATES[MEDIAN + 1] - DEVIATES[MEDIAN - 1])


def index_levels(sounding: Sounding, csr_75: Floats, deviates: Floats = DEVIATES) -> Floats:
    """The index at `deviates` of all the scatter, from loads at DEVIATES of the shaking's.

    Each error holds down the whole sounding. A deviate is shared between load and resistance in the likeliest way,
    which is exact for a lognormal load.
    """
    mean_load_sigma = load_sigma(csr_75).mean()
    total_sigma = np.hypot(mean_load_sigma, sounding.scatter.sigma)
    load_deviates = deviates * mean_load_sigma / total_sigma
    resistance_deviates = -deviates * sounding.scatter.sigma / total_sigma
    weights = np.column_stack([np.interp(load_deviates, DEVIATES, level) for level in np.eye(DEVIATES.size)])
    load = np.exp(weights @ np.log(csr_75))
    over_deterministic = sounding.scatter.resistance_factor(resistance_deviates)
    return sounding.potential_index(load / over_deterministic[:, None])


def chances_of_passing(sounding: Sounding, csr_75: Floats) -> Floats:
    """Each of THRESHOLDS. The index bends sharply between whole sigmas, so the crossing is sought in finer steps."""
    deviates = np.linspace(DEVIATES[0], DEVIATES[-1], _FINE_LEVELS)
    indices = index_levels(sounding, csr_75, deviates)
    return ndtr(-np.interp(THRESHOLDS, indices, deviates, left=-np.inf, right=np.inf))


def severities_of(soundings: list[Sounding], csr_75: list[Floats]) -> Severities:
    """`csr_75` has each sounding's load, as DEVIATES of the shaking by depth."""
    loaded = list(zip(soundings, csr_75, strict=True))
    return Severities(
        lpi=np.array([sounding.potential_index(load[MEDIAN]) for sounding, load in loaded]),
        lsn=np.array([sounding.severity_number(load[MEDIAN]) for sounding, load in loaded]),
        settlement_mm=np.array([sounding.settlement_mm(load[MEDIAN]) for sounding, load in loaded]),
        lpi_levels=np.column_stack([index_levels(sounding, load) for sounding, load in loaded]),
    )
