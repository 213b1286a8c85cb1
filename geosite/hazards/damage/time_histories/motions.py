"""A pair of horizontal records, ready to shake oscillators of any period and direction."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.hazards.damage.structures.backbone import Backbone
from geosite.hazards.damage.time_histories.oscillators import Oscillators
from geosite.jobs import Mapper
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

    def accelerations_g(self, substeps: int) -> Floats:
        """A row for each component, with each step cut in so many."""
        if substeps not in self._by_substeps:
            both = np.stack([self.north.acceleration_g, self.east.acceleration_g])
            self._by_substeps[substeps] = np.ascontiguousarray(refined(both, substeps)) if substeps > 1 else both
        return self._by_substeps[substeps]

    def peak_roof_m(
        self, backbone: Backbone, damping: Floats, azimuth_deg: Floats, scale: Floats, finer: int = 1
    ) -> Floats:
        """Each oscillator's peak under the pair, turned to its azimuth and multiplied by its scale."""
        return self._for_all(azimuth_deg, scale).peak_roof_m(backbone, damping, finer)

    def roof_m(
        self, backbone: Backbone, damping: Floats, azimuth_deg: Floats, scale: Floats, times_s: Floats
    ) -> Floats:
        """The same oscillators' displacements at some rising times."""
        return self._for_all(azimuth_deg, scale).roof_m(backbone, damping, times_s)

    def _for_all(self, azimuth_deg: Floats, scale: Floats) -> "Motions":
        return Motions(pairs=[self], own=np.zeros(scale.size, dtype=int), azimuth_deg=azimuth_deg, scale=scale)


@dataclass(frozen=True, eq=False, kw_only=True)
class Motions:
    """Each oscillator is shaken by its `own` among the pairs, turned to its azimuth and multiplied by its scale."""

    pairs: Sequence[MotionPair]
    own: Ints
    azimuth_deg: Floats
    scale: Floats

    @cached_property
    def _dt_s(self) -> Floats:
        """Of each pair."""
        return np.array([pair.north.dt_s for pair in self.pairs])

    def _steps(self, period_s: Floats, finer: int) -> tuple[Ints, Ints]:
        """How many times each oscillator's samples are refined, and how many steps it takes between two of them."""
        wanted = self._dt_s[self.own] / np.minimum(period_s / _STEPS_PER_PERIOD, _LONGEST_STEP_S)
        refinements = finer * np.clip(2 ** np.ceil(np.log2(wanted) - 1e-9), 1, _MOST_SUBSTEPS).astype(int)
        between = finer * np.clip(np.ceil(wanted - 1e-9), 1, _MOST_SUBSTEPS).astype(int)
        # The spectrum of a matched pair is that of straight lines between its samples.
        is_matched = np.array([pair.matched_ln_spectrum_g is not None for pair in self.pairs])[self.own]
        return np.where(is_matched, 1, refinements), np.where(is_matched, between, 1)

    def _respond(self, backbone: Backbone, damping: Floats, times_s: Floats, finer: int) -> tuple[Floats, Floats]:
        """Each oscillator's peak, and its displacements at some rising times, over its displacement at yield."""
        refinements, between = self._steps(backbone.period_s, finer)
        omega = 2 * np.pi / backbone.period_s
        angle = np.radians(self.azimuth_deg)
        yield_g = omega**2 * backbone.yield_m / backbone.participation / G_MPS2
        oscillators = Oscillators(
            weights=np.column_stack([np.cos(angle), np.sin(angle)]) * (self.scale / yield_g)[:, None],
            phase_step=omega * self._dt_s[self.own] / (refinements * between),
            damping=damping,
            shapes=backbone.shape,
            steps_per_sample=between,
        )
        # A ground is one pair at one refinement.
        ground_codes, own_ground = np.unique(refinements * len(self.pairs) + self.own, return_inverse=True)
        substeps, places = np.divmod(ground_codes, len(self.pairs))
        grounds = [self.pairs[place].accelerations_g(count) for place, count in zip(places, substeps, strict=True)]
        watched_samples = times_s / self._dt_s[places, None] * substeps[:, None]
        return oscillators.respond_to_own(grounds, own_ground, watched_samples)

    def peak_roof_m(self, backbone: Backbone, damping: Floats, finer: int = 1) -> Floats:
        peaks, _ = self._respond(backbone, damping, times_s=np.empty(0), finer=finer)
        return peaks * backbone.yield_m

    def roof_m(self, backbone: Backbone, damping: Floats, times_s: Floats) -> Floats:
        """At some rising times."""
        _, history = self._respond(backbone, damping, times_s, finer=1)
        return history * backbone.yield_m[:, None]
