"""The response of a linear oscillator to ground acceleration."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from geosite._arrays import Floats
from geosite._compiled import kernel

_SAMPLES_PER_PERIOD = 48  # straight lines between samples, and the peak between two, then each lose under 0.25 %
_TAIL_SAMPLES = 64  # zeros that keep the record's end from wrapping round to its start
_NO_HISTORY = np.empty(0)


def refinement(dt_s: float, period_s: float) -> int:
    """How many steps to cut each one into: a power of two, from 2 up."""
    shortest_period_s = 2 * dt_s  # a record holds none shorter
    wanted = _SAMPLES_PER_PERIOD * dt_s / max(period_s, shortest_period_s)
    doublings = math.ceil(math.log2(wanted))
    return 2 ** max(doublings, 1)


def _advanced_copies(samples: Floats, factor: int) -> Floats:
    """The series along the last axis, advanced by 0, 1, 2... parts of a step that is cut in `factor`, on a first axis.

    The interpolation is band-limited, as straight lines would damp the short periods. These short transforms are
    faster than a long one. Each copy runs on past the end of the series.
    """
    count = samples.shape[-1]
    padded_count = fft.next_fast_len(count + _TAIL_SAMPLES, real=True)
    spectrum = fft.rfft(samples, padded_count)
    advance = np.exp(2j * np.pi / (factor * padded_count) * np.arange(spectrum.shape[-1]))
    spectra = np.empty((factor, *spectrum.shape), complex)
    spectra[0] = spectrum
    done = 1  # each round doubles the copies, by an advance that doubles too
    while done < factor:
        more = min(done, factor - done)
        np.multiply(spectra[:more], advance, out=spectra[done : done + more])
        advance *= advance
        done += more
    return fft.irfft(spectra, padded_count)


def refined(samples: Floats, factor: int) -> Floats:
    """The samples along the last axis with each step cut in `factor`, to a step past their end."""
    copies = _advanced_copies(samples, factor)[..., : samples.shape[-1] + 1]
    return np.moveaxis(copies, 0, -1).reshape(*samples.shape[:-1], -1)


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


@kernel(nogil=True, fastmath=True)
def _follow(copies: Floats, samples: int, stride: int, steps: int, terms: tuple, history: Floats) -> float:
    """The peak of the response, which also goes into `history` if that has room. `terms` are those of a `_Step`.

    The ground is read from every `stride`th of its advanced copies in turn. After so many `samples`, it is still.
    Complex products are spelled out, as numba's own take long to compile.
    """
    decay, start_weight, end_weight = terms
    real = 0.0
    imag = 0.0
    peak = 0.0
    copy = 0
    sample = 0
    at_start = copies[0, 0]
    for step in range(1, steps):
        copy += stride
        if copy == len(copies):
            copy = 0
            sample += 1
        at_end = copies[copy, sample] if sample < samples else 0.0
        pushed_real = start_weight.real * at_start + end_weight.real * at_end
        pushed_imag = start_weight.imag * at_start + end_weight.imag * at_end
        next_real = pushed_real + decay.real * real - decay.imag * imag
        imag = pushed_imag + decay.real * imag + decay.imag * real
        real = next_real
        at_start = at_end
        size = math.fabs(imag)
        peak = size if size > peak else peak
        if step < len(history):
            history[step] = imag
    return peak


class _Course(NamedTuple):
    """The arguments of `_follow` that describe an oscillator and its ground."""

    copies: Floats
    samples: int
    stride: int
    steps: int
    terms: tuple


class Oscillators:
    """Oscillators of some periods on one ground, followed to half a period past its end.

    Their pseudo-acceleration, ω² times displacement, is exact for straight lines between the refined samples.
    """

    def __init__(self, ground: Floats, dt_s: float, periods_s: list[float], damping: float):
        self._dt_s = dt_s
        self._damping = damping
        self._samples = ground.size + 1
        if periods_s:  # the copies for the shortest hold those for every other
            self._copies = _advanced_copies(ground, refinement(dt_s, min(periods_s)))

    def peak(self, period_s: float) -> float:
        return _follow(*self._course(period_s), _NO_HISTORY)

    def history(self, period_s: float) -> Floats:
        course = self._course(period_s)
        history = np.zeros(course.steps)
        _follow(*course, history)
        return history

    def _course(self, period_s: float) -> _Course:
        factor = refinement(self._dt_s, period_s)
        step_s = self._dt_s / factor
        free_steps = int(0.5 * period_s / step_s) + 1  # the peak may come after the ground has stopped
        return _Course(
            copies=self._copies,
            samples=self._samples,
            stride=len(self._copies) // factor,
            steps=factor * self._samples + free_steps,
            terms=tuple(_step_of(step_s, period_s, self._damping)),
        )


@kernel(nogil=True, fastmath=True)
def _peaks_together(ground: Floats, step_real: Floats, step_imag: Floats) -> Floats:
    """As `_follow`, for oscillators that step together as vectors. Each field of `_Step` is a row of its parts."""
    # Only of arrays that it makes itself does the compiler know that they overlap no others.
    count = step_real.shape[1]
    real = np.zeros(count)
    imag = np.zeros(count)
    peaks = np.zeros(count)
    for step in range(1, len(ground)):
        at_start = ground[step - 1]
        at_end = ground[step]
        for i in range(count):
            decayed_real = step_real[0, i] * real[i] - step_imag[0, i] * imag[i]
            decayed_imag = step_real[0, i] * imag[i] + step_imag[0, i] * real[i]
            real[i] = decayed_real + step_real[1, i] * at_start + step_real[2, i] * at_end
            imag[i] = decayed_imag + step_imag[1, i] * at_start + step_imag[2, i] * at_end
            peaks[i] = max(peaks[i], abs(imag[i]))
    return peaks


def peak_pseudo_accelerations(ground: Floats, dt_s: float, periods_s: Floats, damping: float) -> Floats:
    """For each period, the largest pseudo-acceleration while the ground moves."""
    step = np.array(_Step.of(dt_s, periods_s, damping))
    return _peaks_together(ground, step.real.copy(), step.imag.copy())


def transfer_function(frequencies_hz: Floats, periods_s: Floats, damping: float = 0.05) -> Floats:
    """Pseudo-acceleration over ground acceleration, a row per period. A period of 0 gives the ground's own."""
    frequency_ratio = np.multiply.outer(periods_s, frequencies_hz)
    return 1 / (1 - frequency_ratio**2 + 2j * damping * frequency_ratio)
