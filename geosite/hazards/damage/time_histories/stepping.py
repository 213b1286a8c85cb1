"""Stepping many oscillators through one ground motion, compiled.

Between two changes of branch an oscillator is linear, so a batch of them takes each step together. Only the lanes that
have left their branch go through Takeda's rules, one by one. An oscillator leaves the batch once the ground has too
little energy left to bring it back to its peak.
"""

import numpy as np

from geosite._arrays import Floats
from geosite._compiled import Struct, inlined_helper, kernel
from geosite.hazards.damage.time_histories.batch import LANES, lowest_lane, step, vacate
from geosite.hazards.damage.time_histories.takeda import change_branch, forget

_STEPS_PER_STRETCH = 128  # oscillators that have settled leave between two stretches
_ENERGY_MARGIN = 0.8  # the energy of the steps is within a few percent of that of the smooth motion

# While it is elastic, next = of_now·now - of_last·last + of_first·first + of_second·second, where first and second are
# the ground's components. What its force lacks of the elastic one is a further load, with the factor of_load.
RECURSION = np.dtype(
    [(name, float) for name in ("of_now", "of_last", "of_first", "of_second", "of_load")]
    + [(name, int) for name in ("steps_per_sample", "steps")]
)
# The ground at one step, and the sums of its components' products from that step to the end.
_GROUND = np.dtype([(name, float) for name in ("first", "second", "first_first", "first_second", "second_second")])


@inlined_helper
def _at_steps(ground: Floats, steps_per_sample: int, steps: int) -> np.ndarray:
    """Straight lines from each sample to the next, and from the last to rest."""
    at_steps = np.empty(steps, _GROUND)
    samples = ground.shape[1]
    first_first = first_second = second_second = next_first = next_second = 0.0
    for sample in range((steps - 1) // steps_per_sample, -1, -1):
        first, second = (ground[0, sample], ground[1, sample]) if sample < samples else (0.0, 0.0)
        first_rise, second_rise = (next_first - first) / steps_per_sample, (next_second - second) / steps_per_sample
        start = sample * steps_per_sample
        for part in range(min(steps_per_sample, steps - start) - 1, -1, -1):
            here = at_steps[start + part]
            here.first, here.second = first + part * first_rise, second + part * second_rise
            first_first += here.first * here.first
            first_second += here.first * here.second
            second_second += here.second * here.second
            here.first_first, here.first_second, here.second_second = first_first, first_second, second_second
        next_first, next_second = first, second
    return at_steps


@inlined_helper
def _enter_branch(batch: Struct, lane: int, recursion: Struct, state: Struct) -> None:
    batch.gain[lane] = recursion.of_now + recursion.of_load * (1 - state.slope)
    batch.bias[lane] = -recursion.of_load * state.offset
    batch.low[lane], batch.high[lane] = state.low, state.high
    batch.direction[lane] = 0.0 if state.unloading else state.sign


@inlined_helper
def _seat(batch: Struct, lane: int, oscillator: int, recursion: Struct, state: Struct) -> None:
    """Gives a lane to an oscillator, apart from its motion so far."""
    batch.oscillator[lane] = oscillator
    batch.of_last[lane] = recursion.of_last
    batch.of_first[lane], batch.of_second[lane] = recursion.of_first, recursion.of_second
    _enter_branch(batch, lane, recursion, state)
    if not state.yielded:  # until first yield, no turn matters
        batch.low[lane], batch.high[lane] = -1.0, 1.0
        batch.direction[lane] = 0.0


@inlined_helper
def _take_next_branch(
    batch: Struct, lane: int, recursion: Struct, state: Struct, negative: Struct, positive: Struct
) -> None:
    last = batch.last[lane] if state.yielded else 0.0  # until first yield there is nothing to remember
    change_branch(state, negative, positive, last, batch.now[lane])
    state.yielded = True
    _enter_branch(batch, lane, recursion, state)


@inlined_helper
def _has_settled(batch: Struct, lane: int, recursion: Struct, state: Struct, side: Struct, ground: Struct) -> bool:
    """Whether its peak, which is on this side, can no longer grow.

    To pass the peak, either way, it must hold the energy F² / 2k of the peak's force F and unloading slope k. The
    hysteresis only takes energy. With a load p, damping c and velocity v, it gains at the rate p v - c v², which is
    never above p² / 4c. All energies here are multiplied by 2·of_load.
    """
    if batch.peak[lane] > side.u[0]:  # it has not turned there yet
        return False
    peak_force = side.force[0] if state.yielded else batch.peak[lane]
    force = state.slope * batch.now[lane] + state.offset
    moved = batch.now[lane] - batch.last[lane]
    first, second = recursion.of_first, recursion.of_second
    squared_loads = first * first * ground.first_first + second * second * ground.second_second
    squared_loads += 2 * first * second * ground.first_second
    most_gained = squared_loads / (2 * (1 - recursion.of_last))
    stored = recursion.of_load * force * force / side.unloading_slope
    needed = recursion.of_load * peak_force * peak_force / side.unloading_slope
    return moved * moved + stored + most_gained < _ENERGY_MARGIN * needed


@inlined_helper
def _drop_settled(
    batch: Struct, lanes: int, recursions: np.ndarray, states: np.ndarray, sides: np.ndarray, ground: Struct
) -> int:
    """The others close ranks, in the same order. Returns how many they are."""
    kept = 0
    for lane in range(lanes):
        i = batch.oscillator[lane]
        side = sides[i, 0] if sides[i, 0].u[0] > sides[i, 1].u[0] else sides[i, 1]
        if _has_settled(batch, lane, recursions[i], states[i], side, ground):
            continue
        if kept < lane:
            batch.last[kept], batch.now[kept], batch.peak[kept] = batch.last[lane], batch.now[lane], batch.peak[lane]
            _seat(batch, kept, i, recursions[i], states[i])
        kept += 1
    return kept


@inlined_helper
def _shake_batch(
    ground: np.ndarray,
    batch: Struct,
    recursions: np.ndarray,
    states: np.ndarray,
    sides: np.ndarray,
    watched_samples: Floats,
    peaks: Floats,
    history: Floats,
) -> None:
    """The oscillators are in order of falling steps, so that the last lane is always the next to end."""
    lanes = peaks.size
    steps_done = watched = 0
    while lanes > 0:
        for lane in range(lanes, LANES):
            vacate(batch, lane)
        pause_at = min(steps_done + _STEPS_PER_STRETCH, recursions[batch.oscillator[lanes - 1]].steps)
        is_watched = False
        if watched < watched_samples.size:
            watched_step = int(np.rint(watched_samples[watched] * recursions[0].steps_per_sample))
            is_watched = watched_step <= pause_at
            pause_at = min(pause_at, watched_step)

        for here in ground[steps_done:pause_at]:
            left = step(batch, lanes, here.first, here.second)
            while left:
                leaving: int = lowest_lane(left)
                left &= left - 1  # clears that bit
                i = batch.oscillator[leaving]
                _take_next_branch(batch, leaving, recursions[i], states[i], sides[i, 0], sides[i, 1])
        steps_done = pause_at

        for lane in range(lanes):
            peaks[batch.oscillator[lane]] = batch.peak[lane]
            if is_watched:
                history[batch.oscillator[lane], watched] = batch.now[lane]
        if is_watched:
            watched += 1
        while lanes > 0 and recursions[batch.oscillator[lanes - 1]].steps == steps_done:
            lanes -= 1
        if lanes > 0 and watched == watched_samples.size:
            lanes = _drop_settled(batch, lanes, recursions, states, sides, ground[steps_done])


@kernel(nogil=True)
def shake(
    ground: Floats,
    batch: Struct,
    recursions: np.ndarray,
    states: np.ndarray,
    sides: np.ndarray,
    watched_samples: Floats,
    peaks: Floats,
    history: Floats,
) -> None:
    """Fills `peaks` and `history`. The oscillators are in order of their steps a sample, and then of falling steps."""
    start = end = steps_per_sample = 0
    stepped = np.empty(0, _GROUND)
    while start < peaks.size:
        if recursions[start].steps_per_sample != steps_per_sample:
            steps_per_sample = recursions[start].steps_per_sample
            stepped = _at_steps(ground, steps_per_sample, recursions[start].steps)
        while end < peaks.size and end - start < LANES and recursions[end].steps_per_sample == steps_per_sample:
            lane = end - start
            _seat(batch, lane, lane, recursions[end], states[end])
            batch.last[lane] = batch.now[lane] = batch.peak[lane] = 0.0
            forget(sides[lane, 0])
            forget(sides[lane, 1])
            end += 1
        rows = slice(start, end)
        _shake_batch(stepped, batch, recursions[rows], states[rows], sides, watched_samples, peaks[rows], history[rows])
        start = end
