"""Rasters read by window, and their values at sites in any CRS."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, Protocol, TypeVar

import numpy as np
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats, Ints, Mask
from geosite.grid.crs import apply_affine, wrap_longitude
from geosite.grid.extent import Extent
from geosite.grid.grid import Window
from geosite.grid.sites import Sites

EDGE_NUDGE = 1e-6  # of a cell: a site on an edge falls the same way whatever the rounding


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


Source = TypeVar("Source", bound=Raster)


@dataclass(frozen=True, eq=False)
class OnCellsOf(Generic[Source]):
    """A raster with the cells of its source."""

    source: Source

    @property
    def crs(self) -> CRS:
        return self.source.crs

    @property
    def transform(self) -> Affine:
        return self.source.transform

    @property
    def shape(self) -> tuple[int, int]:
        return self.source.shape

    @property
    def read_side(self) -> int:
        return self.source.read_side


def cell_position(raster: Raster, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The fractional row and column of positions in the raster's CRS. The first cell's centre is at 0.5, 0.5."""
    if raster.crs.is_geographic:
        height, width = raster.shape
        first_corner_lon, _ = raster.transform @ (0, 0)
        last_corner_lon, _ = raster.transform @ (width, height)
        x = wrap_longitude(x, west=min(first_corner_lon, last_corner_lon) - 1e-9)
    with np.errstate(invalid="ignore"):
        column, row = apply_affine(~raster.transform, x, y)
    return row, column


def _read_at_once(raster: Raster, rows: Ints, columns: Ints) -> Floats:
    top, left = rows.min(), columns.min()
    cells = raster.read((slice(top, rows.max() + 1), slice(left, columns.max() + 1)))
    return cells.take((rows - top) * cells.shape[1] + (columns - left))


def _groups_by_block(raster: Raster, rows: Ints, columns: Ints) -> list[Ints] | list[slice]:
    """Flat cells in groups that can each be read at once, so that memory stays bounded."""
    side = raster.read_side
    if not rows.size:
        return []
    if np.ptp(rows) < side and np.ptp(columns) < side:
        return [slice(None)]
    block_of_cell = (rows // side) * (raster.shape[1] // side + 2) + columns // side
    by_block = np.argsort(block_of_cell, kind="stable")
    return np.split(by_block, np.flatnonzero(np.diff(block_of_cell[by_block])) + 1)


def read_cells(raster: Raster, rows: Ints, columns: Ints) -> Floats:
    """Values of scattered cells."""
    values = np.empty(rows.size)
    flat_rows, flat_columns = rows.ravel(), columns.ravel()
    for group in _groups_by_block(raster, flat_rows, flat_columns):
        values[group] = _read_at_once(raster, flat_rows[group], flat_columns[group])
    return values.reshape(rows.shape)


def _where_inside(inside: Mask, values_at: Callable[[Floats, Floats], Floats], row: Floats, column: Floats) -> Floats:
    """NaN elsewhere."""
    if inside.all():
        return values_at(row, column)
    values = np.full(inside.size, np.nan)
    values[inside] = values_at(row[inside], column[inside])
    return values


def _holding_cells(raster: Raster, row: Floats, column: Floats) -> Floats:
    return read_cells(raster, row.astype(int), column.astype(int))


def nearest(raster: Raster, sites: Sites) -> Floats:
    """The value of the cell that holds each site."""
    height, width = raster.shape
    row, column = cell_position(raster, *sites.in_crs(raster.crs))
    row = row + EDGE_NUDGE
    column = column + EDGE_NUDGE
    inside = (row >= 0) & (row < height) & (column >= 0) & (column < width)
    return _where_inside(inside, partial(_holding_cells, raster), row, column)


def interpolated(cells: Floats, row: Floats, column: Floats) -> Floats:
    """Bilinear, where whole numbers are the cells themselves. There must be two rows and two columns."""
    width = cells.shape[1]
    top, left = np.floor(row), np.floor(column)
    corner = (top * width + left).astype(np.intp)
    flat = cells.ravel()
    down, across = row - top, column - left
    back = 1 - across

    def past_corner(offset: int) -> Floats:
        return flat[offset:].take(corner, mode="clip")  # past the last cell, the weight is zero

    upper = back * past_corner(0) + across * past_corner(1)
    lower = back * past_corner(width) + across * past_corner(width + 1)
    return (1 - down) * upper + down * lower


def _read_repeating_edges(raster: Raster, rows: range, columns: range) -> Floats:
    """A window that may reach past the raster."""
    rows_inside, columns_inside = (
        np.clip(each, 0, count - 1) for each, count in zip((rows, columns), raster.shape, strict=True)
    )
    top, left = rows_inside[0], columns_inside[0]
    cells = raster.read((slice(top, rows_inside[-1] + 1), slice(left, columns_inside[-1] + 1)))
    return cells[rows_inside - top][:, columns_inside - left].astype(float, copy=False)


def _between_centres_at_once(raster: Raster, row: Floats, column: Floats) -> Floats:
    rows = range(math.floor(row.min()), math.floor(row.max()) + 2)
    columns = range(math.floor(column.min()), math.floor(column.max()) + 2)
    cells = _read_repeating_edges(raster, rows, columns)
    at_sites = partial(interpolated, row=row - rows.start, column=column - columns.start)
    unknown = np.isnan(cells)
    if not unknown.any():
        return at_sites(cells)
    with np.errstate(invalid="ignore"):
        return at_sites(np.where(unknown, 0.0, cells)) / at_sites(np.where(unknown, 0.0, 1.0))


def _between_centres(raster: Raster, row: Floats, column: Floats) -> Floats:
    values = np.empty(row.size)
    for group in _groups_by_block(raster, row.astype(int), column.astype(int)):
        values[group] = _between_centres_at_once(raster, row[group] - 0.5, column[group] - 0.5)
    return values


def bilinear(raster: Raster, sites: Sites) -> Floats:
    """Interpolated between those of the four nearest cell centres that have a value."""
    height, width = raster.shape
    row, column = cell_position(raster, *sites.in_crs(raster.crs))
    inside = (row >= -EDGE_NUDGE) & (row <= height) & (column >= -EDGE_NUDGE) & (column <= width)
    return _where_inside(inside, partial(_between_centres, raster), row, column)


def bilinear_keeping_gaps(raster: Raster, sites: Sites) -> Floats:
    """NaN at sites whose own cell has no value."""
    return np.where(np.isnan(nearest(raster, sites)), np.nan, bilinear(raster, sites))


def span_around(positions: Floats, count: int) -> slice:
    """The rows or columns, of `count`, that hold these fractional positions, and one more on either side."""
    if not positions.size:
        return slice(0, min(2, count))
    start = np.clip(positions.min() - 1, 0, count)
    stop = np.clip(positions.max() + 2, 0, count)
    return slice(int(start), int(stop))


def window_under(raster: Raster, area: Extent) -> Window:
    """The raster's cells within the bounding box of an area."""
    height, width = raster.shape
    row, column = cell_position(raster, *area.in_crs(raster.crs))
    if raster.crs.is_geographic:
        whole = Extent.of_cells("", raster.crs, raster.transform, raster.shape)
        if not whole.holds(area).all():  # longitudes west of the raster have wrapped round to its east
            return span_around(row, height), slice(0, width)
    return span_around(row, height), span_around(column, width)
