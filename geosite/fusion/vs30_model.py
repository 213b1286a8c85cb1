"""One Vs30 from all the layers that carry one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from pyproj import CRS

from geosite._arrays import Floats
from geosite.fusion.conditioning import Conditioned
from geosite.fusion.weighting import Fusion, error_correlation
from geosite.geostats.samples import Samples
from geosite.grid.sites import Sites
from geosite.layers.layer import Layer
from geosite.layers.vs30 import LEAST_LN_VARIANCE
from geosite.library.estimate import Dropped, Estimate, Estimator


@dataclass(frozen=True, eq=False)
class _Bracketed(Estimator):
    """A stiff station on ground mapped as soft has a large residual, which would make rock nearby stiffer than any."""

    corrected: Estimator
    layers: list[Estimator]

    def _estimate(self, sites: Sites) -> Estimate:
        estimate = self.corrected.at(sites)
        means = [layer.at(sites).mean for layer in self.layers]
        return replace(estimate, mean=np.clip(estimate.mean, np.fmin.reduce(means), np.fmax.reduce(means)))


@dataclass(frozen=True, eq=False)
class Vs30Model:
    """The layers' Vs30, fused. If `conditioned`, the stations also correct the layers that have none."""

    layers: tuple[Layer, ...]
    crs: CRS
    conditioned: bool

    @cached_property
    def by_layer(self) -> dict[str, Estimator]:
        return {layer.name: layer.vs30 for layer in self.layers if layer.vs30}

    @cached_property
    def measured(self) -> Samples:
        """ln Vs30 at the stations of every layer."""
        parts = [layer.measured_ln_vs30 for layer in self.layers if layer.measured_ln_vs30]
        columns = [[part.x, part.y, part.values, part.error_variance] for part in parts]
        return Samples.of(*np.hstack([np.empty((4, 0)), *columns]))

    @cached_property
    def stations(self) -> Sites:
        return Sites(self.measured.x, self.measured.y, self.crs)

    @cached_property
    def blind_stations(self) -> Sites:
        return self.stations.blinded()

    def _fuse(self, members: list[Estimator], *, noise_variance: float = 0.0) -> Fusion:
        correlation = None
        if len(members) > 1 and len(self.measured):
            left_out = [member.at(self.blind_stations) for member in members]
            correlation = error_correlation(left_out, self.measured.values[None])
        return Fusion(members, correlation, tapered=self.conditioned, noise_variance=noise_variance)

    def _members(self, *, with_stations: bool) -> dict[str, Estimator]:
        kriged = {layer.name for layer in self.layers if layer.measured_ln_vs30 is not None}
        return {name: member for name, member in self.by_layer.items() if (name in kriged) == with_stations}

    @cached_property
    def _proxies(self) -> Fusion:
        return self._fuse(list(self._members(with_stations=False).values()))

    @cached_property
    def _kriged(self) -> Fusion:
        return self._fuse(list(self._members(with_stations=True).values()))

    @cached_property
    def corrected_proxies(self) -> Conditioned | None:
        """The layers without stations, fused, plus their kriged residual at the others' stations."""
        if not (self.conditioned and self._members(with_stations=False) and len(self.measured)):
            return None
        return Conditioned.fit(
            self._proxies,
            self.stations,
            self.measured.values[None],
            error_variance=self.measured.error_variance,
            least_variance=LEAST_LN_VARIANCE,
            exact=True,
        )

    @cached_property
    def fused(self) -> Fusion:
        """Kriged stations miss geologic contacts and corrected proxies invent some, so the two are fused."""
        if self.corrected_proxies is None:
            return self._fuse(list(self.by_layer.values()))
        # Both explain the same stations. The one that puts more down to their errors claims the smaller
        # variance without being better, so each is weighed by how well it would predict a measurement.
        noise_variance = float(self.measured.error_variance.mean())
        return self._fuse(
            [_Bracketed(self.corrected_proxies, list(self.by_layer.values())), self._kriged],
            noise_variance=noise_variance,
        )

    def weights(self, sites: Sites) -> dict[str, Floats]:
        """As far as stations settle the corrected proxies, the weight of those is credited to the stations."""
        weights = np.nan_to_num(self.fused.weights(sites))
        if self.corrected_proxies is None:
            return dict(zip(self.by_layer, weights, strict=True))
        _, _, support = self.corrected_proxies.residuals[0].at(sites)
        unsettled = weights[0] * (1 - support)
        of_proxies = unsettled * np.nan_to_num(self._proxies.weights(sites))
        of_stations = (1 - unsettled) * self._kriged.weights(sites)
        names = [*self._members(with_stations=False), *self._members(with_stations=True)]
        return dict(zip(names, [*of_proxies, *of_stations], strict=True))

    def without(self, dropped: Dropped) -> "Vs30Model":
        return Vs30Model(tuple(layer.without(dropped) for layer in self.layers), self.crs, self.conditioned)
