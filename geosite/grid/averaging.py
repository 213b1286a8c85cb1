"""The mean of a raster over each cell of a grid in any CRS."""

from dataclasses import dataclass

import numpy as np
from affine import Affine

from geosite._arrays import Floats, Ints, Mask
from geosite.grid.crs import transform, wrap_longitude
from geosite.grid.raster import Raster, cell_position, read_cells
from geosite.grid.sites import Sites

_MOST_CELLS_AT_ONCE = 1_000_000
_SLIVER = 1e-6  # of a cell: a smaller overlap is rounding


def cell_size_in(raster: Raster, sites: Sites, cells: Affine) -> tuple[Floats, Floats]:
    """How many of the raster's rows, and how many of its columns, a grid's cell spans at each site."""
    x, y = sites.in_crs(raster.crs)
    to_cells = ~raster.transform
    row_steps, column_steps = [], []
    for step_x, step_y in ((cells.a, cells.d), (cells.b, cells.e)):
        edge_x, edge_y = transform(sites.crs, raster.crs, sites.x + step_x / 2, sites.y + step_y / 2)
        with np.errstate(invalid="ignore"):
            to_edge_x, to_edge_y = edge_x - x, edge_y - y
            if raster.crs.is_geographic:
                to_edge_x = wrap_longitude(to_edge_x, west=-180)
            column_steps.append(2 * (to_cells.a * to_edge_x + to_cells.b * to_edge_y))
            row_steps.append(2 * (to_cells.d * to_edge_x + to_cells.e * to_edge_y))
    return np.hypot(*row_steps), np.hypot(*column_steps)


@dataclass(frozen=True)
class _Spans:
    """Intervals along one axis of a raster, in its fractional rows or columns."""

    start: Floats
    stop: Floats

    @classmethod
    def around(cls, centre: Floats, length: Floats) -> "_Spans":
        with np.errstate(invalid="ignore"):
            return cls(centre - length / 2, centre + length / 2)

    def clipped(self, count: int) -> "_Spans":
        return _Spans(self.start.clip(0, count), self.stop.clip(0, count))

    def take(self, which: Ints) -> "_Spans":
        return _Spans(self.start[which], self.stop[which])

    @property
    def has_length(self) -> Mask:
        with np.errstate(invalid="ignore"):
            return self.stop > self.start

    @property
    def most_cells(self) -> int:
        return int((np.ceil(self.stop) - np.floor(self.start)).max())

    def cells_and_shares(self) -> tuple[Ints, Floats]:
        """A row per interval: the cells that it touches, and the share of it in each. Short rows end in zero shares."""
        cells = np.floor(self.start).astype(int)[:, None] + np.arange(self.most_cells)
        overlap = np.minimum(self.stop[:, None], cells + 1) - np.maximum(self.start[:, None], cells)
        last_cell = np.ceil(self.stop).astype(int)[:, None] - 1
        return np.minimum(cells, last_cell), np.where(overlap > _SLIVER, overlap, 0.0)


def _goes_round_the_globe(raster: Raster) -> bool:
    width_deg = abs(raster.transform.a) * raster.shape[1]
    return raster.crs.is_geographic and bool(np.isclose(width_deg, 360))


def _mean_of_boxes(raster: Raster, down: _Spans, across: _Spans) -> Floats:
    rows, row_shares = down.cells_and_shares()
    columns, column_shares = across.cells_and_shares()
    columns %= raster.shape[1]  # only those of a raster that goes round the globe lie beyond its edge
    total = np.zeros(len(rows))
    known_area = np.zeros(len(rows))
    rows_at_once = max(_MOST_CELLS_AT_ONCE // columns.size, 1)
    for first in range(0, rows.shape[1], rows_at_once):
        strip = slice(first, first + rows_at_once)
        values = read_cells(raster, *np.broadcast_arrays(rows[:, strip, None], columns[:, None, :]))
        areas = row_shares[:, strip, None] * column_shares[:, None, :]
        areas[np.isnan(values)] = 0.0
        total += (areas * np.nan_to_num(values)).sum(axis=(1, 2))
        known_area += areas.sum(axis=(1, 2))
    with np.errstate(invalid="ignore"):
        return total / known_area


def average(raster: Raster, sites: Sites, cells: Affine) -> Floats:
    """The mean, weighted by area, of the values under a grid's cell at each site.

    A cell that is turned against the raster is taken as a box of the same centre and size along the raster's axes.
    """
    row, column = cell_position(raster, *sites.in_crs(raster.crs))
    height, width = cell_size_in(raster, sites, cells)
    if raster.crs.is_geographic:  # a centre just west of the raster has wrapped round to its far east
        columns_a_turn = 360 / abs(raster.transform.a)
        column = np.where(column - width / 2 >= raster.shape[1], column - columns_a_turn, column)
    down = _Spans.around(row, height).clipped(raster.shape[0])
    across = _Spans.around(column, width)
    if not _goes_round_the_globe(raster):
        across = across.clipped(raster.shape[1])

    means = np.full(len(sites), np.nan)
    touching = np.flatnonzero(down.has_length & across.has_length)
    if not touching.size:
        return means
    cells_a_box = down.take(touching).most_cells * across.take(touching).most_cells
    boxes_at_once = max(_MOST_CELLS_AT_ONCE // cells_a_box, 1)
    for first in range(0, touching.size, boxes_at_once):
        batch = touching[first : first + boxes_at_once]
        means[batch] = _mean_of_boxes(raster, down.take(batch), across.take(batch))
    return means
