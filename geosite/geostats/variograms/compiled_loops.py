"""The loops of `tabulated`, compiled. They round as its numpy steps do, so both give the very same numbers."""

import numpy as np

from geosite._arrays import Floats, Ints
from geosite._compiled import kernel


@kernel(nogil=True)
def fill_squared_distances(
    x: Floats, y: Floats, other_x: Floats, other_y: Floats, least: float, most: float, out: Floats
) -> None:
    for i in range(x.size):
        own_x = x[i]
        own_y = y[i]
        for j in range(other_x.size):
            east = own_x - other_x[j]
            north = own_y - other_y[j]
            squared = east * east + north * north
            squared = least if squared < least else squared
            out[i, j] = most if squared > most else squared


@kernel(nogil=True)
def look_up(values: Floats, bits: Ints, pieces: Floats, first_knot: int, shift: int) -> None:
    """Replace squared distances with the function's values. `bits` is the same memory, read as integers."""
    last = np.uint64(len(pieces) - 1)
    for i in range(values.size):
        row = min(np.uint64((bits[i] >> shift) - first_knot), last)  # a NaN must not read outside the table
        squared = values[i]
        values[i] = ((pieces[row, 0] * squared + pieces[row, 1]) * squared + pieces[row, 2]) * squared + pieces[row, 3]
