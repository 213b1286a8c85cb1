"""Vectors of numbers for the compiled kernels, stated outright in LLVM's portable terms.

Numba vectorises some plain loops by itself, but not a recursion or a butterfly at the processor's full width, and it
takes seconds to try. These vectors become AVX-512, AVX, SSE or NEON, whichever the machine has. Nothing here does
arithmetic: it runs once, as a kernel is compiled, and writes the instructions that will.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from geosite._compiled import source_field

VECTORS_SOURCE = source_field(__file__)

_CACHE_LINE_BYTES = 64
_FUSED = ("contract",)  # a product and a sum may be one instruction; infinities and NaN keep their meaning
_PLACE = ir.IntType(32)


def aligned_bytes(count: int) -> np.ndarray:
    """Unset memory that begins at a line of the processor's cache, so that no vector lies across two."""
    memory = np.empty(count + _CACHE_LINE_BYTES, np.uint8)
    start = -memory.__array_interface__["data"][0] % _CACHE_LINE_BYTES
    return memory[start : start + count]


@dataclass(frozen=True)
class Vector:
    """A vector in code that is being written. Each operator has the `builder` write one instruction."""

    builder: Any
    value: Any

    @classmethod
    def repeating(cls, builder: Any, number: Any, width: int) -> "Vector":
        """A number of compiled code in every lane."""
        zeros = ir.VectorType(number.type, width)(None)
        in_first_lane = cls(builder, builder.insert_element(zeros, number, _PLACE(0)))
        return in_first_lane.picked([0] * width)

    @classmethod
    def load(cls, builder: Any, address: Any, vector_type: Any) -> "Vector":
        """From any address."""
        return cls(builder, builder.load(builder.bitcast(address, vector_type.as_pointer()), align=1))

    def store(self, address: Any) -> None:
        self.builder.store(self.value, self.builder.bitcast(address, self.value.type.as_pointer()), align=1)

    def _with(self, value: Any) -> "Vector":
        return Vector(self.builder, value)

    def constant(self, number: float) -> "Vector":
        """Of the same type, with this number in every lane."""
        return self._with(self.value.type([number] * self.value.type.count))

    def __add__(self, other: "Vector") -> "Vector":
        return self._with(self.builder.fadd(self.value, other.value, flags=_FUSED))

    def __sub__(self, other: "Vector") -> "Vector":
        return self._with(self.builder.fsub(self.value, other.value, flags=_FUSED))

    def __mul__(self, other: "Vector") -> "Vector":
        return self._with(self.builder.fmul(self.value, other.value, flags=_FUSED))

    def __truediv__(self, other: "Vector") -> "Vector":
        return self._with(self.builder.fdiv(self.value, other.value))

    def __neg__(self) -> "Vector":
        return self._with(self.builder.fneg(self.value))

    def __lt__(self, other: "Vector") -> "Vector":
        return self._with(self.builder.fcmp_ordered("<", self.value, other.value))

    def __or__(self, other: "Vector") -> "Vector":
        return self._with(self.builder.or_(self.value, other.value))

    def __abs__(self) -> "Vector":
        return self._with(self._call("fabs", returning=self.value.type))

    def _call(self, function: str, returning: Any) -> Any:
        """One of LLVM's own functions of a vector."""
        own_type = self.value.type
        name = f"llvm.{function}.v{own_type.count}{own_type.element.intrinsic_name}"
        declared = cgutils.get_or_insert_function(self.builder.module, ir.FunctionType(returning, [own_type]), name)
        return self.builder.call(declared, [self.value])

    def where(self, condition: "Vector", otherwise: "Vector") -> "Vector":
        return self._with(self.builder.select(condition.value, self.value, otherwise.value))

    def at_least(self, other: "Vector") -> "Vector":
        return other.where(self < other, otherwise=self)

    def picked(self, places: Iterable[int], then: "Vector | None" = None) -> "Vector":
        """The values at these places in this vector, and in another that is laid after it."""
        order = ir.VectorType(_PLACE, self.value.type.count)(list(places))
        return self._with(self.builder.shuffle_vector(self.value, (then or self).value, order))

    def in_double(self) -> "Vector":
        return self._with(self.builder.fpext(self.value, ir.VectorType(ir.DoubleType(), self.value.type.count)))

    def in_single(self) -> "Vector":
        return self._with(self.builder.fptrunc(self.value, ir.VectorType(ir.FloatType(), self.value.type.count)))

    def largest(self) -> Any:
        """A number of compiled code."""
        return self._call("vector.reduce.fmax", returning=self.value.type.element)

    def as_bits(self) -> Any:
        """Of a comparison: an integer of compiled code, with a bit for each lane."""
        return self.builder.zext(self.builder.bitcast(self.value, ir.IntType(self.value.type.count)), ir.IntType(64))
