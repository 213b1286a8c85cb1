"""A raster of any size as a Cloud Optimized GeoTIFF, with its CRS, band names, statistics and overviews."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS

from geosite.errors import InputError
from geosite.grid.grid import Grid, Window
from geosite.io.geotiff.directories import Directory, first_directory
from geosite.io.geotiff.layout import Level, lay_out
from geosite.io.geotiff.overviews import Read, halved, overview_cells
from geosite.io.geotiff.statistics import BandStatistics
from geosite.io.geotiff.tiles import TileEncoding
from geosite.io.scratch_raster import BLOCK_SIDE, ScratchRaster, blocks_of

FLOAT_NODATA = -9999.0
CLASS_NODATA = 255
OVERVIEWS_ABOVE_CELLS = 512**2  # a smaller raster is drawn at once without them


@contextmanager
def _one_file_in_memory() -> Iterator[rasterio.MemoryFile]:
    """GDAL would put what a GeoTIFF cannot hold into a second file."""
    with rasterio.Env(GDAL_PAM_ENABLED=False), rasterio.MemoryFile() as memory:
        yield memory


@lru_cache
def _crs_options(crs: CRS) -> dict[str, Any]:
    """GeoTIFF's keys know only the older projections. Any other is stored as text, in Esri's way."""
    cell = {"driver": "GTiff", "height": 1, "width": 1, "count": 1, "dtype": "uint8", "transform": Affine.scale(2, -2)}
    for flavour in ("standard", "esri_pe"):
        options = {"crs": rasterio.CRS.from_user_input(crs), "geotiff_keys_flavor": flavour}
        with _one_file_in_memory() as memory:
            memory.open(**cell, **options).close()
            with memory.open() as file:
                if file.crs:
                    return options
    raise InputError(f"a GeoTIFF cannot hold the CRS {crs.name}. Put the map on a grid in another one.")


@dataclass(frozen=True, kw_only=True)
class GeoTiff:
    """All of a file but its values."""

    grid: Grid
    bands: Sequence[str]
    units: Sequence[str]
    tags: dict[str, str]
    dtype: str
    classes: bool
    overviews_above_cells: int = OVERVIEWS_ABOVE_CELLS

    def write(self, path: Path, read: Read) -> list[BandStatistics]:
        """`read` gives any window, with a plane for each band and NaN for nodata. Each is read several times."""
        path.parent.mkdir(exist_ok=True)
        encoding = TileEncoding.of(self.grid.shape, self.dtype, smooth=not self.classes)
        statistics = self._statistics(read)
        described = self._described_by_gdal(encoding, statistics)
        with ExitStack() as scratch:
            levels = [Level(self.grid.shape, read)]
            while self.grid.size > self.overviews_above_cells and max(levels[-1].shape) > BLOCK_SIDE:
                levels.append(self._overview_of(levels[-1], path.parent, scratch))
            stored = [Level(level.shape, partial(self._as_stored, level.read)) for level in levels]
            lay_out(path, stored, len(self.bands), encoding, described)
        return statistics

    @property
    def _nodata(self) -> float:
        return CLASS_NODATA if self.dtype == "uint8" else FLOAT_NODATA

    def _as_stored(self, read: Read, window: Window) -> np.ndarray:
        values = read(window)
        missing = np.isnan(values)
        if missing.any():
            values = np.where(missing, self._nodata, values)
        return np.rint(values) if self.dtype == "uint8" else values

    def _overview_of(self, level: Level, folder: Path, scratch: ExitStack) -> Level:
        float_dtype = np.promote_types(self.dtype, np.float32).name
        overview = ScratchRaster(folder, len(self.bands), halved(level.shape), float_dtype)
        scratch.enter_context(closing(overview))
        for block in blocks_of(overview.shape):
            overview.write(block, overview_cells(level.read, level.shape, block, classes=self.classes))
        return Level(overview.shape, overview.read)

    def _statistics(self, read: Read) -> list[BandStatistics]:
        by_band = [BandStatistics() for _ in self.bands]
        for block in blocks_of(self.grid.shape):
            for statistics, plane in zip(by_band, read(block), strict=True):
                statistics.add(plane)
        return by_band

    def _described_by_gdal(self, encoding: TileEncoding, statistics: list[BandStatistics]) -> Directory:
        """The tags of a GeoTIFF of one cell, so that the CRS and the metadata are stored just as GDAL stores them."""
        cell = {"height": 1, "width": 1, "count": len(self.bands), "nodata": self._nodata, "sparse_ok": True}
        place = _crs_options(self.grid.crs) | {"transform": self.grid.transform}
        options = cell | place | encoding.gdal_options
        with _one_file_in_memory() as memory:
            with memory.open(driver="GTiff", photometric="minisblack", **options) as file:
                file.descriptions = self.bands
                file.units = self.units
                file.update_tags(**self.tags)
                for band, of_band in enumerate(statistics, 1):
                    file.update_tags(band, **of_band.tags(self.grid.size))
            return first_directory(memory.read())
