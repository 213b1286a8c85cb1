"""Plane SH waves through flat layers (Thomson 1950; Haskell 1953), in plain arrays of double precision.

In a layer the motion is an up-going wave and a down-going one. The recursion runs down from the free surface, where
both are 1. Each layer's growing exponential is left out of it, and the decaying ones are multiplied up from the base
afterwards, so that deep, damped profiles cannot overflow. fast_waves.py compiles it for the usual iteration.
"""

from typing import NamedTuple

import numpy as np

from geosite._arrays import Floats, Ints


class Waves(NamedTuple):
    """Spectra: the surface motion over the input motion, and a row of mid-layer strain for each layer asked for."""

    transfer: Floats
    strains: Floats


def damping_turn(damping: Floats) -> tuple[Floats, Floats]:
    """The cosine and sine of the angle by which damping D turns the velocity into the complex plane.

    The modulus is G (√(1 - 4D²) + 2iD), which keeps both the secant stiffness and the loss per cycle. The factor on G
    has a size of 1, so its root is a turn through half its angle.
    """
    cosine = ((1 + (1 - 4 * damping * damping) ** 0.5) / 2) ** 0.5
    return cosine, damping / cosine


def complex_velocity(vs_mps: Floats, damping: Floats) -> Floats:
    cosine, sine = damping_turn(damping)
    return vs_mps * (cosine + 1j * sine)


def _descend(decays: Floats, impedance: Floats) -> tuple[Floats, Floats, Floats]:
    """The up-going and down-going waves atop the half-space, and their difference in the middle of each layer.

    `decays` holds what becomes of a wave that crosses a layer, with a row for each and a column for each frequency.
    """
    up = np.ones(decays.shape[1], complex)
    down = np.ones(decays.shape[1], complex)
    at_middle = np.empty_like(decays)
    reflections = (1 - impedance[:-1] / impedance[1:]) / 2
    for decay, reflection, difference in zip(decays, reflections, at_middle, strict=True):
        down *= decay
        np.subtract(up, down, out=difference)
        down *= decay
        reflected = reflection * (up - down)
        up -= reflected
        down += reflected
    return up, down, at_middle


def surface_over_outcrop(
    frequencies_hz: Floats, thickness_m: Floats, velocity: Floats, density: Floats, incidence_deg: float = 0.0
) -> Floats:
    """`velocity` (complex) and `density` end with the half-space, in which the angle from vertical is taken."""
    horizontal_slowness = np.sin(np.radians(incidence_deg)) / np.abs(velocity[-1])
    slowness = np.sqrt(1 / velocity**2 - horizontal_slowness**2)
    # In a layer too fast to enter the wave must die away, not grow; at grazing it must not vanish.
    slowness = np.where(slowness.imag > 0, -slowness, slowness) + 1e-12
    decays = np.exp(-2j * np.pi * np.outer(thickness_m * slowness[:-1], frequencies_hz))
    up, _, _ = _descend(decays, impedance=density * velocity**2 * slowness)
    return decays.prod(axis=0) / up


def vertical_waves(
    frequencies_hz: Floats,
    velocity_spectrum: Floats,
    *,
    thickness_m: Floats,
    velocity: Floats,
    density: Floats,
    strain_layers: Ints,
    within: bool,
) -> Waves:
    """The waves under an input motion: that on an outcrop of the half-space, or `within` at its top.

    `velocity` (complex) and `density` end with the half-space. A layer has one velocity, or one for each frequency.
    """
    velocity = velocity.reshape(density.size, -1)
    half_decays = np.exp(-1j * np.pi * frequencies_hz * thickness_m[:, None] / velocity[:-1])
    up, down, at_middle = _descend(half_decays**2, impedance=density[:, None] * velocity)

    input_motion = up + down if within else 2 * up
    gain = 1 / input_motion
    for layer in reversed(range(thickness_m.size)):
        gain *= half_decays[layer]
        at_middle[layer] *= gain
        gain *= half_decays[layer]
    strains = at_middle[strain_layers] * velocity_spectrum / velocity[strain_layers]
    return Waves(transfer=2 * gain, strains=strains)
