import threading
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pooch
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import geosite
from tests.support import hills, raster, strips, study

LAND = "Copernicus_DSM_COG_30_S17_00_E179_00_DEM", "Copernicus_DSM_COG_30_S17_00_W180_00_DEM"


def vs30(**layer):
    return geosite.run(study(layer)).maps.vs30.to_numpy()


@pytest.mark.parametrize("form", ["tiles", "pattern", "ascii", "scaled"])
def test_a_dem_in_any_form_gives_the_same_map(form, tmp_path):
    whole = raster(hills).round(1)
    whole[:60].rio.to_raster(tmp_path / "north.tif", recalc_transform=True)
    whole[50:][::-1].rio.to_raster(tmp_path / "south.tif", recalc_transform=True)
    whole.rio.to_raster(tmp_path / "whole.asc", driver="AAIGrid")
    packed = ((whole - 100) * 10).round().astype("int16").assign_attrs(scale_factor=0.1, add_offset=100)
    packed.rio.to_raster(tmp_path / "packed.tiff")
    dem = {
        "tiles": [tmp_path / "north.tif", tmp_path / "south.tif"],
        "pattern": tmp_path / "*.tif",
        "ascii": tmp_path / "whole.asc",
        "scaled": tmp_path / "packed.tiff",
    }
    assert_allclose(vs30(kind="slope", dem=dem[form]), vs30(kind="slope", dem=whole), rtol=1e-4)


def test_geoparquet_and_units_smaller_than_a_cell(tmp_path):
    units = strips("Qal", "Mm", "Ku")
    units.to_parquet(tmp_path / "units.parquet")
    assert_allclose(vs30(kind="geology", polygons=tmp_path / "units.parquet"), vs30(kind="geology", polygons=units))
    units.loc[1, "geometry"] = units.geometry[1].centroid.buffer(50)
    assert "every polygon of Mm is smaller" in geosite.check(study({"kind": "geology", "polygons": units}))


@pytest.fixture
def bucket(tmp_path, monkeypatch):
    """Our own server on loopback, with a plane rising north on both sides of 180°. `faults` are served first."""
    monkeypatch.setenv("GEOSITE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("pooch.core.time", SimpleNamespace(sleep=lambda seconds: None))
    for name, west, columns in zip(LAND, (179, -180), (240, 120), strict=True):
        lat, lon = -16 - np.arange(240) / 240, west + np.arange(columns) / columns
        heights = np.outer(100 + 0.02 * 110_660 * (lat + 17), np.ones(columns))
        xr.DataArray(heights, coords={"y": lat, "x": lon}).rio.write_crs(4326).rio.to_raster(tmp_path / f"{name}.tif")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            _, folder, name = self.path.split("/")
            fault = server.faults.pop() if server.faults and folder in LAND else None
            if folder not in LAND or name != f"{folder}.tif" or fault == 503:
                return self.send_error(fault or 404)
            content = (tmp_path / name).read_bytes()
            if fault == "garbled":
                content = content[:-2000]
            self.send_response(200)
            self.send_header("Content-Length", len(content))
            self.end_headers()
            return self.wfile.write(content[:-2000] if fault == "cut" else content)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.faults = [], []
        layer = {"kind": "slope", "dem": "copernicus", "dem_url": f"http://127.0.0.1:{server.server_port}"}
        server.url = layer["dem_url"]
        server.study = lambda *bounds: study(layer, grid={"bounds": bounds, "resolution_m": 1000})
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_copernicus_across_180_degrees_with_sea_retries_and_a_cache(bucket):
    bucket.faults += [503, "cut"]
    result = geosite.run(bucket.study(179.8, -16.2, -179.8, -15.8))
    found, asked = result.maps.vs30.to_numpy(), len(bucket.asked)
    plane = vs30(kind="slope", dem=raster(lambda east, north: 100 + 0.02 * north))
    assert np.isnan(found[:20]).all() and any("taken as sea" in warning for warning in result.warnings)
    assert_allclose(found[-18:], np.nanmedian(plane), rtol=0.01)
    told = " ".join(geosite.check(bucket.study(179.8, -16.2, -179.8, -15.8)).split())
    assert "produced using Copernicus WorldDEM-90 © DLR e.V. 2010-2014" in told
    assert asked == len(bucket.asked) == 6


def test_copernicus_failures_are_not_taken_for_sea(bucket, tmp_path):
    bucket.faults += [503] * 3
    with pytest.raises(geosite.InputError, match="HTTP 503"):
        geosite.check(bucket.study(179.2, -16.6, 179.4, -16.4))
    with pytest.raises(geosite.InputError, match="has no tile"):
        geosite.check(bucket.study(10.2, 10.2, 10.4, 10.4))
    assert not list(tmp_path.glob("cache/*/*"))


def test_a_damaged_copernicus_tile_is_not_kept(bucket, tmp_path):
    bucket.faults += ["garbled"] * 3
    like = geosite.make_grid(bounds=(179.2, -16.6, 179.4, -16.4), resolution_m=2000)
    with pytest.raises(geosite.InputError, match="arrives damaged"):
        geosite.slope("copernicus", like=like, dem_url=bucket.url)
    assert len(bucket.asked) == 3 and not list(tmp_path.glob("cache/*/*"))


def test_the_slope_of_copernicus_is_fetched_quietly_into_the_usual_cache(bucket, tmp_path, monkeypatch):
    said = []
    monkeypatch.setattr(pooch.get_logger(), "callHandlers", said.append)
    like = geosite.make_grid(bounds=(179.2, -16.6, 179.4, -16.4), resolution_m=2000)
    for scale_m in (None, 500):
        assert_allclose(geosite.slope("copernicus", like=like, scale_m=scale_m, dem_url=bucket.url), 0.02, rtol=1e-3)
    kept = tmp_path / "cache" / f"copernicus-{sha256(bucket.url.encode()).hexdigest()[:8]}" / f"{LAND[0]}.tif"
    assert kept.stat().st_mode == (tmp_path / kept.name).stat().st_mode
    assert len(bucket.asked) == 1 and not said
