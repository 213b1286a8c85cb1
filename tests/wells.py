"""Synthetic wells and a small grid, for the tests of krige, cross_validate and simulate."""

import geopandas as gpd
import gstools
import numpy as np

from tests.support import SIDE, SOUTH, UTM, WEST, hills, raster

GRID = raster(hills, cell=1000.0)
MATERN = {"sill": 30.0, "range_m": 9000.0, "smoothness": 1.2, "nugget": 3.0}
ANISOTROPY = {"azimuth_deg": 30.0, "minor_range_m": 3000.0}


def ridges(east, north):
    return np.cos(east / 1500 + north / 4000)


def wells(count=40, seed=0, on_centres=3):
    """Water levels of either sign that follow the hills. The first few wells lie on centres of GRID's cells."""
    random = np.random.default_rng(seed)
    east, north = random.uniform(600, SIDE - 600, (2, count))
    east[:on_centres] = 2500 + 5000 * np.arange(on_centres)
    north[:on_centres] = 7500
    level = 0.1 * (hills(east, north) - 300) + 6 * np.sin(north / 2500 + east / 6000) + random.normal(0, 1.5, count)
    return gpd.GeoDataFrame({"level_m": level}, geometry=gpd.points_from_xy(WEST + east, SOUTH + north), crs=UTM)


def xy_of(points):
    return points.geometry.x.to_numpy(), points.geometry.y.to_numpy()


def cells_of(grid):
    x, y = np.meshgrid(grid.x, grid.y)
    return x.ravel(), y.ravel()


def raster_at(array, x, y):
    """Bilinear, by xarray."""
    positions = {"x": ("point", x), "y": ("point", y)}
    return array.interp(positions).to_numpy()


def in_gstools(variogram):
    """The same model in GSTools, whose angle runs anticlockwise from east."""

    range_m = variogram["range_m"]
    common = {
        "dim": 2,
        "var": variogram["sill"],
        "nugget": variogram.get("nugget", 0.0),
        "anis": variogram.get("minor_range_m", range_m) / range_m,
        "angles": np.radians(90 - variogram.get("azimuth_deg", 90)),
    }
    match variogram.get("model", "matern"):
        case "matern":
            return gstools.Matern(len_scale=range_m / 4, nu=variogram["smoothness"], **common)
        case "exponential":
            return gstools.Exponential(len_scale=range_m / 3, **common)
        case "gaussian":
            return gstools.Gaussian(len_scale=range_m / 2, rescale=1.0, **common)
        case "spherical":
            return gstools.Spherical(len_scale=range_m, **common)
