"""Terrain in standard units, and the Vs30 that it suggests.

The constants were fitted to measured Vs30 in active regions; docs/validation.md has their record.
"""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.grid.relief import Relief
from geosite.grid.sites import Sites
from geosite.layers.layer import Terrain, where_known
from geosite.layers.slope.estimates import WaldAllenVs30
from geosite.library.estimate import Estimate, Estimator

_LN_USUAL_VS30 = np.log(400.0)
_LEVEL = 5.85
_OF_SLOPE_VS30 = 0.23
_OF_HEIGHT = 0.20
_OF_SLOPE_VS30_ALONE = 0.67  # measured Vs30 varies less with slope than Wald & Allen's does


@dataclass(frozen=True, eq=False)
class SlopeTerrain:
    relief: Relief
    wald_allen: WaldAllenVs30

    def __call__(self, sites: Sites) -> Terrain:
        return sites.once(self, lambda: self._terrain(sites))

    def _terrain(self, sites: Sites) -> Terrain:
        stiffness = self.wald_allen.at(sites).mean[0] - _LN_USUAL_VS30

        def where_mapped(values: Floats) -> Floats:
            return np.where(np.isnan(stiffness), np.nan, values)

        height_m = np.maximum(self.relief.height_above_valley_m(sites), 0)
        return Terrain(
            steepness=(np.log(0.002 + self.relief.regional_slope(sites)) + 3.7) / 1.2,
            height=where_mapped((np.log(5 + height_m) - 3.7) / 1.1),
            stiffness=stiffness,
        )


@dataclass(frozen=True, eq=False)
class TerrainVs30(Estimator):
    """ln Vs30 = 5.85 + 0.23 w + 0.20 h, from the `stiffness` w and `height` h of the terrain.

    Without `uses_height` it is ln 400 + 0.67 w.
    """

    terrain: SlopeTerrain
    uses_height: bool
    sd_ln: float

    def _estimate(self, sites: Sites) -> Estimate:
        terrain = self.terrain(sites)
        if self.uses_height:
            ln_vs30 = _LEVEL + _OF_SLOPE_VS30 * terrain.stiffness + _OF_HEIGHT * terrain.height
        else:
            ln_vs30 = _LN_USUAL_VS30 + _OF_SLOPE_VS30_ALONE * terrain.stiffness
        return where_known(ln_vs30[None], variance=self.sd_ln**2)
