"""A user's DEM or slope raster, as slope at a chosen scale."""

from dataclasses import dataclass

import numpy as np
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.extent import Extent
from geosite.grid.grid import Window
from geosite.grid.slope import ModelScaleSlope
from geosite.io.raster_values import elevation_in_metres, require_slope
from geosite.io.rasters import InputRaster


@dataclass(frozen=True, eq=False)
class _InMetresPerMetre:
    source: InputRaster
    slope_unit: str | None
    crs: CRS
    transform: Affine
    shape: tuple[int, int]
    read_side: int

    def read(self, window: Window) -> Floats:
        values = self.source.read(window)
        if self.slope_unit == "degrees":
            return np.tan(np.radians(np.minimum(values, 89.0)))
        return values / 100 if self.slope_unit == "percent" else values


def slope_from_slope_raster(raster: InputRaster, area: Extent, slope_unit: str | None) -> tuple[ModelScaleSlope, str]:
    """The slope, and what the raster was read as, in words."""
    require_slope(raster, area, slope_unit)
    source = _InMetresPerMetre(raster, slope_unit, raster.crs, raster.transform, raster.shape, raster.read_side)
    return ModelScaleSlope.of(source, is_dem=False), f"slope in {slope_unit or 'm/m'}"


def slope_from_dem(raster: InputRaster, area: Extent, elevation_unit: str | None) -> tuple[ModelScaleSlope, str]:
    """The slope, and what the raster was read as, in words."""
    heights, held = elevation_in_metres(raster, area, elevation_unit)
    slope = ModelScaleSlope.of(heights, is_dem=True)
    if min(slope.shape) < 2:
        raise InputError(
            f"{raster.label} is too small: slope is taken between cells of about 1 km. "
            "Give a DEM that reaches 2 km beyond the area to be mapped."
        )
    return slope, held
