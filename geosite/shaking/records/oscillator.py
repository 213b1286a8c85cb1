"""The response of a linear oscillator to ground acceleration."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from geosite._arrays import Floats
from geosite._cached import cached_property
from geosite._compiled import Struct, kernel

_SAMPLES_PER_PERIOD = 48  # straight lines between samples, and the peak between two, then each lose under 0.25 %
_TAIL_SAMPLES = 64  # zeros that keep the record's end from wrapping round to its start
_NO_HISTORY = np.empty(0)
_MOST_TOGETHER = 64

# An oscillator's `_Step`, and how it reads its ground: each sample is cut into `factor` steps, and `free_steps` follow.
_COURSE = np.dtype(
    [(name, complex) for name in ("decay", "start_weight", "end_weight")]
    + [(name, int) for name in ("factor", "free_steps")]
)
# Oscillators that step together. The fields of one structure cannot overlap, which lets the compiler use vectors.
_TOGETHER = np.dtype(
    [(name, float, _MOST_TOGETHER) for name in ("real", "imag", "peak")]
    + [(name, float, (2, _MOST_TOGETHER)) for name in ("decay", "start_weight", "end_weight")]  # real, then imaginary
)


def refinement(dt_s: float, period_s: float) -> int:
    """How many steps to cut each one into: a power of two, from 2 up."""
    shortest_period_s = 2 * dt_s  # a record holds none shorter
    wanted = _SAMPLES_PER_PERIOD * dt_s / max(period_s, shortest_period_s)
    doublings = math.ceil(math.log2(wanted))
    return 2 ** max(doublings, 1)


@lru_cache(maxsize=32)  # the transforms of a study's motions have few sizes
def _advances(padded_count: int, factor: int) -> Floats:
    """Rows that advance a spectrum by 1, 2, 4... parts of a step that is cut in `factor`."""
    parts = 2 ** np.arange((int(factor) - 1).bit_length())
    return np.exp(2j * np.pi / (factor * padded_count) * np.outer(parts, np.arange(padded_count // 2 + 1)))


def _advanced_copies(samples: Floats, factor: int) -> Floats:
    """The series along the last axis, advanced by 0, 1, 2... parts of a step that is cut in `factor`, on a first axis.

    The interpolation is band-limited, as straight lines would damp the short periods. These short transforms are
    faster than a long one. Each copy runs on past the end of the series.
    """
    count = samples.shape[-1]
    padded_count = fft.next_fast_len(count + _TAIL_SAMPLES, real=True)
    spectrum = fft.rfft(samples, padded_count)
    spectra = np.empty((factor, *spectrum.shape), complex)
    spectra[0] = spectrum
    done = 1  # each round doubles the copies, by an advance that doubles too
    for advance in _advances(padded_count, factor):
        more = min(done, factor - done)
        np.multiply(spectra[:more], advance, out=spectra[done : done + more])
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


@lru_cache(maxsize=256)  # a study asks for the same few under every motion
def _courses(dt_s: float, periods_s: tuple[float, ...], damping: float) -> np.ndarray:
    courses = np.empty(len(periods_s), _COURSE)
    for number, period_s in enumerate(periods_s):
        factor = refinement(dt_s, period_s)
        step_s = dt_s / factor
        free_steps = int(0.5 * period_s / step_s) + 1  # the peak may come after the ground has stopped
        courses[number] = (*_Step.of(step_s, period_s, damping), factor, free_steps)
    return courses


@kernel(nogil=True, fastmath=True)
def _follow(copies: Floats, samples: int, courses: np.ndarray, peaks: Floats, history: Floats) -> None:
    """Fills `peaks`, one for each course. The response also goes into `history`, if that has room.

    The ground is read from its advanced copies in turn. After so many `samples`, it is still.
    Complex products are spelled out, as numba's own take long to compile.
    """
    for number in range(len(courses)):
        course = courses[number]
        decay, start_weight, end_weight = course.decay, course.start_weight, course.end_weight
        stride = len(copies) // course.factor
        real = imag = peak = 0.0
        copy = sample = 0
        at_start = copies[0, 0]
        for step in range(1, course.factor * samples + course.free_steps):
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
        peaks[number] = peak


class Oscillators:
    """Oscillators of some periods on one ground, followed to half a period past its end.

    Their pseudo-acceleration, ω² times displacement, is exact for straight lines between the refined samples.
    """

    def __init__(self, ground: Floats, dt_s: float, periods_s: list[float], damping: float):
        self._periods_s = periods_s
        self._courses = _courses(dt_s, tuple(periods_s), damping)
        self._samples = ground.size + 1
        if periods_s:  # the copies for the shortest hold those for every other
            self._copies = _advanced_copies(ground, refinement(dt_s, min(periods_s)))

    @cached_property
    def _peaks(self) -> dict[float, float]:
        """All in one call, during which other threads have Python to themselves."""
        peaks = np.empty(self._courses.size)
        _follow(self._copies, self._samples, self._courses, peaks, _NO_HISTORY)
        return dict(zip(self._periods_s, peaks.tolist(), strict=True))

    def peak(self, period_s: float) -> float:
        return self._peaks[period_s]

    def history(self, period_s: float) -> Floats:
        number = self._periods_s.index(period_s)
        course = self._courses[number]
        history = np.zeros(course["factor"] * self._samples + course["free_steps"])
        _follow(self._copies, self._samples, self._courses[number : number + 1], np.empty(1), history)
        return history


@kernel(nogil=True, fastmath=True)
def _follow_together(ground: Floats, count: int, lanes: Struct) -> None:
    """As `_follow`, for the first so many oscillators, which step together as vectors."""
    for step in range(1, len(ground)):
        at_start = ground[step - 1]
        at_end = ground[step]
        for i in range(count):
            real = lanes.decay[0, i] * lanes.real[i] - lanes.decay[1, i] * lanes.imag[i]
            imag = lanes.decay[0, i] * lanes.imag[i] + lanes.decay[1, i] * lanes.real[i]
            lanes.real[i] = real + lanes.start_weight[0, i] * at_start + lanes.end_weight[0, i] * at_end
            lanes.imag[i] = imag + lanes.start_weight[1, i] * at_start + lanes.end_weight[1, i] * at_end
            size = math.fabs(lanes.imag[i])
            lanes.peak[i] = size if size > lanes.peak[i] else lanes.peak[i]


def peak_pseudo_accelerations(ground: Floats, dt_s: float, periods_s: Floats, damping: float) -> Floats:
    """For each period, the largest pseudo-acceleration while the ground moves."""
    peaks = np.empty(periods_s.size)
    for start in range(0, periods_s.size, _MOST_TOGETHER):
        some_s = periods_s[start : start + _MOST_TOGETHER]
        lanes: Struct = np.zeros(1, _TOGETHER)[0]
        for name, term in _Step.of(dt_s, some_s, damping)._asdict().items():
            lanes[name][:, : some_s.size] = term.real, term.imag
        _follow_together(ground, some_s.size, lanes)
        peaks[start : start + some_s.size] = lanes["peak"][: some_s.size]
    return peaks


def transfer_function(frequencies_hz: Floats, periods_s: Floats, damping: float = 0.05) -> Floats:
    """Pseudo-acceleration over ground acceleration, a row per period. A period of 0 gives the ground's own."""
    frequency_ratio = np.multiply.outer(periods_s, frequencies_hz)
    return 1 / (1 - frequency_ratio**2 + 2j * damping * frequency_ratio)
