"""One Vs30 from all the layers that carry one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from pyproj import CRS
from scipy.spatial import KDTree

from geosite._arrays import Floats, Mask, filled
from geosite.fusion.conditioned_vs30 import VS30_HABITS, ConditionedVs30, Vs30Expectation
from geosite.fusion.conditioning import Conditioned
from geosite.fusion.landscape import Landscape, SampledLandscape
from geosite.fusion.weighting import Fusion, error_correlation
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Variogram
from geosite.geostats.variograms.reml import MOST_AT_ONCE
from geosite.grid.sites import Sites
from geosite.layers.layer import Layer
from geosite.library.estimate import SAME_SITE_M, Dropped, Estimator
from geosite.library.kriged import MOST_STATIONS_TO_REFIT

SAME_VS30_SHARE = 0.05


def _without_copies(samples: Samples, earlier: Samples) -> Samples:
    """A copy is at the same site with about the same value. It would pass for proof that sites hardly scatter."""
    if not len(samples) or not len(earlier):
        return samples
    apart_m, nearest = KDTree(earlier.xy).query(samples.xy)
    agrees = np.abs(samples.values - earlier.values[nearest]) <= SAME_VS30_SHARE
    return samples.take(~(agrees & (apart_m <= SAME_SITE_M)))


@dataclass(frozen=True, eq=False)
class Vs30Model:
    """The layers' Vs30, fused; or if `conditioned`, those without stations corrected by the others' stations.

    `like` is the same model with more stations, whose fit may still serve.
    """

    layers: tuple[Layer, ...]
    crs: CRS
    conditioned: bool
    like: "Vs30Model | None" = None

    @cached_property
    def by_layer(self) -> dict[str, Estimator]:
        return {layer.name: layer.vs30 for layer in self.layers if layer.vs30}

    @cached_property
    def measured(self) -> Samples:
        """ln Vs30 at the stations of every layer. One that two layers list counts once."""
        parts: list[Samples] = []
        for own in (layer.measured_ln_vs30 for layer in self.layers if layer.measured_ln_vs30):
            for earlier in parts:
                own = _without_copies(own, earlier)
            parts.append(own)
        columns = [[part.x, part.y, part.values, part.error_variance] for part in parts]
        return Samples.of(*np.hstack([np.empty((4, 0)), *columns]))

    @cached_property
    def stations(self) -> Sites:
        return Sites(self.measured.x, self.measured.y, self.crs)

    @cached_property
    def blind_stations(self) -> Sites:
        return self.stations.blinded()

    @cached_property
    def _with_stations(self) -> dict[str, Estimator]:
        return {layer.name: layer.vs30 for layer in self.layers if layer.vs30 and layer.measured_ln_vs30 is not None}

    @cached_property
    def _priors(self) -> dict[str, Estimator]:
        """What each layer expects a station to measure, before any is heard."""
        proxies = {name: vs30 for name, vs30 in self.by_layer.items() if name not in self._with_stations}
        return proxies | {layer.name: layer.vs30_prior for layer in self.layers if layer.vs30_prior is not None}

    @cached_property
    def _prior(self) -> Fusion | None:
        return Fusion(list(self._priors.values())) if self._priors else None

    @cached_property
    def landscape(self) -> Landscape:
        return Landscape.of(self.layers, self._prior)

    @cached_property
    def _given_variogram(self) -> Variogram | None:
        return next((layer.ln_vs30_variogram for layer in self.layers if layer.ln_vs30_variogram is not None), None)

    @property
    def _is_plain_kriging(self) -> bool:
        """One layer of stations is its own map if its variogram is the user's, or if thousands leave no doubt of it."""
        is_alone = len(self.by_layer) == 1 and not self.landscape.has_kinds
        return is_alone and (self._given_variogram is not None or len(self.measured) > MOST_AT_ONCE)

    @cached_property
    def corrected(self) -> Conditioned | None:
        """None where the layers are only weighted."""
        if not self.conditioned or not len(self.measured) or self._is_plain_kriging:
            return None
        ground = SampledLandscape(self.landscape, self.stations)
        return Conditioned(
            measured=self.measured,
            ground=ground,
            expect=Vs30Expectation(self._prior, ground, self.measured),
            habits=VS30_HABITS,
            given_variogram=self._given_variogram,
            like=None if self.like is None else self.like.corrected,
        )

    @cached_property
    def _weighted(self) -> Fusion:
        members = list(self.by_layer.values())
        correlation = None
        if len(members) > 1 and len(self.measured):
            left_out = [member.at(self.blind_stations) for member in members]
            correlation = error_correlation(left_out, self.measured.values[None])
        return Fusion(members, correlation, tapered=self.conditioned)

    @cached_property
    def fused(self) -> Estimator:
        return self._weighted if self.corrected is None else ConditionedVs30(self.corrected)

    @cached_property
    def _among_stations(self) -> Fusion:
        return Fusion(list(self._with_stations.values()), tapered=True)

    def weights(self, sites: Sites) -> dict[str, Floats]:
        """A station of correlation ρ has the weight ρ and removes the share ρ² of the variance; so do they all."""
        if self.corrected is None:
            return dict(zip(self.by_layer, filled(self._weighted.weights(sites)), strict=True))
        weights: dict[str, Floats] = {}
        left_to_stations = np.ones((1, len(sites)))
        if self._prior is not None:
            left_to_priors = 1 - np.sqrt(self.corrected.at(sites).settled)
            of_priors = left_to_priors * filled(self._prior.weights(sites))
            weights = dict(zip(self._priors, of_priors, strict=True))
            left_to_stations -= of_priors.sum(axis=0)
        of_stations = np.maximum(left_to_stations, 0) * self._among_stations.weights(sites)
        for name, weight in zip(self._with_stations, of_stations, strict=True):
            weights[name] = weights.get(name, 0.0) + weight
        return weights

    @cached_property
    def _refits(self) -> "dict[bytes, Vs30Model]":
        return {}

    def without(self, dropped: Dropped) -> "Vs30Model":
        """Validating Vs30 and amplification leaves out the same stations, so small fits are kept for the second."""
        gone = bytearray()

        def noted(positions: Floats) -> Mask:
            mask = dropped(positions)
            gone.extend(mask.tobytes())
            return mask

        refit = replace(self, layers=tuple(layer.without(noted) for layer in self.layers), like=self)
        is_small = len(self.measured) <= MOST_STATIONS_TO_REFIT and len(self._refits) < MOST_STATIONS_TO_REFIT
        return self._refits.setdefault(bytes(gone), refit) if is_small else refit

    def forget_refits(self) -> None:
        """They would take memory, and travel with the model to a cluster."""
        self._refits.clear()
