"""The uncertainty of modulus and damping curves, and curves drawn from it: Bahrampouri et al. (2019), Eq. 7-15."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.soil.columns.curves import LN_STRAINS, STRAINS, Curves, SoilModel, at_ln_strain

MODULUS_DAMPING_CORRELATION = -0.5
STRENGTH_SD_LN = 0.5

# The scatter's coefficients in Darendeli (2001).
_PHI_13 = -4.23
_PHI_14 = 3.62
_PHI_15 = -5.0
_PHI_16 = -0.25

_FULL_SCATTER_THRESHOLDS = 30  # the modulus has its whole scatter from this many times the threshold strain
_NUDGE = 0.01  # the step of a derivative, in standard deviations of the index property


@cache
def _thresholds() -> Floats:
    return pd.read_csv(Path(__file__).parent / "data" / "threshold_strain.csv", comment="#").to_numpy().T


def threshold_strain(pi: float) -> float:
    """The strain, as a fraction, up to which a soil of this plasticity index is elastic."""
    plasticity_indices, strains_percent = _thresholds()
    return float(np.exp(np.interp(pi, plasticity_indices, np.log(strains_percent)))) / 100


class _Landmarks(NamedTuple):
    """The values at which scatter is widened. "Halfway" is the strain where the soil's own G/Gmax is a half."""

    halfway_modulus: Floats
    least_damping_percent: Floats
    halfway_damping_rise_percent: Floats

    @classmethod
    def of(cls, curves: Curves, halfway_ln_strain: Floats) -> "_Landmarks":
        least_percent = 100 * curves.damping[:, 0]
        rise_percent = 100 * at_ln_strain(curves.damping, halfway_ln_strain) - least_percent
        return cls(at_ln_strain(curves.modulus, halfway_ln_strain), least_percent, rise_percent)


def curve_sigmas(model: SoilModel, index_sd: dict[str, float], mean_stress_kpa: Floats) -> Curves:
    """The standard deviations of G/Gmax and damping by Darendeli (2001), widened for uncertain index properties.

    The widening is first-order (Bahrampouri et al. (2019), Eq. 9-10), and is made at the landmarks.
    """
    curves = model.curves(mean_stress_kpa)
    # np.interp needs rising values, and the modulus falls.
    halfway_ln_strain = np.array([np.interp(-0.5, -modulus, LN_STRAINS) for modulus in curves.modulus])
    landmarks = _Landmarks.of(curves, halfway_ln_strain)

    variances = np.zeros_like(landmarks)
    for name, sd in index_sd.items():
        nudged_model = replace(model, **{name: getattr(model, name) + _NUDGE * sd})
        nudged = _Landmarks.of(nudged_model.curves(mean_stress_kpa), halfway_ln_strain)
        variances += (np.subtract(nudged, landmarks) / _NUDGE) ** 2
    added_variance = _Landmarks(*variances)

    return Curves(
        _modulus_sd(curves.modulus, added_variance, pi=getattr(model, "pi", 0.0)),
        _damping_sd(curves.damping, landmarks, added_variance),
    )


def _modulus_sd(modulus: Floats, added_variance: _Landmarks, pi: float) -> Floats:
    """Bahrampouri et al. (2019), Eq. 7, refitted through its widened peak, and none up to the threshold strain."""
    least_sd = np.exp(_PHI_13)
    halfway_sd = least_sd + np.sqrt(0.25 / np.exp(_PHI_14))
    widened_sd = np.sqrt(halfway_sd**2 + added_variance.halfway_modulus)[:, None]
    arch = 2 * np.sqrt(np.maximum(0.25 - (modulus - 0.5) ** 2, 0))  # 1 halfway, and 0 at either end
    taper = np.clip(np.log(STRAINS / threshold_strain(pi)) / np.log(_FULL_SCATTER_THRESHOLDS), 0, 1)
    return (least_sd + (widened_sd - least_sd) * arch) * taper


def _damping_sd(damping: Floats, landmarks: _Landmarks, added_variance: _Landmarks) -> Floats:
    """Bahrampouri et al. (2019), Eq. 8, a line in √(damping in percent), refitted through its two widened points."""

    def widened_sd(root: Floats, variance: Floats) -> Floats:
        return np.sqrt((np.exp(_PHI_15) + np.exp(_PHI_16) * root) ** 2 + variance)

    least_root = np.sqrt(landmarks.least_damping_percent)
    halfway_root = np.sqrt(landmarks.least_damping_percent + landmarks.halfway_damping_rise_percent)
    least_sd = widened_sd(least_root, added_variance.least_damping_percent)
    halfway_sd = widened_sd(
        halfway_root, added_variance.least_damping_percent + added_variance.halfway_damping_rise_percent
    )
    # Where damping does not rise, the two points are one, and Darendeli's slope stays.
    slope = np.full(least_root.size, np.exp(_PHI_16))
    span = halfway_root - least_root
    np.divide(halfway_sd - least_sd, span, out=slope, where=span > 1e-6)
    sd_percent = least_sd[:, None] + slope[:, None] * (np.sqrt(100 * damping) - least_root[:, None])
    return np.maximum(sd_percent, 0) / 100


def lognormal(mean: Floats, sd: Floats, deviate: Floats) -> Floats:
    """The value at a standard normal deviate of the lognormal with this mean and standard deviation."""
    variance_ln = np.log1p((sd / np.maximum(mean, 1e-12)) ** 2)
    return mean * np.exp(deviate * np.sqrt(variance_ln) - variance_ln / 2)


@dataclass(frozen=True)
class CurveDraws:
    """Standard normal deviates of modulus and of damping, draw by layer, and each draw's weight."""

    modulus: Floats
    damping: Floats
    weights: Floats


def nine_points(layers: int) -> CurveDraws:
    """Bahrampouri et al. (2019), Table 3, after Cools & Rabinowitz: a circle of radius 2, and its centre.

    All layers move together.
    """
    angles = np.pi / 4 * np.arange(8)
    modulus = np.append(2 * np.cos(angles), 0)
    independent = np.append(2 * np.sin(angles), 0)
    damping = MODULUS_DAMPING_CORRELATION * modulus + np.sqrt(1 - MODULUS_DAMPING_CORRELATION**2) * independent
    return CurveDraws(
        modulus=np.tile(modulus[:, None], layers),
        damping=np.tile(damping[:, None], layers),
        weights=np.append(np.full(8, 1 / 16), 0.5),
    )


def random_draws(interlayer: Floats, count: int, random: np.random.Generator) -> CurveDraws:
    """Bahrampouri et al. (2019), Eq. 11-14: independent deviates are made correlated, from the surface down.

    `interlayer` is each layer's correlation with the one above; the first's is not used.
    """
    modulus, damping = random.standard_normal((2, count, interlayer.size))
    for layer, with_above in enumerate([0.0, *interlayer[1:]]):
        modulus[:, layer] = with_above * modulus[:, layer - 1] + np.sqrt(1 - with_above**2) * modulus[:, layer]

        # Damping is conditioned on two things: its own layer's modulus, and the damping above.
        correlations = np.array([MODULUS_DAMPING_CORRELATION, with_above])
        between_the_two = correlations.prod()
        slopes = np.linalg.solve([[1, between_the_two], [between_the_two, 1]], correlations)
        conditional_mean = slopes[0] * modulus[:, layer] + slopes[1] * damping[:, layer - 1]
        conditional_sd = np.sqrt(max(1 - slopes @ correlations, 0))
        damping[:, layer] = conditional_mean + conditional_sd * damping[:, layer]
    return CurveDraws(modulus, damping, weights=np.full(count, 1 / count))
