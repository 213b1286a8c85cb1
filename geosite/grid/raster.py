"""Rasters read by window, and their values at sites in any CRS."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats, Ints
from geosite.grid.crs import apply_affine, wrap_longitude
from geosite.grid.extent import Extent
from geosite.grid.grid import Window, windows
from geosite.grid.sites import Sites

_EDGE_NUDGE = 1e-6  # of a cell: a site on an edge falls the same way whatever the rounding


class Raster(Protocol):
    @property
    def crs(self) -> CRS: ...

    @property
    def transform(self) -> Affine: ...

    @property
    def shape(self) -> tuple[int, int]: ...

    @property
    def read_side(self) -> int:
        """The side of a window that is cheap enough to read at once."""

    def read(self, window: Window) -> Floats:
        """Float values of a window within the raster, NaN where there are none."""


def _cell_position(raster: Raster, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Fractional row and column."""
    if raster.crs.is_geographic:
        x = wrap_longitude(x, min(raster.transform.c, (raster.transform @ raster.shape[::-1])[0]) - 1e-9)
    with np.errstate(invalid="ignore"):
        column, row = apply_affine(~raster.transform, x, y)
    return row, column


def _gather(raster: Raster, rows: Ints, columns: Ints) -> Floats:
    """Values of scattered cells, read a block at a time so that memory stays bounded."""
    values = np.empty(rows.shape)
    side = raster.read_side
    block = (rows // side) * (raster.shape[1] // side + 1) + columns // side
    for label in np.unique(block):
        inside = block == label
        row, column = rows[inside], columns[inside]
        top, left = row.min(), column.min()
        cells = raster.read((slice(top, row.max() + 1), slice(left, column.max() + 1)))
        values[inside] = cells[row - top, column - left]
    return values


def nearest(raster: Raster, sites: Sites) -> Floats:
    """The value of the cell that holds each site."""
    row, column = (part + _EDGE_NUDGE for part in _cell_position(raster, *sites.in_crs(raster.crs)))
    inside = (row >= 0) & (row < raster.shape[0]) & (column >= 0) & (column < raster.shape[1])
    values = np.full(len(sites), np.nan)
    values[inside] = _gather(raster, row[inside].astype(int), column[inside].astype(int))
    return values


def bilinear(raster: Raster, sites: Sites) -> Floats:
    """Interpolated between those of the four nearest cell centres that have a value."""
    row, column = _cell_position(raster, *sites.in_crs(raster.crs))
    inside = (row >= -_EDGE_NUDGE) & (row <= raster.shape[0]) & (column >= -_EDGE_NUDGE) & (column <= raster.shape[1])
    top, down = np.divmod(row[inside] - 0.5, 1)
    left, across = np.divmod(column[inside] - 0.5, 1)
    rows = np.clip(top.astype(int) + np.array([[0], [0], [1], [1]]), 0, raster.shape[0] - 1)
    columns = np.clip(left.astype(int) + np.array([[0], [1], [0], [1]]), 0, raster.shape[1] - 1)
    corners = _gather(raster, rows, columns)
    weights = np.stack([(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across])
    weights[np.isnan(corners)] = 0.0
    values = np.full(len(sites), np.nan)
    with np.errstate(invalid="ignore"):
        values[inside] = (weights * np.nan_to_num(corners)).sum(axis=0) / weights.sum(axis=0)
    return values


def blocks_under(raster: Raster, area: Extent) -> Iterator[tuple[Window, Floats]]:
    """The raster's cells within the bounding box of an area, a block at a time."""
    spans = []
    for position, count in zip(_cell_position(raster, *area.in_crs(raster.crs)), raster.shape, strict=True):
        low, high = (position.min(), position.max()) if position.size else (0, 0)
        spans.append(slice(int(np.clip(low - 1, 0, count)), int(np.clip(high + 2, 0, count))))
    if (
        raster.crs.is_geographic
        and not Extent.of_cells("", raster.crs, raster.transform, raster.shape).holds(area).all()
    ):
        spans[1] = slice(0, raster.shape[1])  # longitudes west of the raster have wrapped round to its east
    for window in windows(spans[0], spans[1], raster.read_side, raster.read_side):
        yield window, raster.read(window)
