"""Several raster tiles as one."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio.crs
from affine import Affine
from rasterio.warp import Resampling, reproject

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.crs import apply_affine
from geosite.grid.grid import Window, bounds_of, window_shape, window_transform
from geosite.grid.polygons import GDAL_LOCK
from geosite.grid.raster import EDGE_NUDGE, span_around
from geosite.io.choices import choices_of, with_choices
from geosite.io.rasters.band import Band
from geosite.io.rasters.gaps import Gaps
from geosite.io.rasters.opening import InputRaster


@dataclass(frozen=True, eq=False, kw_only=True)
class _Tiles(Band):
    """Where tiles overlap, the first with a value counts. Each tile applies its own gaps, scale and offset.

    GDAL's warper lays them out, because `rasterio.merge` takes neither DataArrays nor south-up tiles.
    """

    tiles: list[InputRaster]

    def read(self, window: Window, gaps: Gaps) -> Floats:
        cells = window_transform(self.transform, window) @ Affine.translation(EDGE_NUDGE, EDGE_NUDGE)
        values = np.full(window_shape(window), np.nan)
        west, south, east, north = bounds_of(cells, window_shape(window))
        for tile in reversed(self.tiles):
            columns, rows = apply_affine(~tile.transform, np.array([west, east]), np.array([south, north]))
            part = span_around(rows, tile.shape[0]), span_around(columns, tile.shape[1])
            if min(window_shape(part)) > 0:
                _paste(tile.read(part), window_transform(tile.transform, part), onto=values, onto_cells=cells)
        return values


def _paste(values: Floats, cells: Affine, *, onto: Floats, onto_cells: Affine) -> None:
    """Where `values` are NaN, `onto` stays as it is."""
    plane = rasterio.crs.CRS.from_epsg(3857)  # any one flat system for both, so that GDAL wraps no longitudes
    with GDAL_LOCK:
        reproject(
            values,
            onto,
            src_transform=cells,
            src_crs=plane,
            src_nodata=np.nan,
            dst_transform=onto_cells,
            dst_crs=plane,
            dst_nodata=np.nan,
            init_dest_nodata=False,
            resampling=Resampling.nearest,
        )


def _beside(first: InputRaster, tile: InputRaster) -> InputRaster:
    """The tile, moved by whole turns of longitude so that tiles on both sides of 180° lie side by side."""
    turns = round((first.transform.c - tile.transform.c) / 360)
    moved = Affine.translation(360 * turns, 0) @ tile.transform
    return replace(tile, band=replace(tile.band, transform=moved))


def mosaic(tiles: list[InputRaster], label: str) -> InputRaster:
    """On the finest tile's cells."""
    first = tiles[0]
    for tile in tiles:
        is_rotated = tile.transform.b != 0 or tile.transform.d != 0
        if is_rotated or tile.crs != first.crs or (tile.unit, tile.vertical_unit) != (first.unit, first.vertical_unit):
            raise InputError(
                f"{tile.label} is rotated, or differs from {first.label} in CRS or unit. Merge them first."
            )
    if first.crs.is_geographic:
        tiles = [_beside(first, tile) for tile in tiles]
    wests, souths, easts, norths = zip(*(bounds_of(tile.transform, tile.shape) for tile in tiles), strict=True)
    cell_width = min(abs(tile.transform.a) for tile in tiles)
    cell_height = min(abs(tile.transform.e) for tile in tiles)
    band = _Tiles(
        crs=first.crs,
        transform=Affine(cell_width, 0, min(wests), 0, -cell_height, max(norths)),
        shape=(round((max(norths) - min(souths)) / cell_height), round((max(easts) - min(wests)) / cell_width)),
        name=first.band.name if all(tile.band.name == first.band.name for tile in tiles) else None,
        attrs=first.band.attrs,
        scale=first.band.scale,
        offset=first.band.offset,
        tiles=tiles,
    )
    return InputRaster(label, first.crs, band, gaps=first.gaps, vertical_unit=first.vertical_unit)


def tiles_of(source: Any) -> list[Any] | None:
    """The members of a list, or the files that match a name with `*` in it. None for a single raster."""
    if isinstance(source, list | tuple):
        return list(source) or None
    if isinstance(source, Path) and "*" in source.name:
        return [with_choices(tile, choices_of(source)) for tile in sorted(source.parent.glob(source.name))] or None
    return None
