"""The 19 zones of Table 4 of Bahrampouri et al. (2019), with synthetic outlines and profiles that honour it."""

import shutil
from itertools import pairwise
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geosite.soil.zones.model import GRONINGEN_ROCK_MPS

_DATA = Path(__file__).parent / "data"
_EDGES_M = np.array([0, 5, 10, 20, 30, 45, 65, 90, 120, 160, 200, 250, 300, 350, 450, 550, 675, 800])
_LINEAR_BELOW_M = 350
_CLAY = {"model": "darendeli", "pi": 30, "pi_sd": 10, "ocr": 2, "k0": 0.8}
_SAND = {"model": "menq", "cu": 3, "d50_mm": 0.2, "k0": 0.5}
_DEEP = {"model": "linear", "damping": 0.005}


def table_4() -> pd.DataFrame:
    return pd.read_csv(_DATA / "groningen_table4.csv", comment="#")


def _unit_weight_knm3(soil: object, top_m: float, vs_mps: float) -> float:
    if top_m >= 65:
        return 21
    if soil is _SAND:
        return 19.5
    return 14 if vs_mps < 140 else 17


def _layers(zone: Any) -> list[dict[str, Any]]:
    """Velocity honours the table to 30 m, then runs from 320 to 700 m/s. Clay fills the top, then layers in turn."""
    depths_m = np.array([0, 5, 10, 30])
    shallow_mps = np.diff(depths_m) / np.diff(depths_m / np.array([1, zone.vs5, zone.vs10, zone.vs30]))
    clay_left_m, rows = float(zone.clay_thickness_m), []
    for top_m, bottom_m in pairwise(_EDGES_M):
        middle_m, thickness_m = (top_m + bottom_m) / 2, bottom_m - top_m
        deep_mps = np.interp(middle_m, [30, 800], [320, 700])
        vs_mps = shallow_mps[np.searchsorted(depths_m, middle_m) - 1] if top_m < 30 else deep_mps
        share = 1.0 if top_m < 10 else clay_left_m / max(_LINEAR_BELOW_M - top_m, 1)
        clay_m = min(round(share * thickness_m), clay_left_m)
        clay_left_m -= clay_m
        parts = [(clay_m, _CLAY), (thickness_m - clay_m, _SAND)] if top_m < _LINEAR_BELOW_M else [(thickness_m, _DEEP)]
        for part_m, soil in parts:
            weight = _unit_weight_knm3(soil, top_m, vs_mps)
            common = {"vs_mps": round(vs_mps, 1), "unit_weight_knm3": weight, "sd_ln_vs": 0.2 if top_m < 65 else 0.1}
            row = {"zone": zone.zone, "thickness_m": part_m} | common | soil
            if soil is _CLAY and top_m < 30:
                row["strength_kpa"] = round(0.3 * vs_mps + 2 * middle_m)
            if part_m > 0:
                rows.append(row)
    return [*rows, {"zone": zone.zone, "vs_mps": GRONINGEN_ROCK_MPS, "unit_weight_knm3": 21} | _DEEP]


def profiles() -> pd.DataFrame:
    return pd.DataFrame([row for zone in table_4().itertuples() for row in _layers(zone)]).assign(origin="synthetic")


def _outlines() -> gpd.GeoDataFrame:
    """Cells around scattered points, the softer zones to the north as in the field."""
    zones = table_4().sort_values("vs5")["zone"].to_numpy()
    turn, radius = 2.4 * np.arange(zones.size), np.sqrt((np.arange(zones.size) + 0.5) / zones.size)
    centres = shapely.points(np.c_[247_000 + 17_000 * radius * np.cos(turn), 592_000 + 20_000 * radius * np.sin(turn)])
    centres = centres[np.argsort(-shapely.get_y(centres))]
    field = shapely.multipoints(centres).convex_hull.buffer(4000)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=field))
    cells = cells[shapely.STRtree(cells).query(centres, predicate="within")[1]]
    outlines = shapely.set_precision(shapely.intersection(cells, field), 0.01)
    return gpd.GeoDataFrame({"zone": zones, "origin": "synthetic"}, geometry=outlines, crs="EPSG:28992")


def write(folder: Path) -> None:
    shutil.copyfile(_DATA / "groningen.toml", folder / "study.toml")
    profiles().to_csv(folder / "synthetic_profiles.csv", index=False, float_format="%g")
    _outlines().to_file(folder / "synthetic_zones.geojson")
