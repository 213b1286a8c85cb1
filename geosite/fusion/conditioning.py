"""One quantity, from a prior that the layers give and the stations that correct it: one Gaussian process."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.fusion.landscape import SampledLandscape
from geosite.geostats.processes.gaussian_process import GaussianProcess
from geosite.geostats.processes.local_process import LocalProcess, conditioned_on
from geosite.geostats.processes.nested_model import Beliefs, Parameters, amplitudes, fit_nested, nested_prior
from geosite.geostats.processes.places import Places
from geosite.geostats.processes.prior import Field, Prior
from geosite.geostats.samples import Samples, drift_terms, side_by_side
from geosite.geostats.variograms.empirical import empirical_variogram
from geosite.geostats.variograms.models import Variogram, semivariance
from geosite.geostats.variograms.reml import FEWEST_STATIONS
from geosite.grid.sites import Sites
from geosite.library.estimate import SAME_SITE_M
from geosite.library.kriged import hardly_fewer

# The parameters' mode hides their own uncertainty. Variance grows by this many stations over the stations' number.
_DOUBT_STATIONS = 10
_USUAL_UNIT_SD = 0.1  # of a unit's departure, where a user's variogram leaves nothing to fit


@dataclass(frozen=True, kw_only=True)
class Guide:
    """Trend columns at some sites, and the prior standard deviation of each one's coefficient."""

    columns: Floats
    sd: float


@dataclass(frozen=True, kw_only=True)
class Expectation:
    """What the layers expect at some sites before any station is heard. Nothing in it is NaN."""

    mean: Floats
    variance: Floats  # of the truth about that mean
    guides: list[Guide]


@dataclass(frozen=True, kw_only=True)
class Habits:
    """How a quantity usually departs from its expectation."""

    level_sd: float
    usual_sd: float
    gamma_mean: float
    gamma_sd: float
    has_unit_effects: bool
    exact: bool  # a measurement is the truth at its own position, and not a draw with noise


@dataclass(frozen=True, kw_only=True)
class Corrected:
    """`settled` is the share of the variance that stations remove; `unlike` is 1 on ground that none stands on."""

    mean: Floats
    variance: Floats
    settled: Floats
    unlike: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Conditioned:
    """Fitted when first asked. `like` is the same fit with more stations, whose parameters may still serve."""

    measured: Samples
    ground: SampledLandscape  # as those stations have seen it
    expect: Callable[[Sites], Expectation]
    habits: Habits
    given_variogram: Variogram | None = None
    like: "Conditioned | None" = None

    def _expectation(self, sites: Sites) -> Expectation:
        return sites.once(self.expect, lambda: self.expect(sites))

    def _trend(self, sites: Sites) -> Floats:
        columns = [guide.columns for guide in self._expectation(sites).guides]
        if self.habits.has_unit_effects:
            columns.append(self.ground.unit_columns(sites))
        return side_by_side(len(sites), columns)

    @cached_property
    def _residuals(self) -> Samples:
        stations = self.ground.stations
        residuals = self.measured.values - self._expectation(stations).mean
        return replace(self.measured, values=residuals, trend=self._trend(stations))

    @cached_property
    def _beliefs(self) -> Beliefs:
        guides = self._expectation(self.ground.stations).guides
        stated = [self.habits.level_sd, *(guide.sd for guide in guides for _ in guide.columns.T)]
        unit_count = 1 + self._residuals.trend_count - len(stated)
        return Beliefs(
            coefficient_sd=np.append(stated, np.full(unit_count, _USUAL_UNIT_SD)),
            grouped=np.arange(len(stated) + unit_count) >= len(stated),
            gamma_mean=self.habits.gamma_mean,
            gamma_sd=self.habits.gamma_sd,
            usual_sd=self.habits.usual_sd,
        )

    @cached_property
    def parameters(self) -> Parameters:
        """They are fitted again, unless a very few of many stations were taken out."""
        if self.like is not None and hardly_fewer(self.measured, self.like.measured):
            return self.like.parameters
        stations = self.ground.stations
        return fit_nested(self._residuals, self.ground.roughness(stations), self.ground.kind(stations), self._beliefs)

    def _places(self, sites: Sites) -> Places:
        places = Places(sites.x, sites.y, self._trend(sites))
        if self.given_variogram is not None:
            return places
        return replace(
            places, amplitudes=amplitudes(self.parameters, self.ground.roughness(sites), self.ground.kind(sites))
        )

    @cached_property
    def process(self) -> GaussianProcess | LocalProcess:
        stations = self.ground.stations
        if self.given_variogram is None:
            prior = nested_prior(self.parameters, self._beliefs, self.ground.kind(stations).shape[1])
        else:
            prior = Prior((Field(self.given_variogram),), self._beliefs.coefficient_sd)
        samples = replace(self._residuals, amplitudes=self._places(stations).amplitudes)
        return conditioned_on(samples, prior, exact=self.habits.exact)

    def _residual(self, sites: Sites) -> tuple[Floats, Floats, Floats]:
        """Its mean and variance, and the share of the fields' variance that the stations remove."""
        places = self._places(sites)
        if sites.blind:
            mean, variance = self.process.blind_at(places, SAME_SITE_M)
        elif sites.tile is not None:
            _, (_, width) = sites.tile
            mean, variance = self.process.on_lattice(places, width)
        else:
            mean, variance = self.process.at(places)
        settled = np.clip(1 - variance / self.process.prior.variance(places), 0, 1)
        if self.given_variogram is None:
            variance = variance * (1 + _DOUBT_STATIONS / len(self.measured))
        return mean, variance, settled

    def at(self, sites: Sites) -> Corrected:
        return sites.once(self, lambda: self._correct(sites))

    def _correct(self, sites: Sites) -> Corrected:
        expected = self._expectation(sites)
        residual, variance, settled = self._residual(sites)

        # What the stations taught holds for their kinds of ground. On other kinds, the layers have the last word.
        unlike_terrain = self.ground.unlike_terrain(sites)
        unlike = np.maximum(unlike_terrain, self.ground.in_unseen_unit(sites))
        mean = expected.mean + (1 - unlike_terrain) * residual
        variance = variance + unlike * np.maximum(expected.variance - variance, 0)

        # A stiff station in a soft unit must not make the rock beside it stiffer than anything measured or mapped.
        least = np.minimum(self.measured.values.min(), expected.mean)
        most = np.maximum(self.measured.values.max(), expected.mean)
        return Corrected(
            mean=np.clip(mean, least, most), variance=variance, settled=settled * (1 - unlike), unlike=unlike
        )

    def diagnostics(self) -> pd.DataFrame:
        """The empirical variogram about the fitted trend, the model on usual terrain, and one Matérn for it."""
        samples = self.process.samples
        if len(samples) < FEWEST_STATIONS:
            return pd.DataFrame()
        about_trend = samples.values - drift_terms(len(samples), samples.trend) @ self.process.coefficients
        table = empirical_variogram(samples.x, samples.y, about_trend)
        models = [field.variogram for field in self.process.prior.fields]
        table["model"] = np.sum([semivariance(model, table["lag_m"].to_numpy()) for model in models], axis=0)
        sills = [model.sill for model in models]
        shape = {name: getattr(self.given_variogram, name, np.nan) for name in ("range_m", "smoothness")}
        if self.given_variogram is None:
            ln_ranges_m = self.parameters.ln_short_range_m, self.parameters.ln_long_range_m
            # A Matérn of smoothness 0.5 falls to 1/e at its range over √8.
            shape = {"range_m": np.sqrt(8) * np.exp(np.average(ln_ranges_m, weights=sills)), "smoothness": 0.5}
        return table.assign(sill=sum(sills), **shape, nugget=sum(model.nugget for model in models))
