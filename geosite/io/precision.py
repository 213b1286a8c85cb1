"""How precisely a study's maps are stored. The last bits of a value are noise, and would take half of the disk."""

import numpy as np

from geosite._arrays import Floats

_STEP_SHARE = 2.0**-13  # so the error is at most 6.1e-5, both of the value and in its unit
_EXPONENT_BITS = np.uint32(0x7F800000)  # alone, they give the power of two at or below a float32's size
_LEAST_SCALE = 2.0**-113  # its step is the least normal float32


def rounded_for_storage(values: Floats) -> Floats:
    """As float32, within 1e-4 both of each value and in its unit.

    The dropped bits become zeros, which compress to nothing. No value passes another, and whole numbers stay.

    >>> print(*rounded_for_storage(np.array([0.001234567, 1.234567, 765.4321, 3, np.nan])))
    0.0012345314 1.2346191 765.4321 3.0 nan
    """
    values = np.asarray(values, np.float32)
    powers_of_two = (values.view(np.uint32) & _EXPONENT_BITS).view(np.float32)
    steps = np.clip(powers_of_two, _LEAST_SCALE, 1.0) * _STEP_SHARE
    with np.errstate(over="ignore"):
        rounded = np.rint(values / steps) * steps
    overflowed = np.isinf(rounded)
    return np.where(overflowed, values, rounded) if overflowed.any() else rounded
