import json

import geopandas as gpd
import numpy as np
import pytest
import rasterio.features
import shapely
import xarray as xr
from geopandas.testing import assert_geodataframe_equal
from numpy.testing import assert_array_equal

import geosite
from geosite.errors import collect_warnings
from tests.support import SOUTH, UTM, WEST, hills, raster, strips


def discs():
    """They overlap, and are listed neither by size nor by value."""
    random = np.random.default_rng(1)
    centres = shapely.points(random.uniform(3000, 17_000, (7, 2)) + np.array([WEST, SOUTH]))
    shapes = shapely.buffer(centres, random.uniform(1500, 5000, 7))
    return gpd.GeoDataFrame({"depth": [-4.5, 0, 12, 3.25, -0.5, 7, 1e-3]}, geometry=shapes, crs=UTM)


@pytest.mark.parametrize(
    "like",
    [
        raster(hills, cell=70.0),
        raster(hills)[::-1, ::-1],
        raster(hills, crs=4326, cell=0.004, west=-123.0, south=36.14, side=0.24),
        raster(hills, crs="+proj=utm +zone=10 +units=ft", cell=900, west=1_640_000, south=13_120_000, side=72_000),
    ],
    ids=["several tiles", "south-up", "degrees", "feet"],
)
def test_numbers_equal_rasterios_with_the_smaller_polygon_on_top(like):
    polygons = discs()
    largest_first = polygons.iloc[np.argsort(-polygons.area)].to_crs(like.rio.crs)
    (x0, x1), (y0, y1) = like.x[:2].to_numpy(), like.y[:2].to_numpy()
    cells = rasterio.Affine(x1 - x0, 0, x0 - (x1 - x0) / 2, 0, y1 - y0, y0 - (y1 - y0) / 2)
    pairs = zip(largest_first.geometry, largest_first.depth, strict=True)
    theirs = rasterio.features.rasterize(pairs, like.shape, fill=np.nan, transform=cells, dtype="float32")
    with collect_warnings() as warnings:
        ours = geosite.rasterize(polygons, "depth", like=like)
    assert_array_equal(ours, theirs)
    assert ours.name == "depth" and len(warnings) == 1 and "The smaller polygon counts" in warnings[0]
    assert_geodataframe_equal(polygons, discs())


def test_names_become_codes_that_are_the_same_on_every_grid(tmp_path):
    strips("soft clay", "Église", "rock", "soft clay").to_crs(4326).to_file(tmp_path / "geology.gpkg")
    like = raster(hills, cell=5000.0, side=25_000)[1:]
    units = geosite.rasterize(str(tmp_path / "geology.gpkg"), "UNIT", like=like)
    assert json.loads(units.classes) == ["rock", "soft clay", "Église"]
    assert units.flag_meanings == "rock soft_clay Église" and units.flag_values.tolist() == [0, 1, 2]
    assert_array_equal(units[0], [1, 2, 0, 1, np.nan])
    within_one = raster(hills, west=WEST + 6000, south=SOUTH + 6000, side=1000)
    assert (geosite.rasterize(tmp_path / "geology.gpkg", "unit", like=within_one) == 2).all()


@pytest.mark.parametrize(("values", "first"), [((5.5, np.nan), 5.5), (("a", None), 0), ((True, None), 1)])
def test_a_polygon_with_no_value_is_nan_and_is_named(values, first):
    with collect_warnings() as warnings:
        burnt = geosite.rasterize(strips(*values), "unit", like=raster(hills, cell=10_000.0))
    assert_array_equal(burnt[0], [first, np.nan])
    assert "1 polygon has no unit, and is NaN (row 2)" in warnings[0]


@pytest.mark.parametrize(("values", "warning"), [(("300", "450"), "numbers as text"), ((1, 2**24 + 1), "are rounded")])
def test_numbers_that_would_mislead_are_warned_of(values, warning):
    with pytest.warns(geosite.GeositeWarning, match=warning):
        geosite.rasterize(strips(*values), "unit", like=raster(hills))


@pytest.mark.parametrize("crs", [4326, 32760])
@pytest.mark.parametrize("west", [179.0, -181.0])
def test_a_grid_in_degrees_across_180(crs, west):
    box = gpd.GeoDataFrame({"v": [1]}, geometry=[shapely.box(179.5, -18, 180.5, -16)], crs=4326).to_crs(crs)
    like = raster(hills, crs=4326, cell=0.5, west=west, south=-18, side=2)
    assert_array_equal(geosite.rasterize(box, "v", like=like)[1], [np.nan, 1, 1, np.nan])


def test_a_grid_of_the_whole_globe_misses_no_longitude():
    lon = np.arange(-175.0, 180, 10)
    boxes = gpd.GeoDataFrame({"lon": lon}, geometry=shapely.box(lon - 1, -20, lon + 1, 20), crs=4326)
    like = xr.DataArray(np.zeros((2, 36)), coords={"lat": [5.0, -5.0], "lon": lon}).rio.write_crs(4326)
    assert_array_equal(geosite.rasterize(boxes, "lon", like=like)[0], lon)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"column": "vs30"}, 'no column for "vs30" among depth'),
        ({"column": ["depth"]}, "give the name of a column"),
        ({"polygons": discs().assign(depth=np.nan)}, "the column depth is empty"),
        ({"polygons": discs().drop(columns="geometry")}, "has no geometry"),
        ({"polygons": discs().set_geometry(discs().centroid)}, "holds no polygons"),
        ({"polygons": discs()[:0]}, "holds no features"),
        ({"polygons": discs().set_crs(None, allow_override=True)}, "has no CRS"),
        ({"polygons": "absent.gpkg"}, "no such file"),
        ({"like": raster(hills, west=WEST + 9e4)}, "do not overlap"),
    ],
)
def test_bad_arguments_get_a_short_message(arguments, message):
    with pytest.raises(geosite.InputError, match=message):
        geosite.rasterize(**{"polygons": discs(), "column": "depth", "like": raster(hills)} | arguments)
