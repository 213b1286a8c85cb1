"""A quantity measured at stations, kriged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.geostats.averaging import averaged_variogram
from geosite.geostats.kriging import OrdinaryKriging
from geosite.geostats.local_kriging import LocalKriging
from geosite.geostats.reml import FEWEST_STATIONS, MOST_AT_ONCE, fit_matern, require_fittable
from geosite.geostats.samples import Samples
from geosite.geostats.variogram import Matern, Variogram, empirical_variogram
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.io.points import Points
from geosite.library.estimate import SAME_SITE_M, Dropped, Estimate, Estimator

MOST_STATIONS_TO_REFIT = 100
REACH_M = 100_000.0


def near_the_map(points: Points, grid: Grid) -> tuple[Points, Sites]:
    """Stations outside the map inform it too, unless they are farther than its own size and 100 km."""
    west, south, east, north = grid.bounds
    reach_m = max(REACH_M, east - west, north - south)
    sites = points.sites(grid.crs)
    near = np.max([west - sites.x, sites.x - east, south - sites.y, sites.y - north], axis=0) <= reach_m
    return points.leave_out(~near, f"lies over {reach_m / 1000:.0f} km outside the map"), sites.take(near)


@dataclass(frozen=True, eq=False)
class KrigedField:
    """Fitted when first asked. `variogram` is one that is not to be fitted."""

    samples: Samples
    variogram: Variogram | None = None
    exact: bool = True

    @cached_property
    def kriging(self) -> OrdinaryKriging | LocalKriging | None:
        """None where validation has left too little."""
        samples = self.samples
        if len(samples) == 0:
            return None
        if self.variogram is None and (len(samples.distinct_xy) < FEWEST_STATIONS - 1 or samples.constant):
            return None
        method = OrdinaryKriging if len(samples) <= MOST_AT_ONCE else LocalKriging
        return method(samples, self.variogram or averaged_variogram(samples), exact=self.exact)

    def at(self, sites: Sites) -> tuple[Floats, Floats, Floats]:
        """Mean, variance, and the share of the far-off variance that the stations remove."""
        return sites.once(self, lambda: self._predict(sites))

    def _predict(self, sites: Sites) -> tuple[Floats, Floats, Floats]:
        kriging = self.kriging
        if kriging is None:
            return np.full(len(sites), np.nan), np.full(len(sites), np.nan), np.zeros(len(sites))
        if sites.blind:
            mean, variance = kriging.predict_blind(sites.x, sites.y, SAME_SITE_M)
        elif sites.tile is not None:
            width = sites.tile[1][1]
            mean, variance = map(np.ravel, kriging.predict_lattice(sites.x[:width], sites.y[::width]))
        else:
            mean, variance = kriging.predict(sites.x, sites.y)
        return mean, variance, np.clip(1 - variance / kriging.far_variance, 0.0, 1.0)

    def refitted_to(self, samples: Samples) -> "KrigedField":
        """The variogram is fitted again, unless a very few of many stations were taken out."""
        steady = len(samples) >= max(MOST_STATIONS_TO_REFIT, 0.97 * len(self.samples))
        kept = self.kriging.variogram if steady and self.kriging else self.variogram
        return KrigedField(samples, kept, self.exact)

    def without(self, dropped: Dropped) -> "KrigedField":
        gone = dropped(self.samples.xy)
        return self.refitted_to(self.samples.take(~gone)) if gone.any() else self

    def diagnostics(self) -> pd.DataFrame:
        """The empirical variogram, the model in use at its lags, and the likeliest Matérn's parameters."""
        if self.kriging is None or len(self.samples) < FEWEST_STATIONS:
            return pd.DataFrame()
        model = self.kriging.variogram
        table = empirical_variogram(self.samples.x, self.samples.y, self.samples.values)
        table["model"] = model.sill + model.nugget - model.covariance(table["lag_m"].to_numpy())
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
        return Estimate(mean, variance, self.shared_variance, support)

    def without(self, dropped: Dropped) -> "KrigedValues":
        return KrigedValues([field.without(dropped) for field in self.fields], self.shared_variance)
