"""Smaller copies of a raster over the same ground, from which a GIS draws it when zoomed out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.grid.grid import Window

Read = Callable[[Window], Floats]  # gives a plane for each band, with NaN for nodata


def halved(shape: tuple[int, int]) -> tuple[int, int]:
    return max(shape[0] // 2, 1), max(shape[1] // 2, 1)


@dataclass(frozen=True, kw_only=True)
class _Cover:
    """Along one axis, the fine cells under some coarse ones. An odd number of cells does not halve into pairs."""

    span: slice  # of the fine cells; the others count from its start
    cells: Ints  # a row for the first cell under each coarse one, a row for the second, and so on
    shares: Floats  # of the coarse cell that each of them covers
    middles: Ints

    @classmethod
    def of(cls, coarse: slice, fine_count: int, coarse_count: int) -> "_Cover":
        edges = np.arange(coarse.start, coarse.stop + 1) * fine_count / coarse_count
        starts, ends = edges[:-1], edges[1:]
        span = slice(int(edges[0]), int(np.ceil(edges[-1])))
        most_cells = int((np.ceil(ends) - np.floor(starts)).max())
        cells = starts.astype(int) + np.arange(most_cells)[:, None]
        overlaps = np.maximum(np.minimum(cells + 1, ends) - np.maximum(cells, starts), 0)
        return cls(
            span=span,
            cells=np.minimum(cells, span.stop - 1) - span.start,
            shares=overlaps / (ends - starts),
            middles=((starts + ends) / 2).astype(int) - span.start,
        )

    def mean_of_rows(self, planes: Floats) -> Floats:
        shares = self.shares.astype(planes.dtype)[:, :, None]
        mean = planes[:, self.cells[0]] * shares[0]
        for rows, share in zip(self.cells[1:], shares[1:], strict=True):
            mean += planes[:, rows] * share
        return mean


def _mean_by_area(planes: Floats, down: _Cover, across: _Cover) -> Floats:
    by_rows = down.mean_of_rows(planes)
    return across.mean_of_rows(np.ascontiguousarray(by_rows.swapaxes(1, 2))).swapaxes(1, 2)


def overview_cells(read: Read, shape: tuple[int, int], window: Window, *, classes: bool) -> Floats:
    """A window of the overview of a raster of this `shape`: the mean of the cells with data, by their areas.

    A mean would invent classes, so those take the cell at the middle.
    """
    down, across = map(_Cover.of, window, shape, halved(shape))
    fine = read((down.span, across.span))
    if classes:
        return fine[:, down.middles][:, :, across.middles]
    missing = np.isnan(fine)
    if not missing.any():
        return _mean_by_area(fine, down, across)
    known_share = _mean_by_area((~missing).astype(fine.dtype), down, across)
    with np.errstate(invalid="ignore"):
        return _mean_by_area(np.where(missing, 0, fine), down, across) / known_share
