"""A user's DEM or slope raster, as slope at a chosen scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.grid.crs import LON_LAT
from geosite.grid.extent import Extent
from geosite.grid.grid import Window
from geosite.grid.raster import OnCellsOf
from geosite.grid.slope import CLOSE_ENOUGH, MODEL_SCALE_M, ModelScaleSlope, cells_per_model_cell
from geosite.io.arguments import RasterArguments, checked, path_or_data
from geosite.io.numbers_in_words import counted
from geosite.io.rasters.copernicus import BASE_URL, CREDIT, DISCLAIMER, copernicus_dem
from geosite.io.rasters.gaps import Nodata
from geosite.io.rasters.mosaic import mosaic, tiles_of
from geosite.io.rasters.opening import InputRaster, open_raster
from geosite.io.rasters.units import stated_or_declared
from geosite.io.rasters.values import elevation_in_metres, require_heights, require_slope
from geosite.io.section import Positive
from geosite.library.like import grid_of, lazy_array
from geosite.library.overlap import grid_extent, require_overlap

if TYPE_CHECKING:
    import xarray as xr

_MOST_CELLS_CHECKED_AT_ONCE = 25_000_000
_DEGREE_M = 111_000.0


@dataclass(frozen=True, eq=False)
class _InMetresPerMetre(OnCellsOf[InputRaster]):
    slope_unit: str | None

    def read(self, window: Window) -> Floats:
        values = self.source.read(window)
        if self.slope_unit == "degrees":
            return np.tan(np.radians(np.minimum(values, 89.0)))
        if self.slope_unit == "radians":
            return np.tan(np.minimum(values, np.radians(89.0)))
        if self.slope_unit == "percent":
            return values / 100
        return values


@dataclass(frozen=True, eq=False)
class _HeightsCheckedAsRead(OnCellsOf[InputRaster]):
    def read(self, window: Window) -> Floats:
        heights_m = self.source.read(window)
        known = heights_m[~np.isnan(heights_m)]
        if known.size:
            require_heights(self.source, known.min(), known.max())
        return heights_m


def open_dem(
    source: Any, role: str, *, crs: Any = None, band: int | None = None, nodata: Any = None, layer: str | None = None
) -> InputRaster:
    """A Path or a DataArray, a list of them as tiles, or a Path with `*` in its name that matches the tiles."""
    tiles = tiles_of(source)
    if tiles is None:
        return open_raster(source, role, crs=crs, band=band, nodata=nodata, layer=layer)
    opened = [open_raster(tile, role, crs=crs, band=band, nodata=nodata, layer=layer) for tile in tiles]
    return mosaic(opened, counted(len(tiles), "DEM tile"))


def slope_from_slope_raster(raster: InputRaster, area: Extent, slope_unit: str | None) -> tuple[ModelScaleSlope, str]:
    """The slope, and what the raster was read as, in words."""
    known = stated_or_declared(raster, key="slope_unit", stated=slope_unit, like="m/m")
    unit = None if known is None else known.name
    require_slope(raster, area, unit)
    held = f"slope in {unit or 'm/m'}"
    if unit is not None and slope_unit is None:
        held += " (as it declares)"
    return ModelScaleSlope.of(_InMetresPerMetre(raster, unit), is_dem=False), held


def slope_from_dem(
    raster: InputRaster, area: Extent, elevation_unit: str | None, scale_m: float | None = None
) -> tuple[ModelScaleSlope, str]:
    """The slope, and what the raster was read as, in words."""
    heights, held = elevation_in_metres(raster, area, elevation_unit)
    if heights.is_only_sampled(area):
        slopes = ModelScaleSlope.of(_HeightsCheckedAsRead(heights), is_dem=True, scale_m=scale_m)
    else:
        slopes = ModelScaleSlope.of(heights, is_dem=True, scale_m=scale_m)
    if min(slopes.shape) < 2:
        cell_km = 1.0 if scale_m is None else scale_m / 1000
        raise InputError(
            f"{raster.label} is too small: slope is taken between cells of about {cell_km:g} km. "
            f"Give a DEM that reaches {2 * cell_km:g} km beyond the area to be mapped."
        )
    return slopes, held


class _Arguments(RasterArguments):
    nodata: Nodata = None
    scale_m: Positive | None
    elevation_unit: Literal["m", "ft"] | None
    dem_url: Annotated[str, Field(pattern="^https?://")] | None


def _is_copernicus(dem: Any) -> bool:
    return isinstance(dem, str) and dem.casefold() == "copernicus"


def _copernicus_under(area: Extent, arguments: _Arguments) -> InputRaster:
    if idle := arguments.given("band", "nodata", "crs", "elevation_unit"):
        raise InputError(f'{idle[0]} has no effect beside "copernicus". Remove it.')
    url = arguments.dem_url or BASE_URL
    if arguments.scale_m is None:
        return copernicus_dem(area, url)
    _, lat = area.in_crs(LON_LAT)
    degree_of_longitude_m = _DEGREE_M * np.cos(np.radians(min(np.abs(lat).max(), 85.0)))
    return copernicus_dem(area, url, margin_deg=min(3 * arguments.scale_m / degree_of_longitude_m, 90.0))


def _open_under(area: Extent, dem: Any, arguments: _Arguments) -> InputRaster:
    if _is_copernicus(dem):
        return _copernicus_under(area, arguments)
    if arguments.dem_url is not None:
        raise InputError('dem_url has no effect without dem = "copernicus". Remove it.')
    raster = open_dem(path_or_data(dem), "the DEM", crs=arguments.crs, band=arguments.band, nodata=arguments.nodata)
    require_overlap(raster.extent, area)
    return raster


def _warn_if_coarser(raster: InputRaster, scale_m: float | None) -> None:
    cells_along_the_scale = min(cells_per_model_cell(raster, scale_m))
    if cells_along_the_scale < 1 / CLOSE_ENOUGH:
        wanted = "30 arc-seconds" if scale_m is None else f"{scale_m:g} m"
        cell_m = (scale_m or MODEL_SCALE_M) / cells_along_the_scale
        warn(
            f"{raster.label} has cells of about {cell_m:.0f} m, coarser than the scale of {wanted}. "
            "Slope is taken between its own cells, and comes out gentler."
        )


def slope(
    dem: "str | Path | xr.DataArray | Sequence[str | Path | xr.DataArray]",
    *,
    like: "str | Path | xr.DataArray | xr.Dataset",
    scale_m: float | None = None,
    elevation_unit: Literal["m", "ft"] | None = None,
    band: int | None = None,
    nodata: float | list[float] | dict[str, float] | None = None,
    crs: Any = None,
    dem_url: str | None = None,
) -> "xr.DataArray":
    """Take the topographic slope of a DEM, at a chosen scale, on a grid.

    The heights are averaged to cells of the scale and differenced between those, with distances measured on the
    ellipsoid. The slope is then interpolated at the centres of the grid's cells. By default it is the slope that a
    study uses.

    Parameters
    ----------
    dem : path, DataArray, a list of them, or "copernicus"
        Heights in any CRS: one raster, its tiles, or a pattern for them such as ``"tiles/*.tif"``. "copernicus"
        fetches the Copernicus GLO-90 tiles under the grid at once, and keeps them; ``attrs["credit"]`` then holds the
        notice that their licence asks for.
    like : path, DataArray or Dataset
        A raster whose cells the result has, such as a grid from `make_grid`.
    scale_m : float, optional
        The side of the cells between which slope is taken, in metres. The default is 30 arc-seconds, about 900 m, at
        which the published models of Vs30 hold. A DEM that is coarser is used as it is, with a warning.
    elevation_unit : {"m", "ft"}, optional
        The unit of the heights. By default it is the one that the DEM declares, or else metres.
    band : int, optional
        The band to read, counted from 1, if there are several.
    nodata : float, list of float or dict, optional
        What marks gaps, if the DEM does not declare it: values, or limits such as ``{"below": 20}``.
    crs : str, int or pyproj.CRS, optional
        The DEM's CRS, if it does not declare one.
    dem_url : str, optional
        A mirror of the Copernicus tiles.

    Returns
    -------
    xarray.DataArray
        Lazy slope in m/m, NaN where the DEM has no value. Impossible heights are refused at once; in a DEM with
        over 25 million cells under the grid, some may be met only when the slope is computed.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=100)
    >>> heights = grid + 200 + 0.05 * (grid.x - grid.x.min())
    >>> round(float(geosite.slope(heights, like=grid).mean()), 3)
    0.05
    """
    arguments = checked(
        _Arguments, scale_m=scale_m, elevation_unit=elevation_unit, band=band, nodata=nodata, crs=crs, dem_url=dem_url
    )
    grid = grid_of(like)
    area = grid_extent(grid)
    raster = replace(_open_under(area, dem, arguments), most_cells_scanned=_MOST_CELLS_CHECKED_AT_ONCE)
    slopes, _ = slope_from_dem(raster, area, arguments.elevation_unit, arguments.scale_m)
    _warn_if_coarser(raster, arguments.scale_m)
    attrs = {"units": "m/m", "long_name": "topographic slope"}
    if _is_copernicus(dem):
        attrs["credit"] = f"{CREDIT}. {DISCLAIMER}."
    return lazy_array(grid, "slope", slopes.at, **attrs)
