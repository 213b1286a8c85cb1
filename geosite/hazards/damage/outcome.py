"""A city's damage, whether time histories or fragility curves gave it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.city import City
from geosite.hazards.hazard import lack_of_shaking
from geosite.shaking.measure import Measure
from geosite.shaking.records.record import Record
from geosite.shaking.scenario import Scenario


class Sway(Protocol):
    """How the buildings move under one record.

    `take` gives the same for some of them. `at` takes times. It returns the buildings' heights, and their roofs'
    displacements as east and north by building by time.
    """

    @property
    def record(self) -> Record: ...

    def take(self, buildings: Ints) -> "Sway": ...

    def at(self, times_s: Floats) -> tuple[Floats, Floats]: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class Damage:
    """The results for the city's analysed rows, each of which was drawn several times.

    `draws` holds arrays by building and draw: the chance of reaching each state but "none", and the "storeys",
    "year", "sector", "material", "building_class", "floors" and "code_level" that were drawn, as places in their
    lists. Time histories add "period_s", "drift", "past_ultimate" and "out_of_plane".

    The chances cover the scatter of the shaking. Where the shaking at a building, in its own measure, is known to lie
    z sigmas above the median, a chance p becomes Φ((Φ⁻¹(p) + ρ z) / √(1 - ρ²)), with ρ its `shaking_correlation`.
    For a lognormal curve of scatter β that is exact, and ρ is σ / √(σ² + β²).
    """

    city: City
    draws: dict[str, Floats]
    given_shaking: dict[str, Floats]  # by the name of its column
    measures: tuple[Measure, ...]  # a few, which stand for all that damage the buildings
    own_measure: Ints  # each building's place among them
    shaking_correlation: Floats  # state by building
    sway: Sway | None = None

    @property
    def realisations(self) -> int:
        return self.draws[STATES[1]].shape[1]

    @cached_property
    def reached(self) -> Floats:
        """The chance of reaching each state but "none": state by building."""
        return np.array([self.draws[state].mean(axis=1, dtype=float) for state in STATES[1:]])


def with_known_shaking(city: City, known: Mask, scenario: Scenario) -> City:
    """Leaves out, with a remark, the buildings at which the shaking is unknown."""
    lacking = np.isin(np.arange(len(city.features)), city.rows[~known])
    city.remarks.exclude(lacking, f"{lack_of_shaking(scenario)} there")
    if not known.any():
        raise InputError(
            f"{city.remarks.label}: {lack_of_shaking(scenario)} at any building. Add one that covers them."
        )
    return city.take(known)
