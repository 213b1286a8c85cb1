"""One measure's departure from the expected motion, as a Gaussian process on the stations' residuals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geosite._arrays import Floats
from geosite.geostats.processes.gaussian_process import GaussianProcess, MeanAndVariance
from geosite.geostats.processes.local_process import LocalProcess, conditioned_on
from geosite.geostats.processes.places import Places
from geosite.geostats.processes.two_ranges import TwoRanges, fit_two_ranges
from geosite.grid.sites import Sites
from geosite.shaking.conditioned.borrowing import Borrowing
from geosite.shaking.conditioned.expectation import EVENT_TERM
from geosite.shaking.conditioned.residuals import Residuals
from geosite.shaking.correlation import spatial_correlation
from geosite.shaking.measure import Measure

_PRIOR_LN_SD = 0.7  # an earthquake's sills, ranges and nugget are each within a factor of two, two times in three
_SCATTERED_STATIONS = 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class Correction:
    """Its methods take one measure's `trend` and `within` of an `Expectation`."""

    borrowing: Borrowing
    correlation: TwoRanges
    process: GaussianProcess | LocalProcess

    @classmethod
    def of(cls, measure: Measure, residuals: Residuals, correlation: TwoRanges | None = None) -> "Correction":
        """The correlation is fitted unless it is given."""
        borrowing = Borrowing.of(measure, residuals)
        samples = borrowing.samples()
        correlation = correlation or fit_two_ranges(samples, spatial_correlation(measure), _PRIOR_LN_SD)
        # The nugget is an instrument's very own ground, which the building next door does not share.
        process = conditioned_on(samples, correlation.prior(samples.trend_count), exact=False)
        return cls(borrowing=borrowing, correlation=correlation, process=process)

    def places(self, sites: Sites, trend: Floats, within: Floats) -> Places:
        """The measure is the first of the process's independent parts, and has nothing of the others."""
        part_count = self.process.samples.trend_count // trend.shape[1]
        x, y = sites.in_crs(self.borrowing.residuals.sites.crs)
        return Places(
            x,
            y,
            trend=np.pad(trend, [(0, 0), (0, (part_count - 1) * trend.shape[1])]),
            amplitudes=np.pad(within[:, None], [(0, 0), (0, part_count - 1)]),
        )

    def at(self, sites: Sites, trend: Floats, within: Floats) -> MeanAndVariance:
        places = self.places(sites, trend, within)
        if sites.tile is not None and sites.crs == self.borrowing.residuals.sites.crs:
            _, (_, width) = sites.tile
            return self.process.on_lattice(places, width)
        return self.process.at(places)

    @cached_property
    def trend_coefficients(self) -> MeanAndVariance:
        """Of the measure's own trend. Before any recording, each has a mean of 0 and a variance of 1."""
        samples = self.process.samples
        process = self.process
        if isinstance(process, LocalProcess):  # each of its parts has its own; these are of the whole region
            scattered = np.random.default_rng(0).permutation(len(samples))[:_SCATTERED_STATIONS]
            process = GaussianProcess(samples.take(scattered), process.prior, exact=False)
        column_count = self.borrowing.residuals.expected.trend.shape[-1]
        anywhere = self.borrowing.residuals.sites.take(np.zeros(column_count, dtype=int))
        return process.at(self.places(anywhere, trend=np.eye(column_count), within=np.zeros(column_count)))

    @property
    def event_term_sd(self) -> float:
        """As a share of the model's tau."""
        _, variances = self.trend_coefficients
        return float(np.sqrt(variances[EVENT_TERM]))
