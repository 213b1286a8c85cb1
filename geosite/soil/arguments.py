"""Numbers that a caller gives to this room's public functions."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geosite._arrays import Floats
from geosite.errors import InputError


def as_number(value: Any, what: str) -> float:
    """One number; `what` names it in the message."""
    refusal = InputError(f"{what} is a {type(value).__name__}. Give one number.")
    if isinstance(value, str | bytes):
        raise refusal
    try:
        return float(value)
    except (TypeError, ValueError):
        raise refusal from None


def as_numbers(values: ArrayLike, what: str) -> Floats:
    """A new array of floats; `what` names them in the message."""
    try:
        if not np.iscomplexobj(values):
            return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{what} are not an array of numbers. Give numbers only, in rows of equal length.") from None
    raise InputError(f"{what} are complex. Give their absolute values.")


def require_between(value: Any, what: str, low: float, high: float) -> None:
    number = as_number(value, what)
    if not low <= number <= high:
        raise InputError(f"{what} is {number:g}. Give {low:g} to {high:g}.")
