"""Vs30 from a ready-made raster."""

from dataclasses import dataclass

import numpy as np

from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.io.rasters.opening import InputRaster
from geosite.layers.layer import (
    where_known,
)
from geosite.layers.vs30.kriging import LEAST_LN_VARIANCE
from geosite.library.estimate import Estimate, Estimator


@dataclass(frozen=True, eq=False)
class RasterVs30(Estimator):
    vs30_mps: InputRaster
    sd_ln: InputRaster | float
    sd_ln_in_gaps: float

    def _estimate(self, sites: Sites) -> Estimate:
        ln_vs30 = np.log(nearest(self.vs30_mps, sites))[None]
        sd_ln = nearest(self.sd_ln, sites) if isinstance(self.sd_ln, InputRaster) else self.sd_ln
        sd_ln = np.where(np.isnan(sd_ln), self.sd_ln_in_gaps, sd_ln)
        return where_known(ln_vs30, variance=np.maximum(sd_ln**2, LEAST_LN_VARIANCE))
