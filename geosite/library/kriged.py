"""A quantity measured at stations, kriged."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.geostats.processes.kriging import LocalKriging, OrdinaryKriging
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.averaging import averaged_variogram
from geosite.geostats.variograms.empirical import empirical_variogram
from geosite.geostats.variograms.models import Matern, Variogram, semivariance
from geosite.geostats.variograms.reml import FEWEST_STATIONS, MOST_AT_ONCE, fit_matern, require_fittable
from geosite.grid.sites import Sites
from geosite.library.estimate import SAME_SITE_M, Dropped, Estimate, Estimator

MOST_STATIONS_TO_REFIT = 100
_NEARLY_ALL = 0.97


def hardly_fewer(kept: Samples, whole: Samples) -> bool:
    """Whether so few of so many stations were taken out that the fit to all of them still serves."""
    return len(kept) >= max(MOST_STATIONS_TO_REFIT, _NEARLY_ALL * len(whole))


def lattice_axes(sites: Sites) -> tuple[Floats, Floats] | None:
    """x of the columns and y of the rows, where the sites are the cells of a tile."""
    if sites.tile is None:
        return None
    _, (_, width) = sites.tile
    return sites.x[:width].copy(), sites.y[::width].copy()


@dataclass(frozen=True, eq=False)
class KrigedField:
    """Fitted when first asked. `variogram` is one that is not to be fitted.

    Where the samples have a trend, `trend` gives its columns at any sites.
    """

    samples: Samples
    variogram: Variogram | None = None
    exact: bool = True
    trend: Callable[[Sites], Floats] | None = None
    among: Floats | None = None  # the positions before some stations were left out

    @cached_property
    def kriging(self) -> OrdinaryKriging | None:
        """None where validation has left too little."""
        samples = self.samples
        if not samples.determine_the_mean:
            return None
        variogram = self.variogram
        if variogram is None:
            # One fewer than a study needs, so that the smallest study can still leave one out.
            if len(samples.distinct_xy) < FEWEST_STATIONS - 1 + samples.trend_count or samples.constant:
                return None
            variogram = averaged_variogram(samples, self.among)
        method = OrdinaryKriging if len(samples) <= MOST_AT_ONCE else LocalKriging
        return method(samples, variogram, exact=self.exact)

    def trend_at(self, sites: Sites) -> Floats | None:
        return None if self.trend is None else self.trend(sites)

    def at(self, sites: Sites) -> tuple[Floats, Floats, Floats]:
        """Mean, variance, and the share of the far-off variance that the stations remove."""
        return sites.once(self, lambda: self._predict(sites))

    def _predict(self, sites: Sites) -> tuple[Floats, Floats, Floats]:
        kriging = self.kriging
        if kriging is None:
            return np.full(len(sites), np.nan), np.full(len(sites), np.nan), np.zeros(len(sites))
        trend = self.trend_at(sites)
        if sites.blind:
            mean, variance = kriging.predict_blind(sites.x, sites.y, SAME_SITE_M, trend)
        elif axes := lattice_axes(sites):
            mean, variance = map(np.ravel, kriging.predict_lattice(*axes, trend))
        else:
            mean, variance = kriging.predict(sites.x, sites.y, trend)
        support = np.clip(1 - variance / kriging.far_variance, 0.0, 1.0)
        return mean, variance, support

    def without(self, dropped: Dropped) -> "KrigedField":
        """The variogram is fitted again, unless a very few of many stations were taken out."""
        gone = dropped(self.samples.xy)
        if not gone.any():
            return self
        kept = self.samples.take(~gone)
        if hardly_fewer(kept, self.samples) and self.kriging is not None:
            return replace(self, samples=kept, variogram=self.kriging.variogram)
        return replace(self, samples=kept, among=self.samples.xy)

    def diagnostics(self) -> pd.DataFrame:
        """The empirical variogram, the model in use at its lags, and the likeliest Matérn's parameters."""
        if self.kriging is None or len(self.samples) < FEWEST_STATIONS:
            return pd.DataFrame()
        model = self.kriging.variogram
        table = empirical_variogram(self.samples.x, self.samples.y, self.samples.detrended)
        table["model"] = semivariance(model, table["lag_m"].to_numpy())
        best = model if self.variogram or isinstance(model, Matern) else fit_matern(self.samples)
        return table.assign(**{key: getattr(best, key, np.nan) for key in ("sill", "range_m", "smoothness", "nugget")})


@dataclass(frozen=True, eq=False)
class KrigedValues(Estimator):
    """Logarithms kriged as they are, each row by itself."""

    fields: list[KrigedField]
    shared_variance: Floats | float

    @classmethod
    def of(cls, stations: Sites, values: Floats, shared_variance: Floats | float = 0.0) -> "KrigedValues":
        samples = [Samples.of(stations.x, stations.y, row) for row in values]
        for row in samples:
            require_fittable(row)
        return cls([KrigedField(row) for row in samples], shared_variance)

    @property
    def kriged_fields(self) -> list[KrigedField]:
        return self.fields

    def _estimate(self, sites: Sites) -> Estimate:
        mean, variance, support = np.stack([field.at(sites) for field in self.fields], axis=1)
        return Estimate(mean, variance, shared_variance=self.shared_variance, support=support)

    def without(self, dropped: Dropped) -> "KrigedValues":
        return KrigedValues([field.without(dropped) for field in self.fields], self.shared_variance)
