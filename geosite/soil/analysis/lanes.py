"""Arithmetic on sixteen complex numbers at once, in single precision, for the compiled kernels.

Numba vectorises some plain loops by itself, but not a recursion or a butterfly at the processor's full width, and it
takes seconds to try. `Lanes` state the vectors outright, in LLVM's portable terms, which become AVX-512, AVX, SSE or
NEON as the machine allows. A function marked `on_lanes` runs once, as its caller is compiled: each operation in it
writes the instructions that will do it.

Numba does not notice that a cached kernel rests on this file or on lane_tables.py. After changing either, delete the
`__pycache__` beside them.
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, get_args

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from geosite._compiled import intrinsic

WIDTH = 16
SINGLES = ir.VectorType(ir.FloatType(), WIDTH)

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_PARTS = ir.LiteralStructType([SINGLES, SINGLES])
_FUSED = ("contract",)  # a product and a sum may be one instruction; infinities and NaN keep their meaning


class _LanesType(types.Type):
    """What numba calls lanes, as compiled code passes them from one function to the next."""


LANES = _LanesType("geosite.lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: _LanesType) -> None:
        super().__init__(manager, lanes_type, _PARTS)


def picked(builder: Any, first: Any, second: Any, places: Iterable[int]) -> Any:
    """A vector of the values at these places in two vectors laid end to end."""
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), WIDTH)(list(places)))


@dataclass(frozen=True)
class Lanes:
    """LLVM's vectors of the real and the imaginary parts, and the `builder` that writes the code which uses them."""

    builder: Any
    real: Any
    imag: Any

    @classmethod
    def of(cls, context: Any, builder: Any, value: Any, value_type: Any) -> "Lanes":
        """From a value of compiled code. A number fills every lane."""
        if value_type == LANES:
            return cls(builder, *cgutils.unpack_tuple(builder, value, 2))
        parts = cgutils.unpack_tuple(builder, context.cast(builder, value, value_type, types.complex64), 2)
        in_first_lane = [builder.insert_element(SINGLES(None), part, ir.IntType(32)(0)) for part in parts]
        return cls(builder, *(picked(builder, part, part, [0] * WIDTH) for part in in_first_lane))

    def as_value(self) -> Any:
        """For compiled code."""
        return cgutils.make_anonymous_struct(self.builder, [self.real, self.imag], _PARTS)

    def _by_part(self, instruction: Callable, real: Any, imag: Any) -> "Lanes":
        """Of the real parts with one vector, and of the imaginary parts with another."""
        return Lanes(
            self.builder, instruction(self.real, real, flags=_FUSED), instruction(self.imag, imag, flags=_FUSED)
        )

    def __add__(self, other: "Lanes") -> "Lanes":
        return self._by_part(self.builder.fadd, other.real, other.imag)

    def __sub__(self, other: "Lanes") -> "Lanes":
        return self._by_part(self.builder.fsub, other.real, other.imag)

    def __mul__(self, other: "Lanes | float") -> "Lanes":
        multiply = self.builder.fmul
        if not isinstance(other, Lanes):
            factor = SINGLES([other] * WIDTH)
            return self._by_part(multiply, factor, factor)
        by_real = self._by_part(multiply, other.real, other.real)
        return by_real + self.times_i()._by_part(multiply, other.imag, other.imag)

    def times_i(self) -> "Lanes":
        return Lanes(self.builder, self.builder.fneg(self.imag), self.real)

    def conjugate(self) -> "Lanes":
        return Lanes(self.builder, self.real, self.builder.fneg(self.imag))

    def backward(self) -> "Lanes":
        """The lanes in reverse order."""
        order = range(WIDTH - 1, -1, -1)
        return Lanes(self.builder, *(picked(self.builder, part, part, order) for part in (self.real, self.imag)))

    def reciprocal(self) -> "Lanes":
        """By way of double precision, in which the square of no single overflows."""
        builder = self.builder
        real, imag = (builder.fpext(part, _DOUBLES) for part in (self.real, builder.fneg(self.imag)))
        scale = builder.fdiv(_DOUBLES([1.0] * WIDTH), builder.fadd(builder.fmul(real, real), builder.fmul(imag, imag)))
        return Lanes(builder, *(builder.fptrunc(builder.fmul(part, scale), SINGLES) for part in (real, imag)))

    def _absolute_parts(self) -> tuple[Any, ...]:
        signature = ir.FunctionType(SINGLES, [SINGLES])
        fabs = cgutils.get_or_insert_function(self.builder.module, signature, f"llvm.fabs.v{WIDTH}f32")
        return tuple(self.builder.call(fabs, [part]) for part in (self.real, self.imag))

    def zero_where(self, other: "Lanes", *, below: float) -> "Lanes":
        """Zero in each lane where the other's two parts, without their signs, add up to less than a number."""
        builder = self.builder
        is_small = builder.fcmp_ordered("<", builder.fadd(*other._absolute_parts()), SINGLES([below] * WIDTH))
        return Lanes(builder, *(builder.select(is_small, SINGLES(None), part) for part in (self.real, self.imag)))

    def raised_to_cover(self, other: "Lanes") -> "Lanes":
        """Each real and imaginary part, or the absolute value of the other's where that is larger."""
        builder = self.builder
        pairs = zip((self.real, self.imag), other._absolute_parts(), strict=True)
        return Lanes(builder, *(builder.select(builder.fcmp_ordered(">", new, old), new, old) for old, new in pairs))


def on_lanes(function: Callable) -> Any:
    """Let compiled code call a function of lanes. Its annotation must say how many it returns."""
    declared = inspect.signature(function)
    count = len(get_args(declared.return_annotation))
    result_type = types.UniTuple(LANES, count) if count else LANES

    def write_code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        typed_values = zip(arguments, signature.args, strict=True)
        result = function(*(Lanes.of(context, builder, value, value_type) for value, value_type in typed_values))
        if isinstance(result, Lanes):
            return result.as_value()
        return context.make_tuple(builder, result_type, [lanes.as_value() for lanes in result])

    def define(_: Any, *argument_types: Any) -> Any:
        return result_type(*argument_types), write_code

    # Numba reads the number of arguments from here.
    typing_context = inspect.Parameter("typing_context", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    define.__signature__ = inspect.Signature([typing_context, *declared.parameters.values()])  # type: ignore[attr-defined]
    define.__name__ = function.__name__
    return intrinsic(define)


@intrinsic
def largest_parts(_: Any, lanes: Any) -> Any:
    """For compiled code: the largest real part of any lane, and the largest imaginary part."""

    def write_code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function_type = ir.FunctionType(ir.FloatType(), [SINGLES])
        largest = cgutils.get_or_insert_function(builder.module, function_type, f"llvm.vector.reduce.fmax.v{WIDTH}f32")
        parts = [builder.call(largest, [part]) for part in cgutils.unpack_tuple(builder, arguments[0], 2)]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(types.float32, 2)(LANES), write_code


@on_lanes
def spread(number: Lanes) -> Lanes:
    """One number in every lane."""
    return number


@on_lanes
def product(first: Lanes, second: Lanes) -> Lanes:
    return first * second
