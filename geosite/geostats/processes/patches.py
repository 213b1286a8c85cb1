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

_SIDE = 64  # cells; where few samples are near, a patch is two or four times as long each way
_NEAR_SIDES = 1.5
_FEW_SAMPLES = 12
_FEW_SHARE = 0.06
_VERY_FEW_SHARE = 0.015


@dataclass(frozen=True, kw_only=True)
class Piece:
    rows: slice
    columns: slice
    patch: Patch
    near: Mask


@lru_cache(maxsize=256)  # every process of a study asks for the same tile in turn
def _side_of(positions_as_bytes: bytes) -> Side:
    return Side.of(np.frombuffer(positions_as_bytes))


def _near(patch: Patch, samples: Places, prior: Prior) -> Mask:
    east = samples.x - patch.across.middle
    north = samples.y - patch.down.middle
    side = max(patch.across.length, patch.down.length, 1.0)
    near = np.zeros(len(samples), dtype=bool)
    for anisotropy in {field.variogram.anisotropy for field in prior.fields}:
        near |= np.hypot(*anisotropy.stretched(east, north)) < _NEAR_SIDES * anisotropy.ratio * side
    return near


def _spans(within: slice, side: int) -> list[slice]:
    return [slice(start, min(start + side, within.stop)) for start in range(within.start, within.stop, side)]


def pieces(x: Floats, y: Floats, samples: Places, prior: Prior) -> Iterator[Piece]:
    """They cover the crossings of the columns `x` with the rows `y`. One with many samples near it is quartered."""
    x, y = x.astype(float), y.astype(float)
    few = max(_FEW_SAMPLES, _FEW_SHARE * len(samples))
    most_near_by_side = {4 * _SIDE: _VERY_FEW_SHARE * len(samples), 2 * _SIDE: few, _SIDE: len(samples)}

    def covering(all_rows: slice, all_columns: slice, side: int) -> Iterator[Piece]:
        for rows, columns in product(_spans(all_rows, side), _spans(all_columns, side)):
            patch = Patch(across=_side_of(x[columns].tobytes()), down=_side_of(y[rows].tobytes()))
            near = _near(patch, samples, prior)
            if np.count_nonzero(near) <= most_near_by_side[side]:
                yield Piece(rows=rows, columns=columns, patch=patch, near=near)
            else:
                yield from covering(rows, columns, side // 2)

    return covering(slice(0, y.size), slice(0, x.size), 4 * _SIDE)
