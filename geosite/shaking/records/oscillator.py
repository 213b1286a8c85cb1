"""The response of a linear oscillator to ground acceleration."""

import numba
import numpy as np
from scipy import fft

from geosite._arrays import Floats

_SAMPLES_PER_PERIOD = 48  # straight lines between samples, and the peak between two, then each lose under 0.25 %
_TAIL_SAMPLES = 64


def refinement(dt_s: float, period_s: float) -> int:
    """How many steps to cut each one into. A record holds no period under two steps."""
    wanted = _SAMPLES_PER_PERIOD * dt_s / max(period_s, 2 * dt_s)
    return 2 ** max(int(np.ceil(np.log2(wanted))), 1)


def refined(samples: Floats, factor: int) -> Floats:
    """Band-limited interpolation along the last axis; straight lines would damp the short periods."""
    count = fft.next_fast_len(samples.shape[-1] + _TAIL_SAMPLES, real=True)
    spectrum = fft.rfft(samples, count)
    if count % 2 == 0:
        spectrum[..., -1] /= 2
    return factor * fft.irfft(spectrum, factor * count)[..., : factor * (samples.shape[-1] + 1)]


@numba.njit(cache=True, nogil=True)
def pseudo_acceleration(ground: Floats, dt_s: float, period_s: float, damping: float) -> Floats:
    """ω² times displacement, exact for straight lines between samples, to half a period past the end."""
    omega = 2 * np.pi / period_s
    damped = omega * np.sqrt(1 - damping**2)
    # The displacement is the imaginary part of one complex mode z, with z' = root·z - ground/damped.
    root = complex(-damping * omega, damped)
    decay = np.exp(root * dt_s)
    of_end = ((decay - 1) / (root * dt_s) - 1) / root
    of_start = (decay - 1) / root - of_end
    response = np.empty(ground.size + int(0.5 * period_s / dt_s) + 1)
    mode, start = 0j, ground[0]
    response[0] = 0.0
    for i in range(1, response.size):
        end = ground[i] if i < ground.size else 0.0
        mode = decay * mode + (of_start * start + of_end * end)
        response[i] = -(omega**2) / damped * mode.imag
        start = end
    return response


def transfer_function(frequencies_hz: Floats, periods_s: Floats, damping: float = 0.05) -> Floats:
    """Pseudo-acceleration over ground acceleration, a row per period. A period of 0 gives the ground's own."""
    ratio = np.multiply.outer(periods_s, frequencies_hz)
    return 1 / (1 - ratio**2 + 2j * damping * ratio)
