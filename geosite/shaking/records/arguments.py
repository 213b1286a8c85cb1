"""Checks of the numbers that users pass to the functions on records."""

import math
import reprlib
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError


def _floats_or_none(values: Any) -> Floats | None:
    """A copy as floats, with NaN where an array is masked; None if the values are not real numbers."""
    try:
        if np.iscomplexobj(values):
            return None
        if np.ma.isMaskedArray(values):
            return np.ma.filled(values.astype(float), np.nan)
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        return None


def as_numbers(values: Any, name: str) -> Floats:
    """A new array of floats, of any shape. Missing values are NaN."""
    numbers = _floats_or_none(values)
    if numbers is None:
        raise InputError(f"{name} is {reprlib.repr(values)}. Give a list or an array of numbers.")
    return numbers


def as_number(value: Any, name: str) -> float:
    """One finite number."""
    number = None if isinstance(value, str | bytes) else _floats_or_none(value)
    if number is None or number.ndim != 0 or not math.isfinite(number):
        raise InputError(f"{name} is {reprlib.repr(value)}. Give one finite number.")
    return float(number)


def as_interval(value: Any, name: str) -> tuple[float, float]:
    """A lower and an upper end, either of which may be infinite."""
    ends = _floats_or_none(value)
    if ends is None or ends.shape != (2,) or np.isnan(ends).any():
        raise InputError(f"{name} is {reprlib.repr(value)}. Give two numbers, such as (10, 25).")
    return float(ends[0]), float(ends[1])
