"""The modulus and damping that the equivalent-linear iteration tries, and how each trial leads to the next.

This is compiled because the many small array operations that it replaces would take as long as the waves, and would
hold Python's lock against other threads.
"""

import math

import numpy as np

from geosite._arrays import Floats
from geosite._compiled import helper, inlined, kernel
from geosite.soil.columns.curves import LN_STRAINS

_NO_STRAIN = 1e-30  # keeps the log of a strain finite
_PLAIN_TRIALS = 2  # the first guess is too rough to extrapolate from
_LEAST_LN_STRAIN = float(LN_STRAINS[0])
_LN_STEP = float(LN_STRAINS[1] - LN_STRAINS[0])
_LAST_POINT = LN_STRAINS.size - 1

# A layer's ln effective strain: that `guessed` for a trial, that `found` by it, and the same of the trial before.
_STRAINS = np.dtype([(name, float) for name in ("guessed", "found", "last_guessed", "last_found")])


@helper
def _clipped(value: float, low: float, high: float) -> float:
    """NaN becomes `low`."""
    if value > high:
        return high
    return value if value > low else low


@inlined
def _read(curves: Floats, quantity: int, layer: int, ln_strain: float) -> float:
    """A curve's value, linear in log strain."""
    position = _clipped((ln_strain - _LEAST_LN_STRAIN) / _LN_STEP, 0.0, _LAST_POINT - 1e-12)
    below = math.floor(position)
    at_below = curves[quantity, layer, below]
    return at_below + (position - below) * (curves[quantity, layer, below + 1] - at_below)


@inlined
def _reach(strains: np.ndarray) -> float:
    """Anderson (1965): the plain iteration creeps toward its fixed point, and two steps show how far that is."""
    along = 0.0
    length = 1e-300
    for layer in range(len(strains)):
        strain = strains[layer]
        change = strain.found - strain.guessed
        turn = change - (strain.last_found - strain.last_guessed)
        along += change * turn
        length += turn * turn
    return -along / length


@kernel()
def _advance(
    curves: Floats, effective_strains: Floats, tolerance: float, extrapolate: bool, strains: np.ndarray, tried: Floats
) -> bool:
    """Whether the `tried` properties suit the strains that they gave. They are then replaced by the next to try."""
    for layer in range(len(strains)):
        strains[layer].found = math.log(effective_strains[layer] + _NO_STRAIN)
    # This limit, and that on the leap, keep a poor estimate from throwing the iteration off.
    reach = _clipped(_reach(strains), -0.5, 3.0) if extrapolate else 0.0

    suit = True
    for layer in range(len(strains)):
        strain = strains[layer]
        leap = _clipped(reach * (strain.found - strain.last_found), -0.3, 0.3)
        strain.last_guessed = strain.guessed
        strain.last_found = strain.found
        strain.guessed = strain.found + leap
        for quantity in range(2):
            suited = _read(curves, quantity, layer, strain.found)
            suit &= math.fabs(suited - tried[quantity, layer]) <= tolerance * suited
            tried[quantity, layer] = _read(curves, quantity, layer, strain.guessed)
    return suit


class Trials:
    """`properties` has the next to try: a row of G/Gmax and one of damping, with a column for each nonlinear layer."""

    def __init__(self, curves: Floats, first_strains: Floats, tolerance: float):
        self._curves = curves
        self._strains = np.zeros(first_strains.size, _STRAINS)
        self._tolerance = float(tolerance)
        self.properties = np.zeros((2, first_strains.size))
        self.count = 0
        self._learn(first_strains)

    def settled_at(self, effective_strains: Floats) -> bool:
        """Take the strains that the present properties gave, say whether these suit them, and move on."""
        self.count += 1
        return self._learn(effective_strains)

    def _learn(self, effective_strains: Floats) -> bool:
        if not effective_strains.size:  # a linear profile need not wait for the compiler
            return True
        extrapolate = self.count > _PLAIN_TRIALS
        return _advance(self._curves, effective_strains, self._tolerance, extrapolate, self._strains, self.properties)
