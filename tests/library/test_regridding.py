import pickle

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import Transformer
from rasterio.enums import Resampling

import geosite
from geosite.errors import collect_warnings
from tests.support import SOUTH, UTM, WEST, hills, raster, strips

FEET = "+proj=utm +zone=10 +datum=WGS84 +units=ft"
LIKES = {
    "another projection": geosite.make_grid(bounds=(-122.95, 36.2, -122.85, 36.28), resolution_m=700, crs=3310),
    "degrees": raster(hills, crs=4326, cell=0.008, west=-122.95, south=36.2, side=0.08),
    "degrees from 0 to 360": raster(hills, crs=4326, cell=0.008, west=237.05, south=36.2, side=0.08),
    "feet": raster(hills, crs=FEET, cell=2400, west=1_650_000, south=13_130_000, side=24_000),
    "south-up": raster(hills, cell=730.0, west=WEST + 3000, south=SOUTH + 3000, side=7300)[::-1],
}


def noise(cell=200.0, **place):
    return raster(lambda east, north: np.random.default_rng(0).normal(size=east.shape), cell=cell, **place)


def codes(east, north):
    return 10.0 * (east // 1000 % 3)


@pytest.mark.parametrize("method", ["bilinear", "average"])
@pytest.mark.parametrize("like", LIKES.values(), ids=LIKES)
def test_a_plane_stays_a_plane_on_any_grid(like, method):
    plane = raster(lambda east, north: east - 2 * north, cell=50.0)
    x, y = Transformer.from_crs(like.rio.crs, UTM, always_xy=True).transform(*np.meshgrid(like.x, like.y))
    regridded = geosite.to_grid(plane, like=like, method=method)
    assert_allclose(regridded, (x - WEST) - 2 * (y - SOUTH), atol=0.02 if method == "bilinear" else 1.5)
    assert regridded.rio.crs == like.rio.crs and regridded.y.equals(like.y.assign_coords(regridded.y.coords))


@pytest.mark.parametrize(("method", "cell"), [("nearest", 130.0), ("bilinear", 130.0), ("average", 730.0)])
def test_each_method_equals_gdals(method, cell):
    source = noise().rio.write_nodata(np.nan)
    if method != "bilinear":
        source[60:75, 20:31] = np.nan
    like = raster(hills, cell=cell, west=WEST + 1111, south=SOUTH + 2222, side=cell * 20)
    theirs = source.rio.reproject_match(like, resampling=Resampling[method])
    assert_allclose(geosite.to_grid(source, like=like, method=method), theirs, atol=1e-5)


@settings(max_examples=8)
@given(st.integers(2, 7), st.integers(2, 7))
def test_an_average_of_whole_cells_is_their_mean(rows, columns):
    source = noise(side=200 * 42)
    expected = source.coarsen(y=rows, x=columns, boundary="trim").mean()
    assert_allclose(geosite.to_grid(source, like=expected), expected, atol=1e-6)


def test_an_average_is_the_same_however_little_is_read_at_once(monkeypatch):
    monkeypatch.setattr("geosite.grid.averaging._MOST_CELLS_AT_ONCE", 30)
    expected = noise(side=4000).coarsen(y=10, x=10).mean()
    assert_allclose(geosite.to_grid(noise(side=4000), like=expected), expected, atol=1e-6)


def test_an_average_at_the_edge_and_at_the_seam_of_a_raster_in_degrees():
    lon = np.arange(360) + 0.5
    globe = xr.DataArray(np.tile(lon, (4, 1)), coords={"lat": [1.5, 0.5, -0.5, -1.5], "lon": lon}).rio.write_crs(4326)
    like = raster(hills, crs=4326, cell=2.0, west=-3.5, south=-2, side=4)
    assert_allclose(geosite.to_grid(globe, like=like, method="average")[0], [357.5, (179.25 + 359.5 + 0.25) / 2])
    assert_allclose(geosite.to_grid(globe[:, :5], like=like, method="average")[0], [np.nan, 0.5])


def test_the_default_interpolates_a_coarse_raster_and_averages_a_fine_one():
    fine, coarse = noise(cell=100.0), noise(cell=1000.0)
    assert geosite.to_grid(coarse, like=fine).resampling == "bilinear"
    assert geosite.to_grid(fine, like=coarse).resampling == "average"
    assert_allclose(geosite.to_grid(fine, like=fine[5:9, ::-1]), fine[5:9, ::-1], rtol=1e-6)


@pytest.mark.parametrize("dtype", ["uint8", "float64"])
@pytest.mark.parametrize("cell", [70.0, 1700.0])
def test_the_default_does_not_blend_codes(dtype, cell):
    with collect_warnings() as warnings:
        regridded = geosite.to_grid(raster(codes).astype(dtype), like=raster(hills, cell=cell, side=17_000))
    assert set(np.unique(regridded)) == {0, 10, 20} and "may be classes" in warnings[0]


def test_whole_numbers_with_a_unit_are_a_quantity_and_named_classes_are_never_blended():
    like = raster(hills, cell=2000.0)
    heights = raster(codes).astype("int16").assign_attrs(units="m").rename("height")
    regridded = geosite.to_grid(heights, like=like)
    assert (regridded.name, regridded.units, regridded.resampling) == ("height", "m", "average")
    classes = geosite.rasterize(strips("sand", "rock"), "unit", like=heights)
    assert geosite.to_grid(classes, like=like).classes == '["rock", "sand"]'
    with pytest.raises(geosite.InputError, match="holds classes"):
        geosite.to_grid(classes, like=like, method="average")


def test_gaps_stay_gaps_and_the_input_is_unchanged():
    source = raster(lambda east, north: np.where(east < 1000, -1.0, 0.5))
    before = source.copy(deep=True)
    regridded = geosite.to_grid(source, like=raster(hills, cell=50.0, west=WEST - 100, side=2000), nodata=-1)
    assert_array_equal(regridded[0], [np.nan] * 22 + [0.5] * 18)
    xr.testing.assert_identical(source, before)


def test_bands_of_an_array_and_of_a_file(tmp_path):
    bands = xr.concat([noise(), -2 * noise()], "period").assign_coords(period=[0.2, 1.0])
    expected = bands.coarsen(x=5, y=5).mean()
    regridded = geosite.to_grid(bands.transpose("x", "y", "period"), like=expected)
    assert_allclose(regridded.sel(period=1.0), expected[1], atol=1e-6)
    bands.assign_attrs(long_name=("PGA", "PGV")).rio.to_raster(tmp_path / "motion.tif")
    from_file = geosite.to_grid(str(tmp_path / "motion.tif"), like=expected)
    assert from_file.band.to_numpy().tolist() == ["PGA", "PGV"] and from_file.name == "motion"
    assert_allclose(from_file, expected, atol=1e-6)
    assert_allclose(geosite.to_grid(tmp_path / "motion.tif", like=expected, band=2), expected[1], atol=1e-6)


def test_tiles_as_a_list_or_a_pattern_survive_pickling(tmp_path):
    whole = noise()
    whole[:, :47].rio.to_raster(tmp_path / "west.tif", recalc_transform=True)
    whole[:, 47:].rio.to_raster(tmp_path / "east.tif", recalc_transform=True)
    expected = whole.coarsen(x=5, y=5).mean()
    for tiles in (str(tmp_path / "*.tif"), [whole[:, :47], str(tmp_path / "east.tif")]):
        assert_allclose(pickle.loads(pickle.dumps(geosite.to_grid(tiles, like=expected))), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"raster": np.ones((3, 3))}, "ndarray is not a raster"),
        ({"raster": []}, "list is not a raster"),
        ({"raster": "absent/*.tif"}, "no such file"),
        ({"raster": raster(hills).astype(str)}, "does not hold real numbers"),
        ({"raster": raster(hills, west=WEST + 9e4)}, "do not overlap"),
        ({"raster": raster(lambda east, north: np.nan, cell=500.0)}, "only nodata"),
        ({"raster": raster(hills).drop_vars("spatial_ref")}, "no CRS. State it where you name the data"),
        ({"crs": 3310}, "but crs says EPSG:3310"),
        ({"method": "cubic"}, "method: must be 'auto', 'nearest', 'bilinear' or 'average'"),
        ({"band": 0}, "band: must be greater"),
        ({"band": 2}, "has 1 band"),
        ({"nodata": "none"}, "nodata must be a number"),
        ({"like": None}, "like: a NoneType is not a raster"),
        ({"like": strips("a")}, "Make a grid over it with geosite.make_grid"),
    ],
)
def test_bad_arguments_get_a_short_message(arguments, message):
    with pytest.raises(geosite.InputError, match=message):
        geosite.to_grid(**{"raster": raster(hills), "like": raster(hills)} | arguments)
