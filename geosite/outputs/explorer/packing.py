"""Numbers in few bytes, as text for a page. script/unpacking.js reads them back."""

import base64
import math
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.grid.maps import Classes, Ramp, Steps

_STRIP_ROWS = 128  # a click unpacks one strip of each band
_LN_STEP = 0.001  # a value is then kept to within 0.05 %
_DIGITS = 3  # of the largest value of a band that is not logarithmic
_MOST_CODES = 2**16 - 1

Json = dict[str, Any]


def packed(content: bytes, strategy: int = zlib.Z_DEFAULT_STRATEGY) -> str:
    compressor = zlib.compressobj(strategy=strategy)
    return base64.b64encode(compressor.compress(content) + compressor.flush()).decode()


def packed_integers(numbers: Ints) -> str:
    """Small numbers of either sign leave their high bytes zero, and those are stored together."""
    signed = np.ravel(numbers).astype("<i4")
    folded = (signed << 1) ^ (signed >> 31)  # 0, -1, 1, -2 ... become 0, 1, 2, 3 ...
    by_byte = folded.view(np.uint8).reshape(-1, 4).T
    bytes_used = math.ceil(int(folded.view("<u4").max(initial=1)).bit_length() / 8)
    return packed(bytes([bytes_used]) + by_byte[:bytes_used].tobytes(), zlib.Z_RLE)  # quicker here, and smaller


@dataclass(frozen=True, kw_only=True)
class Scale:
    """Code 1 stands for `first` steps of the value or of its ln, code 2 for one step more, and 0 for no data."""

    step: float
    first: int
    logarithmic: bool = False

    @classmethod
    def of(cls, values: Floats, colours: Ramp | Steps | Classes) -> "Scale":
        known = values[np.isfinite(values)]
        least, most = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
        if isinstance(colours, Classes):
            return cls(step=1, first=round(least))
        is_logarithmic = isinstance(colours, Ramp) and colours.logarithmic and least > 0
        if is_logarithmic and math.log(most / least) / _LN_STEP < _MOST_CODES - 2:
            return cls(step=_LN_STEP, first=math.floor(math.log(least) / _LN_STEP), logarithmic=True)
        largest = max(abs(least), abs(most), 1.0 if isinstance(colours, Steps) else 1e-3)
        step = 10.0 ** (math.ceil(math.log10(largest)) - _DIGITS)
        return cls(step=step, first=math.floor(least / step))

    def codes(self, values: Floats, limits: tuple[float, ...] = ()) -> Ints:
        """A value just over one of the `limits` is rounded up, so that it keeps its colour."""
        steps = np.log(values, dtype=float) if self.logarithmic else values.astype(float)
        steps /= self.step
        np.rint(steps, out=steps)
        for limit in limits:
            steps[(values > np.float64(limit)) & (steps <= round(limit / self.step, 6))] += 1
        steps -= self.first - 1
        steps[~np.isfinite(steps)] = 0
        return steps.astype(np.int32)


def _packed_strip(codes: Ints) -> str:
    """Maps are smooth, so the changes down the columns are taken, and then their changes along the rows."""
    downward = np.diff(codes, axis=0, prepend=np.int32(0))
    return packed_integers(np.diff(downward.ravel(), prepend=np.int32(0)))


@dataclass(frozen=True, kw_only=True)
class PackedBand:
    shape: tuple[int, ...]
    scale: Scale
    strips: list[str]

    @classmethod
    def of(cls, values: Floats, colours: Ramp | Steps | Classes) -> "PackedBand":
        scale = Scale.of(values, colours)
        limits = colours.limits if isinstance(colours, Steps) else ()
        tops = range(0, len(values), _STRIP_ROWS)
        strips = [_packed_strip(scale.codes(values[top : top + _STRIP_ROWS], limits)) for top in tops]
        return cls(shape=values.shape, scale=scale, strips=strips)


class Strips:
    """The packed strips of all bands. One that occurs again, as empty ones do, is stored once."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    @property
    def texts(self) -> list[str]:
        return list(self._numbers)

    @property
    def size(self) -> int:
        return sum(map(len, self._numbers))

    def add(self, band: PackedBand) -> Json:
        """Store a band, and return what the page needs to read it."""
        rows, columns = band.shape
        numbers = [self._numbers.setdefault(text, len(self._numbers)) for text in band.strips]
        return {"rows": rows, "columns": columns, "stripRows": _STRIP_ROWS, "strips": numbers, **vars(band.scale)}
