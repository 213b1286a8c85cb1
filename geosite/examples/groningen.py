"""The 19 zones of Table 4 of Bahrampouri et al. (2019), with synthetic outlines and profiles that honour it."""

import shutil
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geosite.soil.zones.model import GRONINGEN_ROCK_MPS

_DATA = Path(__file__).parent / "data"
_EDGES_M = np.array([0, 5, 10, 20, 30, 45, 65, 90, 120, 160, 200, 250, 300, 350, 450, 550, 675, 800])
_LINEAR_BELOW_M = 350
_ALL_CLAY_ABOVE_M = 10

# Within the ranges of Bahrampouri et al. (2019), Table 2.
_CLAY = {"model": "darendeli", "pi": 30, "pi_sd": 10, "ocr": 2, "k0": 0.8}
_SAND = {"model": "menq", "cu": 3, "d50_mm": 0.2, "k0": 0.5}
_DEEP = {"model": "linear", "damping": 0.005}

# Bahrampouri et al. place peat among the soft Holocene soils of the north, but print no depth or thickness.
# Here a bed ends each of the two top intervals, if that interval is soft.
_PEAT_BY_BOTTOM_M = {5: {"model": "upper_peat"}, 10: {"model": "basal_peat"}}
_SOFT_MPS = 140
_PEAT_M = 1
_PEAT_MPS = 85


class _Bed(NamedTuple):
    soil: dict[str, Any]
    thickness_m: float
    vs_mps: float


def table_4() -> pd.DataFrame:
    return pd.read_csv(_DATA / "groningen_table4.csv", comment="#")


def peat_curves() -> pd.DataFrame:
    return pd.read_csv(_DATA / "groningen_peat.csv", comment="#")


def _interval_vs_mps(zone: Any, middle_m: float) -> float:
    """It honours the table to 30 m, and then runs from 320 to 700 m/s."""
    if middle_m > 30:
        return float(np.interp(middle_m, [30, 800], [320, 700]))
    bottoms_m = np.array([5, 10, 30])
    travel_times_s = bottoms_m / np.array([zone.vs5, zone.vs10, zone.vs30])
    vs_mps = np.diff(bottoms_m, prepend=0) / np.diff(travel_times_s, prepend=0)
    return float(vs_mps[np.searchsorted(bottoms_m, middle_m)])


def _beds(top_m: int, bottom_m: int, vs_mps: float, clay_left_m: float) -> list[_Bed]:
    """What an interval is made of. The clay that is left is spread evenly over the rest of the nonlinear soil."""
    thickness_m = bottom_m - top_m
    if top_m >= _LINEAR_BELOW_M:
        return [_Bed(_DEEP, thickness_m, vs_mps)]
    if top_m >= _ALL_CLAY_ABOVE_M:
        clay_m = round(thickness_m * clay_left_m / (_LINEAR_BELOW_M - top_m))
        return [_Bed(_CLAY, clay_m, vs_mps), _Bed(_SAND, thickness_m - clay_m, vs_mps)]
    if vs_mps >= _SOFT_MPS:
        return [_Bed(_CLAY, thickness_m, vs_mps)]
    clay_m = thickness_m - _PEAT_M
    time_in_clay_s = thickness_m / vs_mps - _PEAT_M / _PEAT_MPS  # so that the interval keeps its travel time
    return [_Bed(_CLAY, clay_m, clay_m / time_in_clay_s), _Bed(_PEAT_BY_BOTTOM_M[bottom_m], _PEAT_M, _PEAT_MPS)]


def _unit_weight_knm3(bed: _Bed, top_m: float) -> float:
    if top_m >= 65:
        return 21
    if bed.soil is _SAND:
        return 19.5
    if bed.soil is _CLAY:
        return 14 if bed.vs_mps < _SOFT_MPS else 17
    return 11


def _row(bed: _Bed, top_m: float, middle_m: float) -> dict[str, Any]:
    """A bed of the interval with this top and middle."""
    row = {
        "thickness_m": bed.thickness_m,
        "vs_mps": round(bed.vs_mps, 1),
        "unit_weight_knm3": _unit_weight_knm3(bed, top_m),
        "sd_ln_vs": 0.2 if top_m < 65 else 0.1,
    }
    if bed.soil is not _SAND and top_m < 30:
        row["strength_kpa"] = round(0.3 * bed.vs_mps + 2 * middle_m)
    return row | bed.soil


def _layers(zone: Any) -> list[dict[str, Any]]:
    clay_left_m = float(zone.clay_thickness_m)
    rows = []
    for top_m, bottom_m in pairwise(_EDGES_M):
        middle_m = (top_m + bottom_m) / 2
        beds = _beds(top_m, bottom_m, _interval_vs_mps(zone, middle_m), clay_left_m)
        clay_left_m -= sum(bed.thickness_m for bed in beds if bed.soil is _CLAY)
        rows += [_row(bed, top_m, middle_m) for bed in beds if bed.thickness_m > 0]
    half_space = {"vs_mps": GRONINGEN_ROCK_MPS, "unit_weight_knm3": 21} | _DEEP
    return [{"zone": zone.zone} | row for row in [*rows, half_space]]


def profiles() -> pd.DataFrame:
    return pd.DataFrame([row for zone in table_4().itertuples() for row in _layers(zone)])


def _outlines() -> gpd.GeoDataFrame:
    """Cells around scattered points, the softer zones to the north as in the field."""
    zones = table_4().sort_values("vs5")["zone"].to_numpy()
    turn = 2.4 * np.arange(zones.size)  # the golden angle, which spreads them evenly
    radius = np.sqrt((np.arange(zones.size) + 0.5) / zones.size)
    centres = shapely.points(np.c_[247_000 + 17_000 * radius * np.cos(turn), 592_000 + 20_000 * radius * np.sin(turn)])
    centres = centres[np.argsort(-shapely.get_y(centres))]
    field = shapely.multipoints(centres).convex_hull.buffer(4000)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=field))
    cells = cells[shapely.STRtree(cells).query(centres, predicate="within")[1]]
    outlines = shapely.set_precision(shapely.intersection(cells, field), 0.01)
    return gpd.GeoDataFrame({"zone": zones, "origin": "synthetic"}, geometry=outlines, crs="EPSG:28992")


def write(folder: Path) -> None:
    shutil.copyfile(_DATA / "groningen.toml", folder / "study.toml")
    shutil.copyfile(_DATA / "groningen_peat.csv", folder / "peat_curves.csv")
    profiles().to_csv(folder / "synthetic_profiles.csv", index=False, float_format="%g")
    _outlines().to_file(folder / "synthetic_zones.geojson")
