"""How a soil's shear modulus falls, and its damping grows, with strain."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geosite._arrays import Floats

STRAINS = np.geomspace(1e-7, 1e-1, 121)
LN_STRAINS = np.log(STRAINS)
_ATMOSPHERE_KPA = 101.325
_CYCLES = 10  # at 1 Hz: the usual loading for these models


class Curves(NamedTuple):
    """G/Gmax and damping, both as fractions: a row for each mean effective stress, a column for each of STRAINS."""

    modulus: Floats
    damping: Floats


def _hyperbolic(reference_strain: Floats, curvature: Floats | float, least_damping: Floats) -> Curves:
    """The form of Darendeli (2001): a modified hyperbola, with Masing damping scaled to measurements."""
    ratio = STRAINS / reference_strain
    modulus = 1 / (1 + ratio**curvature)

    # Masing damping has a closed form for a curvature of 1; a cubic in it gives that of other curvatures.
    plain_masing_percent = 100 / np.pi * (4 * (ratio - np.log1p(ratio)) * (1 + ratio) / ratio**2 - 2)
    c1 = -1.1143 * curvature**2 + 1.8618 * curvature + 0.2523
    c2 = 0.0805 * curvature**2 - 0.0710 * curvature - 0.0095
    c3 = -0.0005 * curvature**2 + 0.0002 * curvature + 0.0003
    masing_percent = c1 * plain_masing_percent + c2 * plain_masing_percent**2 + c3 * plain_masing_percent**3

    scaling = 0.6329 - 0.00566 * np.log(_CYCLES)
    hysteretic = scaling * modulus**0.1 * np.maximum(masing_percent, 0) / 100
    never_falling = np.maximum.accumulate(hysteretic, axis=-1)
    return Curves(modulus, least_damping + never_falling)


@dataclass(frozen=True)
class Darendeli:
    """Darendeli (2001), by the plasticity index in percent and the overconsolidation ratio."""

    pi: float
    ocr: float

    def curves(self, mean_stress_kpa: Floats) -> Curves:
        stress_atm = mean_stress_kpa[:, None] / _ATMOSPHERE_KPA
        reference_strain = (0.0352 + 0.0010 * self.pi * self.ocr**0.3246) * stress_atm**0.3483 / 100
        least_damping = (0.8005 + 0.0129 * self.pi * self.ocr**-0.1069) * stress_atm**-0.2889 / 100
        return _hyperbolic(reference_strain, curvature=0.919, least_damping=least_damping)


@dataclass(frozen=True)
class Menq:
    """Menq (2003), for sand and gravel, by the uniformity coefficient and the median grain size."""

    cu: float
    d50_mm: float

    def curves(self, mean_stress_kpa: Floats) -> Curves:
        stress_atm = mean_stress_kpa[:, None] / _ATMOSPHERE_KPA
        reference_strain = 0.12 * self.cu**-0.6 * stress_atm ** (0.5 * self.cu**-0.15) / 100
        curvature = 0.86 + 0.1 * np.log10(stress_atm)
        least_damping = 0.55 * self.cu**0.1 * self.d50_mm**-0.3 * stress_atm**-0.08 / 100
        return _hyperbolic(reference_strain, curvature, least_damping)


@dataclass(frozen=True)
class IshibashiZhang:
    """Ishibashi & Zhang (1993), by the plasticity index in percent: G/Gmax = K · stress^m. n, K and m are theirs."""

    pi: float

    @property
    def _n(self) -> float:
        if self.pi <= 15:
            return 3.37e-6 * self.pi**1.404
        if self.pi <= 70:
            return 7.0e-7 * self.pi**1.976
        return 2.7e-5 * self.pi**1.115

    def curves(self, mean_stress_kpa: Floats) -> Curves:
        sandiness = np.exp(-0.0145 * self.pi**1.3)
        k = 0.5 * (1 + np.tanh(0.492 * np.log((0.000102 + self._n) / STRAINS)))
        m = 0.272 * (1 - np.tanh(0.4 * np.log(0.000556 / STRAINS))) * sandiness
        modulus = np.minimum(k * mean_stress_kpa[:, None] ** m, 1.0)
        damping = 0.333 * (1 + sandiness) / 2 * (0.586 * modulus**2 - 1.547 * modulus + 1)
        return Curves(modulus, damping)


@dataclass(frozen=True)
class Linear:
    """The same modulus and damping at every strain."""

    damping: float

    def curves(self, mean_stress_kpa: Floats) -> Curves:
        shape = (mean_stress_kpa.size, STRAINS.size)
        return Curves(np.ones(shape), np.full(shape, self.damping, dtype=float))


@dataclass(frozen=True)
class Tabulated:
    """Linear in log strain between the points, constant beyond them, and the same at every stress."""

    strains: tuple[float, ...]
    modulus: tuple[float, ...]
    damping: tuple[float, ...]

    def curves(self, mean_stress_kpa: Floats) -> Curves:
        def at_every_stress(values: tuple[float, ...]) -> Floats:
            curve = np.interp(LN_STRAINS, np.log(self.strains), values)
            return np.tile(curve, (mean_stress_kpa.size, 1))

        return Curves(at_every_stress(self.modulus), at_every_stress(self.damping))


SoilModel = Darendeli | Menq | IshibashiZhang | Linear | Tabulated


def at_ln_strain(curves: Floats, ln_strains: Floats) -> Floats:
    """Each row's value at its own strain, or its own row of strains; linear in log strain."""
    return np.array([np.interp(at, LN_STRAINS, curve) for curve, at in zip(curves, ln_strains, strict=True)])


def reaching_strength(modulus: Floats, strength_over_gmax: Floats) -> Floats:
    """Yee et al. (2013): past a transition strain, the backbone follows a hyperbola up to the strength.

    The transition is at 0.1 %, or earlier if the stress there is over 0.3 of the strength. A NaN strength is no change.
    Stresses are in units of Gmax.
    """
    stress = modulus * STRAINS
    strength = strength_over_gmax[:, None]
    before_transition = (stress <= 0.3 * strength) & (STRAINS <= 1.001e-3)
    transition = np.maximum(before_transition.sum(axis=1, keepdims=True) - 1, 0)

    def at_transition(values: Floats) -> Floats:
        return np.take_along_axis(values, transition, axis=1)

    # A backbone that is already flat there would never reach the strength.
    tangent = np.maximum(at_transition(np.gradient(stress, STRAINS, axis=1)), 0.05 * at_transition(modulus))
    further_strain = STRAINS - STRAINS[transition]
    stress_left = strength - at_transition(stress)
    further_stress = tangent * further_strain / (1 + tangent * np.maximum(further_strain, 0) / stress_left)
    on_hyperbola = (at_transition(stress) + further_stress) / STRAINS
    return np.where((further_strain > 0) & ~np.isnan(strength), on_hyperbola, modulus)
