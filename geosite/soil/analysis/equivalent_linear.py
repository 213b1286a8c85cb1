"""Equivalent-linear site response: linear analyses, repeated until each layer's properties suit its strain."""

from dataclasses import dataclass

import numpy as np

from geosite.soil.analysis.excitation import Excitation
from geosite.soil.analysis.fast_waves import ShakenLayers
from geosite.soil.analysis.response import Response
from geosite.soil.analysis.trials import Trials
from geosite.soil.columns.column import Column

TRUSTED_STRAIN = 0.01


@dataclass(frozen=True)
class Settings:
    """`tolerance` is the largest relative change of any modulus or damping that ends the iteration."""

    strain_ratio: float = 0.65
    tolerance: float = 0.002
    max_iterations: int = 300
    within: bool = False


def shaken_layers(column: Column, excitation: Excitation, settings: Settings) -> ShakenLayers:
    """The column under the motion, set to give the strains of its nonlinear layers."""
    return ShakenLayers(
        excitation.drive,
        thickness_m=column.thickness_m,
        density=column.density_kgm3,
        strain_layers=column.nonlinear,
        within=settings.within,
    )


def analyse(column: Column, excitation: Excitation, settings: Settings) -> Response:
    """The response of a column, by the equivalent-linear method of Schnabel et al. (1972)."""
    nonlinear = column.nonlinear
    layers = shaken_layers(column, excitation, settings)
    peaks_of = excitation.strain_peak_finder()
    first_strains = excitation.pgv_mps / column.vs_mps[nonlinear]
    trials = Trials(column.nonlinear_curves, first_strains, settings.tolerance)
    # The linear layers keep these small-strain values.
    modulus = column.modulus[:, 0].copy()
    damping = column.damping[:, 0].copy()

    converged = False
    while not converged and trials.count < settings.max_iterations:
        modulus[nonlinear], damping[nonlinear] = trials.properties
        waves = layers.waves(column.vs_mps * np.sqrt(modulus), damping)
        peak_strains = peaks_of(waves.strains)
        converged = trials.settled_at(settings.strain_ratio * peak_strains)

    return Response(
        converged=converged,
        iterations=trials.count,
        peak_strain=float(peak_strains.max(initial=0.0)),
        _column=column,
        _excitation=excitation,
        _within=settings.within,
        _modulus=modulus,
        _damping=damping,
        _transfer=waves.transfer.astype(complex),
    )
