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
    start, stop = sign * u, sign * end
    state.low, state.high = (start, stop) if start < stop else (stop, start)


@inlined_helper
def _set_peak(side: Struct, u: float, force: float) -> None:
    side.u[0], side.force[0] = u, force
    slope = u**_UNLOADING_POWER
    secant = force / u
    side.unloading_slope = secant if slope < secant else slope  # one under the secant would create energy


@inlined_helper
def _load_from(state: Struct, side: Struct, u: float, force: float) -> None:
    """Aim at the nearest remembered point that lies ahead and above the line to the next; else follow the backbone."""
    us, forces = side.u, side.force
    depth = side.depth
    while depth > 0:
        run, rise = us[depth] - u, forces[depth] - force
        above = rise * (us[depth - 1] - u) > (forces[depth - 1] - force) * run * (1 + 1e-9)
        if run > 0 and above and rise <= run * side.unloading_slope:
            break
        depth -= 1
    side.depth = depth
    state.unloading = False
    state.on_backbone = u >= us[0]
    slope = 0.0
    if not state.on_backbone:
        end = us[depth]
        slope = (forces[depth] - force) / (end - u)
    elif u < state.full_at:
        end = state.full_at
        slope = (state.strength - 1) / (end - 1)
    elif u < state.weakens_at:
        end = state.weakens_at
        force = state.strength
    elif u < state.residual_at:
        end = state.residual_at
        slope = (state.residual - state.strength) / (end - state.weakens_at)
    else:
        end = np.inf
        force = state.residual
    _set_branch(state, u, force, slope, end)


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
            slope = state.slope if state.slope > side.unloading_slope else side.unloading_slope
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
    side.u[0] = side.force[0] = side.unloading_slope = 1.0


@kernel(nogil=True)
def _fill_forces(path: Floats, state: Struct, sides: np.ndarray, forces: Floats) -> None:
    forget(sides[0])
    forget(sides[1])
    last = 0.0
    for i in range(path.size):
        now = path[i]
        change_branch(state, sides[0], sides[1], last, now)
        forces[i] = state.slope * now + state.offset
        last = now


def forces_along(path: Floats, shape: Floats, inner_loops: bool = True) -> Floats:
    """The force at each of a sequence of displacements."""
    forces = np.empty(path.size)
    _fill_forces(path, at_rest(shape[None], inner_loops)[0], np.zeros(2, SIDE), forces)
    return forces
