"""The peaks of many time series from their spectra: the largest cost of the equivalent-linear iteration.

SciPy's transform takes about four times as long, which would double the time of an analysis. This one can do less.
A peak does not depend on the order of the samples, so this is the transform of Pease (1968) without its final
sorting: each pass is one loop over whole vectors. It works in single precision on two series at once, one as the real
part and one as the imaginary part, and keeps neither.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from geosite._arrays import Floats
from geosite._compiled import kernel
from geosite.soil.analysis.lane_tables import SOURCE_FIELDS, empty_planes, load, store
from geosite.soil.analysis.lanes import WIDTH, Lanes, largest_parts, on_lanes, spread

_RADICES = (4, 2, 3, 5)
_LEAST_SIZE = max(_RADICES) * WIDTH  # every pass must fill the lanes once
_STAGGER = 9 * WIDTH  # rows that lie a power of two apart would compete for the same places in the cache
_PASS = np.dtype([("radix", int), *SOURCE_FIELDS], align=True)

# The cosines and sines of a third, a fifth and two fifths of a turn.
_COS_3, _COS_5, _COS_2_5 = np.cos(2 * np.pi * np.array([1 / 3, 1 / 5, 2 / 5])).tolist()
_SIN_3, _SIN_5, _SIN_2_5 = np.sin(2 * np.pi * np.array([1 / 3, 1 / 5, 2 / 5])).tolist()


@on_lanes
def _joined(first: Lanes, second: Lanes) -> tuple[Lanes, Lanes]:
    """The spectrum of first + i second, for two real series: at their frequencies, and at the negative ones."""
    return first + second.times_i(), (first - second.times_i()).conjugate().backward()


@on_lanes
def _split_in_2(turn: Lanes, a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """A butterfly: the transform of a few values, with each result multiplied by the next power of the turn."""
    return a + b, (a - b) * turn


@on_lanes
def _split_in_3(turn: Lanes, a: Lanes, b: Lanes, c: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    even = a + (b + c) * _COS_3
    odd = (b - c).times_i() * _SIN_3
    return a + (b + c), (even + odd) * turn, (even - odd) * (turn * turn)


@on_lanes
def _split_in_4(turn: Lanes, a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    even = a - c
    odd = (b - d).times_i()
    turn_2 = turn * turn
    return (a + c) + (b + d), (even + odd) * turn, ((a + c) - (b + d)) * turn_2, (even - odd) * (turn_2 * turn)


@on_lanes
def _split_in_5(
    turn: Lanes, a: Lanes, b: Lanes, c: Lanes, d: Lanes, e: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    even_1 = a + (b + e) * _COS_5 + (c + d) * _COS_2_5
    even_2 = a + (b + e) * _COS_2_5 + (c + d) * _COS_5
    odd_1 = ((b - e) * _SIN_5 + (c - d) * _SIN_2_5).times_i()
    odd_2 = ((b - e) * _SIN_2_5 - (c - d) * _SIN_5).times_i()
    turn_2 = turn * turn
    return (
        a + (b + e) + (c + d),
        (even_1 + odd_1) * turn,
        (even_2 + odd_2) * turn_2,
        (even_2 - odd_2) * (turn_2 * turn),
        (even_1 - odd_1) * (turn_2 * turn_2),
    )


@on_lanes
def _raised_to_cover(peaks: Lanes, values: Lanes) -> Lanes:
    return peaks.raised_to_cover(values)


@kernel(nogil=True)
def _fill_peaks(spectra: Floats, size: int, passes: np.ndarray, twiddles: Floats, work: Floats, peaks: Floats) -> None:
    """Fill `peaks`, which has room for one row more than there is.

    The passes go to and fro between the two rows of `work`. Where a loop's last lanes would overrun, they step back
    and do some values again.
    """
    rows, frequencies = spectra.shape
    for first in range(0, rows, 2):
        second = first + 1 if first + 1 < rows else first

        # The whole spectrum of first + i second, from the halves that describe the two real series.
        for start in range(1, frequencies, WIDTH):
            j = start if start + WIDTH < frequencies else frequencies - WIDTH
            positive, negative = _joined(load(spectra, first, j), load(spectra, second, j))
            store(work, 0, j, positive)
            store(work, 0, size - j - (WIDTH - 1), negative)
        # At 0 Hz, and at the highest frequency of an even size, a real series has no imaginary part.
        for j in range(0, frequencies, (size + 1) // 2):
            work[0, 0, j] = spectra[first, j].real
            work[0, 1, j] = spectra[second, j].real

        # Each pass splits every transform into `radix` shorter ones, whose values alternate.
        source = 0
        for step in range(len(passes)):
            radix = passes[step].radix
            span = size // radix
            target = 1 - source
            last = span - WIDTH
            if radix == 4:  # most passes, which run faster in a loop of their own
                for start in range(0, span, WIDTH):
                    j = start if start < last else last
                    a = load(work, source, j)
                    b = load(work, source, j + span)
                    c = load(work, source, j + 2 * span)
                    d = load(work, source, j + 3 * span)
                    store(work, target, 4 * j, _split_in_4(load(twiddles, step, j), a, b, c, d))
            else:
                for start in range(0, span, WIDTH):
                    j = start if start < last else last
                    turn = load(twiddles, step, j)
                    a = load(work, source, j)
                    b = load(work, source, j + span)
                    if radix == 2:
                        store(work, target, 2 * j, _split_in_2(turn, a, b))
                    elif radix == 3:
                        store(work, target, 3 * j, _split_in_3(turn, a, b, load(work, source, j + 2 * span)))
                    else:
                        c = load(work, source, j + 2 * span)
                        d = load(work, source, j + 3 * span)
                        e = load(work, source, j + 4 * span)
                        store(work, target, 5 * j, _split_in_5(turn, a, b, c, d, e))
            source = target

        largest = spread(0.0)
        for start in range(0, size, WIDTH):
            j = start if start + WIDTH < size else size - WIDTH
            largest = _raised_to_cover(largest, load(work, source, j))
        of_first, of_second = largest_parts(largest)
        peaks[first] = of_first / size
        peaks[first + 1] = of_second / size


@lru_cache(maxsize=128)
def _plan(size: int) -> tuple[np.ndarray, Floats]:
    """The radix of each pass, and a row of its twiddle factors: the turns whose powers multiply its results."""
    radices = []
    length = size  # of the transforms that are still to do
    for radix in _RADICES:
        while length % radix == 0:
            radices.append(radix)
            length //= radix
    if length > 1:
        raise ValueError(f"the size {size} has a prime factor above 5")

    twiddles = empty_planes(len(radices), size // min(radices))
    length = size
    for row, radix in zip(twiddles, radices, strict=True):
        turns = np.arange(length // radix) / length
        factors = np.exp(2j * np.pi * turns).repeat(size // length)
        row[:, : factors.size] = factors.real, factors.imag
        length //= radix
    passes = np.zeros(len(radices), _PASS)
    passes["radix"] = radices
    return passes, twiddles


class FourierPeaks:
    """Gives the largest absolute value of each row of `irfft(spectra, size)`, for a size with no prime factor above 5.

    The error is about 1e-7 of the larger of two neighbouring rows' peaks. Each thread needs one of its own.
    """

    def __init__(self, size: int):
        self._size = size
        self._work = empty_planes(2, size + _STAGGER)

    def __call__(self, spectra: Floats) -> Floats:
        size = self._size
        rows, frequencies = spectra.shape
        if frequencies != size // 2 + 1:
            raise ValueError(f"{frequencies} frequencies do not make a series of {size} samples")
        if size < _LEAST_SIZE or rows == 0:  # a linear profile need not wait for the compiler
            return np.abs(fft.irfft(spectra, size)).max(axis=1).astype(float)
        peaks = np.empty(rows + 1)
        _fill_peaks(np.ascontiguousarray(spectra, np.complex64), size, *_plan(size), self._work, peaks)
        return peaks[:rows]
