"""Oscillators with Takeda's hysteresis, and their response to a ground motion."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.hazards.damage.time_histories.batch import LANES, empty_batch
from geosite.hazards.damage.time_histories.stepping import GROUND, RECURSION, shake
from geosite.hazards.damage.time_histories.takeda import SIDE, at_rest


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

    def _recursions(self, samples: Ints) -> np.ndarray:
        """They are exact for free elastic vibration. Each runs for one of its periods past the end of the ground."""
        decay = np.exp(-self.damping * self.phase_step)
        of_now = 2 * decay * np.cos(self.phase_step * np.sqrt(1 - self.damping**2))
        of_load = 1 - of_now + decay**2
        recursions = np.empty(decay.size, RECURSION)
        recursions["of_now"] = of_now
        recursions["of_last"] = decay**2
        recursions["of_load"] = of_load
        recursions["of_first"], recursions["of_second"] = -of_load * self.weights.T
        recursions["steps_per_sample"] = self.steps_per_sample
        recursions["steps"] = samples * self.steps_per_sample + (2 * np.pi / self.phase_step).astype(int)
        return recursions

    def respond(self, ground: Floats, watched_samples: Floats | tuple[()] = ()) -> tuple[Floats, Floats]:
        """Each one's largest displacement, and its displacements at some rising times, which are given in samples."""
        watched = np.array([watched_samples], dtype=float)
        return self.respond_to_own([ground], np.zeros(self.damping.size, dtype=int), watched)

    def respond_to_own(self, grounds: Sequence[Floats], own: Ints, watched_samples: Floats) -> tuple[Floats, Floats]:
        """The same, where each has its `own` place among several grounds. `watched_samples` has a row for each ground.

        All are made ready at once. Small steps of NumPy for each ground would keep other threads waiting.
        """
        order = np.lexsort([self.phase_step, self.steps_per_sample, own])
        samples = np.array([ground.shape[1] for ground in grounds], dtype=int)
        recursions = self._recursions(samples[own]).take(order)
        states = at_rest(self.shapes[order], self.inner_loops)
        at_steps = np.empty(recursions["steps"].max(initial=0), GROUND)
        batch = empty_batch()
        sides = np.empty((LANES, 2), SIDE)
        peaks = np.empty(order.size)
        history = np.zeros((order.size, watched_samples.shape[1]))

        bounds = np.searchsorted(own[order], np.arange(len(grounds) + 1))
        for number, ground in enumerate(grounds):
            rows = slice(bounds[number], bounds[number + 1])
            shake(
                samples=ground,
                ground=at_steps,
                batch=batch,
                recursions=recursions[rows],
                states=states[rows],
                sides=sides,
                watched_samples=watched_samples[number],
                peaks=peaks[rows],
                history=history[rows],
            )
        as_given = np.argsort(order)
        return peaks[as_given], history[as_given]
