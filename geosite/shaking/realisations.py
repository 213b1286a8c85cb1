"""Equally likely fields of an earthquake's shaking, correlated in space and between periods."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geosite._arrays import Floats
from geosite.geostats.processes.places import Places
from geosite.geostats.random_fields.joint_fields import BATCH, JointFields, correlated_deviates
from geosite.geostats.variograms.models import Variogram
from geosite.grid.sites import Sites
from geosite.shaking.conditioned.correction import Correction
from geosite.shaking.conditioned.expectation import TREND_COLUMNS, Expectation
from geosite.shaking.conditioned.shaking import ConditionedShaking
from geosite.shaking.correlation import period_correlation, spatial_correlation
from geosite.shaking.measure import Measure
from geosite.shaking.surface import Shaking

_VALUES_PER_BLOCK = 4_000_000
_MOST_SITES_PER_BLOCK = 8192


@dataclass(frozen=True, eq=False, kw_only=True)
class _Batch:
    """All that is random in some realisations."""

    fields: JointFields
    coefficients: Floats  # of the trend, of which the first is the event term: by measure, realisation and column
    misfits: list[Floats]  # for each correction, by realisation and station


@dataclass(frozen=True, eq=False, kw_only=True)
class ShakingRealisations:
    """Over many realisations, each site has the median and sigma of `shaking`.

    A realisation depends on the seed, its number and the measures. It is a function of position, so sites may be
    asked in any blocks and any order, as long as they are in one CRS, which is in metres.

    Conditioned shaking is an unconditional field plus its kriged misfit at the stations (Journel & Huijbregts 1978).
    """

    shaking: Shaking
    measures: tuple[Measure, ...]
    count: int
    seed: int

    @cached_property
    def _corrections(self) -> list[Correction]:
        """One for each measure, or none."""
        if isinstance(self.shaking, ConditionedShaking):
            return [self.shaking.correction(measure) for measure in self.measures]
        return []

    @cached_property
    def _variograms(self) -> list[Variogram]:
        if self._corrections:
            return [correction.correlation.variogram for correction in self._corrections]
        return [spatial_correlation(measure).variogram for measure in self.measures]

    @cached_property
    def _drawn_measures(self) -> tuple[Measure, ...]:
        """Those asked for, and then those that they borrow from."""
        lenders = [lender for correction in self._corrections for lender in correction.borrowing.lenders]
        return tuple(dict.fromkeys([*self.measures, *lenders]))

    def _misfit(
        self, correction: Correction, fields: JointFields, coefficients: Floats, noise: Floats, errors: Floats
    ) -> Floats:
        """Each station's sample, less what it would have been in the unconditional realisations."""
        borrowing = correction.borrowing
        stations = borrowing.residuals.sites
        expected = borrowing.residuals.expected
        variogram = correction.correlation.variogram
        drawn = [self._drawn_measures.index(lender) for lender in borrowing.lenders]

        scatter = fields.smooth_at([(each, variogram) for each in drawn], stations.x, stations.y)
        scatter += np.sqrt(variogram.nugget) * noise[drawn]
        departures = coefficients[drawn] @ expected.trend[borrowing.rows].transpose(0, 2, 1)
        departures += expected.within[borrowing.rows, None] * scatter

        samples = correction.process.samples
        prior = correction.process.prior
        error_variance = prior.uncorrelated_variance(samples) - prior.nugget(Places.of(samples))
        simulated = (borrowing.weights[:, None] * departures).sum(axis=0) + np.sqrt(error_variance) * errors
        return samples.values - simulated

    def _draw_batch(self, number: int) -> _Batch:
        random = np.random.default_rng([number, self.seed])
        mixing = np.linalg.cholesky(period_correlation(self._drawn_measures))
        fields = JointFields.draw(self._variograms, mixing, random)
        coefficients = correlated_deviates(mixing, TREND_COLUMNS, random)
        misfits = []
        if self._corrections:
            station_count = len(self._corrections[0].borrowing.residuals)
            noise = correlated_deviates(mixing, station_count, random)
            errors = random.standard_normal((BATCH, station_count))
            misfits = [self._misfit(each, fields, coefficients, noise, errors) for each in self._corrections]
        return _Batch(fields=fields, coefficients=coefficients, misfits=misfits)

    @cached_property
    def _batches(self) -> list[_Batch]:
        return [self._draw_batch(first // BATCH) for first in range(0, self.count, BATCH)]

    def _expected(self, sites: Sites) -> Expectation:
        if isinstance(self.shaking, ConditionedShaking):
            ln_median, sigma = self.shaking.unconditioned.at(self.measures, sites)
            return Expectation.of(self.shaking.scenario, self.measures, sites, ln_median, sigma)
        ln_median, _ = self.shaking.at(self.measures, sites)
        between, within = self.shaking.between_and_within(self.measures, sites)
        return Expectation(ln_median=ln_median, trend=between[..., None], within=within)

    def _unconditional(self, batch: _Batch, expected: Expectation, x: Floats, y: Floats) -> Floats:
        """By measure, realisation and site."""
        measure_count, _, column_count = expected.trend.shape
        nugget_sd = np.sqrt([variogram.nugget for variogram in self._variograms])
        scatter = batch.fields.smooth_at(list(enumerate(self._variograms)), x, y)
        scatter += nugget_sd[:, None, None] * batch.fields.noise_at(measure_count, x, y)
        shared = batch.coefficients[:measure_count, :, :column_count] @ expected.trend.transpose(0, 2, 1)
        return expected.ln_median[:, None] + shared + expected.within[:, None] * scatter

    def in_block(self, sites: Sites) -> Floats:
        """As `at`, in double precision, for the sites of one block."""
        expected = self._expected(sites)
        x, y = sites.in_crs(self._corrections[0].borrowing.residuals.sites.crs) if self._corrections else sites.xy.T
        x, y = np.ascontiguousarray(x), np.ascontiguousarray(y)
        ln_motion = np.concatenate([self._unconditional(batch, expected, x, y) for batch in self._batches], axis=1)
        for row, correction in enumerate(self._corrections):
            misfits = np.vstack([batch.misfits[row] for batch in self._batches])
            places = correction.places(sites, expected.trend[row], expected.within[row])
            ln_motion[row] += correction.process.means_for(misfits, places)
        return ln_motion[:, : self.count].transpose(1, 0, 2)

    def blocks(self, site_count: int) -> list[slice]:
        """A few of the sites each, so that memory does not grow with them."""
        values_per_site = len(self._batches) * BATCH * len(self.measures)
        step = int(np.clip(_VALUES_PER_BLOCK // values_per_site, 1, _MOST_SITES_PER_BLOCK))
        return [slice(start, start + step) for start in range(0, site_count, step)]

    def in_blocks(self, sites: Sites) -> Iterator[tuple[slice, Floats]]:
        """As `at`, a block at a time."""
        for block in self.blocks(len(sites)):
            yield block, self.in_block(Sites(sites.x[block], sites.y[block], sites.crs))

    def at(self, sites: Sites) -> Floats:
        """ln motion in single precision, by realisation, measure and site; NaN where the shaking is unknown."""
        ln_motion = np.empty((self.count, len(self.measures), len(sites)), dtype=np.float32)
        for block, in_block in self.in_blocks(sites):
            ln_motion[..., block] = in_block
        return ln_motion
