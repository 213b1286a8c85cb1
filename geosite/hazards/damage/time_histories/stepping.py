"""Stepping many oscillators through one ground motion, compiled.

Between two changes of branch an oscillator is linear, so a batch of them takes each step together. Only the lanes that
have left their branch go through Takeda's rules, one by one. An oscillator leaves the batch once the ground has too
little energy left to bring it back to its peak.
"""

import numpy as np

from geosite._arrays import Floats
from geosite._compiled import Struct, inlined, inlined_helper, kernel
from geosite.hazards.damage.time_histories.batch import LANES, LANES_PER_VECTOR, lowest_lane, step_vector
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
GROUND = np.dtype([(name, float) for name in ("first", "second", "first_first", "first_second", "second_second")])


@inlined_helper
def _fill_steps(samples: Floats, recursion: Struct, ground: np.ndarray) -> None:
    """The ground at an oscillator's steps: straight lines from each sample to the next, and from the last to rest."""
    parts = recursion.steps_per_sample
    first_first = first_second = second_second = next_first = next_second = 0.0
    step = recursion.steps - 1
    sample = step // parts
    while sample >= 0:
        first = second = 0.0
        if sample < samples.shape[1]:
            first, second = samples[0, sample], samples[1, sample]
        first_rise, second_rise = (next_first - first) / parts, (next_second - second) / parts
        while step >= sample * parts:
            part = step - sample * parts
            here = ground[step]
            here.first, here.second = first + part * first_rise, second + part * second_rise
            first_first += here.first * here.first
            first_second += here.first * here.second
            second_second += here.second * here.second
            here.first_first, here.first_second, here.second_second = first_first, first_second, second_second
            step -= 1
        next_first, next_second = first, second
        sample -= 1


@inlined_helper
def _enter_branch(lane: Struct, recursion: Struct, state: Struct) -> None:
    lane.gain = recursion.of_now + recursion.of_load * (1 - state.slope)
    lane.bias = -recursion.of_load * state.offset
    lane.low, lane.high = state.low, state.high
    lane.direction = 0.0 if state.unloading else state.sign


@inlined_helper
def _seat(lane: Struct, recursion: Struct, state: Struct) -> None:
    """Gives a lane an oscillator's recursion and branch."""
    lane.of_last = recursion.of_last
    lane.of_first, lane.of_second = recursion.of_first, recursion.of_second
    _enter_branch(lane, recursion, state)
    if not state.yielded:  # until first yield, no turn matters
        lane.low, lane.high = -1.0, 1.0
        lane.direction = 0.0


@inlined_helper
def _has_settled(lane: Struct, recursion: Struct, state: Struct, side: Struct, ground: Struct) -> bool:
    """Whether its peak, which is on this side, can no longer grow.

    To pass the peak, either way, it must hold the energy F² / 2k of the peak's force F and unloading slope k. The
    hysteresis only takes energy. With a load p, damping c and velocity v, it gains at the rate p v - c v², which is
    never above p² / 4c. All energies here are multiplied by 2·of_load.
    """
    if lane.peak > side.u[0]:  # it has not turned there yet
        return False
    peak_force = side.force[0] if state.yielded else lane.peak
    force = state.slope * lane.now + state.offset
    moved = lane.now - lane.last
    first, second = recursion.of_first, recursion.of_second
    squared_loads = first * first * ground.first_first + second * second * ground.second_second
    squared_loads += 2 * first * second * ground.first_second
    most_gained = squared_loads / (2 * (1 - recursion.of_last))
    stored = recursion.of_load * force * force / side.unloading_slope
    needed = recursion.of_load * peak_force * peak_force / side.unloading_slope
    return moved * moved + stored + most_gained < _ENERGY_MARGIN * needed


@inlined
def _step(
    batch: np.ndarray, lanes: int, ground: Struct, recursions: np.ndarray, states: np.ndarray, sides: np.ndarray
) -> None:
    """One step of the first so many lanes, after which each that has left its branch takes the next."""
    first, second = ground.first, ground.second
    left = first_lane = 0
    while first_lane < lanes:
        left |= step_vector(batch, first_lane, first, second) << first_lane
        first_lane += LANES_PER_VECTOR
    while left:
        lane = batch[lowest_lane(left)]
        left &= left - 1  # clears that bit
        i = lane.oscillator
        state = states[i]
        last = lane.last if state.yielded else 0.0  # until first yield there is nothing to remember
        change_branch(state, sides[lane.first_seat, 0], sides[lane.first_seat, 1], last, lane.now)
        state.yielded = True
        _enter_branch(lane, recursions[i], state)


@inlined
def _drop_settled(
    batch: np.ndarray, lanes: int, ground: Struct, recursions: np.ndarray, states: np.ndarray, sides: np.ndarray
) -> int:
    """The others close ranks, in the same order. Returns how many they are."""
    kept = 0
    for number in range(lanes):
        lane = batch[number]
        i = lane.oscillator
        negative, positive = sides[lane.first_seat, 0], sides[lane.first_seat, 1]
        side = negative if negative.u[0] > positive.u[0] else positive
        if not _has_settled(lane, recursions[i], states[i], side, ground):
            if kept < number:
                seat = batch[kept]
                seat.oscillator, seat.first_seat = i, lane.first_seat
                seat.last, seat.now, seat.peak = lane.last, lane.now, lane.peak
                _seat(seat, recursions[i], states[i])
            kept += 1
    return kept


@inlined
def _shake_batch(
    ground: np.ndarray,
    batch: np.ndarray,
    seated: int,
    recursions: np.ndarray,
    states: np.ndarray,
    sides: np.ndarray,
    watched_samples: Floats,
    peaks: Floats,
    history: Floats,
) -> None:
    """The seated oscillators are in order of falling steps, so that the last lane is always the next to end."""
    lanes = seated
    steps_done = watched = 0
    while lanes > 0:
        for number in range(lanes, LANES):  # an empty lane may step with its vector, but never leaves its branch
            lane = batch[number]
            lane.gain = lane.of_last = lane.direction = 0.0
            lane.low, lane.high = -np.inf, np.inf
        shortest = recursions[batch[lanes - 1].oscillator]
        pause_at = steps_done + _STEPS_PER_STRETCH
        if shortest.steps < pause_at:
            pause_at = shortest.steps
        is_watched = False
        if watched < watched_samples.size:
            watched_step = round(watched_samples[watched] * shortest.steps_per_sample)
            if watched_step <= pause_at:
                is_watched = True
                pause_at = watched_step

        while steps_done < pause_at:
            _step(batch, lanes, ground[steps_done], recursions, states, sides)
            steps_done += 1

        for number in range(lanes):
            lane = batch[number]
            peaks[lane.oscillator] = lane.peak
            if is_watched:
                history[lane.oscillator, watched] = lane.now
        if is_watched:
            watched += 1
        while lanes > 0 and recursions[batch[lanes - 1].oscillator].steps == steps_done:
            lanes -= 1
        if lanes > 0 and watched == watched_samples.size:
            lanes = _drop_settled(batch, lanes, ground[steps_done], recursions, states, sides)


@kernel(nogil=True)
def shake(
    samples: Floats,
    ground: np.ndarray,
    batch: np.ndarray,
    recursions: np.ndarray,
    states: np.ndarray,
    sides: np.ndarray,
    watched_samples: Floats,
    peaks: Floats,
    history: Floats,
) -> None:
    """Fills `peaks` and `history`. The oscillators are in order of their steps a sample, and then of falling steps.

    `ground` is room for the most steps that any takes. An oscillator has the row of `sides` of its first seat.
    """
    i = steps_per_sample = 0
    while i < peaks.size:
        if recursions[i].steps_per_sample != steps_per_sample:
            steps_per_sample = recursions[i].steps_per_sample
            _fill_steps(samples, recursions[i], ground)
        seated = 0
        while i < peaks.size and seated < LANES and recursions[i].steps_per_sample == steps_per_sample:
            lane = batch[seated]
            lane.oscillator = i
            lane.first_seat = seated
            lane.last = lane.now = lane.peak = 0.0
            _seat(lane, recursions[i], states[i])
            forget(sides[seated, 0])
            forget(sides[seated, 1])
            seated += 1
            i += 1
        _shake_batch(ground, batch, seated, recursions, states, sides, watched_samples, peaks, history)
