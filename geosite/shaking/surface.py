"""A scenario's motion at the surface: its model's motion on rock, times the study's amplification."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geosite._arrays import Floats
from geosite.grid.sites import Sites
from geosite.library.estimate import Estimator
from geosite.shaking.measure import Measure
from geosite.shaking.rock_shift import ReferenceRockKeys, RockShift, rock_shift
from geosite.shaking.scenario import Scenario
from geosite.shaking.site_scatter import site_to_site_variance

_SITES_PER_BLOCK = 20_000
_PGA_PERIOD_S = 0.01


def _period_s(measure: Measure) -> float:
    return _PGA_PERIOD_S if measure.kind == "PGA" else measure.period_s


def model_rock_shift(
    asker: str, scenario: Scenario, rock: ReferenceRockKeys, measures: tuple[Measure, ...]
) -> RockShift | None:
    """The motion on the rock of the scenario's model over that on the study's."""
    subject = f"{asker} takes rock motion from {scenario.model.citation}, which"
    return rock_shift(subject, scenario.model.reference_vs30_mps, rock, measures, scenario)


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfaceShaking:
    """`amplification` has a row for each of `amplified`, and is over the study's `rock`."""

    scenario: Scenario
    amplification: Estimator
    amplified: tuple[Measure, ...]
    rock: ReferenceRockKeys

    @cached_property
    def _row_by_period(self) -> dict[float, int]:
        rows = {_period_s(measure): row for row, measure in enumerate(self.amplified) if measure.kind != "PGV"}
        return dict(sorted(rows.items()))

    @property
    def amplified_periods_s(self) -> list[float]:
        """In rising order. Beyond them, amplification is that at the nearest end."""
        return list(self._row_by_period)

    @cached_property
    def _shift(self) -> RockShift | None:
        return model_rock_shift("The shaking", self.scenario, self.rock, self.amplified)

    def _interpolation(self, measures: tuple[Measure, ...]) -> Floats:
        """Weights, linear in log period, of each amplified period (columns) at each measure (rows)."""
        wanted = np.log([_period_s(measure) for measure in measures])
        known = np.log(self.amplified_periods_s)
        return np.column_stack([np.interp(wanted, known, unit) for unit in np.eye(known.size)])

    def _in_block(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        weights = self._interpolation(measures)
        rows = list(self._row_by_period.values())
        amplification = self.amplification.at(sites)
        ln_over_model_rock = amplification.mean
        if self._shift is not None:
            ln_over_model_rock = ln_over_model_rock - self._shift.at(sites)
        ln_rock = np.array([self.scenario.ln_rock_motion(measure, sites) for measure in measures])
        model_sigma = np.array([self.scenario.total_sigma(measure, sites) for measure in measures])
        # The model's sigma and the amplification's both hold the scatter between sites; it counts once.
        added_variance = weights @ amplification.total_variance[rows] - site_to_site_variance(measures)
        sigma = np.sqrt(model_sigma**2 + np.maximum(added_variance, 0))
        return ln_rock + weights @ ln_over_model_rock[rows], sigma

    def at(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        """ln of the median in g, and its sigma, each with a row for each measure and a column for each site."""
        every = np.arange(len(sites))
        blocks = [every[start : start + _SITES_PER_BLOCK] for start in every[::_SITES_PER_BLOCK]]
        medians, sigmas = zip(*(self._in_block(measures, sites.take(block)) for block in blocks), strict=True)
        return np.hstack(medians), np.hstack(sigmas)
