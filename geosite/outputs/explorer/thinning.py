"""One cell of each square of a large grid. It is the same cell in every map, so that a place's values agree."""

import math
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.grid.grid import windows
from geosite.grid.maps import Classes, Steps
from geosite.outputs.bands import ReadPlane
from geosite.outputs.raster_file import WrittenRaster

_READ_SIDE = 1024  # cells: no more of a map than about this square is in memory at once
_WEIGHT_OF_FIRST = 1000  # the other guides decide only between its equals


def _rank(guide: WrittenRaster, rows: slice, columns: slice) -> Floats:
    """Of each cell in the first band: 0 without data, 1 with it, and one more for each class above the lowest."""
    values = guide.planes[0]((rows, columns))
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


def _side_of_whole_squares(step: int) -> int:
    return step * math.ceil(_READ_SIDE / step)


def _squares(cells: slice, step: int) -> slice:
    return slice(cells.start // step, math.ceil(cells.stop / step))


@dataclass(frozen=True, eq=False, kw_only=True)
class Thinning:
    """The row and the column of the cell that stands for each square of `step` by `step`."""

    shape: tuple[int, int]
    step: int
    rows: Ints
    columns: Ints

    @classmethod
    def of(cls, shape: tuple[int, int], step: int, guides: list[WrittenRaster]) -> "Thinning":
        """Cells with data in the `guides` come first, and of those the worst: a village or a narrow strip stays."""
        rows, columns = np.indices([math.ceil(count / step) for count in shape], dtype=np.int32)
        if step == 1:
            return cls(shape=shape, step=step, rows=rows, columns=columns)
        side = _side_of_whole_squares(step)
        for down, across in windows(slice(0, shape[0]), slice(0, shape[1]), side, side):
            first, *others = (_rank(guide, down, across) for guide in guides)
            ranks = _WEIGHT_OF_FIRST * first + sum(others)
            row, column = best_of_squares(ranks, step)
            squares = _squares(down, step), _squares(across, step)
            rows[squares] = down.start + row
            columns[squares] = across.start + column
        return cls(shape=shape, step=step, rows=rows, columns=columns)

    def read(self, plane: ReadPlane) -> Floats:
        """The chosen cells of a band."""
        whole = slice(0, self.shape[0]), slice(0, self.shape[1])
        if self.step == 1:
            return plane(whole)
        chosen = np.empty(self.rows.shape, np.float32)
        side = _side_of_whole_squares(self.step)
        for down, across in windows(*whole, side, side):
            squares = _squares(down, self.step), _squares(across, self.step)
            chosen[squares] = plane((down, across))[
                self.rows[squares] - down.start, self.columns[squares] - across.start
            ]
        return chosen
