"""How precisely a study's maps are stored. The last bits of a value are noise, and would take half of the disk."""

import numpy as np

from geosite._arrays import Floats, slices

_STEPS = 2.0**13  # in a power of two, or in 1; so the error is at most 6.1e-5, both of the value and in its unit
_EXPONENT_BITS = np.uint32(0x7F800000)  # alone, they give the power of two at or below a float32's size
_LEAST_SCALE = np.finfo(np.float32).smallest_normal
_VALUES_AT_ONCE = 2**16  # keeps numpy's steps in the processor's cache


def _round(values: Floats, rounded: Floats) -> None:
    powers_of_two = (values.view(np.uint32) & _EXPONENT_BITS).view(np.float32)
    scales = powers_of_two.clip(_LEAST_SCALE, 1.0, out=powers_of_two)
    np.divide(values, scales, out=rounded)
    rounded *= _STEPS
    np.rint(rounded, out=rounded)
    rounded *= 1 / _STEPS
    rounded *= scales
    if (overflowed := np.isinf(rounded)).any():
        rounded[overflowed] = values[overflowed]


def rounded_for_storage(values: Floats) -> Floats:
    """As float32, within 1e-4 both of each value and in its unit.

    The dropped bits become zeros, which compress to nothing. No value passes another, and whole numbers stay.

    >>> print(*rounded_for_storage(np.array([0.001234567, 1.234567, 765.4321, 3, np.nan])))
    0.0012345314 1.2346191 765.4321 3.0 nan
    """
    flat = np.asarray(values, np.float32).ravel()
    rounded = np.empty_like(flat)
    with np.errstate(over="ignore"):
        for part in slices(flat.size, _VALUES_AT_ONCE):
            _round(flat[part], rounded[part])
    return rounded.reshape(np.shape(values))
