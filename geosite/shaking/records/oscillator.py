"""The response of a linear oscillator to ground acceleration."""

import numba
import numpy as np
from scipy import fft

from geosite._arrays import Floats

_SAMPLES_PER_PERIOD = 48  # straight lines between samples, and the peak between two, then each lose under 0.25 %
_TAIL_SAMPLES = 64  # zeros that keep the record's end from wrapping round to its start


def refinement(dt_s: float, period_s: float) -> int:
    """How many steps to cut each one into: a power of two, from 2 up."""
    shortest_period_s = 2 * dt_s  # a record holds none shorter
    wanted = _SAMPLES_PER_PERIOD * dt_s / max(period_s, shortest_period_s)
    doublings = int(np.ceil(np.log2(wanted)))
    return 2 ** max(doublings, 1)


def refined(samples: Floats, factor: int) -> Floats:
    """Band-limited interpolation along the last axis; straight lines would damp the short periods."""
    count = samples.shape[-1]
    padded_count = fft.next_fast_len(count + _TAIL_SAMPLES, real=True)
    spectrum = fft.rfft(samples, padded_count)
    if padded_count % 2 == 0:
        spectrum[..., -1] /= 2  # the Nyquist term gains a mirror image in the longer transform
    fine = factor * fft.irfft(spectrum, factor * padded_count)
    return fine[..., : factor * (count + 1)]


@numba.njit(cache=True, nogil=True)
def pseudo_acceleration(ground: Floats, dt_s: float, period_s: float, damping: float) -> Floats:
    """ω² times displacement, exact for straight lines between samples, to half a period past the end."""
    omega = 2 * np.pi / period_s
    damped_omega = omega * np.sqrt(1 - damping**2)

    # The displacement is -Im(z) / damped_omega, for one complex mode z with z' = root·z + ground.
    # Over a step, z decays, and gains a weighted sum of the ground's acceleration at the step's two ends.
    root = complex(-damping * omega, damped_omega)
    decay = np.exp(root * dt_s)
    end_weight = ((decay - 1) / (root * dt_s) - 1) / root
    start_weight = (decay - 1) / root - end_weight

    free_steps = int(0.5 * period_s / dt_s) + 1  # the peak may come after the ground has stopped
    response = np.empty(ground.size + free_steps)
    response[0] = 0.0
    mode = 0j
    at_start = ground[0]
    for step in range(1, response.size):
        at_end = ground[step] if step < ground.size else 0.0
        mode = decay * mode + (start_weight * at_start + end_weight * at_end)
        response[step] = -(omega**2) / damped_omega * mode.imag
        at_start = at_end
    return response


def transfer_function(frequencies_hz: Floats, periods_s: Floats, damping: float = 0.05) -> Floats:
    """Pseudo-acceleration over ground acceleration, a row per period. A period of 0 gives the ground's own."""
    frequency_ratio = np.multiply.outer(periods_s, frequencies_hz)
    return 1 / (1 - frequency_ratio**2 + 2j * damping * frequency_ratio)
