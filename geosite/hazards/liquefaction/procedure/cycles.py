"""How many uniform cycles do the harm of an irregular history, and magnitude scaling factors."""

import math

import numpy as np

from geosite._arrays import Floats

REFERENCE_SHARE = 0.65  # the uniform cycles' amplitude over the history's peak
# Green & Lee, Eq. 3: MSF = (13.3 / cycles) ** 0.22.
_EXPONENT = 0.22
_CYCLES_AT_M75 = 13.3
# Byrne (1991), for a full cycle of loose sand with (N1)60 = 10.
_C1 = 8.7 * 10**-1.25
_C2 = 0.4 / _C1
_THRESHOLD_STRAIN = 1e-4
# Seed & Idriss's factor by magnitude, from Youd et al. (2001), Table 3.
_SEED_IDRISS = {5.5: 1.43, 6.0: 1.32, 6.5: 1.19, 7.0: 1.08, 7.5: 1.0, 8.0: 0.94, 8.5: 0.89}


def half_cycles(history: Floats) -> Floats:
    """The largest size between one crossing of zero and the next."""
    starts = np.flatnonzero(np.diff(history > 0, prepend=history[0] <= 0))
    return np.maximum.reduceat(np.abs(history), starts).astype(float)


def _compaction(volumetric: float, shear: float) -> float:
    """What half a cycle adds to the volumetric strain, given its shear strain beyond the threshold."""
    return 0.5 * _C1 * shear * math.exp(-_C2 * volumetric / shear)


def richart_newmark_cycles(strain: Floats, reference_share: float = REFERENCE_SHARE) -> float:
    """The uniform cycles that compact dry sand as much. The order of the pulses matters."""
    peaks = half_cycles(strain)
    reference = reference_share * float(peaks.max())
    if not reference:
        return 0.0
    # Cycles barely past the threshold would be needed without end, so it yields to very weak motion.
    threshold = min(_THRESHOLD_STRAIN, reference / 2)
    wanted = 0.0  # the volumetric strain that the history leaves
    for shear in (peaks[peaks > threshold] - threshold).tolist():
        wanted += _compaction(wanted, shear)
    halves = 0
    reached = 0.0
    while reached + (step := _compaction(reached, reference - threshold)) < wanted:
        halves += 1
        reached += step
    return (halves + (wanted - reached) / step) / 2


def palmgren_miner_cycles(stress: Floats, reference_share: float = REFERENCE_SHARE) -> float:
    """By the fatigue curve that Green & Lee, Eq. 3 implies. The order of the pulses does not matter."""
    peaks = half_cycles(stress)
    if not peaks.any():
        return 0.0
    over_reference = peaks / (reference_share * peaks.max())
    return float(np.sum(over_reference ** (1 / _EXPONENT)) / 2)


def msf_of_cycles(cycles: Floats) -> Floats:
    """The magnitude scaling factor of Green & Lee, Eq. 3."""
    return (_CYCLES_AT_M75 / cycles) ** _EXPONENT


def youd_msf(magnitude: Floats | float) -> Floats:
    """Idriss's factor, the lower end of the range that Youd et al. (2001) recommend."""
    return 10**2.24 / np.asarray(magnitude) ** 2.56


def published_msfs(magnitude: Floats) -> dict[str, Floats]:
    """Magnitude scaling factors from the literature; NaN outside M 5.5-8.5, which they cover."""
    magnitude = np.where((magnitude >= 5.5) & (magnitude <= 8.5), magnitude, np.nan)
    return {
        "seed_idriss": np.interp(magnitude, list(_SEED_IDRISS), list(_SEED_IDRISS.values())),
        "youd_low": youd_msf(magnitude),
        "youd_high": np.maximum((magnitude / 7.5) ** -3.3, youd_msf(magnitude)),  # Andrus & Stokoe's
        "cetin": (magnitude / 7.5) ** (-29.53 / 13.32),  # the ratio of two coefficients of Cetin et al. (2004)
    }
