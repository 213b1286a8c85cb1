"""Bad input gets a message that names it, and earlier results stay as they were."""

import shutil

import numpy as np
import pytest
import rasterio

import geosite
from tests.support import UTM, WEST, hills, raster, stations, strips, study, three_layers, with_lon_lat

SLOPE, GEOLOGY, VS30 = three_layers()


def saved(array, path, **options):
    array.rio.to_raster(path, **options)
    return path


def truncated(folder, **options):
    path = saved(raster(hills, cell=25.0), folder / "dem.tif", **options)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    return study({"kind": "slope", "dem": path})


def shapefile_without_crs(folder):
    strips("Qal").to_file(folder / "map.shp")
    (folder / "map.prj").unlink()
    return study({"kind": "geology", "polygons": folder / "map.shp"})


def vs30_raster(function):
    return study({"kind": "vs30", "raster": raster(function)})


CASES = {
    r"dem\.tif has no CRS.*crs =": lambda f: study(
        {"kind": "slope", "dem": saved(raster(hills).drop_vars("spatial_ref"), f / "dem.tif")}
    ),
    r"map\.shp has no CRS": shapefile_without_crs,
    "says that it is in EPSG:32610": lambda f: study(SLOPE | {"crs": "EPSG:2193"}),
    "polygons.*and.*do not overlap": lambda f: study({"kind": "slope", "dem": raster(hills, west=WEST + 9e4)}, GEOLOGY),
    "station.*do not overlap.*swapped": lambda f: study(
        SLOPE, {"kind": "vs30", "stations": with_lon_lat(stations()).eval("lat = -lat")}
    ),
    "the map.*do not overlap": lambda f: study(SLOPE, grid={"bounds": [10, 45, 11, 46]}),
    'unknown geologic units.*"Xx", "qt"': lambda f: study({"kind": "geology", "polygons": strips("Qal", "Xx", "qt")}),
    "too few stations: 3": lambda f: study({"kind": "vs30", "stations": stations(3)}),
    "stations are constant": lambda f: study({"kind": "vs30", "stations": stations().assign(vs30=300)}),
    "rows 1, 2.*Vs30.*zero or negative": lambda f: study(
        {"kind": "vs30", "stations": stations().assign(vs30=np.arange(20) * -50)}
    ),
    "value 0: Vs30 cannot be zero.*nodata = 0": lambda f: vs30_raster(lambda east, north: 300 * (east > 900)),
    "km/s": lambda f: vs30_raster(lambda east, north: 0.3),
    r"dem\.tif is truncated": truncated,
    r"dem\.tif is truncated, damaged": lambda f: truncated(f, driver="COG"),
    "nodata = -9999": lambda f: study({"kind": "slope", "dem": raster(lambda e, n: np.where(e < 900, -9999, 10))}),
    "slope_unit": lambda f: study({"kind": "slope", "slope": raster(lambda east, north: east / 1000)}),
    "elevation_unit": lambda f: study({"kind": "slope", "dem": raster(hills, crs=2227, west=6e6, south=2e6)}),
    "too large for any disk": lambda f: study(SLOPE, grid={"resolution_m": 0.01}),
    "not in metres": lambda f: study(SLOPE, grid={"crs": "EPSG:4326"}),
    r"SA\(20.0\) is outside the range": lambda f: study(SLOPE, periods=[20]),
    r"SA\(4.0\) is outside the range of Borcherdt": lambda f: study(SLOPE, periods=[4], site_model="borcherdt"),
    "no column for SA.*ln_amp_1.0": lambda f: study(SLOPE, observed=stations().assign(ln_amp_2=1.0)),
    "needs its earthquake": lambda f: study(SLOPE, observed=stations().assign(psa_1=0.1)),
    "constant at the stations": lambda f: study(
        {"kind": "geology", "polygons": strips("Qal")}, observed=stations().eval("amp_1 = vs30 / 300")
    ),
    "has no location": lambda f: study(SLOPE, scenario={"magnitude": 6}),
    "km from the map": lambda f: study(SLOPE, scenario={"magnitude": 6, "epicentre": {"lon": 123, "lat": 36}}),
    'Did you mean "resolution_m"': lambda f: study(SLOPE, grid={"resolution": 100}),
    r'\[\[layer\]\] 2 polygon: unknown key. Did you mean "polygons"': lambda f: study(
        SLOPE, {"kind": "geology", "polygon": "a"}
    ),
    "kind must be one of slope, geology": lambda f: study({"kind": "slopes"}),
    "no such file": lambda f: study({"kind": "slope", "dem": f / "absent.tif"}),
}


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier")
    geosite.run(study(SLOPE), out=folder)
    return folder


@pytest.mark.parametrize("message", CASES)
def test_bad_input(message, earlier, tmp_path):
    before, keys = snapshot(earlier), CASES[message](tmp_path)
    with pytest.raises(geosite.InputError, match=message):
        geosite.check(keys)
    with pytest.raises(geosite.InputError, match=message):
        geosite.run(keys, out=earlier)
    assert snapshot(earlier) == before


def test_a_grid_too_large_for_the_disk(earlier, monkeypatch):
    before, usage = snapshot(earlier), shutil.disk_usage(earlier)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage._replace(free=10**8))
    with pytest.raises(geosite.OutputError, match=r"too large for the disk.*resolution_m"):
        geosite.run(study(SLOPE, grid={"resolution_m": 5}), out=earlier)
    assert snapshot(earlier) == before


def test_a_failure_in_a_tile_leaves_earlier_results(earlier):
    def failing(x, y, crs, periods):
        return 0.0, (-1.0 if x.size < 200 else 1.0)

    before = snapshot(earlier)
    with pytest.raises(geosite.InputError, match="positive variance"):
        geosite.run(
            study(SLOPE, {"kind": "custom", "estimate": failing}, grid={"resolution_m": 500, "tile_cells": 16}),
            out=earlier,
        )
    assert snapshot(earlier) == before


def test_the_remedies_work(tmp_path):
    gaps = raster(lambda east, north: np.where(east < 1000, -9999, 0.05 * east / 0.3048)).drop_vars("spatial_ref")
    layer = {
        "kind": "slope",
        "dem": saved(gaps, tmp_path / "dem.tif"),
        "crs": UTM,
        "nodata": -9999,
        "elevation_unit": "ft",
    }
    geosite.run(study(layer), out=tmp_path / "results")
    with rasterio.open(tmp_path / "results" / "vs30.tif") as file:
        vs30 = file.read(1, masked=True)
    assert vs30.mask[:, :2].all()
    np.testing.assert_allclose(vs30[:, 2:].filled(np.nan), 490, rtol=1e-3)
