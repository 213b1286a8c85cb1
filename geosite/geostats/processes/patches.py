"""A lattice cut into patches, each with the samples that are too near for it to interpolate."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.geostats.processes.chebyshev import Patch, Side
from geosite.geostats.processes.places import Places
from geosite.geostats.processes.prior import Prior

_SIDE = 64  # cells; where few samples are near, a patch is twice as long each way
_NEAR_SIDES = 1.5
_FEW_SAMPLES = 12
_FEW_SHARE = 0.06


@dataclass(frozen=True, kw_only=True)
class Piece:
    rows: slice
    columns: slice
    patch: Patch
    near: Mask


_Strip = tuple[slice, Side]


@lru_cache(maxsize=8)  # every process of a study asks for the same tile in turn
def _strips(positions_as_bytes: bytes) -> list[tuple[_Strip, list[_Strip]]]:
    """The wide strips along one axis, each with the narrow ones that it splits into."""
    positions = np.frombuffer(positions_as_bytes)

    def strip(start: int, length: int) -> _Strip:
        span = slice(start, start + length)
        return span, Side.of(positions[span])

    strips = []
    for start in range(0, positions.size, 2 * _SIDE):
        halves = [strip(first, _SIDE) for first in (start, start + _SIDE) if first < positions.size]
        strips.append((strip(start, 2 * _SIDE), halves))
    return strips


def _near(patch: Patch, samples: Places, prior: Prior) -> Mask:
    east = samples.x - patch.across.middle
    north = samples.y - patch.down.middle
    side = max(patch.across.length, patch.down.length, 1.0)
    near = np.zeros(len(samples), dtype=bool)
    for anisotropy in {field.variogram.anisotropy for field in prior.fields}:
        near |= np.hypot(*anisotropy.stretched(east, north)) < _NEAR_SIDES * anisotropy.ratio * side
    return near


def pieces(x: Floats, y: Floats, samples: Places, prior: Prior) -> Iterator[Piece]:
    """They cover the crossings of the columns `x` with the rows `y`."""

    def piece(of_rows: _Strip, of_columns: _Strip) -> Piece:
        rows, down = of_rows
        columns, across = of_columns
        patch = Patch(across=across, down=down)
        return Piece(rows=rows, columns=columns, patch=patch, near=_near(patch, samples, prior))

    down, across = (_strips(positions.astype(float).tobytes()) for positions in (y, x))
    few = max(_FEW_SAMPLES, _FEW_SHARE * len(samples))
    for (wide_rows, narrow_rows), (wide_columns, narrow_columns) in product(down, across):
        whole = piece(wide_rows, wide_columns)
        if np.count_nonzero(whole.near) <= few:
            yield whole
        else:
            yield from (piece(rows, columns) for rows, columns in product(narrow_rows, narrow_columns))
