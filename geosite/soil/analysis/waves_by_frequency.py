"""Vertical SH waves through layers whose velocity differs from one frequency to the next.

This is the recursion of waves.py, in plain arrays. That kernel owes its speed to one velocity a layer.
"""

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.soil.analysis.waves import Waves


def waves_by_frequency(
    frequencies_hz: Floats,
    velocity_spectrum: Floats,
    *,
    thickness_m: Floats,
    velocity: Floats,
    density: Floats,
    strain_layers: Ints,
    within: bool,
) -> Waves:
    """As `vertical_waves`, but `velocity` has a row for each layer and a column for each frequency."""
    omega = 2 * np.pi * frequencies_hz
    half_way = np.exp(-0.5j * omega * thickness_m[:, None] / velocity[:-1])  # a wave's decay over half a layer
    impedance = density[:, None] * velocity

    up = np.ones(omega.size, complex)
    down = np.ones(omega.size, complex)
    at_middle = np.empty_like(half_way)  # the up-going wave less the down-going one
    for layer, decay in enumerate(half_way**2):
        at_middle[layer] = up - down * decay
        down_at_foot = down * decay**2
        total = up + down_at_foot
        difference = (up - down_at_foot) * impedance[layer] / impedance[layer + 1]
        up = (total + difference) / 2
        down = (total - difference) / 2

    input_motion = up + down if within else 2 * up
    gain = 1 / input_motion
    for layer in reversed(range(thickness_m.size)):
        gain = gain * half_way[layer]
        at_middle[layer] *= gain
        gain = gain * half_way[layer]
    strains = at_middle[strain_layers] * velocity_spectrum / velocity[strain_layers]
    return Waves(transfer=2 * gain, strains=strains)
