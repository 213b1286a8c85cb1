"""Tables in memory, from which compiled code loads lanes and to which it stores them.

A table is either `empty_planes`, or a contiguous complex64 array of rows and columns. As anywhere in compiled code, no
index is checked.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from geosite._arrays import Floats
from geosite._compiled import intrinsic, source_field
from geosite._vectors import VECTORS_SOURCE, Vector, aligned_bytes
from geosite.soil.analysis.lanes import LANES, LANES_SOURCE, SINGLES, WIDTH, Lanes

# For a structure of each kernel that uses lanes.
SOURCE_FIELDS = [VECTORS_SOURCE, LANES_SOURCE, source_field(__file__)]

_PLANES = types.Array(types.float32, 3, "C")
_COMPLEX_TABLE = types.Array(types.complex64, 2, "C")


def empty_planes(rows: int, columns: int) -> Floats:
    """A table that keeps each row's real and imaginary parts apart, as lanes do, and so is the fastest to use.

    Its axes are row, part and column. It starts on a cache line, and has room for a whole number of lanes.
    """
    shape = (rows, 2, WIDTH * math.ceil(columns / WIDTH))
    return np.ndarray(shape, np.float32, aligned_bytes(4 * math.prod(shape)))


def _interleaved(vectors: list[Vector]) -> list[Vector]:
    """As many vectors again, which hold the first value of each in turn, then the second of each, and so on."""
    count = len(vectors)
    if count == 4:  # two rounds of pairs take fewer instructions
        evens = _interleaved(vectors[0::2])
        odds = _interleaved(vectors[1::2])
        return [vector for pair in zip(evens, odds, strict=True) for vector in _interleaved(list(pair))]
    results = []
    for start in range(0, count * WIDTH, WIDTH):
        origins = [divmod(place, count) for place in range(start, start + WIDTH)]  # a lane, and of which vector
        result = vectors[0].picked(lane for lane, _ in origins)
        for number in range(1, count):
            places = [WIDTH + lane if origin == number else kept for kept, (lane, origin) in enumerate(origins)]
            result = result.picked(places, then=vectors[number])
        results.append(result)
    return results


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Where the vectors start that the first three arguments name: one address, or in planes one for each part."""
    table_type = signature.args[0]
    table = context.make_array(table_type)(context, builder, arguments[0])
    row, column = (context.cast(builder, arguments[i], signature.args[i], types.intp) for i in (1, 2))
    places = [[row, row.type(part), column] for part in (0, 1)] if table_type == _PLANES else [[row, column]]
    pointers = [cgutils.get_item_pointer(context, builder, table_type, table, place) for place in places]
    return [builder.bitcast(pointer, SINGLES.as_pointer()) for pointer in pointers]


def _further(builder: Any, address: Any, count: int) -> Any:
    """The address so many vectors further on."""
    return builder.gep(address, [ir.IntType(32)(count)])


@intrinsic
def load(_: Any, table: Any, row: Any, column: Any) -> Any:
    """The values of a table's row, from a column on."""

    def write_code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, signature, arguments)
        if table == _PLANES:
            return Lanes(*(Vector.load(builder, address, SINGLES) for address in addresses)).as_value()
        first, second = (Vector.load(builder, _further(builder, addresses[0], half), SINGLES) for half in (0, 1))
        real, imag = (first.picked(range(part, 2 * WIDTH, 2), then=second) for part in (0, 1))
        return Lanes(real, imag).as_value()

    return (LANES(table, row, column), write_code) if table in (_PLANES, _COMPLEX_TABLE) else None


@intrinsic
def store(_: Any, table: Any, row: Any, column: Any, values: Any) -> Any:
    """Write lanes to a table's row, from a column on. A tuple of lanes is interleaved: all their firsts come first."""

    def write_code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        several = [arguments[3]] if values == LANES else cgutils.unpack_tuple(builder, arguments[3])
        parts = [Vector(builder, part) for lanes in several for part in cgutils.unpack_tuple(builder, lanes, 2)]
        by_address = [parts[0::2], parts[1::2]] if table == _PLANES else [parts]
        for address, vectors in zip(_addresses(context, builder, signature, arguments), by_address, strict=True):
            for count, vector in enumerate(_interleaved(vectors)):
                vector.store(_further(builder, address, count))

    return (types.void(table, row, column, values), write_code) if table in (_PLANES, _COMPLEX_TABLE) else None
