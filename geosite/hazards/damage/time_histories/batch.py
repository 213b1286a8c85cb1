"""A batch of linear oscillators that take one step together, as vectors with a lane for each."""

from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from llvmlite import ir

from geosite._compiled import intrinsic, source_field
from geosite._vectors import VECTORS_SOURCE, Vector, aligned_bytes

LANES = 64  # one for each bit of an integer
LANES_PER_VECTOR = 8
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES_PER_VECTOR)
_FIELD_BYTES = 8

# next = gain·now - of_last·last + bias + of_first·first + of_second·second, for the ground's two components.
# That holds from low to high, and until the motion turns against its direction: 1, -1, or 0 where no turn matters.
_FIELDS = {
    **dict.fromkeys(("last", "now", "peak", "gain", "of_last", "bias", "of_first", "of_second"), float),
    **dict.fromkeys(("low", "high", "direction"), float),
    **dict.fromkeys(("oscillator", "first_seat"), np.uint64),
    **dict([source_field(__file__), VECTORS_SOURCE]),
}
_OFFSETS = {name: number * LANES * _FIELD_BYTES for number, name in enumerate(_FIELDS)}
_LANE = np.dtype({name: (field_type, _OFFSETS[name]) for name, field_type in _FIELDS.items()})  # type: ignore[call-overload]


def empty_batch() -> np.ndarray:
    """An array of lanes. They are woven together, so that in memory each field of all lanes is one row of numbers."""
    memory = aligned_bytes(len(_FIELDS) * LANES * _FIELD_BYTES)
    memory[:] = 0
    return np.ndarray(LANES, _LANE, memory, strides=_FIELD_BYTES)


@dataclass(frozen=True)
class _Neighbours:
    """One vector's lanes of a batch, in code that is being written. Its fields are read and written by name."""

    builder: Any
    memory: Any
    first_lane: Any

    def _address(self, field: str) -> Any:
        numbers = self.builder.bitcast(self.memory, ir.DoubleType().as_pointer())
        row_start = ir.IntType(64)(_OFFSETS[field] // _FIELD_BYTES)
        return self.builder.gep(numbers, [self.builder.add(row_start, self.first_lane)])

    def __getitem__(self, field: str) -> Vector:
        return Vector.load(self.builder, self._address(field), _DOUBLES)

    def __setitem__(self, field: str, vector: Vector) -> None:
        vector.store(self._address(field))


def _write_step(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    batch, first_lane, *ground = arguments
    memory = context.make_array(signature.args[0])(context, builder, batch).data
    lanes = _Neighbours(builder, memory, first_lane)
    first, second = (Vector.repeating(builder, component, LANES_PER_VECTOR) for component in ground)

    last = lanes["now"]
    load = lanes["bias"] + lanes["of_first"] * first + lanes["of_second"] * second
    now = lanes["gain"] * last + (load - lanes["of_last"] * lanes["last"])
    turned = lanes["direction"] * (now - last) < now.constant(0.0)
    left = (now < lanes["low"]) | (lanes["high"] < now) | turned
    lanes["peak"] = lanes["peak"].at_least(abs(now))
    lanes["last"] = last
    lanes["now"] = now
    return left.as_bits()


@intrinsic
def step_vector(_: Any, batch: Any, first_lane: Any, first: Any, second: Any) -> Any:
    """One step of a vector's lanes, under the ground's components. Returns a bit for each that has left its branch."""
    return numba.int64(batch, numba.int64, numba.float64, numba.float64), _write_step


@intrinsic
def lowest_lane(_: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set, by the processor's own instruction."""

    def write_code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        some_bit_is_set = ir.IntType(1)(1)
        return builder.cttz(arguments[0], some_bit_is_set)

    return numba.uint64(numba.int64), write_code
