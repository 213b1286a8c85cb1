"""How a variogram's sill is shared among waves of each length."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import fht

from geosite._arrays import Floats
from geosite.geostats.variograms.models import Variogram

_DISTANCES_M = np.geomspace(1e-12, 1e12, 2**14)  # so wide that the transform's wrapping round does no harm
_WAVENUMBER_LIMITS = (1e-9, 100.0)  # radians a metre; the variance of waves beyond goes to the nearer limit


@dataclass(frozen=True, eq=False)
class WavenumberSpectrum:
    """Narrow bands of wavenumber, in radians a metre, and the share of the sill in each."""

    wavenumbers: Floats
    shares: Floats

    @classmethod
    def of(cls, variogram: Variogram) -> "WavenumberSpectrum":
        """In the plane, the share of wavenumbers below k is k ∫ ρ(h) J₁(k h) dh, for any correlation ρ.

        The fast Hankel transform needs a function that vanishes at both ends. So a Gaussian correlation,
        whose transform is known, is taken off before it and put back after.
        """
        if variogram.sill == 0:
            return cls(wavenumbers=np.ones(1), shares=np.ones(1))
        correlation = variogram.covariance(_DISTANCES_M) / variogram.sill
        width_m = _DISTANCES_M[np.argmax(correlation < 0.5)]
        gaussian = np.exp(-((_DISTANCES_M / width_m) ** 2))
        step = np.log(_DISTANCES_M[1] / _DISTANCES_M[0])
        edges = 1 / _DISTANCES_M[::-1]
        share_below = fht(correlation - gaussian, step, mu=1) + 1 - np.exp(-((edges * width_m / 2) ** 2))

        kept = (edges > _WAVENUMBER_LIMITS[0]) & (edges < _WAVENUMBER_LIMITS[1])
        rising = np.maximum.accumulate(np.clip(share_below[kept], 0.0, 1.0))
        band_middles = edges[kept] * np.exp(-step / 2)
        return cls(wavenumbers=band_middles, shares=np.diff(rising[:-1], prepend=0.0, append=1.0))
