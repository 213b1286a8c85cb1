"""A study's shaking, corrected by what the stations recorded."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from geosite._arrays import Floats
from geosite.grid.sites import Sites
from geosite.shaking.conditioned.correction import Correction
from geosite.shaking.conditioned.expectation import Expectation
from geosite.shaking.conditioned.residuals import Residuals
from geosite.shaking.measure import Measure
from geosite.shaking.scenario import Scenario
from geosite.shaking.surface import Shaking, model_tau, split_sigma

_Motion = Callable[[tuple[Measure, ...], Sites], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False, kw_only=True)
class ConditionedShaking:
    """A `Shaking`. Each measure is fitted when it is first asked for, and does not depend on what else is asked."""

    unconditioned: Shaking
    residuals: Residuals
    _corrections: dict[Measure, Correction] = field(default_factory=dict, repr=False)

    @property
    def scenario(self) -> Scenario:
        return self.unconditioned.scenario

    @property
    def spectrum_periods_s(self) -> list[float]:
        return self.unconditioned.spectrum_periods_s

    @property
    def site_periods_s(self) -> list[float]:
        return self.unconditioned.site_periods_s

    def covers(self, measure: Measure) -> bool:
        return self.unconditioned.covers(measure)

    def correction(self, measure: Measure) -> Correction:
        if measure not in self._corrections:
            self._corrections[measure] = Correction.of(measure, self.residuals)
        return self._corrections[measure]

    def _corrected(self, motion: _Motion, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        expected = Expectation.of(self.scenario, measures, sites, *motion(measures, sites))
        shift, variance = np.empty((2, len(measures), len(sites)))
        for row, measure in enumerate(measures):
            shift[row], variance[row] = self.correction(measure).at(sites, expected.trend[row], expected.within[row])
        return expected.ln_median + shift, np.sqrt(variance)

    def at(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        return self._corrected(self.unconditioned.at, measures, sites)

    def on_rock(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        """The whole correction is put down to the motion on rock, as stations cannot tell path from site."""
        return self._corrected(self.unconditioned.on_rock, measures, sites)

    def between_and_within(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        _, sigma = self.at(measures, sites)
        shares_left = np.array([[self.correction(measure).event_term_sd] for measure in measures])
        return split_sigma(sigma, shares_left * model_tau(self.scenario, measures, sites))
