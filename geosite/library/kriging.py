"""`krige`: a map of any quantity that was measured at points."""

from typing import Any

import numpy as np
import xarray as xr

from geosite._arrays import Floats
from geosite.grid.sites import Sites
from geosite.grid.tiled import Variable
from geosite.library.distances import ask_in
from geosite.library.given_maps import estimate_attrs
from geosite.library.like import grid_of, lazy_dataset
from geosite.library.measurements import read_measurements


def krige(
    points: Any,
    column: str,
    *,
    like: Any,
    log: bool = False,
    trend: Any = None,
    variogram: Any = None,
    sd_column: str | None = None,
    crs: Any = None,
    layer: str | None = None,
) -> xr.Dataset:
    """Map a quantity that was measured at points, with its uncertainty.

    This is ordinary kriging or, with `trend`, kriging with external drift. Distances are in metres,
    whatever the CRS of the points or of the map.

    Parameters
    ----------
    points : str, Path, DataFrame or GeoDataFrame
        A table or a layer of points. A table has the columns lon and lat, or x and y. Rows without a position
        or a value (empty, -999, -9999 or -99999) are left out with a warning. So are points that lie farther
        from the map than both its own size and 100 km.
    column : str
        The column to map, in any unit.
    like : str, Path, DataArray or Dataset
        A raster, or a grid from `make_grid`, at whose cell centres to answer.
    log : bool, default False
        Krige the natural logarithm, which suits a positive, skewed quantity.
    trend : raster or list of rasters, optional
        Paths or DataArrays, in any CRS, of which the mean (of the logarithm, with `log`) is a linear function.
        Each must have a value at every point. Cells where one has none are NaN.
    variogram : dict or skgstat.Variogram, optional
        The variogram of what is kriged: of the logarithm with `log`, and of the departure from any trend.
        By default an isotropic one is fitted. A dict has `sill` (without the nugget), `range_m`, `nugget`
        (default 0) and `model`: "exponential", "spherical", "gaussian", or the default "matern", which also needs
        `smoothness`. For anisotropy add `azimuth_deg`, the direction of `range_m` clockwise from grid north,
        and `minor_range_m`, the range across it.
    sd_column : str, optional
        A column with the standard deviation of each measurement's error, in the unit of `sigma`.
        By default the measurements are exact.
    crs : str or CRS, optional
        The CRS of points that do not state their own. Columns in degrees are WGS 84 by default.
    layer : str, optional
        The layer or sheet, where the file has several.

    Returns
    -------
    xarray.Dataset
        `estimate` and `sigma`, its standard error, both in the column's unit. With `log`, `estimate` is the
        median and `sigma` the standard deviation of its natural logarithm. Cells are computed when they are used.

    See Also
    --------
    cross_validate : How well the same options predict points that are left out.
    simulate : Random maps with this estimate and sigma.

    Examples
    --------
    >>> import geosite
    >>> import pandas as pd
    >>> wells = pd.DataFrame({"lon": [7.61, 7.69, 7.65], "lat": [45.01, 45.02, 45.07], "depth_m": [12, 30, 21]})
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=500)
    >>> variogram = {"model": "spherical", "sill": 80, "range_m": 5000}
    >>> kriged = geosite.krige(wells, "depth_m", like=grid, variogram=variogram)
    >>> round(float(kriged.estimate.mean()))
    21
    """
    grid = grid_of(like)
    measured = read_measurements(
        points, column, grid=grid, log=log, trend=trend, variogram=variogram, sd_column=sd_column, crs=crs, layer=layer
    )
    measured.fitted_kriging()
    field = measured.field
    metric_crs = measured.sites.crs

    def mean_and_variance(cells: Sites) -> Floats:
        return cells.once(field, lambda: ask_in(metric_crs, cells, lambda sites: np.array(field.at(sites)[:2])))

    def estimate(cells: Sites) -> Floats:
        mean, _ = mean_and_variance(cells)
        return np.exp(mean) if log else mean

    def sigma(cells: Sites) -> Floats:
        _, variance = mean_and_variance(cells)
        return np.sqrt(variance)

    of_estimate, of_sigma = estimate_attrs(measured.column, log=log)
    variables = {"estimate": Variable((), of_estimate, estimate), "sigma": Variable((), of_sigma, sigma)}
    return lazy_dataset(grid, variables)
