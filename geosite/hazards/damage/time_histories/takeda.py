"""Takeda's rules of hysteresis on a backbone that hardens and then weakens, compiled.

Displacements are in units of the first-yield displacement, and forces in units of the first-yield force.

1. Loading follows the backbone: slope 1 to (1, 1), straight to (`full_at`, `strength`), level to `weakens_at`,
   straight down to (`residual_at`, `residual`), then level. A `shape` is strength, full_at, weakens_at, residual_at
   and residual.
2. Unloading has the slope peak^-0.4, where peak is the largest displacement so far on that side.
3. Past zero force, reloading aims at the last point where loading on the new side was given up, then at the one
   before it, and so on out to that side's peak. These are the inner loops; without them it aims at the peak.
4. Loading again before zero force climbs the unloading line back to where it began.
"""

import numpy as np

from geosite._arrays import Floats
from geosite._compiled import Struct, inlined_helper, kernel, source_field

_UNLOADING_POWER = -0.4
_MEMORY = 24  # points a side; loops nested deeper than this are too small to matter

SIDE = np.dtype(
    [
        ("u", float, _MEMORY),  # the side's peak, and then the points where loading was given up, as magnitudes
        ("force", float, _MEMORY),
        ("depth", int),  # the place of the last of them
        ("unloading_slope", float),
    ],
    align=True,
)
_STATE = np.dtype(
    [(name, float) for name in ("slope", "offset", "low", "high")]  # the force is slope·u + offset, from low to high
    + [(name, float) for name in ("sign", "turn_u", "turn_force")]  # the side in force, and where unloading began
    + [(name, float) for name in ("strength", "full_at", "weakens_at", "residual_at", "residual")]
    + [(name, bool) for name in ("unloading", "on_backbone", "inner_loops", "yielded")]
    + [source_field(__file__)],
    align=True,
)


@inlined_helper
def _set_branch(state: Struct, u: float, force: float, slope: float, end: float) -> None:
    """From a point to `end`, all as magnitudes on the current side."""
    sign = state.sign
    state.slope, state.offset = slope, sign * (force - slope * u)
    state.low, state.high = min(sign * u, sign * end), max(sign * u, sign * end)


@inlined_helper
def _set_peak(side: Struct, u: float, force: float) -> None:
    side.u[0], side.force[0] = u, force
    side.unloading_slope = max(u**_UNLOADING_POWER, force / u)  # never under the secant, which would create energy


@inlined_helper
def _load_from(state: Struct, side: Struct, u: float, force: float) -> None:
    """Aim at the nearest remembered point that lies ahead and above the line to the next; else follow the backbone."""
    depth = side.depth
    while depth > 0:
        run, rise = side.u[depth] - u, side.force[depth] - force
        above = rise * (side.u[depth - 1] - u) > (side.force[depth - 1] - force) * run * (1 + 1e-9)
        if run > 0 and above and rise <= run * side.unloading_slope:
            break
        depth -= 1
    side.depth = depth
    state.unloading = False
    state.on_backbone = u >= side.u[0]
    if not state.on_backbone:
        _set_branch(state, u, force, (side.force[depth] - force) / (side.u[depth] - u), side.u[depth])
    elif u < state.full_at:
        _set_branch(state, u, force, (state.strength - 1) / (state.full_at - 1), state.full_at)
    elif u < state.weakens_at:
        _set_branch(state, u, state.strength, 0.0, state.weakens_at)
    elif u < state.residual_at:
        falling = (state.residual - state.strength) / (state.residual_at - state.weakens_at)
        _set_branch(state, u, force, falling, state.residual_at)
    else:
        _set_branch(state, u, state.residual, 0.0, np.inf)


@inlined_helper
def change_branch(state: Struct, negative: Struct, positive: Struct, last: float, now: float) -> None:
    """Follow the rules from the displacement `last`, which is on the current branch, to `now`."""
    while True:
        sign = state.sign
        side, other_side = (positive, negative) if sign > 0 else (negative, positive)
        if not state.unloading and sign * (now - last) < 0:
            u, force = sign * last, sign * (state.slope * last + state.offset)
            if state.on_backbone:
                _set_peak(side, u, force)
            slope = max(side.unloading_slope, state.slope)
            state.unloading = True
            state.turn_u, state.turn_force = u, force
            _set_branch(state, u, force, slope, u - force / slope)
        if state.low <= now <= state.high:
            return
        last = state.high if now > state.high else state.low
        if not state.unloading:
            u, force = sign * last, sign * (state.slope * last + state.offset)
        elif sign * (now - last) > 0:
            u, force = state.turn_u, state.turn_force
        else:
            if state.inner_loops and not state.on_backbone and side.depth + 1 < _MEMORY:
                side.depth += 1
                side.u[side.depth], side.force[side.depth] = state.turn_u, state.turn_force
            state.sign = -sign
            side = other_side
            u, force = -sign * last, 0.0
        _load_from(state, side, u, force)


def at_rest(shapes: Floats, inner_loops: bool) -> np.ndarray:
    """A state for each shape, before any motion."""
    states = np.zeros(len(shapes), _STATE)
    for name, values in zip(("strength", "full_at", "weakens_at", "residual_at", "residual"), shapes.T, strict=True):
        states[name] = values
    states["sign"] = states["slope"] = states["high"] = 1.0
    states["inner_loops"] = inner_loops
    return states


@inlined_helper
def forget(side: Struct) -> None:
    """Leaves a side as it is before it first yields."""
    side.depth = 0
    _set_peak(side, 1.0, 1.0)


@kernel(nogil=True)
def _forces_along(path: Floats, state: Struct, sides: np.ndarray) -> Floats:
    forget(sides[0])
    forget(sides[1])
    forces, last = np.empty(path.size), 0.0
    for i, now in enumerate(path):
        change_branch(state, sides[0], sides[1], last, now)
        forces[i], last = state.slope * now + state.offset, now
    return forces


def forces_along(path: Floats, shape: Floats, inner_loops: bool = True) -> Floats:
    """The force at each of a sequence of displacements."""
    return _forces_along(path, at_rest(shape[None], inner_loops)[0], np.zeros(2, SIDE))
