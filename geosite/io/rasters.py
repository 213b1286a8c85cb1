"""Raster files and DataArrays, opened for reading by window."""

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.extent import Extent
from geosite.grid.grid import Window, window_shape, windows
from geosite.grid.raster import window_under
from geosite.io.raster_arrays import open_array_band
from geosite.io.raster_band import Band
from geosite.io.raster_files import band_descriptions, open_file_band
from geosite.io.stated_crs import resolve_crs
from geosite.io.text import label_of, require_file

_SAMPLED_BLOCKS = 32
_SAMPLED_BLOCK_SIDE = 256
_MOST_BLOCKS_ALONG = 300  # bounds the list that a sample is drawn from


@dataclass(frozen=True, eq=False)
class InputRaster:
    """A user's raster. `nodata` is a fill value that it does not declare, and `factor` converts its unit.

    A raster with more than `most_cells_scanned` under an area is only sampled when it is scanned.
    """

    label: str
    crs: CRS
    band: Band
    nodata: float | None = None
    factor: float = 1.0
    most_cells_scanned: float = math.inf
    read_side = 2048

    @property
    def transform(self) -> Affine:
        return self.band.transform

    @property
    def shape(self) -> tuple[int, int]:
        return self.band.shape

    @property
    def unit(self) -> str:
        return str(self.band.attrs.get("units", ""))

    @property
    def extent(self) -> Extent:
        return Extent.of_cells(self.label, self.crs, self.transform, self.shape)

    def read(self, window: Window) -> Floats:
        return self.band.read(window, self.nodata) * self.factor

    def scan(self, area: Extent) -> Iterator[Floats]:
        """Every value under an area, so that a damaged file fails before any work is done."""
        if self.is_only_sampled(area):
            return self.sample(area)
        return self._known_values(windows(*window_under(self, area), self.read_side, self.read_side))

    def is_only_sampled(self, area: Extent) -> bool:
        return math.prod(window_shape(window_under(self, area))) > self.most_cells_scanned

    def sample(self, area: Extent) -> Iterator[Floats]:
        """The values of a few blocks that are scattered under an area, the same ones every time."""
        under = window_under(self, area)
        side = max(_SAMPLED_BLOCK_SIDE, max(window_shape(under)) // _MOST_BLOCKS_ALONG)
        blocks = list(windows(*under, side, side))
        random.Random(0).shuffle(blocks)
        return islice(self._known_values(blocks), _SAMPLED_BLOCKS)

    def value_range(self, area: Extent) -> tuple[float, float]:
        extremes = np.array([(values.min(), values.max()) for values in self.scan(area)])
        return float(extremes.min()), float(extremes.max())

    def _known_values(self, blocks: Iterable[Window]) -> Iterator[Floats]:
        found = False
        for block in blocks:
            values = self.read(block)
            known = values[~np.isnan(values)]
            if known.size:
                found = True
                yield known
        if not found:
            raise InputError(f"{self.label} has only nodata where it overlaps the map. Check the file and the bounds.")


def open_raster(
    source: Any, role: str, *, crs: Any = None, band: int | None = None, nodata: float | None = None
) -> InputRaster:
    """One band of a file or a DataArray. `role` is what messages call a DataArray."""
    label = label_of(source, role)
    opened: Band
    if isinstance(source, Path):
        require_file(source)
        opened = open_file_band(source, band)
    else:
        opened = open_array_band(source, label, band)
    raster = InputRaster(label, resolve_crs(label, opened.crs, crs), opened, nodata=nodata)
    if raster.crs.is_geographic and np.abs(raster.extent.y).max() > 91:
        raise InputError(f"{label}: its CRS is in degrees but its coordinates are not. Give it its true CRS.")
    return raster


def band_names(source: Any) -> list[str]:
    """Each band's description, or a DataArray's labels along its third dimension; "" where there is none."""
    if isinstance(source, Path):
        return band_descriptions(source)
    if getattr(source, "ndim", 2) < 3:
        return [""]
    labels = source[source.dims[0]].to_numpy().tolist()
    return [label if isinstance(label, str) else "" for label in labels]
