"""Density from shear-wave velocity, by Boore (2016)."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from geosite._arrays import Floats


def density_from_velocity_kgm3(vs_mps: Floats) -> Floats:
    """Boore (2016), which joins his own relation for soil to Gardner et al. (1974) and Brocher (2005).

    >>> density_from_velocity_kgm3(np.array([200.0, 760.0, 3700.0])).round(-1)
    array([1820., 2110., 2790.])
    """
    vs_kmps = np.asarray(vs_mps) / 1000
    vp_kmps = polyval(vs_kmps, [0.9409, 2.0947, -0.8206, 0.2683, -0.0251])
    soil_gcm3 = 1 + 1.53 * vs_kmps**0.85 / (0.35 + 1.889 * vs_kmps**1.7)
    sediment_gcm3 = 1.74 * vp_kmps**0.25
    crust_gcm3 = polyval(vp_kmps, [0, 1.6612, -0.4721, 0.0671, -0.0043, 0.000106])
    return 1000 * np.select([vs_kmps < 0.3, vs_kmps < 3.55], [soil_gcm3, sediment_gcm3], crust_gcm3)
