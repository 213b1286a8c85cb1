"""An oscillator with Takeda's hysteresis on a backbone that hardens and then weakens, compiled.

Displacements are in units of the first-yield displacement, and forces in units of the first-yield force.

1. Loading follows the backbone: slope 1 to (1, 1), straight to (`full_at`, `strength`), level to `weakens_at`,
   straight down to (`residual_at`, `residual`), then level. A `shape` is strength, full_at, weakens_at, residual_at
   and residual.
2. Unloading has the slope peak^-0.4, where peak is the largest displacement so far on that side.
3. Past zero force, reloading aims at the last point where loading on the new side was given up, then at the one
   before it, and so on out to that side's peak. These are the inner loops; without them it aims at the peak.
4. Loading again before zero force climbs the unloading line back to where it began.

Between two changes of branch an oscillator is linear, so many take each step together, as vectors. The rules and the
stepping share this file because numba renews a function's cache only when its own file changes.
"""

from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from geosite._arrays import Floats, Ints

_UNLOADING_POWER = -0.4
_MEMORY = 24  # points a side; loops nested deeper than this are too small to matter
_LANES = 64  # oscillators that step together: one for each bit of an integer

# Compiled code passes a record as a bare address, which costs far less than an array does.
_Record = Any
_SIDE = np.dtype(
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
    + [(name, bool) for name in ("unloading", "on_backbone", "inner_loops", "yielded")],
    align=True,
)
_BATCH = np.dtype(
    [(name, float, _LANES) for name in ("last", "now", "peak")]
    + [(name, float, _LANES) for name in ("of_now", "of_last", "of_load", "of_first", "of_second")]  # while elastic
    + [(name, float, _LANES) for name in ("gain", "bias", "low", "high", "direction")],  # on the branch in force
    align=True,
)

_compiled = numba.njit(cache=True, nogil=True, error_model="numpy")
# What only compiled code calls needs no wrapper for Python, which is slow to compile.
_UNWRAPPED: dict[str, Any] = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_inner = numba.njit(forceinline=True, **_UNWRAPPED)


@_inner
def _set_branch(state: _Record, u: float, force: float, slope: float, end: float) -> None:
    """From a point to `end`, all as magnitudes on the current side."""
    sign = state.sign
    state.slope, state.offset = slope, sign * (force - slope * u)
    state.low, state.high = min(sign * u, sign * end), max(sign * u, sign * end)


@_inner
def _set_peak(side: _Record, u: float, force: float) -> None:
    side.u[0], side.force[0] = u, force
    side.unloading_slope = max(u**_UNLOADING_POWER, force / u)  # never under the secant, which would create energy


@_inner
def _load_from(state: _Record, side: _Record, u: float, force: float) -> None:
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


@_inner
def _change_branch(state: _Record, negative: _Record, positive: _Record, last: float, now: float) -> None:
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


def _at_rest(shapes: Floats, inner_loops: bool) -> np.ndarray:
    states = np.zeros(len(shapes), _STATE)
    for name, values in zip(("strength", "full_at", "weakens_at", "residual_at", "residual"), shapes.T, strict=True):
        states[name] = values
    states["sign"] = states["slope"] = states["high"] = 1.0
    states["inner_loops"] = inner_loops
    return states


@_inner
def _forget(side: _Record) -> None:
    side.depth = 0
    _set_peak(side, 1.0, 1.0)


@_compiled
def _forces_along(path: Floats, state: _Record, sides: np.ndarray) -> Floats:
    _forget(sides[0])
    _forget(sides[1])
    forces, last = np.empty(path.size), 0.0
    for i, now in enumerate(path):
        _change_branch(state, sides[0], sides[1], last, now)
        forces[i], last = state.slope * now + state.offset, now
    return forces


def forces_along(path: Floats, shape: Floats, inner_loops: bool = True) -> Floats:
    """The force at each of a sequence of displacements."""
    return _forces_along(path, _at_rest(shape[None], inner_loops)[0], np.zeros(2, _SIDE))


@_inner
def _start(batch: _Record, lane: int, first_weight: float, second_weight: float, phase: float, damping: float) -> None:
    """The two-step recursion is exact for free elastic vibration, and takes the hysteresis as a further load."""
    decay = np.exp(-damping * phase)
    of_now = 2 * decay * np.cos(phase * np.sqrt(1 - damping * damping))
    of_load = 1 - of_now + decay * decay
    batch.of_now[lane] = batch.gain[lane] = of_now
    batch.of_last[lane] = decay * decay
    batch.of_load[lane] = of_load
    batch.of_first[lane], batch.of_second[lane] = -of_load * first_weight, -of_load * second_weight
    batch.low[lane], batch.high[lane] = -1.0, 1.0
    batch.last[lane] = batch.now[lane] = batch.peak[lane] = batch.bias[lane] = batch.direction[lane] = 0.0


@numba.njit(fastmath={"contract", "nnan", "nsz"}, **_UNWRAPPED)
def _step(batch: _Record, lanes: int, first: float, second: float) -> np.int64:
    """One step under the ground's two components. Returns a bit for each lane that has left its branch."""
    left = np.int64(0)
    for lane in range(lanes):
        last = batch.now[lane]
        load = batch.bias[lane] + batch.of_first[lane] * first + batch.of_second[lane] * second
        now = batch.gain[lane] * last + (load - batch.of_last[lane] * batch.last[lane])
        batch.last[lane], batch.now[lane] = last, now
        batch.peak[lane] = max(batch.peak[lane], abs(now))
        turned = batch.direction[lane] * (now - last) < 0
        left |= np.int64((now < batch.low[lane]) | (now > batch.high[lane]) | turned) << lane
    return left


@_inner
def _take_next_branch(batch: _Record, lane: int, state: _Record, negative: _Record, positive: _Record) -> None:
    last = batch.last[lane] if state.yielded else 0.0  # until first yield there is nothing to remember
    _change_branch(state, negative, positive, last, batch.now[lane])
    state.yielded = True
    batch.gain[lane] = batch.of_now[lane] + batch.of_load[lane] * (1 - state.slope)
    batch.bias[lane] = -batch.of_load[lane] * state.offset
    batch.low[lane], batch.high[lane] = state.low, state.high
    batch.direction[lane] = 0.0 if state.unloading else state.sign


@_inner
def _shake_batch(
    ground: Floats,
    steps_per_sample: int,
    batch: _Record,
    phase_step: Floats,
    states: np.ndarray,
    sides: np.ndarray,
    watched_samples: Floats,
    history: Floats,
) -> None:
    """The lanes are in order from the slowest, as each runs for one of its periods past the end of the ground."""
    lanes = phase_step.size
    samples = ground.shape[1]
    sample = step = watched = 0
    while lanes > 0:
        first, second = (ground[0, sample], ground[1, sample]) if sample < samples else (0.0, 0.0)
        sample += 1
        next_first, next_second = (ground[0, sample], ground[1, sample]) if sample < samples else (0.0, 0.0)
        first_rise, second_rise = (next_first - first) / steps_per_sample, (next_second - second) / steps_per_sample
        for part in range(steps_per_sample):
            while watched < watched_samples.size and np.rint(watched_samples[watched] * steps_per_sample) <= step:
                for lane in range(lanes):
                    history[lane, watched] = batch.now[lane]
                watched += 1
            free_steps = step - samples * steps_per_sample
            while free_steps >= 0 and lanes > 0 and free_steps >= int(2 * np.pi / phase_step[lanes - 1]):
                lanes -= 1
            left = _step(batch, lanes, first + part * first_rise, second + part * second_rise)
            while left:
                lane = trailing_zeros(left)  # type: ignore[call-arg]
                left &= left - 1  # clears that bit
                _take_next_branch(batch, lane, states[lane], sides[lane, 0], sides[lane, 1])
            step += 1


@_compiled
def _shake(
    ground: Floats,
    weights: Floats,
    phase_step: Floats,
    damping: Floats,
    steps_per_sample: Ints,
    states: np.ndarray,
    sides: np.ndarray,
    batch: _Record,
    watched_samples: Floats,
    peaks: Floats,
    history: Floats,
) -> None:
    """Fills `peaks` and `history`. Neighbours that take equally many steps a sample make a batch."""
    start = end = 0
    while start < peaks.size:
        steps = steps_per_sample[start]
        while end < peaks.size and end - start < _LANES and steps_per_sample[end] == steps:
            lane = end - start
            _start(batch, lane, weights[end, 0], weights[end, 1], phase_step[end], damping[end])
            _forget(sides[lane, 0])
            _forget(sides[lane, 1])
            end += 1
        rows = slice(start, end)
        _shake_batch(ground, steps, batch, phase_step[rows], states[rows], sides, watched_samples, history[rows])
        for lane in range(end - start):
            peaks[start + lane] = batch.peak[lane]
        start = end


def _empty_batch() -> _Record:
    """It begins at a line of the processor's cache, so that no vector lies across two."""
    memory = np.zeros(_BATCH.itemsize + 64, np.uint8)
    return np.frombuffer(memory.data, _BATCH, count=1, offset=-memory.ctypes.data % 64)[0]


@dataclass(frozen=True, eq=False, kw_only=True)
class Oscillators:
    """Arrays with a row for each. Its load is `weights @ ground`, in units of its yield force.

    `phase_step` is ω·dt for one step. Between two samples of the ground, the load runs in a straight line.
    """

    weights: Floats
    phase_step: Floats
    damping: Floats
    shapes: Floats
    steps_per_sample: Ints
    inner_loops: bool = True

    def respond(self, ground: Floats, watched_samples: Floats | tuple[()] = ()) -> tuple[Floats, Floats]:
        """Each one's largest displacement, and its displacements at some rising times, which are given in samples."""
        order = np.lexsort([self.phase_step, self.steps_per_sample])
        inputs = (self.weights[order], self.phase_step[order], self.damping[order], self.steps_per_sample[order])
        states = _at_rest(self.shapes[order], self.inner_loops)
        sides = np.empty((_LANES, 2), _SIDE)
        watched = np.array(watched_samples, dtype=float)
        peaks, history = np.empty(order.size), np.zeros((order.size, watched.size))
        _shake(ground, *inputs, states, sides, _empty_batch(), watched, peaks, history)
        as_given = np.argsort(order)
        return peaks[as_given], history[as_given]
