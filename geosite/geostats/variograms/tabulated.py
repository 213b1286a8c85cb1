"""A function of distance as a look-up table, so that no Bessel function is called per cell and station.

The knots are the floating-point numbers with a short mantissa. They are spaced geometrically, which
follows a Matérn cusp down to zero, and a squared distance finds its knot by a bit shift alone.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded

from geosite._arrays import Floats, slices

_MANTISSA_BITS = 52
_LEAST_SQUARED = 2.0**-100  # a distance of 1e-15, for the sharpest cusp
_MOST_SQUARED = 2.0**52  # a distance of 7e7
WIDEST_LIMITS = (_LEAST_SQUARED, _MOST_SQUARED)
_VALUES_AT_ONCE = 2**14  # keeps numpy's steps in the processor's cache
_VALUES_WORTH_COMPILING = 1e8  # by then, numpy has lost about as much time as numba takes to start


class _Workload:
    """Compiled loops are about four times as fast as numpy's steps, but most studies are done before that repays."""

    def __init__(self) -> None:
        self._values = 0

    def repays_compiling(self, more_values: int) -> bool:
        self._values += more_values
        return self._values > _VALUES_WORTH_COMPILING


_workload = _Workload()


def _spline(knots: Floats, values: Floats) -> Floats:
    """A cubic spline's factors on the way past each knot, the cube's first. scipy.interpolate is slow to import."""
    widths = np.diff(knots)
    chords = np.diff(values) / widths
    before, after = widths[:-1], widths[1:]
    # Equal curvature on both sides of each inner knot ties its slope to its neighbours'. An end takes its chord's.
    diagonals = [np.r_[0, 0, before], np.r_[1, 2 * (before + after), 1], np.r_[after, 0, 0]]
    sums = np.r_[chords[0], 3 * (after * chords[:-1] + before * chords[1:]), chords[-1]]
    slopes = solve_banded((1, 1), diagonals, sums)
    bend = (slopes[:-1] + slopes[1:] - 2 * chords) / widths
    return np.array([bend / widths, (chords - slopes[:-1]) / widths - bend, slopes[:-1], values[:-1]])


def _about_zero(about_knots: Floats, knots: Floats) -> Floats:
    """Cubics in the way past their knots, as cubics in the squared distance itself, with a row each.

    That spares two steps of every look-up. It costs no digits, as a correlation changes on the scale of the distance.
    """
    of_cube, of_square, of_first_power, at_knot = about_knots
    return np.column_stack(
        [
            of_cube,
            of_square - 3 * knots * of_cube,
            of_first_power - knots * (2 * of_square - 3 * knots * of_cube),
            at_knot - knots * (of_first_power - knots * (of_square - knots * of_cube)),
        ]
    )


@dataclass(frozen=True)
class DistanceTable:
    """Cubic pieces in squared distance, held constant beyond the limits."""

    pieces: Floats
    shift: int
    first_knot: int
    limits: tuple[float, float]

    @classmethod
    def of(
        cls, function: Callable[[Floats], Floats], *, bits: int = 7, limits: tuple[float, float] = WIDEST_LIMITS
    ) -> "DistanceTable":
        """Tabulate on 2**bits knots per doubling. Seven bits give a Matérn to 1e-10 of its sill."""
        shift = _MANTISSA_BITS - bits
        first, last = np.array(limits).view(np.int64) >> shift
        knots = (np.arange(first, last + 2, dtype=np.int64) << shift).view(np.float64)
        return cls(_about_zero(_spline(knots, function(np.sqrt(knots))), knots[:-1]), shift, int(first), limits)

    def at_squared(self, squared_distance: Floats) -> Floats:
        values = np.empty(np.shape(squared_distance))
        np.clip(squared_distance, *self.limits, out=values)
        return self.in_place(values)

    def in_place(self, squared_distance: Floats) -> Floats:
        """As `at_squared`, of a C-contiguous array that is within the limits already, such as `squared_distances`."""
        flat = squared_distance.reshape(-1)
        if _workload.repays_compiling(flat.size):
            from geosite.geostats.variograms.compiled_loops import look_up

            look_up(flat, flat.view(np.int64), self.pieces, self.first_knot, self.shift)
        else:
            for part in slices(flat.size, _VALUES_AT_ONCE):
                self._look_up(flat[part])
        return squared_distance

    def _look_up(self, values: Floats) -> None:
        """Replace squared distances with the function's values."""
        rows = values.view(np.int64) >> self.shift
        rows -= self.first_knot
        of_cube, of_square, of_first_power, constant = self.pieces.take(rows, axis=0, mode="clip").T
        factor = of_cube * values
        factor += of_square
        factor *= values
        factor += of_first_power
        values *= factor
        values += constant


def squared_distances(x: Floats, y: Floats, other_x: Floats, other_y: Floats) -> Floats:
    """From each point (rows) to each other point (columns), held within the widest limits."""
    # With one layout and type of array, the loop is compiled once.
    x, y, other_x, other_y = (np.require(each, np.float64, ["C", "W"]) for each in (x, y, other_x, other_y))
    if _workload.repays_compiling(x.size * other_x.size):
        from geosite.geostats.variograms.compiled_loops import fill_squared_distances

        squared = np.empty((x.size, other_x.size))
        fill_squared_distances(x, y, other_x, other_y, _LEAST_SQUARED, _MOST_SQUARED, squared)
        return squared
    east = np.subtract.outer(x, other_x)
    north = np.subtract.outer(y, other_y)
    squared = np.square(east, out=east)
    squared += np.square(north, out=north)
    return squared.clip(_LEAST_SQUARED, _MOST_SQUARED, out=squared)


def squared_distances_to_lattice(x: Floats, y: Floats, columns_x: Floats, rows_y: Floats) -> Floats:
    """The same to the crossings of some columns and rows, row by row. It takes one sum for each."""
    east = np.square(np.subtract.outer(x, columns_x)).clip(_LEAST_SQUARED / 2, _MOST_SQUARED / 2)
    north = np.square(np.subtract.outer(y, rows_y)).clip(_LEAST_SQUARED / 2, _MOST_SQUARED / 2)
    return (north[:, :, None] + east[:, None]).reshape(x.size, rows_y.size * columns_x.size)
