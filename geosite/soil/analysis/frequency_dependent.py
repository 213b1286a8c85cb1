"""Equivalent-linear response with a modulus and damping for each frequency (Kausel & Assimaki 2002).

High frequencies ride on the large cycles as small loops, which are stiffer and lose less. So each frequency reads
the curves at its own strain: the layer's peak strain, times the smoothed shape of its spectrum of strain.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from geosite._arrays import Floats
from geosite.soil.analysis.equivalent_linear import Settings, analyse, shaken_layers
from geosite.soil.analysis.excitation import Excitation
from geosite.soil.analysis.response import Response
from geosite.soil.columns.column import Column
from geosite.soil.columns.curves import at_ln_strain

_TINY = 1e-300  # keeps logs finite
_STEP = 0.7  # of the way to the properties that suit; whole steps swing to and fro at high frequencies


def ln_smooth_shape(frequencies_hz: Floats, amplitudes: Floats) -> Floats:
    """ln of exp(-alpha x) / x^beta, held to 1 at most, where x is the frequency over the spectrum's mean frequency.

    Alpha and beta are fitted, above the mean frequency, to the amplitudes over their average below it.
    """
    area = cumulative_trapezoid(amplitudes, frequencies_hz, initial=0)
    mean_hz = np.trapezoid(frequencies_hz * amplitudes, frequencies_hz) / max(area[-1], _TINY)
    # The mean falls between two frequencies. Both the average and the fit follow it smoothly, or no iteration settles.
    area_below = np.interp(mean_hz, frequencies_hz, area)
    weights = np.clip((frequencies_hz - mean_hz) / np.gradient(frequencies_hz), 0, 1) * (amplitudes > 0)
    if not area_below > 0 or np.count_nonzero(weights) < 2:  # too narrow a spectrum to have a shape
        return np.zeros(frequencies_hz.size)
    relative = np.maximum(frequencies_hz / mean_hz, _TINY)
    terms = -np.column_stack([relative, np.log(relative)])
    ln_amplitudes = np.log(amplitudes * mean_hz / area_below + _TINY)
    alpha_and_beta = np.linalg.lstsq(weights[:, None] * terms, weights * ln_amplitudes)[0]
    ln_shape = np.minimum(terms @ alpha_and_beta, 0)
    # A negative beta would make the soil stiff again at the lowest frequencies, which carry the large cycles.
    return np.maximum.accumulate(ln_shape[::-1])[::-1]


def _agree(used: Floats, suited: Floats, tolerance: float) -> bool:
    return bool((np.abs(suited - used) <= tolerance * suited).all())


def analyse_by_frequency(column: Column, excitation: Excitation, settings: Settings) -> Response:
    """The response of a column. The iteration starts from the usual equivalent-linear analysis."""
    usual = analyse(column, excitation, settings)
    nonlinear = column.nonlinear
    if not nonlinear.size:
        return usual
    frequencies_hz = excitation.frequencies_hz
    layers = shaken_layers(column, excitation, settings)
    modulus = np.repeat(usual._modulus[:, None], frequencies_hz.size, axis=1)
    damping = np.repeat(usual._damping[:, None], frequencies_hz.size, axis=1)

    iterations = 0
    while True:
        iterations += 1
        waves = layers.waves(column.vs_mps[:, None] * np.sqrt(modulus), damping)
        ln_shapes = np.array([ln_smooth_shape(frequencies_hz, row) for row in np.abs(waves.strains)])
        peak_strains = excitation.peaks(waves.strains)
        ln_strains = np.log(peak_strains + _TINY)[:, None] + ln_shapes
        suited_modulus = at_ln_strain(column.modulus[nonlinear], ln_strains)
        suited_damping = at_ln_strain(column.damping[nonlinear], ln_strains)
        modulus_suits = _agree(modulus[nonlinear], suited_modulus, settings.tolerance)
        converged = modulus_suits and _agree(damping[nonlinear], suited_damping, settings.tolerance)
        if converged or iterations >= settings.max_iterations:
            break
        modulus[nonlinear] *= (suited_modulus / modulus[nonlinear]) ** _STEP
        damping[nonlinear] += _STEP * (suited_damping - damping[nonlinear])

    return Response(
        converged=converged,
        iterations=iterations,
        peak_strain=float(peak_strains.max()),
        _column=column,
        _excitation=excitation,
        _within=settings.within,
        _modulus=modulus,
        _damping=damping,
        _transfer=waves.transfer,
    )
