"""A ShakeMap as a study's shaking. The site's effect is in it already, so no amplification is applied to it."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing
from geosite.grid.raster import bilinear
from geosite.grid.sites import Sites
from geosite.shaking.measure import PGA, Measure, period_of
from geosite.shaking.scenario import Scenario
from geosite.shaking.shakemap.mapped import ShakeMap
from geosite.shaking.surface import SurfaceShaking, model_tau, split_sigma

_ROUNDS = 40  # each leaves at most two thirds of the error, which is on the softest ground


def can_give(shakemap: ShakeMap, scenario: Scenario, measure: Measure) -> bool:
    """Whether it has the measure or can interpolate it. The scenario's model fills what it does not say."""
    weights = shakemap.weights(measure)
    is_complete = len(weights) == 1 and all(each in shakemap.sigmas for each in weights)
    return is_complete or (bool(weights) and all(map(scenario.model.coefficients.covers, [measure, *weights])))


@dataclass(frozen=True, eq=False)
class MappedShaking:
    """`modelled` is the shaking that the study would have without the ShakeMap."""

    shakemap: ShakeMap
    modelled: SurfaceShaking

    @property
    def scenario(self) -> Scenario:
        return self.modelled.scenario

    @property
    def site_periods_s(self) -> list[float]:
        return sorted({period_of(measure) for measure in self.shakemap.spectrum if self.covers(measure)})

    @property
    def spectrum_periods_s(self) -> list[float]:
        """Its own, and those of the model that lie between them."""
        periods_s = sorted({*self.site_periods_s, *self.scenario.model.coefficients.periods_s})
        return [period_s for period_s in periods_s if self.covers(Measure.parse(period_s))]

    def covers(self, measure: Measure) -> bool:
        return can_give(self.shakemap, self.scenario, measure)

    def _weights(self, measure: Measure) -> dict[Measure, float]:
        if not self.covers(measure):
            shakemap = self.shakemap
            raise InputError(
                f"{shakemap.label} gives no {measure}: it has {listing(shakemap.measures)}. Ask for those."
            )
        return self.shakemap.weights(measure)

    def _ln_median(self, measure: Measure, sites: Sites) -> Floats:
        weights = self._weights(measure)
        if len(weights) == 1:
            return self.shakemap.ln_median(next(iter(weights)), sites)
        # A straight line between periods would cut off the spectrum's peak, so the model gives the shape.
        ln_model = self.scenario.ln_rock_motion
        ln_ratios = [self.shakemap.ln_median(each, sites) - ln_model(each, sites) for each in weights]
        return ln_model(measure, sites) + np.average(ln_ratios, axis=0, weights=list(weights.values()))

    def _own_sigma(self, measure: Measure, sites: Sites) -> Floats:
        """Of one of the ShakeMap's measures: its own, or where it has none the model's."""
        sigma = self.shakemap.sigma(measure, sites)
        if np.isnan(sigma).any() and self.scenario.model.coefficients.covers(measure):
            return np.where(np.isnan(sigma), self.scenario.total_sigma(measure, sites), sigma)
        return sigma

    def _sigma(self, measure: Measure, sites: Sites) -> Floats:
        weights = self._weights(measure)
        return np.average([self._own_sigma(each, sites) for each in weights], axis=0, weights=list(weights.values()))

    def at(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        ln_median = np.array([self._ln_median(measure, sites) for measure in measures])
        sigma = np.array([self._sigma(measure, sites) for measure in measures])
        return ln_median, np.where(np.isnan(ln_median), np.nan, sigma)

    def between_and_within(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        """A ShakeMap gives only the whole, which is split in the model's proportion."""
        _, sigma = self.at(measures, sites)
        _, model_sigma = self.modelled.on_rock(measures, sites)
        return split_sigma(sigma, sigma * model_tau(self.scenario, measures, sites) / model_sigma)

    def _ln_site_terms(self, measures: tuple[Measure, ...], sites: Sites) -> Floats:
        """The model's, at the ShakeMap's own Vs30; without that, the study's amplification."""
        if self.shakemap.ln_vs30 is None:
            return self.modelled.at(measures, sites)[0] - self.modelled.on_rock(measures, sites)[0]
        site_terms = self.scenario.model.ln_site_terms
        ln_vs30 = bilinear(self.shakemap.ln_vs30, sites)
        ln_surface_pga = self._ln_median(PGA, sites)
        ln_rock_pga = ln_surface_pga
        for _ in range(_ROUNDS):  # the site term depends on the rock motion that is sought
            ln_rock_pga = ln_surface_pga - site_terms((PGA,), ln_vs30, ln_rock_pga)[0]
        return site_terms(measures, ln_vs30, ln_rock_pga)

    def on_rock(self, measures: tuple[Measure, ...], sites: Sites) -> tuple[Floats, Floats]:
        ln_median, sigma = self.at(measures, sites)
        return ln_median - self._ln_site_terms(measures, sites), sigma
