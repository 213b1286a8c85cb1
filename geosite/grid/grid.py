"""A grid of cells along the axes of a CRS, and its windows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats
from geosite.grid.sites import Sites

Window = tuple[slice, slice]  # rows, columns
Bounds = tuple[float, float, float, float]  # west, south, east, north

_SLACK = 1e-3  # of a cell: rounding in a projection must not add a row


def windows(rows: slice, columns: slice, height: int, width: int) -> Iterator[Window]:
    """Cut a window into pieces no larger than height by width."""
    for top in range(rows.start, rows.stop, height):
        for left in range(columns.start, columns.stop, width):
            yield slice(top, min(top + height, rows.stop)), slice(left, min(left + width, columns.stop))


def window_shape(window: Window) -> tuple[int, int]:
    rows, columns = window
    return rows.stop - rows.start, columns.stop - columns.start


def window_transform(cells: Affine, window: Window) -> Affine:
    rows, columns = window
    return cells @ Affine.translation(columns.start, rows.start)


def bounds_of(cells: Affine, shape: tuple[int, int]) -> Bounds:
    """Of cells that are not rotated, whichever way their rows and columns run."""
    first_x, first_y = cells @ (0, 0)
    last_x, last_y = cells @ (shape[1], shape[0])
    return min(first_x, last_x), min(first_y, last_y), max(first_x, last_x), max(first_y, last_y)


@dataclass(frozen=True)
class Grid:
    """A study's grid is in metres and north-up. One taken from a user's raster may be in degrees or feet, or south-up.

    `coordinates` are the x and y of the DataArray that the grid was taken from, if it was.
    """

    crs: CRS
    transform: Affine
    shape: tuple[int, int]
    coordinates: tuple[Floats, Floats] | None = field(default=None, compare=False, repr=False)

    @classmethod
    def covering(cls, crs: CRS, bounds: Bounds, cell_m: float, origin: tuple[float, float] = (0, 0)) -> "Grid":
        """The fewest square cells that cover the bounds, with their edges in step with `origin`."""
        west, south, east, north = bounds
        origin_x, origin_y = origin
        # The grid's edges, in whole cells from the origin.
        left = math.floor((west - origin_x) / cell_m + _SLACK)
        right = math.ceil((east - origin_x) / cell_m - _SLACK)
        bottom = math.floor((south - origin_y) / cell_m + _SLACK)
        top = math.ceil((north - origin_y) / cell_m - _SLACK)
        cells = Affine(cell_m, 0, origin_x + left * cell_m, 0, -cell_m, origin_y + top * cell_m)
        return cls(crs, cells, shape=(max(top - bottom, 1), max(right - left, 1)))

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def cell_m(self) -> float:
        """The width of a cell, of a grid in metres."""
        return abs(self.transform.a)

    @property
    def bounds(self) -> Bounds:
        return bounds_of(self.transform, self.shape)

    @property
    def whole(self) -> Window:
        return slice(0, self.shape[0]), slice(0, self.shape[1])

    def centres(self, window: Window) -> tuple[Floats, Floats]:
        """x of the window's columns and y of its rows."""
        rows, columns = window
        x = self.transform.c + self.transform.a * (np.arange(columns.start, columns.stop) + 0.5)
        y = self.transform.f + self.transform.e * (np.arange(rows.start, rows.stop) + 0.5)
        return x, y

    def sites(self, window: Window) -> Sites:
        """The centres of the window's cells, row by row."""
        x, y = np.meshgrid(*self.centres(window))
        return Sites(x.ravel(), y.ravel(), self.crs, tile=(window_transform(self.transform, window), x.shape))

    def thinned(self, side: int) -> "Grid":
        """The same area in at most side by side cells."""
        height, width = self.shape
        rows, columns = min(height, side), min(width, side)
        return Grid(self.crs, self.transform @ Affine.scale(width / columns, height / rows), (rows, columns))
