"""The peaks of many time series from their spectra: the largest cost of the equivalent-linear iteration.

A peak does not depend on the order of the samples. So this inverse transform is that of Pease (1968) without its
final sorting: each pass is one long loop, which the compiler turns into vector instructions. It works in single
precision on two series at once, one as the real part and one as the imaginary part, and keeps neither.
"""

from functools import lru_cache
from typing import Any

import numba
import numpy as np

from geosite._arrays import Floats, Ints

_RADICES = (4, 2, 3, 5)
_STAGGER = 272  # arrays that lie a power of two apart would compete for the same places in the cache
_THIRD = np.complex64(np.exp(2j * np.pi / 3))  # of a turn
_FIFTH = np.complex64(np.exp(2j * np.pi / 5))
_TWO_FIFTHS = np.complex64(np.exp(4j * np.pi / 5))

_Parts = tuple[Floats, Floats]  # real and imaginary; only as separate arrays do they get vector instructions

_compiled = numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
# Only compiled code calls these, so they need no wrappers, which take long to compile.
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_inner = numba.njit(fastmath=True, error_model="numpy", **_NO_WRAPPERS)


@_inner
def _get(store: _Parts, at: int) -> complex:
    index = np.uint64(at)  # a signed index may count from the end, which rules out vector instructions
    return complex(store[0][index], store[1][index])


@_inner
def _put(store: _Parts, at: int, value: complex) -> None:
    index = np.uint64(at)
    store[0][index] = value.real
    store[1][index] = value.imag


@_inner
def _times_i(value: complex) -> complex:
    return complex(-value.imag, value.real)


@_inner
def _turned(ahead: complex, behind: complex, turn: complex) -> complex:
    """One value turned forward, plus another turned as far back."""
    total = ahead + behind
    difference = ahead - behind
    return complex(
        turn.real * total.real - turn.imag * difference.imag, turn.real * total.imag + turn.imag * difference.real
    )


@_inner
def _pass_of_2(source: _Parts, twiddles: _Parts, target: _Parts) -> None:
    """Split each transform into two of half its length, whose values alternate. The other passes do likewise."""
    span = source[0].size // 2
    for j in range(span):
        a, b = _get(source, j), _get(source, span + j)
        turn = _get(twiddles, j)
        second = (a - b) * turn
        _put(target, 2 * j, a + b)
        _put(target, 2 * j + 1, second)


@_inner
def _pass_of_3(source: _Parts, twiddles: _Parts, target: _Parts) -> None:
    span = source[0].size // 3
    for j in range(span):
        a, b, c = _get(source, j), _get(source, span + j), _get(source, 2 * span + j)
        turn = _get(twiddles, j)
        second = (a + _turned(b, c, _THIRD)) * turn
        third = (a + _turned(c, b, _THIRD)) * (turn * turn)
        _put(target, 3 * j, a + b + c)
        _put(target, 3 * j + 1, second)
        _put(target, 3 * j + 2, third)


@_inner
def _pass_of_4(source: _Parts, twiddles: _Parts, target: _Parts) -> None:
    span = source[0].size // 4
    for j in range(span):
        a, b = _get(source, j), _get(source, span + j)
        c, d = _get(source, 2 * span + j), _get(source, 3 * span + j)
        turn = _get(twiddles, j)
        second = ((a - c) + _times_i(b - d)) * turn
        third = ((a + c) - (b + d)) * (turn * turn)
        fourth = ((a - c) - _times_i(b - d)) * (turn * turn * turn)
        _put(target, 4 * j, (a + c) + (b + d))
        _put(target, 4 * j + 1, second)
        _put(target, 4 * j + 2, third)
        _put(target, 4 * j + 3, fourth)


@_inner
def _pass_of_5(source: _Parts, twiddles: _Parts, target: _Parts) -> None:
    span = source[0].size // 5
    for j in range(span):
        a, b, c = _get(source, j), _get(source, span + j), _get(source, 2 * span + j)
        d, e = _get(source, 3 * span + j), _get(source, 4 * span + j)
        turn = _get(twiddles, j)
        second = (a + _turned(b, e, _FIFTH) + _turned(c, d, _TWO_FIFTHS)) * turn
        third = (a + _turned(b, e, _TWO_FIFTHS) + _turned(d, c, _FIFTH)) * (turn * turn)
        fourth = (a + _turned(e, b, _TWO_FIFTHS) + _turned(c, d, _FIFTH)) * (turn * turn * turn)
        fifth = (a + _turned(e, b, _FIFTH) + _turned(d, c, _TWO_FIFTHS)) * (turn * turn * turn * turn)
        _put(target, 5 * j, a + b + c + d + e)
        _put(target, 5 * j + 1, second)
        _put(target, 5 * j + 2, third)
        _put(target, 5 * j + 3, fourth)
        _put(target, 5 * j + 4, fifth)


@_inner
def _combine(first: Floats, second: Floats, target: _Parts) -> None:
    """Make the whole spectrum of `first` + i `second` from the halves that describe two real series."""
    size = target[0].size
    for j in range(first.size):
        _put(target, j, first[j] + _times_i(second[j]))
    for j in range(first.size, size):
        mirror = np.uint64(size - j)
        _put(target, j, (first[mirror] - _times_i(second[mirror])).conjugate())
    # At 0 Hz, and at the highest frequency of an even size, a real series has no imaginary part.
    for j in range(0, first.size, (size + 1) // 2):
        _put(target, j, complex(first[j].real, second[j].real))


@_inner
def _peak(series: Floats) -> float:
    """Positive numbers are in the same order as their bits, and only whole numbers get a vector maximum."""
    bits = np.int32(0)
    for j in range(series.size):
        bits = max(bits, np.float32(abs(series[j])).view(np.int32))
    return float(np.int32(bits).view(np.float32))


@_compiled
def _fill_peaks(
    spectra: Floats, radices: Ints, twiddles: Floats, source: _Parts, target: _Parts, peaks: Floats
) -> None:
    for row in range(0, len(spectra), 2):
        partner = min(row + 1, len(spectra) - 1)
        _combine(spectra[row], spectra[partner], source)
        for step in range(radices.size):
            turns = (twiddles[step, 0], twiddles[step, 1])
            if radices[step] == 2:
                _pass_of_2(source, turns, target)
            elif radices[step] == 3:
                _pass_of_3(source, turns, target)
            elif radices[step] == 4:
                _pass_of_4(source, turns, target)
            else:
                _pass_of_5(source, turns, target)
            source, target = target, source
        peaks[row] = _peak(source[0])
        peaks[partner] = _peak(source[1])


@lru_cache(maxsize=32)
def _plan(size: int) -> tuple[Ints, Floats]:
    """The radix of each pass, and its twiddle factors: the turns whose powers multiply its results."""
    radices = []
    twiddles = []
    length = size  # of the transforms that are still to do
    for radix in _RADICES:
        while length % radix == 0:
            turns = np.arange(length // radix) / length
            factors = np.exp(2j * np.pi * turns).repeat(size // length)
            radices.append(radix)
            twiddles.append(np.pad([factors.real, factors.imag], [(0, 0), (0, size // 2 - factors.size)]))
            length //= radix
    if length > 1:
        raise ValueError(f"the size {size} has a prime factor above 5")
    return np.array(radices), np.array(twiddles, np.float32)


def fourier_peaks(spectra: Floats, size: int) -> Floats:
    """The largest absolute value of each row of `irfft(spectra, size)`, for a size with no prime factor above 5.

    The error is about 1e-7 of the larger of two neighbouring rows' peaks.
    """
    if not len(spectra):  # a linear profile need not wait for the compiler
        return np.empty(0)
    radices, twiddles = _plan(size)
    work = np.empty((4, size + _STAGGER), np.float32)[:, :size]
    source, target = (work[0], work[1]), (work[2], work[3])
    peaks = np.empty(len(spectra))
    _fill_peaks(np.ascontiguousarray(spectra, np.complex64), radices, twiddles, source, target, peaks)
    return peaks / size
