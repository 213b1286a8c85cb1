"""A synthetic river plain below a ridge of rock, with loose sand along an old channel."""

import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats
from geosite.examples.files import write_raster
from geosite.grid.grid import Grid

_CORNER = np.array([630_000.0, 3_625_000.0])
_SIDE_M = 6000.0
_GRID = Grid(CRS.from_epsg(32611), Affine(50, 0, _CORNER[0], 0, -50, _CORNER[1] + _SIDE_M), (120, 120))
_RIDGE = shapely.Polygon([(0, 3600), (700, 4100), (1300, 5100), (2200, 6000), (0, 6000)])


def _near_channel(east: Floats, north: Floats) -> Floats:
    return np.exp(-(((east - 2900 - 900 * np.sin(north / 1100)) / 900) ** 2))


def _cone(looseness: float, random: np.random.Generator) -> dict[str, Floats]:
    depth_m = np.arange(1, 201) / 10
    layering = np.interp(depth_m, np.arange(21), random.normal(0, 0.15, 21))
    clay = (depth_m < random.uniform(0.5, 2)) | (np.abs(depth_m - random.uniform(11, 15)) < 1)
    qc_mpa = np.where(clay, 0.9, (15 - 9.5 * looseness) * (depth_m / 8) ** 0.4) * np.exp(layering)
    return {"depth_m": depth_m, "qc_mpa": qc_mpa.round(3), "fs_kpa": (qc_mpa * np.where(clay, 40, 6)).round(1)}


def _blows(looseness: float, random: np.random.Generator) -> dict[str, Floats | float]:
    depth_m = 1.5 * np.arange(1, 14)
    blows = (30 - 20 * looseness) * (depth_m / 8) ** 0.4 * np.exp(random.normal(0, 0.15, depth_m.size))
    return {"depth_m": depth_m, "n60": blows.round(), "fines_percent": 10, "pi": 0, "unit_weight_knm3": 18.5}


def soundings() -> pd.DataFrame:
    random = np.random.default_rng(1979)
    tables: list[pd.DataFrame] = []
    for column, row in np.ndindex(9, 10):
        east, north = 560 * np.array([column, row]) + random.uniform(100, 600, 2)
        if not _RIDGE.intersects(shapely.Point(east, north)):
            looseness = float(_near_channel(east, north) + random.normal(0, 0.05))
            kind, readings = ("SPT", _blows) if len(tables) % 6 == 5 else ("CPT", _cone)
            place = {"x": round(_CORNER[0] + east), "y": round(_CORNER[1] + north)}
            name = {"sounding": f"synthetic-{kind}-{len(tables) + 1}"}
            tables.append(pd.DataFrame({**name, **place, **readings(looseness, random)}))
    return pd.concat(tables)


def write(folder: Path) -> None:
    shutil.copyfile(Path(__file__).parent / "data" / "liquefaction.toml", folder / "study.toml")
    soundings().to_csv(folder / "synthetic_soundings.csv", index=False)
    shapes = gpd.GeoSeries([_RIDGE, shapely.box(0, 0, _SIDE_M, _SIDE_M) - _RIDGE], crs=_GRID.crs).translate(*_CORNER)
    units = gpd.GeoDataFrame({"unit": ["Tss", "Qal"], "origin": "synthetic"}, geometry=shapes)
    units.to_file(folder / "synthetic_geology.geojson")
    x, y = np.meshgrid(*_GRID.centres(_GRID.whole))
    water_m = 3.5 - 2.3 * _near_channel(x - _CORNER[0], y - _CORNER[1])
    write_raster(folder / "synthetic_water_table.tif", _GRID, water_m.round(2))
