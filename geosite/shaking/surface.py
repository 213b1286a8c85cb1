"""What hazards and maps ask of shaking, and its plainest kind: a model's motion on rock, times the amplification."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.sites import Sites
from geosite.library.estimate import Estimator
from geosite.shaking.measure import PGV, Measure, period_of
from geosite.shaking.rock.shift import ReferenceRockKeys, RockShift, rock_shift
from geosite.shaking.scenario import Scenario
from geosite.shaking.site_scatter import site_to_site_variance

_SITES_PER_BLOCK = 20_000
_SCATTER_PERIODS_S = (0.01, 10.0)


class Shaking(Protocol):
    """The motion of one earthquake at the surface, in g or for PGV in cm/s.

    Every array has a row for each measure and a column for each site, and is NaN where the motion is unknown.
    """

    @property
    def scenario(self) -> Scenario: ...

    @property
    def spectrum_periods_s(self) -> list[float]:
        """The periods that together describe the whole spectrum, rising."""

    @property
    def site_periods_s(self) -> list[float]:
        """The periods at which the site's effect is known, rising. PGA counts as 0.01 s."""

    def covers(self, measure: Measure) -> bool:
        """Whether the measure may be asked for."""

    def at(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        """ln of the median, and its sigma."""

    def between_and_within(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        """The part of sigma that all sites share, and the rest. Their squares add up to that of sigma."""

    def on_rock(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        """As `at`, without the site's effect: for a hazard that computes the response of the site itself."""


def _within_scatter_table(measure: Measure) -> Measure:
    """A user's model may reach beyond the periods at which the scatter between sites is known."""
    return Measure.parse(np.clip(measure.period_s, *_SCATTER_PERIODS_S)) if measure.kind == "SA" else measure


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
        rows = {period_of(measure): row for row, measure in enumerate(self.amplified) if measure != PGV}
        return dict(sorted(rows.items()))

    @property
    def site_periods_s(self) -> list[float]:
        """Beyond them, amplification is that at the nearest end."""
        return list(self._row_by_period)

    @property
    def spectrum_periods_s(self) -> list[float]:
        """Those of both the ground-motion model and the amplification."""
        model_periods_s = self.scenario.model.coefficients.periods_s
        amplified_s = np.clip(self.site_periods_s, model_periods_s[0], model_periods_s[-1])
        return sorted({*model_periods_s, *amplified_s.tolist()})

    def _is_amplified(self, measure: Measure) -> bool:
        return PGV in self.amplified if measure == PGV else bool(self._row_by_period)

    def covers(self, measure: Measure) -> bool:
        return self._is_amplified(measure) and self.scenario.model.coefficients.covers(measure)

    @cached_property
    def _shift(self) -> RockShift | None:
        return model_rock_shift("The shaking", self.scenario, self.rock, self.amplified)

    def _interpolated(self, measure: Measure, by_amplified: Floats) -> Floats:
        """One measure's row from those of `amplified`, linear in log period."""
        if not self._is_amplified(measure):
            raise InputError(f"The shaking at {measure} needs its amplification. Add to periods under [amplification].")
        if measure == PGV:
            return by_amplified[self.amplified.index(PGV)]
        ln_known = np.log(self.site_periods_s)
        weights = np.array([np.interp(np.log(period_of(measure)), ln_known, unit) for unit in np.eye(ln_known.size)])
        rows = np.array(list(self._row_by_period.values()))
        used = weights > 0  # so that a gap at another period does not spread to this one
        return weights[used] @ by_amplified[rows[used]]

    def on_rock(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        ln_median = np.array([self.scenario.ln_rock_motion(measure, sites) for measure in measures])
        sigma = np.array([self.scenario.total_sigma(measure, sites) for measure in measures])
        return ln_median, sigma

    def _in_block(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        amplification = self.amplification.at(sites)
        ln_over_model_rock = amplification.mean
        if self._shift is not None:
            ln_over_model_rock = ln_over_model_rock - self._shift.at(sites)
        total_variance = amplification.total_variance
        ln_site = np.array([self._interpolated(measure, ln_over_model_rock) for measure in measures])
        site_variance = np.array([self._interpolated(measure, total_variance) for measure in measures])
        ln_rock, model_sigma = self.on_rock(measures, sites)
        # The model's sigma and the amplification's both hold the scatter between sites; it counts once.
        in_both = site_to_site_variance(tuple(map(_within_scatter_table, measures)))
        added_variance = np.maximum(site_variance - in_both, 0)
        return ln_rock + ln_site, np.sqrt(model_sigma**2 + added_variance)

    def at(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        if sites.tile is not None or len(sites) <= _SITES_PER_BLOCK:
            return self._in_block(measures, sites)  # kept whole, as they may hold the amplification already
        every = np.arange(len(sites))
        blocks = [every[start : start + _SITES_PER_BLOCK] for start in every[::_SITES_PER_BLOCK]]
        medians, sigmas = zip(*(self._in_block(measures, sites.take(block)) for block in blocks), strict=True)
        return np.hstack(medians), np.hstack(sigmas)

    def between_and_within(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        _, sigma = self.at(measures, sites)
        return split_sigma(sigma, model_tau(self.scenario, measures, sites))


def model_tau(scenario: Scenario, measures: tuple[Measure, ...], sites: Sites) -> Floats:
    """The scatter between earthquakes in the scenario's model."""
    return np.array([scenario.between_and_within(measure, sites)[0] for measure in measures])


def split_sigma(sigma: Floats, tau: Floats) -> tuple[Floats, Floats]:
    """The part between earthquakes, which cannot exceed the whole, and the rest."""
    between = np.minimum(tau, sigma)
    return between, np.sqrt(sigma**2 - between**2)
