"""`simulate`: random maps that agree with what was measured at points."""

from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr
from pyproj import CRS

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.geostats.random_fields.simulation import Realisations
from geosite.geostats.random_fields.spectrum import WavenumberSpectrum
from geosite.grid.grid import Grid, window_shape
from geosite.grid.sites import Sites
from geosite.jobs.lazy import lazy_blocks
from geosite.library.distances import ask_in
from geosite.library.kriged import KrigedField, lattice_axes
from geosite.library.like import grid_of, lazy_zeros, tile_cells
from geosite.library.measurements import read_measurements

_HUGE_GRID_CELLS = 250_000_000


def _require_whole(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Give a whole number of {least} or more.")


def _realisations_at_once(grid: Grid) -> int:
    """They share a tile's covariances, but all are held in memory, and a huge grid has larger tiles."""
    return 50 if grid.size < _HUGE_GRID_CELLS else 10


@dataclass(frozen=True, eq=False, kw_only=True)
class _SimulatedMaps:
    """`batches` go by the number of their first realisation, and share one kriging."""

    batches: dict[int, Realisations]
    field: KrigedField
    metric_crs: CRS
    grid: Grid
    log: bool

    def _at(self, batch: Realisations, sites: Sites) -> Floats:
        trend = self.field.trend_at(sites)
        if axes := lattice_axes(sites):
            return batch.on_lattice(*axes, trend)
        return batch.at(sites.x, sites.y, trend)

    def block(self, numbers: slice, rows: slice, columns: slice) -> Floats:
        window = (rows, columns)
        batch = self.batches[numbers.start]
        fields = ask_in(self.metric_crs, self.grid.sites(window), partial(self._at, batch))
        values = np.exp(fields) if self.log else fields
        return values.astype(np.float32).reshape(-1, *window_shape(window))


def simulate(
    points: Any,
    column: str,
    *,
    like: Any,
    count: int = 100,
    seed: int = 0,
    log: bool = False,
    trend: Any = None,
    variogram: Any = None,
    sd_column: str | None = None,
    crs: Any = None,
    layer: str | None = None,
) -> xr.DataArray:
    """Draw equally likely maps of a quantity that was measured at points.

    A kriged map is smoother than the ground. These maps are as rough as the variogram says, and pass through
    every exact measurement. Over many of them, each cell has the `estimate` and `sigma` of `krige`. Use them for
    what depends on many cells at once, such as a volume or the area above a threshold.

    Parameters
    ----------
    points : str, Path, DataFrame or GeoDataFrame
        A table or a layer of points, as in `krige`.
    column : str
        The column to map, in any unit.
    like : str, Path, DataArray or Dataset
        A raster, or a grid from `make_grid`, at whose cell centres to answer.
    count : int, default 100
        The number of realisations. A larger count adds to those of a smaller one.
    seed : int, default 0
        The same seed gives the same maps, whichever part of them is computed.
    log : bool, default False
        Simulate the natural logarithm. The maps are still in the column's unit.
    trend : raster or list of rasters, optional
        Rasters of which the mean is a linear function, as in `krige`.
    variogram : dict or skgstat.Variogram, optional
        As in `krige`. By default it is fitted.
    sd_column : str, optional
        A column with the standard deviation of each measurement's error (of its logarithm, with `log`).
    crs : str or CRS, optional
        The CRS of points that do not state their own.
    layer : str, optional
        The layer or sheet, where the file has several.

    Returns
    -------
    xarray.DataArray
        Values in the column's unit, over `realisation`, `y` and `x`. Cells are computed when they are used.

    Examples
    --------
    >>> import geosite
    >>> import pandas as pd
    >>> wells = pd.DataFrame({"lon": [7.61, 7.69, 7.65], "lat": [45.01, 45.02, 45.07], "depth_m": [12, 30, 21]})
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=500)
    >>> variogram = {"model": "exponential", "sill": 0.2, "range_m": 5000}
    >>> draws = geosite.simulate(wells, "depth_m", like=grid, count=20, log=True, variogram=variogram)
    >>> share_deeper_than_25_m = (draws > 25).mean(["y", "x"])
    >>> share_deeper_than_25_m.shape
    (20,)
    """
    _require_whole("count", count, least=1)
    _require_whole("seed", seed, least=0)
    grid = grid_of(like)
    measured = read_measurements(
        points, column, grid=grid, log=log, trend=trend, variogram=variogram, sd_column=sd_column, crs=crs, layer=layer
    )
    kriging = measured.fitted_kriging()
    spectrum = WavenumberSpectrum.of(kriging.variogram)
    at_once = _realisations_at_once(grid)
    batches = {
        first: Realisations(kriging, spectrum, seed=int(seed), numbers=range(first, min(first + at_once, count)))
        for first in range(0, count, at_once)
    }
    maps = _SimulatedMaps(batches=batches, field=measured.field, metric_crs=measured.sites.crs, grid=grid, log=log)
    side = tile_cells(grid)
    values = lazy_blocks(maps.block, shape=(int(count), *grid.shape), block_shape=(at_once, side, side))
    one_map = lazy_zeros(grid, "simulated", long_name=f"simulated {measured.column}")
    return one_map.expand_dims(realisation=np.arange(count)).copy(data=values)
