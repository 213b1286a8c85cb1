"""Raster files and DataArrays, opened for reading by window."""

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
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
from geosite.io.choices import choices_of, refuse_units
from geosite.io.rasters.arrays import array_band_names, open_array_band
from geosite.io.rasters.band import Band, choose_band
from geosite.io.rasters.files import band_descriptions, open_file_band
from geosite.io.rasters.gaps import Gaps
from geosite.io.stated_crs import resolve_crs
from geosite.io.text import label_of, require_file

_SAMPLED_BLOCKS = 32
_SAMPLED_BLOCK_SIDE = 256
_MOST_BLOCKS_ALONG = 300  # bounds the list that a sample is drawn from


@dataclass(frozen=True, eq=False)
class InputRaster:
    """A user's raster. `gaps` are those that it does not declare, and `factor` converts its unit.

    `possible` are the limits of its quantity, where they are known. `vertical_unit` is that of a compound CRS.
    A raster with more than `most_cells_scanned` under an area is only sampled when it is scanned.
    """

    label: str
    crs: CRS
    band: Band
    path: Path | None = None
    gaps: Gaps = field(default_factory=Gaps)
    factor: float = 1.0
    possible: tuple[float, float] | None = None
    vertical_unit: str = ""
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
        return self.band.read(window, self.gaps) * self.factor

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


def _vertical_unit(*systems: Any) -> str:
    """That of the first CRS with an axis for heights or depths."""
    for system in filter(None, systems):
        for axis in CRS.from_user_input(system).axis_info:
            if axis.direction in ("up", "down"):
                return axis.unit_name
    return ""


def open_raster(
    source: Any, role: str, *, crs: Any = None, band: int | None = None, nodata: Any = None, layer: str | None = None
) -> InputRaster:
    """One band of a file or a DataArray. `role` is what messages call a DataArray. A file's own choices come first."""
    label = label_of(source, role)
    refuse_units(source, "Remove it, and declare the unit in the raster, or convert the values.")
    choices = choices_of(source)
    crs = choices.crs or crs
    opened: Band
    if isinstance(source, Path):
        require_file(source)
        opened = open_file_band(source, choices.band or band, choices.layer or layer)
    else:
        opened = open_array_band(source, label, band)
    raster = InputRaster(
        label=label,
        crs=resolve_crs(label, opened.crs, crs),
        band=opened,
        path=source if isinstance(source, Path) else None,
        gaps=Gaps.of(nodata if choices.nodata is None else choices.nodata),
        vertical_unit=_vertical_unit(opened.crs, crs),
    )
    if raster.crs.is_geographic and np.abs(raster.extent.y).max() > 91:
        raise InputError(f"{label}: its CRS is in degrees but its coordinates are not. Give it its true CRS.")
    return raster


def band_names(source: Any, role: str = "the raster") -> list[str]:
    """The name of each band, or of the one that is chosen with the file; "" where there is none."""
    if not isinstance(source, Path):
        return array_band_names(source, role)
    choices = choices_of(source)
    names = band_descriptions(source, choices.layer)
    if choices.band is None:
        return names
    return [names[choose_band(source.name, len(names), choices.band, source) - 1]]
