"""Choosing, for each of many draws, one of the rows of the typology that apply to it and a value from it, compiled."""

import math

import numpy as np

from geosite._arrays import Floats, Ints
from geosite._compiled import kernel


@kernel(nogil=True)
def draw_values(
    rows: np.ndarray, bounds: Ints, kinds: np.ndarray, uniform: Floats, applying: Ints, values: Floats
) -> int:
    """Fills `values`, parameter by kind. Returns the flat place of the first to which no row applies, or else -1.

    `rows` and `kinds` have the fields of `Rows` and `Kinds`. A parameter's rows run from its place in `bounds` to the
    next. `applying` is room for a number for each row. Of a parameter's two rows of `uniform`, from 0 to 1, the first
    picks among the rows that apply, and the second a place in that row's range.
    """
    for parameter in range(len(values)):
        for draw in range(kinds.size):
            kind = kinds[draw]
            count = 0
            for number in range(bounds[parameter], bounds[parameter + 1]):
                row = rows[number]
                applies = (row.first_year <= kind.year) & (kind.year <= row.last_year)
                applies &= (row.fewest_storeys <= kind.storeys) & (kind.storeys <= row.most_storeys)
                applies &= (row.classes >> kind.building_class) & (row.floors >> kind.floors) & 1 == 1
                applies &= (row.code_levels >> kind.code_level) & (row.sectors >> kind.sector) & 1 == 1
                applying[count] = number  # the next row takes this place, unless this one applies
                count += applies
            if count == 0:
                return parameter * kinds.size + draw
            row = rows[applying[math.floor(uniform[parameter, 0, draw] * count)]]
            place_in_range = 0.5 + kind.range_width * (uniform[parameter, 1, draw] - 0.5)
            values[parameter, draw] = row.low + (row.high - row.low) * place_in_range
    return -1
