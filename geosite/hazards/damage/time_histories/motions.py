"""A pair of horizontal records, ready to shake oscillators of any period and direction."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.hazards.damage.structures.backbone import Backbone
from geosite.hazards.damage.time_histories.oscillators import Oscillators
from geosite.jobs.short_steps import Mapper
from geosite.shaking.measure import G_MPS2
from geosite.shaking.records.components import rotd50
from geosite.shaking.records.oscillator import refined
from geosite.shaking.records.record import Record

PERIODS_S = np.geomspace(0.01, 10, 160)
_PARTS_OF_SPECTRUM = 8  # which threads find side by side
_STEPS_PER_PERIOD = 64
# Slower oscillators still need these steps: ground pulses that pass their strength drive them, whatever their period.
_LONGEST_STEP_S = 0.005
_MOST_SUBSTEPS = 64


@dataclass(frozen=True, eq=False)
class MotionPair:
    north: Record
    east: Record
    matched_ln_spectrum_g: Floats | None = None  # only synthetic pairs have one
    _found_ln_spectrum_g: Floats | None = field(default=None, repr=False)
    _by_substeps: dict[int, Floats] = field(default_factory=dict, repr=False)

    @cached_property
    def ln_spectrum_g(self) -> Floats:
        """RotD50 at PERIODS_S."""
        if self.matched_ln_spectrum_g is not None:
            return self.matched_ln_spectrum_g
        if self._found_ln_spectrum_g is not None:
            return self._found_ln_spectrum_g
        return np.log(rotd50(self.north, self.east, PERIODS_S))

    def with_spectrum(self, each: Mapper) -> "MotionPair":
        """The same recorded pair, with `ln_spectrum_g` found beforehand and in parts."""
        parts = each(partial(rotd50, self.north, self.east), np.array_split(PERIODS_S, _PARTS_OF_SPECTRUM))
        return replace(self, _found_ln_spectrum_g=np.log(np.concatenate(list(parts))))

    def _accelerations_g(self, substeps: int) -> Floats:
        if substeps not in self._by_substeps:
            both = np.stack([self.north.acceleration_g, self.east.acceleration_g])
            self._by_substeps[substeps] = np.ascontiguousarray(refined(both, substeps)) if substeps > 1 else both
        return self._by_substeps[substeps]

    def _steps(self, period_s: Floats, finer: int) -> tuple[Ints, Ints]:
        """How many times each oscillator's samples are refined, and how many steps it takes between two of them."""
        wanted = self.north.dt_s / np.minimum(period_s / _STEPS_PER_PERIOD, _LONGEST_STEP_S)
        ones = np.ones(period_s.size, dtype=int)
        if self.matched_ln_spectrum_g is not None:  # its spectrum is that of straight lines between its samples
            return ones, finer * np.clip(np.ceil(wanted - 1e-9), 1, _MOST_SUBSTEPS).astype(int)
        return finer * np.clip(2 ** np.ceil(np.log2(wanted) - 1e-9), 1, _MOST_SUBSTEPS).astype(int), ones

    def _respond(
        self, backbone: Backbone, damping: Floats, azimuth_deg: Floats, scale: Floats, times_s: Floats, finer: int
    ) -> tuple[Floats, Floats]:
        """Each oscillator's peak, and its displacements at some rising times, over its displacement at yield."""
        refinements, between = self._steps(backbone.period_s, finer)
        omega = 2 * np.pi / backbone.period_s
        angle = np.radians(azimuth_deg)
        yield_g = omega**2 * backbone.yield_m / backbone.participation / G_MPS2
        weights = np.column_stack([np.cos(angle), np.sin(angle)]) * (scale / yield_g)[:, None]
        phase_step = omega * self.north.dt_s / (refinements * between)
        shapes = backbone.shape
        peaks, history = np.empty(scale.size), np.empty((scale.size, times_s.size))
        for refinement in set(refinements.tolist()):
            these = refinements == refinement
            oscillators = Oscillators(
                weights=weights[these],
                phase_step=phase_step[these],
                damping=damping[these],
                shapes=shapes[these],
                steps_per_sample=between[these],
            )
            samples = times_s / self.north.dt_s * refinement
            peaks[these], history[these] = oscillators.respond(self._accelerations_g(refinement), samples)
        return peaks, history

    def peak_roof_m(
        self, backbone: Backbone, damping: Floats, azimuth_deg: Floats, scale: Floats, finer: int = 1
    ) -> Floats:
        """Each oscillator's peak under the pair, turned to its azimuth and multiplied by its scale."""
        peaks, _ = self._respond(backbone, damping, azimuth_deg, scale, times_s=np.empty(0), finer=finer)
        return peaks * backbone.yield_m

    def roof_m(
        self, backbone: Backbone, damping: Floats, azimuth_deg: Floats, scale: Floats, times_s: Floats
    ) -> Floats:
        """The same oscillators' displacements at some rising times."""
        _, history = self._respond(backbone, damping, azimuth_deg, scale, times_s, finer=1)
        return history * backbone.yield_m[:, None]
