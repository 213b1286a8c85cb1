"""How precisely a study's maps are stored. The last bits of a value are noise, and would take half of the disk."""

import numpy as np

from geosite._arrays import Floats

_STEPS = 2.0**13  # in a power of two, or in 1; so the error is at most 6.1e-5, both of the value and in its unit
_EXPONENT_BITS = np.uint32(0x7F800000)  # alone, they give the power of two at or below a float32's size
_LEAST_SCALE = np.finfo(np.float32).smallest_normal


def rounded_for_storage(values: Floats) -> Floats:
    """As float32, within 1e-4 both of each value and in its unit.

    The dropped bits become zeros, which compress to nothing. No value passes another, and whole numbers stay.

    >>> print(*rounded_for_storage(np.array([0.001234567, 1.234567, 765.4321, 3, np.nan])))
    0.0012345314 1.2346191 765.4321 3.0 nan
    """
    values = np.asarray(values, np.float32)
    powers_of_two = (values.view(np.uint32) & _EXPONENT_BITS).view(np.float32)
    scales = np.clip(powers_of_two, _LEAST_SCALE, 1.0)
    with np.errstate(over="ignore"):
        rounded = np.rint(values / scales * _STEPS) * (1 / _STEPS) * scales
    overflowed = np.isinf(rounded)
    return np.where(overflowed, values, rounded) if overflowed.any() else rounded
