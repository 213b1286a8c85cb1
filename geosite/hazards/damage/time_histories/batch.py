"""A batch of linear oscillators that take one step together, as vectors with a lane for each.

Left to itself, the compiler uses half the width of the widest processors. So the step states its vectors outright, in
LLVM's portable terms: they become AVX-512, AVX, SSE or NEON, whichever the machine has.
"""

from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from llvmlite import ir

from geosite._compiled import Struct, inlined_helper, intrinsic, source_field

LANES = 64  # one for each bit of an integer
_LANES_PER_VECTOR = 8
_CACHE_LINE_BYTES = 64
_DOUBLES = ir.VectorType(ir.DoubleType(), _LANES_PER_VECTOR)
_FUSED = ("contract",)  # a product and a sum may be one instruction

# next = gain·now - of_last·last + bias + of_first·first + of_second·second, for the ground's two components.
# That holds from low to high, and until the motion turns against its direction: 1, -1, or 0 where no turn matters.
_BATCH = np.dtype(
    [(name, float, LANES) for name in ("last", "now", "peak", "gain", "of_last", "bias", "of_first", "of_second")]
    + [(name, float, LANES) for name in ("low", "high", "direction")]
    + [("oscillator", np.uint64, LANES), source_field(__file__)]
)


def empty_batch() -> Struct:
    """It begins at a line of the processor's cache, so that no vector lies across two."""
    memory = np.zeros(_BATCH.itemsize + _CACHE_LINE_BYTES, np.uint8)
    return np.frombuffer(memory.data, _BATCH, count=1, offset=-memory.ctypes.data % _CACHE_LINE_BYTES)[0]


@dataclass(frozen=True)
class _Vector:
    """A vector in code that is being written. Each operator has the `builder` write one instruction."""

    builder: Any
    value: Any

    @classmethod
    def repeating(cls, builder: Any, number: Any) -> "_Vector":
        in_first_lane = builder.insert_element(_DOUBLES(ir.Undefined), number, ir.IntType(32)(0))
        all_from_first = ir.VectorType(ir.IntType(32), _LANES_PER_VECTOR)(None)
        return cls(builder, builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first))

    def __add__(self, other: "_Vector") -> "_Vector":
        return _Vector(self.builder, self.builder.fadd(self.value, other.value, flags=_FUSED))

    def __sub__(self, other: "_Vector") -> "_Vector":
        return _Vector(self.builder, self.builder.fsub(self.value, other.value, flags=_FUSED))

    def __mul__(self, other: "_Vector") -> "_Vector":
        return _Vector(self.builder, self.builder.fmul(self.value, other.value, flags=_FUSED))

    def __lt__(self, other: "_Vector") -> "_Vector":
        return _Vector(self.builder, self.builder.fcmp_ordered("<", self.value, other.value))

    def __or__(self, other: "_Vector") -> "_Vector":
        return _Vector(self.builder, self.builder.or_(self.value, other.value))

    def _apply(self, function: str, *others: "_Vector") -> "_Vector":
        operands = [vector.value for vector in (self, *others)]
        signature = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(operands))
        declared = self.builder.module.declare_intrinsic(f"llvm.{function}.v{_LANES_PER_VECTOR}f64", fnty=signature)
        return _Vector(self.builder, self.builder.call(declared, operands, fastmath=("nnan",)))

    def __abs__(self) -> "_Vector":
        return self._apply("fabs")

    def at_least(self, other: "_Vector") -> "_Vector":
        return self._apply("maxnum", other)


@dataclass(frozen=True)
class _Lanes:
    """One vector's lanes of a batch, in code that is being written. Its fields are read and written by name."""

    builder: Any
    batch: Any
    first_lane: Any

    def _address(self, field: str) -> Any:
        numbers = self.builder.bitcast(self.batch, ir.DoubleType().as_pointer())
        start = ir.IntType(64)(_BATCH.names.index(field) * LANES)  # type: ignore[union-attr]
        address = self.builder.gep(numbers, [self.builder.add(start, self.first_lane)])
        return self.builder.bitcast(address, _DOUBLES.as_pointer())

    def __getitem__(self, field: str) -> _Vector:
        return _Vector(self.builder, self.builder.load(self._address(field), align=8))

    def __setitem__(self, field: str, vector: _Vector) -> None:
        self.builder.store(vector.value, self._address(field), align=8)


def _write_step(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    batch, first_lane, *ground = arguments
    lanes = _Lanes(builder, batch, first_lane)
    first, second = (_Vector.repeating(builder, component) for component in ground)
    zero = _Vector(builder, _DOUBLES(None))

    last = lanes["now"]
    load = lanes["bias"] + lanes["of_first"] * first + lanes["of_second"] * second
    now = lanes["gain"] * last + (load - lanes["of_last"] * lanes["last"])
    turned = lanes["direction"] * (now - last) < zero
    left = (now < lanes["low"]) | (lanes["high"] < now) | turned
    lanes["peak"] = abs(now).at_least(lanes["peak"])
    lanes["last"] = last
    lanes["now"] = now
    return builder.zext(builder.bitcast(left.value, ir.IntType(_LANES_PER_VECTOR)), ir.IntType(64))


@intrinsic
def _step_vector(_: Any, batch: Any, first_lane: Any, first: Any, second: Any) -> Any:
    return numba.int64(batch, numba.int64, numba.float64, numba.float64), _write_step


@inlined_helper
def step(batch: Struct, lanes: int, first: float, second: float) -> int:
    """One step of the first so many lanes. Returns a bit for each that has left its branch."""
    left = first_lane = 0
    while first_lane < lanes:
        left |= _step_vector(batch, first_lane, first, second) << first_lane
        first_lane += _LANES_PER_VECTOR
    return left


@inlined_helper
def vacate(batch: Struct, lane: int) -> None:
    """An empty lane may still step with its vector. It follows the ground, and never leaves its branch."""
    batch.gain[lane] = batch.of_last[lane] = batch.direction[lane] = 0.0
    batch.low[lane], batch.high[lane] = -np.inf, np.inf


@intrinsic
def lowest_lane(_: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set, by the processor's own instruction."""

    def write_code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        some_bit_is_set = ir.IntType(1)(1)
        return builder.cttz(arguments[0], some_bit_is_set)

    return numba.uint64(numba.int64), write_code
