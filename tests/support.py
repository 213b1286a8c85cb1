"""Synthetic inputs, and the studies on the shared real data."""

import subprocess
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rioxarray  # noqa: F401
import shapely
import xarray as xr
from scipy.spatial.distance import cdist

import geosite
from geosite.hazards.damage.classes import ANY_CLASS
from geosite.hazards.damage.stock import Stock

SHARED = Path(__file__).parents[2] / "shared"
UTM = "EPSG:32610"
WEST, SOUTH, SIDE = 500_000.0, 4_000_000.0, 20_000.0


def shared(name):
    path = SHARED / "data" / name
    if not path.exists():
        pytest.skip(f"the real data ../shared/data/{name} is absent")
    return path


def raster(function, *, cell=200.0, crs=UTM, west=WEST, south=SOUTH, side=SIDE):
    """A square DataArray of a function of the offsets from its south-west corner."""
    offsets = (np.arange(round(side / cell)) + 0.5) * cell
    east, north = np.meshgrid(offsets, offsets[::-1])
    values = function(east, north) + 0.0 * east
    return xr.DataArray(values, coords={"y": south + offsets[::-1], "x": west + offsets}).rio.write_crs(crs)


def hills(east, north):
    return 300 + 150 * np.sin(east / 3000) * np.cos(north / 4000) * east / SIDE


def strips(*units):
    """North-south strips of equal width."""
    edges = WEST + np.linspace(0, SIDE, len(units) + 1)
    boxes = shapely.box(edges[:-1], SOUTH, edges[1:], SOUTH + SIDE)
    return gpd.GeoDataFrame({"unit": list(units)}, geometry=boxes, crs=UTM)


def gaussian_field(random, xy, model):
    covariance = model.covariance(cdist(xy, xy)) + (model.nugget + 1e-10) * np.eye(len(xy))
    return np.linalg.cholesky(covariance) @ random.standard_normal(len(xy))


def stations(count=20, seed=0):
    random = np.random.default_rng(seed)
    east, north = random.uniform(500, SIDE - 500, (2, count))
    vs30 = 350 * np.exp(0.4 * np.sin(east / 4000) + 0.2 * np.cos(north / 3000) + random.normal(0, 0.05, count))
    table = {"station_id": [f"S{i}" for i in range(count)], "vs30": vs30.round(1)}
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(WEST + east, SOUTH + north), crs=UTM)


def with_lon_lat(points):
    degrees = points.to_crs(4326).geometry
    return pd.DataFrame(points.drop(columns="geometry")).assign(lon=degrees.x, lat=degrees.y)


def three_layers(points=None):
    return [
        {"kind": "slope", "dem": raster(hills)},
        {"kind": "geology", "polygons": strips("Qal", "Mm", "Ku")},
        {"kind": "vs30", "stations": stations() if points is None else points},
    ]


def study(*layers, grid=None, scenario=None, **amplification):
    keys = {"layer": list(layers), "grid": {"resolution_m": 500} if grid is None else grid}
    keys["amplification"] = {"periods": [1.0], **amplification}
    return keys | ({"scenario": scenario} if scenario else {})


def at(array, x, y):
    return array.compute().sel(x=xr.DataArray(np.array(x)), y=xr.DataArray(np.array(y)), method="nearest").to_numpy()


def parkfield_study(**amplification):
    layers = [
        {"kind": "slope", "dem": shared("parkfield/dem_1km.tif")},
        {"kind": "geology", "polygons": shared("parkfield/geology_groups_derived.gpkg"), "unit": "wills_unit"},
        {"kind": "vs30", "stations": shared("parkfield/stations.csv")},
    ]
    observed = shared("parkfield/coalinga1983_ln_amplification.csv")
    return study(*layers, grid={}, **{"periods": [0.2, 0.5, 0.75, 1, 2, 4], "observed": observed} | amplification)


def canterbury_study(points, units="posterior"):
    geology = {
        "kind": "geology",
        "polygons": shared("canterbury/geology.gpkg"),
        "units": shared("canterbury/geology_units.csv"),
        "vs30_column": f"{units}_vs30_mps",
        "sd_ln_column": f"{units}_sd_ln",
        "ignore_units": ["water"],
    }
    layers = [{"kind": "slope", "slope": shared("canterbury/slope_100m.tif")}, geology]
    return study(*layers, {"kind": "vs30", "stations": points}, grid={}, periods=["PGA", 0.2, 0.5, 1, 4])


def synthetic_profiles(sites, vs30_column="vs30", seed=0):
    """SYNTHETIC layers, 60 m deep, that grow with depth at a random rate and honour each site's Vs30."""
    random, thickness = np.random.default_rng(seed), np.array([2.0, 3, 5, 8, 12, 15, 15])
    parts = []
    for name, vs30 in zip(sites["station_id"], sites[vs30_column], strict=True):
        shape = (np.cumsum(thickness) - thickness / 2) ** random.uniform(0.15, 0.4)
        vs = shape * vs30 * np.sum(thickness[:5] / shape[:5]) / 30
        parts.append(pd.DataFrame({"station_id": name, "thickness_m": thickness, "vs_mps": vs}))
    return pd.concat(parts, ignore_index=True)


def friuli_files():
    return [shared(f"records/italy/RSN125_FRIULI.A_A-TMZ{component}.AT2") for component in ("000", "270")]


def without_classes(count: int) -> dict[str, np.ndarray]:
    """Those fields of a stock, for buildings whose class is not known at all."""
    facts = ("floors", "code_level", "ems_letter", "fewest_storeys", "most_storeys")
    return {"classes": np.full(count, ANY_CLASS)} | {name: np.full(count, np.nan) for name in facts}


def alike_stock(count, material, year, storeys, range_width=1.0):
    """Buildings of 24 by 12 m, for housing."""
    values = (24.0, 12.0, 72.0, 0.0, storeys, np.nan, material, year, 0.0, range_width)
    return Stock(*(np.full(count, float(value)) for value in values), np.full(count, -1), **without_classes(count))


def turin_study(**damage):
    keys = {
        "buildings": shared("city/turin_centre_buildings.gpkg"),
        "storeys": "NUM_PIANI",
        "height": "ALTEZZA_VO",
        "id": "CIT_AR",
    }
    layer = {"kind": "vs30", "raster": shared("city/turin_vs30_60s.tif")}
    scenario = {"magnitude": 6.0, "epicentre": {"lon": 7.55, "lat": 45.0}}
    return study(layer, grid={}, periods=["PGA", 0.2, 0.5, 1, 4], scenario=scenario) | {
        "damage": keys | {"records": friuli_files()} | damage
    }


def assert_opens_in_qgis(pictures, *files):
    """QGIS opens each file without a fault, and draws it into the folder `pictures`."""
    tool = SHARED / "tools" / "open-in-qgis"
    if not tool.exists() or subprocess.run(["/usr/bin/python3", "-c", "import qgis"], capture_output=True).returncode:
        pytest.skip("needs ../shared/tools/open-in-qgis and Debian's python3-qgis")
    said = subprocess.run(["/usr/bin/python3", tool, pictures, *files], capture_output=True, text=True).stdout
    assert files and said.splitlines()[-1] == f"0 faults in {len(files)} files", said


def pulse_pairs(folder):
    """One synthetic pair, whose northward motion is thrice its eastward one, on a fault that strikes east."""
    north, east = (geosite.simulate_record(6, 15, kappa_s=0.04, dt_s=0.01, seed=seed).acceleration_g for seed in (1, 2))
    columns = {"time_s": 0.01 * np.arange(north.size), "h1_g": north, "h2_g": east / 3}
    pd.DataFrame(columns).to_csv(folder / "pair.csv", index=False)
    return pd.DataFrame(
        [{"file": str(folder / "pair.csv"), "h1_azimuth_deg": 0, "h2_azimuth_deg": 90, "strike_deg": 90}]
    )
