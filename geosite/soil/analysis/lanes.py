"""Arithmetic on sixteen complex numbers at once, in single precision, for the compiled kernels.

A function marked `on_lanes` runs once, as its caller is compiled: each operation in it writes the instructions that
will do it.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_args

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from geosite._compiled import intrinsic, source_field
from geosite._vectors import Vector

LANES_SOURCE = source_field(__file__)
WIDTH = 16
SINGLES = ir.VectorType(ir.FloatType(), WIDTH)

_PARTS = ir.LiteralStructType([SINGLES, SINGLES])


class _LanesType(types.Type):
    """What numba calls lanes, as compiled code passes them from one function to the next."""


LANES = _LanesType("geosite.lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes_type: _LanesType) -> None:
        super().__init__(manager, lanes_type, _PARTS)


@dataclass(frozen=True)
class Lanes:
    """The real and the imaginary parts, in code that is being written."""

    real: Vector
    imag: Vector

    @classmethod
    def of(cls, context: Any, builder: Any, value: Any, value_type: Any) -> "Lanes":
        """From a value of compiled code. A number fills every lane."""
        if value_type == LANES:
            return cls(*(Vector(builder, part) for part in cgutils.unpack_tuple(builder, value, 2)))
        parts = cgutils.unpack_tuple(builder, context.cast(builder, value, value_type, types.complex64), 2)
        return cls(*(Vector.repeating(builder, part, WIDTH) for part in parts))

    def as_value(self) -> Any:
        """For compiled code."""
        return cgutils.make_anonymous_struct(self.real.builder, [self.real.value, self.imag.value], _PARTS)

    def __add__(self, other: "Lanes") -> "Lanes":
        return Lanes(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Lanes") -> "Lanes":
        return Lanes(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: "Lanes | float") -> "Lanes":
        if not isinstance(other, Lanes):
            factor = self.real.constant(other)
            return Lanes(self.real * factor, self.imag * factor)
        return Lanes(self.real * other.real - self.imag * other.imag, self.imag * other.real + self.real * other.imag)

    def times_i(self) -> "Lanes":
        return Lanes(-self.imag, self.real)

    def conjugate(self) -> "Lanes":
        return Lanes(self.real, -self.imag)

    def backward(self) -> "Lanes":
        """The lanes in reverse order."""
        order = range(WIDTH - 1, -1, -1)
        return Lanes(self.real.picked(order), self.imag.picked(order))

    def reciprocal(self) -> "Lanes":
        """By way of double precision, in which the square of no single overflows."""
        real = self.real.in_double()
        imag = self.imag.in_double()
        scale = real.constant(1.0) / (real * real + imag * imag)
        return Lanes((real * scale).in_single(), (-imag * scale).in_single())

    def zero_where(self, other: "Lanes", *, below: float) -> "Lanes":
        """Zero in each lane where the other's two parts, without their signs, add up to less than a number."""
        is_small = abs(other.real) + abs(other.imag) < self.real.constant(below)
        zero = self.real.constant(0.0)
        return Lanes(zero.where(is_small, otherwise=self.real), zero.where(is_small, otherwise=self.imag))

    def raised_to_cover(self, other: "Lanes") -> "Lanes":
        """Each real and imaginary part, or the absolute value of the other's where that is larger."""
        return Lanes(self.real.at_least(abs(other.real)), self.imag.at_least(abs(other.imag)))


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
        given = Lanes.of(context, builder, arguments[0], LANES)
        return context.make_tuple(builder, signature.return_type, [given.real.largest(), given.imag.largest()])

    return types.UniTuple(types.float32, 2)(LANES), write_code


@on_lanes
def spread(number: Lanes) -> Lanes:
    """One number in every lane."""
    return number


@on_lanes
def product(first: Lanes, second: Lanes) -> Lanes:
    return first * second
