import numpy as np
import pandas as pd
import pytest
import rioxarray
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import Transformer

import geosite
from geosite.library.like import grid_of, lazy_array
from tests.support import SIDE, SOUTH, UTM, WEST, hills, raster, stations, strips, study, with_lon_lat

TURIN = (7.6, 45.0, 7.7, 45.1)


def test_bounds_are_covered_by_less_than_a_cell_too_much():
    grid = geosite.make_grid(bounds=TURIN, resolution_m=100)
    exact = Transformer.from_crs(4326, 32632, always_xy=True).transform_bounds(*TURIN)
    excess_m = (np.array(grid.rio.bounds()) - exact) * [-1, -1, 1, 1]
    assert grid.rio.crs == "EPSG:32632" and grid.rio.resolution() == (100, -100) and grid.chunks
    assert (excess_m > -0.1).all() and (excess_m < 100).all()


def test_the_grid_is_that_of_a_study():
    keys = {"bounds": [-122.95, 36.2, -122.85, 36.3], "resolution_m": 500, "crs": "EPSG:3310"}
    maps = geosite.run(study({"kind": "slope", "dem": raster(hills)}, grid=keys)).maps
    assert grid_of(geosite.make_grid(**keys)) == grid_of(maps)


@pytest.mark.parametrize(("bounds", "epsg"), [((179.8, -17, -179.9, -16.8), 32760), ((-71, -34, -70.5, -33), 32719)])
def test_the_utm_zone_in_the_south_and_across_180_degrees(bounds, epsg):
    grid = geosite.make_grid(bounds=np.array(bounds))
    assert grid.rio.crs.to_epsg() == epsg and 600 < max(grid.shape) < 1500


def test_a_metric_raster_keeps_its_cells_unless_others_are_asked_for(tmp_path):
    odd = raster(hills, cell=30.1, west=WEST + 0.3, side=3010)
    odd.rio.to_raster(tmp_path / "odd.tif")
    assert (geosite.make_grid(like=odd) + odd).shape == odd.shape
    with rioxarray.open_rasterio(tmp_path / "odd.tif") as stored:
        assert (stored[0] + geosite.make_grid(like=str(tmp_path / "odd.tif"))).shape == odd.shape
    assert geosite.make_grid(like=odd, resolution_m=500).rio.bounds() == (WEST, SOUTH, WEST + 3500, SOUTH + 3500)
    assert geosite.make_grid(like=odd, crs=3310).rio.crs == "EPSG:3310"
    assert geosite.make_grid(like=odd.rio.reproject(4326)).rio.crs == UTM


def test_polygons_are_covered_and_points_get_a_margin(tmp_path):
    assert geosite.make_grid(like=strips("a", "b")).rio.bounds() == (WEST, SOUTH, WEST + SIDE, SOUTH + SIDE)
    points = stations()
    west, south, east, north = points.total_bounds
    margin = 0.1 * max(east - west, north - south)
    with_lon_lat(points).to_csv(tmp_path / "wells.csv", index=False)
    points.to_crs(4326).to_file(tmp_path / "wells.gpkg")
    without_crs = pd.DataFrame({"x": points.geometry.x, "y": points.geometry.y})
    for like in (points, tmp_path / "wells.csv", str(tmp_path / "wells.gpkg"), without_crs):
        grid = geosite.make_grid(like=like, resolution_m=50, crs=UTM)
        assert_allclose(grid.rio.bounds(), [west - margin, south - margin, east + margin, north + margin], 0, 50)
    assert geosite.make_grid(like=points[:1], resolution_m=100).shape == (11, 11)


@pytest.mark.parametrize(
    "part", [np.s_[3:4], np.s_[:, 5:6], np.s_[3:4, 5:6], np.s_[::-1], np.s_[2:9:3, ::2], np.s_[3], np.s_[3, 5]]
)
def test_any_slice_serves_as_like(part):
    like = geosite.make_grid(bounds=TURIN, resolution_m=1000)[part]
    answer = lazy_array(grid_of(like), "x", lambda sites: (sites.x - 390_000) + (sites.y - 4_980_000) / 1000)
    expected = (like.y - 4_980_000) / 1000 + (like.x - 390_000)
    assert_allclose(answer.squeeze(), expected.squeeze())
    assert_array_equal(answer.x, np.atleast_1d(like.x))


def test_a_grid_of_one_row_keeps_its_cell_size():
    row = geosite.make_grid(bounds=(9.0, 45.0, 9.2, 45.0001), resolution_m=1000)
    assert row.shape[0] == 1 and grid_of(row).transform == row.rio.transform()
    assert grid_of(xr.Dataset({"a": row.expand_dims(draw=2, period=2)})) == grid_of(row)


def test_a_huge_grid_is_lazy_in_every_function():
    square = strips("a").assign(depth=-3.5)
    grid = geosite.make_grid(like=square, resolution_m=0.4)
    dem = grid + 100 + 0.05 * (grid.x - WEST)
    answers = {
        -3.5: geosite.rasterize(square, "depth", like=grid),
        7.25: geosite.to_grid(raster(lambda east, north: 7.25), like=grid),
        0.05: geosite.slope(raster(lambda east, north: 100 + 0.05 * east), like=grid),
    }
    assert grid.shape == (50_000, 50_000) and geosite.to_grid(dem, like=grid[::2, ::2]).chunks
    for expected, answer in answers.items():
        assert answer.shape == grid.shape
        assert_allclose(answer[25_000:25_003, 25_000:25_003], expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "exactly one of bounds and like"),
        ({"bounds": TURIN, "like": raster(hills)}, "exactly one of bounds and like"),
        ({"bounds": (WEST, SOUTH, WEST + 9, SOUTH + 9)}, r"^bounds must be \[west, south, east, north\], in degrees"),
        ({"bounds": (7.7, 45, 7.6, 46)}, "bounds must be"),
        ({"bounds": (7, 45, 8)}, "bounds: give a list of the right length"),
        ({"bounds": "Turin"}, "bounds: give a list"),
        ({"bounds": (7, 45, 8, np.nan)}, "bounds: must be a finite number"),
        ({"bounds": (-170, -80, 170, 80)}, "^bounds: too wide"),
        ({"bounds": TURIN, "resolution_m": 0}, "resolution_m: must be greater than 0, not 0"),
        ({"bounds": TURIN, "resolution_m": "100"}, "resolution_m: must be a valid number"),
        ({"bounds": TURIN, "resolution_m": 0.001}, "too large.*in metres"),
        ({"bounds": TURIN, "crs": 4326}, "^crs: EPSG:4326 is not in metres"),
        ({"bounds": TURIN, "crs": "Turin"}, "not a known CRS"),
        ({"like": 5}, "like: a int is not a raster"),
        ({"like": "absent.tif"}, "no such file"),
        ({"like": raster(hills)[:0]}, "has no cells"),
        ({"like": raster(hills).drop_vars("spatial_ref")}, "like has no CRS"),
        ({"like": pd.DataFrame({"a": [1]})}, "no positions"),
    ],
)
def test_bad_arguments_get_a_short_message(arguments, message):
    with pytest.raises(geosite.InputError, match=message):
        geosite.make_grid(**arguments)
