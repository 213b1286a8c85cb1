"""Where one more measurement would cut the map's variance most."""

import math
from numbers import Integral, Real

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import fftconvolve

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.geostats.variograms.models import Matern
from geosite.grid.crs import LON_LAT, parse_crs, transform
from geosite.outputs.result import Result, ResultSource, as_result, require_ground

_SIDE = 250
_MOST_PLACES = 200
_SURVEY_VARIANCE = 0.1**2  # a site known this well gains little from a survey


def _correlation(result: Result, range_km: float | None) -> Matern:
    """A model whose sill is the share of the variance that neighbours have in common."""
    if range_km is not None:
        if not (isinstance(range_km, Real) and 0 < range_km < math.inf):
            raise InputError(f"range_km (--range-km) is {range_km}. Give a distance above zero.")
        return Matern(sill=1.0, range_m=1000 * range_km, smoothness=0.5)
    fitted = result.tables.get("variograms", pd.DataFrame(columns=["measure", "range_m"])).dropna(subset="range_m")
    if fitted.empty:
        raise InputError(
            "these results have no variogram to say how far a measurement reaches. Give range_km (--range-km)."
        )
    of_vs30 = fitted[fitted["measure"] == "vs30"]
    row = (fitted if of_vs30.empty else of_vs30).iloc[-1]
    shared = row["sill"] / (row["sill"] + row["nugget"])
    return Matern(sill=shared, range_m=row["range_m"], smoothness=row["smoothness"])


def _importance(result: Result, x: Floats, y: Floats) -> Floats:
    """Of each cell: the number of buildings in it, or else the same everywhere."""
    if result.buildings is None:
        return np.ones((y.size, x.size))
    analysed = result.buildings.dropna(subset="p_slight").to_crs(result.maps.rio.crs).representative_point()
    columns = np.searchsorted((x[1:] + x[:-1]) / 2, analysed.x)
    rows = np.searchsorted(-(y[1:] + y[:-1]) / 2, -analysed.y)  # y falls from row to row
    return np.bincount(rows * x.size + columns, minlength=x.size * y.size).reshape(y.size, x.size).astype(float)


def _share_explained(model: Matern, shape: tuple[int, ...], cell_m: float) -> Floats:
    """Of the shared variance, at every offset that one cell can have from another."""
    down_m, across_m = (cell_m * np.arange(1 - count, count) for count in shape)
    return (model.covariance(np.hypot(down_m[:, None], across_m)) / model.sill) ** 2


def _best_cells(
    variance: Floats, importance: Floats, model: Matern, cell_m: float, count: int
) -> tuple[list[tuple[int, int]], list[float]]:
    """Each cell's row and column, and the share of the map's variance that measuring it removes."""
    rows, columns = variance.shape
    explained = _share_explained(model, variance.shape, cell_m)
    total = (importance * variance).sum()
    shared = model.sill * variance
    local = variance - shared
    cells, cuts = [], []
    for _ in range(count):
        learnt = shared / (shared + local + _SURVEY_VARIANCE)
        gain = learnt * fftconvolve(importance * shared, explained, mode="same")
        row, column = map(int, np.unravel_index(gain.argmax(), gain.shape))
        cells.append((row, column))
        cuts.append(gain[row, column] / total)
        around_it = explained[rows - 1 - row :, columns - 1 - column :][:rows, :columns]
        shared *= 1 - learnt[row, column] * around_it
        shared[row, column] = 0.0
    return cells, cuts


def _sigma(maps: xr.Dataset) -> xr.DataArray:
    return maps.vs30_sigma if "vs30_sigma" in maps else maps.sigma.mean("measure")


def suggest(results: ResultSource, count: int = 10, *, range_km: float | None = None) -> pd.DataFrame:
    """Find where more measurements would cut the variance of a study's map most.

    Each place is chosen as if those before it had been measured. The map's errors are taken to be correlated as its
    variogram says, so that a measurement at c removes the share correlation(x - c)² of the variance at x, its nugget
    aside. That is exact far from other stations, and generous near them. Where the study has buildings, each cell
    counts by their number.

    Parameters
    ----------
    results : Result or path
        A study's results, or their folder.
    count : int, default 10
        How many places, up to 200.
    range_km : float, optional
        How far ground stays alike, in km. By default, as the study fitted it.

    Returns
    -------
    pandas.DataFrame
        `rank`, `lon` and `lat` in degrees, `variance_cut_percent` and `range_km`.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> layer = {"kind": "vs30", "raster": grid + 300, "sd_ln": 0.3, "synthetic": True}
    >>> study = {"layer": [layer], "amplification": {"periods": [1.0]}}
    >>> geosite.suggest(geosite.run(study), 2, range_km=5)["rank"].tolist()
    [1, 2]
    """
    if not (isinstance(count, Integral) and 1 <= count <= _MOST_PLACES):
        raise InputError(f"count is {count}. Give a whole number from 1 to {_MOST_PLACES}.")
    result = as_result(results)
    require_ground(result, "suggesting places")
    model = _correlation(result, range_km)
    step = math.ceil(max(result.maps.sizes["x"], result.maps.sizes["y"]) / _SIDE)
    sigma = _sigma(result.maps).thin(x=step, y=step)
    x, y = sigma.x.to_numpy(), sigma.y.to_numpy()
    variance = np.nan_to_num(sigma.to_numpy().astype(float)) ** 2
    grid = result.record["grid"]
    cells, cuts = _best_cells(variance, _importance(result, x, y), model, step * grid["resolution_m"], count)
    rows, columns = np.transpose(cells)
    lon, lat = transform(parse_crs(grid["crs"]), LON_LAT, x[columns], y[rows])
    places = pd.DataFrame({"rank": np.arange(count) + 1, "lon": lon, "lat": lat})
    places = places.assign(variance_cut_percent=100 * np.array(cuts), range_km=model.range_m / 1000)
    return places.assign(synthetic=True) if result.record["synthetic"] else places
