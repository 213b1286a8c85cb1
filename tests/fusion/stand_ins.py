"""Sites along a line, and layers that give listed values there."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pyproj import CRS

from geosite.fusion.observations import Observations
from geosite.grid.sites import Sites
from geosite.layers.layer import Layer, Predictor
from geosite.library.estimate import Estimate, Estimator
from tests.support import UTM

METRES = CRS(UTM)


def posts(count):
    """Site i is i km along a line."""
    return Sites(1000.0 * np.arange(count), np.zeros(count), METRES)


@dataclass(frozen=True, eq=False)
class Listed(Estimator):
    """A number, or one for each post. `blind_mean` is its answer where it is not to use its own station."""

    mean: object
    variance: object = 1.0
    support: float = 1.0
    shared_variance: float = 0.0
    blind_mean: object = None

    def _estimate(self, sites):
        def at_posts(values):
            return np.take(np.array(values, float, ndmin=1), (sites.x // 1000).astype(int), mode="clip")[None]

        mean = self.blind_mean if sites.blind and self.blind_mean is not None else self.mean
        return Estimate(at_posts(mean), at_posts(self.variance), self.shared_variance, self.support)


def layer(values, name="layer", *, error="none", proportional=False, **roles):
    predictor = Predictor(values=values, expected_sign=-1, error=error, proportional=proportional)
    return Layer(name=name, description="", predictor=predictor, vs30=values, **roles)


def observed(values):
    sites = posts(len(values))
    return Observations(
        label="", description="", sites=sites, ln_amplification=values[None], event_terms=pd.DataFrame()
    )
