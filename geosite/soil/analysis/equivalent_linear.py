"""Equivalent-linear site response: linear analyses, repeated until each layer's properties suit its strain."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geosite._arrays import Floats
from geosite.soil.analysis.excitation import Excitation, velocity_spectrum_m
from geosite.soil.analysis.response import Response
from geosite.soil.analysis.waves import complex_velocity, vertical_waves
from geosite.soil.columns.column import Column
from geosite.soil.columns.curves import Curves, at_strain

TRUSTED_STRAIN = 0.01
_NO_STRAIN = 1e-30  # keeps the log of a strain finite


@dataclass(frozen=True)
class Settings:
    """`tolerance` is the largest relative change of any modulus or damping that ends the iteration."""

    strain_ratio: float = 0.65
    tolerance: float = 0.002
    max_iterations: int = 300
    within: bool = False


class _Properties(NamedTuple):
    """G/Gmax and damping of each nonlinear layer."""

    modulus: Floats
    damping: Floats

    @classmethod
    def at(cls, curves: Curves, ln_strain: Floats) -> "_Properties":
        strain = np.exp(ln_strain)
        return cls(at_strain(curves.modulus, strain), at_strain(curves.damping, strain))

    def agree_with(self, suited: "_Properties", tolerance: float) -> bool:
        return all((np.abs(due - used) <= tolerance * due).all() for used, due in zip(self, suited, strict=True))


class _Step(NamedTuple):
    """One linear analysis: the ln effective strain that it found, and by how much that differs from its guess."""

    found: Floats
    change: Floats


def _extrapolated(step: _Step, previous: _Step) -> Floats:
    """Anderson (1965): the plain iteration creeps toward its fixed point, and two steps show how far that is."""
    turn = step.change - previous.change
    reach = -(step.change @ turn) / max(turn @ turn, 1e-300)
    # Both limits keep a poor estimate from throwing the iteration off.
    reach = min(max(reach, -0.5), 3.0)
    return step.found + (reach * (step.found - previous.found)).clip(-0.3, 0.3)


def analyse(column: Column, excitation: Excitation, settings: Settings) -> Response:
    """The response of a column, by the equivalent-linear method of Schnabel et al. (1972)."""
    nonlinear = column.nonlinear
    curves = Curves(column.modulus[nonlinear], column.damping[nonlinear])
    velocity_spectrum = velocity_spectrum_m(excitation)
    # The linear layers keep these small-strain values.
    modulus = column.modulus[:, 0].copy()
    damping = column.damping[:, 0].copy()

    guess = np.log(excitation.pgv_mps / column.vs_mps[nonlinear] + _NO_STRAIN)  # ln effective strain
    previous = None
    converged = False
    iterations = 0
    while not converged and iterations < settings.max_iterations:
        iterations += 1
        used = _Properties.at(curves, guess)
        modulus[nonlinear] = used.modulus
        damping[nonlinear] = used.damping
        waves = vertical_waves(
            excitation.frequencies_hz,
            velocity_spectrum,
            thickness_m=column.thickness_m,
            velocity=complex_velocity(column.vs_mps * np.sqrt(modulus), damping),
            density=column.density_kgm3,
            strain_layers=nonlinear,
            within=settings.within,
        )
        peak_strains = excitation.peak_strains(waves.strains)
        found = np.log(settings.strain_ratio * peak_strains + _NO_STRAIN)
        converged = used.agree_with(_Properties.at(curves, found), settings.tolerance)

        step = _Step(found, change=found - guess)
        guess = found if previous is None else _extrapolated(step, previous)
        if iterations > 1:  # the first guess is too rough to extrapolate from
            previous = step

    return Response(
        converged=converged,
        iterations=iterations,
        peak_strain=float(peak_strains.max(initial=0.0)),
        _column=column,
        _excitation=excitation,
        _within=settings.within,
        _modulus=modulus,
        _damping=damping,
        _transfer=waves.transfer,
    )
