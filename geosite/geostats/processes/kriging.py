"""Ordinary kriging, and kriging with external drift: the Gaussian process of one variogram and a free mean."""

import numpy as np

from geosite._arrays import Floats
from geosite.geostats.processes.gaussian_process import GaussianProcess, MeanAndVariance
from geosite.geostats.processes.local_process import LocalProcess
from geosite.geostats.processes.places import Places
from geosite.geostats.processes.prior import Field, Prior
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Variogram


def _places(x: Floats, y: Floats, trend: Floats | None) -> Places:
    return Places(np.ascontiguousarray(x, dtype=float), np.ascontiguousarray(y, dtype=float), trend)


class OrdinaryKriging:
    """Positions are flat arrays in metres. Where the samples have a trend, each method takes its rows there too."""

    _method: type[GaussianProcess] | type[LocalProcess] = GaussianProcess

    def __init__(self, samples: Samples, variogram: Variogram, *, exact: bool = True) -> None:
        self.samples = samples
        self.variogram = variogram
        self.prior = Prior((Field(variogram),))
        self._process = self._method(samples, self.prior, exact=exact)
        self.far_variance = self._process.far_variance

    def predict(self, x: Floats, y: Floats, trend: Floats | None = None) -> MeanAndVariance:
        return self._process.at(_places(x, y, trend))

    def interpolate(self, values: Floats, x: Floats, y: Floats, trend: Floats | None = None) -> Floats:
        """The mean at points (columns) for each row of other `values` at the samples."""
        return self._process.means_for(values, _places(x, y, trend))

    def predict_lattice(self, x: Floats, y: Floats, trend: Floats | None = None) -> MeanAndVariance:
        """At every crossing of the columns `x` with the rows `y`."""
        mean, variance = self._process.on_lattice(_places(np.tile(x, y.size), np.repeat(y, x.size), trend), x.size)
        return mean.reshape(y.size, x.size), variance.reshape(y.size, x.size)

    def predict_blind(self, x: Floats, y: Floats, within_m: float, trend: Floats | None = None) -> MeanAndVariance:
        """Each point ignores the samples near it."""
        return self._process.blind_at(_places(x, y, trend), within_m)


class LocalKriging(OrdinaryKriging):
    """For very many samples."""

    _method = LocalProcess
