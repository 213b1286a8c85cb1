"""One cell of each square of a large grid. It is the same cell in every map, so that a place's values agree."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from rasterio.windows import Window

from geosite._arrays import Floats, Ints
from geosite.grid.grid import windows
from geosite.grid.maps import Classes, Steps
from geosite.outputs.raster_file import WrittenRaster

_READ_SIDE = 1024  # cells: no more of a map than about this square is in memory at once
_WEIGHT_OF_FIRST = 1000  # the other guides decide only between its equals


def _read(file: rasterio.DatasetReader, rows: slice, columns: slice, band: int | None = None) -> Floats:
    values = file.read(band, window=Window.from_slices(rows, columns), out_dtype="float32")
    values[values == file.nodata] = np.nan
    return values


def _rank(guide: WrittenRaster, rows: slice, columns: slice) -> Floats:
    """Of each cell in the first band: 0 without data, 1 with it, and one more for each class above the lowest."""
    with rasterio.open(guide.path) as file:
        values = _read(file, rows, columns, band=1)
    colours = guide.map.colours
    classes_above: np.ndarray = np.zeros(values.shape)
    if isinstance(colours, Classes):
        classes_above = values - colours.first
    if isinstance(colours, Steps):
        classes_above = np.searchsorted(colours.limits, values)
    return np.where(np.isnan(values), 0, 1 + classes_above)


def best_of_squares(ranks: Floats, step: int) -> tuple[Ints, Ints]:
    """The row and column of each square's highest rank. Of equals, the cell nearest to the middle wins."""
    padded = np.pad(ranks, [(0, -count % step) for count in ranks.shape], constant_values=-1)
    down, across = padded.shape[0] // step, padded.shape[1] // step
    squares = padded.reshape(down, step, across, step).swapaxes(1, 2).reshape(down, across, -1)
    from_middle = np.arange(step) - (step - 1) / 2
    nearest_first = np.argsort(np.hypot.outer(from_middle, from_middle), axis=None, kind="stable")
    row, column = np.divmod(nearest_first[squares[..., nearest_first].argmax(axis=-1)], step)
    return row + step * np.arange(down)[:, np.newaxis], column + step * np.arange(across)


def _squares(cells: slice, step: int) -> slice:
    return slice(cells.start // step, math.ceil(cells.stop / step))


@dataclass(frozen=True, eq=False, kw_only=True)
class Thinning:
    """The row and the column of the cell that stands for each square of `step` by `step`."""

    step: int
    rows: Ints
    columns: Ints

    @classmethod
    def of(cls, shape: tuple[int, int], step: int, guides: list[WrittenRaster]) -> "Thinning":
        """Cells with data in the `guides` come first, and of those the worst: a village or a narrow strip stays."""
        rows, columns = np.indices([math.ceil(count / step) for count in shape], dtype=np.int32)
        if step == 1:
            return cls(step=step, rows=rows, columns=columns)
        side = step * math.ceil(_READ_SIDE / step)
        for down, across in windows(slice(0, shape[0]), slice(0, shape[1]), side, side):
            first, *others = (_rank(guide, down, across) for guide in guides)
            ranks = _WEIGHT_OF_FIRST * first + sum(others)
            row, column = best_of_squares(ranks, step)
            squares = _squares(down, step), _squares(across, step)
            rows[squares] = down.start + row
            columns[squares] = across.start + column
        return cls(step=step, rows=rows, columns=columns)

    def read(self, path: Path) -> Floats:
        """The chosen cells of every band. The file's overviews will not do, as they hold averages."""
        with rasterio.open(path) as file:
            whole = slice(0, file.height), slice(0, file.width)
            if self.step == 1:
                return _read(file, *whole)
            chosen = np.full((file.count, *self.rows.shape), np.nan, dtype=np.float32)
            for down, across in windows(*whole, _READ_SIDE, _READ_SIDE):
                values = _read(file, down, across)
                squares = _squares(down, self.step), _squares(across, self.step)
                row = self.rows[squares] - down.start
                column = self.columns[squares] - across.start
                inside = (row >= 0) & (row < values.shape[1]) & (column >= 0) & (column < values.shape[2])
                chosen[:, *squares][:, inside] = values[:, row[inside], column[inside]]
        return chosen
