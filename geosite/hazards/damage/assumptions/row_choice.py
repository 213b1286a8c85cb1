"""Choosing, for each of many draws, one of the rows of the typology that apply to it, compiled."""

import numba
import numpy as np

from geosite._arrays import Floats, Ints


@numba.njit(cache=True, nogil=True)
def applying_rows(sets: Ints, ranges: Floats, members: Ints, values: Floats, uniform: Floats) -> Ints:
    """A row for each draw, or -1 where none applies. A draw's `uniform`, from 0 to 1, picks among those that do.

    `sets` and `ranges` have a column a row of the typology, and `members` and `values` a column a draw. A row applies
    if its four sets have the bits of the draw's four members, and its two ranges hold the draw's two values.
    """
    chosen = np.empty(uniform.size, np.int64)
    applying = np.empty(sets.shape[1], np.int64)
    for draw in range(uniform.size):
        count = 0
        for row in range(applying.size):
            applies = (ranges[0, row] <= values[0, draw]) & (values[0, draw] <= ranges[1, row])
            applies &= (ranges[2, row] <= values[1, draw]) & (values[1, draw] <= ranges[3, row])
            for fact in range(4):
                applies &= (sets[fact, row] >> members[fact, draw]) & 1 == 1
            applying[count] = row  # the next row takes this place, unless this one applies
            count += applies
        chosen[draw] = applying[int(uniform[draw] * count)] if count else -1
    return chosen
