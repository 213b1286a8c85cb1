"""The response of a linear oscillator to ground acceleration."""

import math
from functools import lru_cache
from typing import NamedTuple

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
    doublings = math.ceil(math.log2(wanted))
    return 2 ** max(doublings, 1)


def refined(samples: Floats, factor: int) -> Floats:
    """Band-limited interpolation along the last axis; straight lines would damp the short periods.

    Each of the new samples within a step comes from a copy of the series that is advanced by a part of the step.
    Those short transforms are faster than one long one.
    """
    count = samples.shape[-1]
    padded_count = fft.next_fast_len(count + _TAIL_SAMPLES, real=True)
    spectrum = fft.rfft(samples, padded_count)
    advance = np.exp(2j * np.pi / (factor * padded_count) * np.arange(spectrum.shape[-1]))
    spectra = np.empty((factor, *spectrum.shape), complex)
    spectra[0] = spectrum
    done = 1
    while done < factor:
        more = min(done, factor - done)
        np.multiply(spectra[:more], advance, out=spectra[done : done + more])
        advance *= advance
        done += more
    copies = fft.irfft(spectra, padded_count)[..., : count + 1]
    return np.moveaxis(copies, 0, -1).reshape(*samples.shape[:-1], -1)


def refined_for(ground: Floats, dt_s: float, periods_s: list[float]) -> dict[float, tuple[Floats, float]]:
    """For each period, the ground's samples as finely as it needs them, and their time step."""
    if not periods_s:
        return {}
    factors = {period_s: refinement(dt_s, period_s) for period_s in periods_s}
    largest = max(factors.values())
    finest = refined(ground, largest)  # it holds the samples of every coarser one
    samples = {factor: np.ascontiguousarray(finest[:: largest // factor]) for factor in set(factors.values())}
    return {period_s: (samples[factor], dt_s / factor) for period_s, factor in factors.items()}


class _Step(NamedTuple):
    """The response is the imaginary part of one complex mode.

    Over a time step, the mode decays, and gains a weighted sum of the ground's acceleration at the step's two ends.
    """

    decay: Floats
    start_weight: Floats
    end_weight: Floats

    @classmethod
    def of(cls, dt_s: float, period_s: Floats | float, damping: float) -> "_Step":
        """For the mode z with z' = root·z + gain·ground."""
        omega = 2 * np.pi / period_s
        damped_omega = omega * math.sqrt(1 - damping**2)
        root = -damping * omega + 1j * damped_omega
        gain = -(omega**2) / damped_omega
        decay = np.exp(root * dt_s)
        end_weight = ((decay - 1) / (root * dt_s) - 1) / root
        start_weight = (decay - 1) / root - end_weight
        return cls(decay, gain * start_weight, gain * end_weight)


_step_of = lru_cache(maxsize=1024)(_Step.of)  # a study asks for the same few under every motion

# The kernels spell out complex products and leave allocation to their callers, and so compile in a third of the time.
_compiled = numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy", no_cfunc_wrapper=True)


@_compiled
def _follow(ground: Floats, decay: complex, start_weight: complex, end_weight: complex, response: Floats) -> None:
    """Fill `response`. Past the end of `ground`, the ground is still."""
    real = 0.0
    imag = 0.0
    at_start = ground[0]
    response[0] = 0.0
    for step in range(1, len(response)):
        at_end = ground[step] if step < len(ground) else 0.0
        pushed_real = start_weight.real * at_start + end_weight.real * at_end
        pushed_imag = start_weight.imag * at_start + end_weight.imag * at_end
        real, imag = (
            pushed_real + decay.real * real - decay.imag * imag,
            pushed_imag + decay.real * imag + decay.imag * real,
        )
        response[step] = imag
        at_start = at_end


def pseudo_acceleration(ground: Floats, dt_s: float, period_s: float, damping: float) -> Floats:
    """ω² times displacement, exact for straight lines between samples, to half a period past the end."""
    free_steps = int(0.5 * period_s / dt_s) + 1  # the peak may come after the ground has stopped
    response = np.empty(ground.size + free_steps)
    _follow(ground, *_step_of(dt_s, period_s, damping), response)
    return response


@_compiled
def _raise_peaks(
    ground: Floats, step_real: Floats, step_imag: Floats, real: Floats, imag: Floats, peaks: Floats
) -> None:
    """As `_follow`, for oscillators that step together as vectors. Each field of `_Step` is a row of its parts."""
    for step in range(1, len(ground)):
        at_start = ground[step - 1]
        at_end = ground[step]
        for i in range(len(peaks)):
            decayed_real = step_real[0, i] * real[i] - step_imag[0, i] * imag[i]
            decayed_imag = step_real[0, i] * imag[i] + step_imag[0, i] * real[i]
            real[i] = decayed_real + step_real[1, i] * at_start + step_real[2, i] * at_end
            imag[i] = decayed_imag + step_imag[1, i] * at_start + step_imag[2, i] * at_end
            size = math.fabs(imag[i])
            peaks[i] = size if size > peaks[i] else peaks[i]


def peak_pseudo_accelerations(ground: Floats, dt_s: float, periods_s: Floats, damping: float) -> Floats:
    """For each period, the largest of `pseudo_acceleration` while the ground moves."""
    step = np.array(_Step.of(dt_s, periods_s, damping))
    real, imag, peaks = np.zeros((3, periods_s.size))
    _raise_peaks(ground, step.real.copy(), step.imag.copy(), real, imag, peaks)
    return peaks


def transfer_function(frequencies_hz: Floats, periods_s: Floats, damping: float = 0.05) -> Floats:
    """Pseudo-acceleration over ground acceleration, a row per period. A period of 0 gives the ground's own."""
    frequency_ratio = np.multiply.outer(periods_s, frequencies_hz)
    return 1 / (1 - frequency_ratio**2 + 2j * damping * frequency_ratio)
