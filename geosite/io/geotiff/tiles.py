"""A block of a raster as the bytes of a TIFF tile."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from geosite.io.deflate import deflated
from geosite.io.scratch_raster import BLOCK_SIDE

_SIDE_STEP = 16  # TIFF allows only multiples of it
_NO_PREDICTOR, _HORIZONTAL, _FLOATING_POINT = 1, 2, 3


def _highest_bytes_first(rows: np.ndarray, value_bytes: int) -> np.ndarray:
    """A row holds the highest byte of all its values, then the next, and so on (Adobe's TIFF Technical Note 3)."""
    return rows.reshape(len(rows), -1, value_bytes)[:, :, ::-1].swapaxes(1, 2).reshape(rows.shape)


def _changes_along_rows(rows: np.ndarray, bands: int) -> np.ndarray:
    """Each byte less that of the cell before."""
    changes = np.empty_like(rows)
    changes[:, :bands] = rows[:, :bands]
    np.subtract(rows[:, bands:], rows[:, :-bands], out=changes[:, bands:])
    return changes


@dataclass(frozen=True, kw_only=True)
class TileEncoding:
    """How all tiles of a file are stored. A predictor is TIFF's name for a step that helps compression."""

    side: int
    dtype: np.dtype
    predictor: int

    @classmethod
    def of(cls, shape: tuple[int, int], dtype: str, *, smooth: bool) -> "TileEncoding":
        """For floats or bytes. In a `smooth` raster, the changes from cell to cell take less room than the values."""
        side = min(_SIDE_STEP * math.ceil(max(shape) / _SIDE_STEP), BLOCK_SIDE)
        predictor = _HORIZONTAL if dtype == "uint8" else _FLOATING_POINT
        return cls(side=side, dtype=np.dtype(dtype).newbyteorder("<"), predictor=predictor if smooth else _NO_PREDICTOR)

    @property
    def gdal_options(self) -> dict[str, Any]:
        """With these, GDAL writes the tags that describe such tiles."""
        size = {"tiled": True, "blockxsize": self.side, "blockysize": self.side}
        order = {"interleave": "pixel", "endianness": "little"}
        return size | order | {"dtype": self.dtype.name, "compress": "deflate", "predictor": self.predictor}

    def encoded(self, block: np.ndarray) -> bytes:
        """`block` has a plane for each band, and may be smaller than a tile."""
        bands, height, width = block.shape
        by_cell = np.zeros((height, self.side, bands), self.dtype)
        for band, plane in enumerate(block):
            by_cell[:, :width, band] = plane
        rows = by_cell.view(np.uint8).reshape(height, -1)
        if self.predictor != _NO_PREDICTOR:
            rows = _changes_along_rows(_highest_bytes_first(rows, self.dtype.itemsize), bands)
        if height < self.side:
            rows = np.vstack([rows, np.zeros((self.side - height, rows.shape[1]), np.uint8)])
        return deflated(rows)
