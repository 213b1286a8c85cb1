import numpy as np
import pytest
import rasterio
import xarray as xr
from affine import Affine
from numpy.testing import assert_allclose, assert_array_equal

from geosite.errors import InputError, collect_warnings
from geosite.io.rasters.mosaic import mosaic
from geosite.io.rasters.opening import band_names, open_raster
from geosite.io.rasters.values import elevation_in_metres
from geosite.library.terrain import slope_from_slope_raster
from tests.support import SOUTH, UTM, WEST, hills, raster

CELLS = Affine(10, 0, WEST, 0, -20, SOUTH)
STORED = np.array([[0, 10, -1], [20, 30, 99]], dtype="int16")


def everything(opened):
    return opened.read((slice(0, opened.shape[0]), slice(0, opened.shape[1])))


def write(path, bands=(STORED,), **profile):
    profile = {"driver": "GTiff", "crs": UTM, "transform": CELLS, "nodata": -1} | profile
    with rasterio.open(path, "w", height=2, width=3, count=len(bands), dtype="int16", **profile) as file:
        file.write(np.array(bands))
    return path


def test_a_files_scale_offset_and_both_kinds_of_nodata(tmp_path):
    with rasterio.open(write(tmp_path / "packed.tif", bands=[STORED + 1, STORED]), "r+") as file:
        file.scales, file.offsets, file.units, file.descriptions = (1, 0.5), (0, 100), ("", "m"), ("", "depth")
    opened = open_raster(tmp_path / "packed.tif", "", band=2, nodata=99)
    assert_array_equal(everything(opened), [[100, 105, np.nan], [110, 115, np.nan]])
    assert (opened.transform, opened.unit, opened.band.name) == (CELLS, "m", "depth")
    assert band_names(tmp_path / "packed.tif") == ["", "depth"]


def test_a_data_arrays_scale_offset_and_both_kinds_of_nodata():
    coords = {"northing": SOUTH - np.array([10, 30]), "easting": WEST + np.array([5, 15, 25])}
    array = xr.DataArray(STORED, coords, attrs={"scale_factor": 0.5, "add_offset": 100, "_FillValue": -1})
    opened = open_raster(array, "", crs=UTM, nodata=99)
    assert_array_equal(everything(opened), [[100, 105, np.nan], [110, 115, np.nan]])
    assert opened.transform == CELLS


@pytest.mark.parametrize("name", ["heights.asc", "heights.nc"])
def test_other_formats(tmp_path, name):
    heights = raster(hills, cell=2000.0).round().rename("height")
    if name.endswith(".nc"):
        heights.rio.write_crs(UTM).rio.write_coordinate_system().to_netcdf(tmp_path / name)
    else:
        heights.rio.to_raster(tmp_path / name, driver="AAIGrid")
    opened = open_raster(tmp_path / name, "")
    assert_array_equal(everything(opened), heights)
    assert opened.transform == heights.rio.transform()


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_unusable_files_get_a_message(tmp_path):
    raster(hills).rio.to_raster(tmp_path / "whole.tif")
    (tmp_path / "cut.tif").write_bytes((tmp_path / "whole.tif").read_bytes()[:-3000])
    xr.Dataset({"a": raster(hills), "b": raster(hills)}).to_netcdf(tmp_path / "two.nc")
    messages = {
        tmp_path / "cut.tif": "truncated",
        tmp_path / "two.nc": r"several grids \(a, b\)",
        write(tmp_path / "bands.tif", bands=[STORED, STORED]): "has 2 bands",
        write(tmp_path / "bare.tif", crs=None): "bare.tif has no CRS",
        write(tmp_path / "image.tif", crs=None, transform=None): "plain image",
        write(tmp_path / "mislabelled.tif", crs="EPSG:4326"): "in degrees but its coordinates are not",
    }
    for path, message in messages.items():
        with pytest.raises(InputError, match=message):
            open_raster(path, "")


def test_uneven_coordinates_are_refused():
    with pytest.raises(InputError, match="not evenly spaced"):
        open_raster(raster(hills)[:, [0, 1, 3]], "")


def test_in_a_mosaic_the_first_tile_with_a_value_counts_on_the_finest_cells():
    fine = raster(lambda east, north: np.where(north > 10, east, np.nan), cell=10.0, side=20)
    coarse = raster(lambda east, north: -east - 10 * north, cell=20.0, west=WEST + 10, side=40)[::-1]
    joined = mosaic([open_raster(fine, "fine"), open_raster(coarse, "coarse")], "both")
    expected = [
        [np.nan, -310, -310, -330, -330],
        [np.nan, -310, -310, -330, -330],
        [5, 15, -110, -130, -130],
        [np.nan, -110, -110, -130, -130],
    ]
    assert joined.transform == Affine(10, 0, WEST, 0, -10, SOUTH + 40)
    assert_array_equal(everything(joined), expected)
    assert_array_equal(joined.read((slice(1, 3), slice(3, 5))), np.array(expected)[1:3, 3:5])
    with pytest.raises(InputError, match="differs from fine in CRS or unit"):
        mosaic([open_raster(fine, "fine"), open_raster(coarse.assign_attrs(units="ft"), "coarse")], "both")


@pytest.mark.parametrize(("unit", "stored"), [("degrees", 26.565051), ("percent", 50.0), (None, 0.5)])
def test_a_slope_of_one_in_two_in_each_unit(unit, stored):
    opened = open_raster(raster(lambda east, north: stored), "slope")
    slope, _ = slope_from_slope_raster(opened, opened.extent, unit)
    assert_allclose(everything(slope), 0.5, rtol=1e-6)


@pytest.mark.parametrize(
    ("heights", "warning"),
    [
        (lambda east, north: np.where(east < 2000, 0, 50), "10% of the heights are exactly 0"),
        (lambda east, north: np.where(east < 2000, -300, 50), "down to -300 m"),
        (lambda east, north: 0.2, "If it holds slope"),
    ],
)
def test_odd_heights_are_warned_of(heights, warning):
    opened = open_raster(raster(heights), "dem")
    with collect_warnings() as warnings:
        elevation_in_metres(opened, opened.extent, None)
    assert len(warnings) == 1 and warning in warnings[0]


def test_a_mosaics_centre_on_the_edge_between_two_cells_always_takes_the_eastern():
    """As where Copernicus tiles widen their cells, towards the poles: the mosaic starts half a fine cell early."""

    def tile(columns, lat):
        coords = {"y": [lat, lat - 0.5], "x": 179 + np.arange(columns) / columns}
        return open_raster(xr.DataArray(np.tile(np.arange(columns), (2, 1)), coords).rio.write_crs(4326), "tile")

    joined = everything(mosaic([tile(1200, 60.0), tile(600, 61.0)], "both"))
    assert_array_equal(joined[0, :1200], np.arange(1200) // 2)
    assert_array_equal(joined[-1, :1200], np.arange(1200))


def test_heights_in_feet_become_metres_and_a_crs_in_feet_needs_their_unit():
    opened = open_raster(raster(lambda east, north: 1000, crs=2227), "dem")
    heights, _ = elevation_in_metres(opened, opened.extent, "ft")
    assert_allclose(everything(heights), 304.8)
    with pytest.raises(InputError, match="Add elevation_unit"):
        elevation_in_metres(opened, opened.extent, None)
