import re
import threading
import tomllib

import numpy as np
import pytest
import rasterio
import rioxarray
import xarray as xr
from numpy.testing import assert_allclose
from xarray.backends.locks import HDF5_LOCK

import geosite
from geosite.errors import InputError, collect_warnings
from geosite.io.arguments import path_or_data
from geosite.io.rasters.opening import band_names, open_raster
from geosite.io.rasters.units import in_unit
from geosite.io.rasters.values import elevation_in_metres
from geosite.library.terrain import open_dem, slope_from_slope_raster
from tests.support import UTM, raster, study

CORNER = slice(0, 1), slice(0, 1)


def level(value, crs=UTM, **attrs):
    return raster(lambda east, north: value, cell=1000.0, crs=crs).assign_attrs(attrs)


def vs30(**layer):
    return geosite.run(study({"kind": "vs30", **layer}, grid={"resolution_m": 1000})).maps.vs30.to_numpy()


@pytest.mark.parametrize(
    ("spellings", "wanted", "expected"),
    [
        (["m/s", "m s-1", "m s**-1", "Meters per second", "mps", "m/sec", "m.s⁻¹", ""], "m/s", 1),
        (["ft/s", "fps", "feet/second", "ft s-1"], "m/s", 0.3048),
        (["km/s", "km s^-1", "kilometres per second"], "m/s", 1000),
        (["US survey foot", "ftUS", "Foot_US", "feet", "ft bgs"], "m", 0.3048),
        (["cm", "centimeters"], "m", 0.01),
        (["metre", "m a.s.l.", "m above sea level"], "m", 1),
        (["%g", "% g", "pctg", "percent of g"], "g", 0.01),
        (["gal", "cm/s2", "cm/s/s", "cm s-2", "cm/s²"], "g", 1 / 980.665),
        (["m/s^2"], "g", 1 / 9.80665),
        (["m/s"], "cm/s", 100),
    ],
)
def test_units_in_their_usual_spellings(spellings, wanted, expected):
    for spelling in spellings:
        with collect_warnings() as warnings:
            converted = in_unit(open_raster(level(1, units=spelling), "it"), wanted)
        assert converted.read(CORNER) == pytest.approx(expected) and not warnings, spelling


@pytest.mark.parametrize("unit", ["furlongs", "degrees", "m"])
def test_a_unit_that_is_unknown_or_of_another_kind_is_named(unit):
    with collect_warnings() as warnings:
        assert in_unit(open_raster(level(1, units=unit), "it"), "m/s").factor == 1
    assert f'declares the unit "{unit}"' in warnings[0]


def test_vs30_in_feet_wherever_the_unit_is_declared(tmp_path):
    level(1000).rio.to_raster(tmp_path / "band.tif")
    with rasterio.open(tmp_path / "band.tif", "r+") as file:
        file.units = ["ft/s"]
    level(1000).rio.to_raster(tmp_path / "tag.tif", tags={"UNITS": "ft/s"})
    level(1000, units="ft/s").rename("v").rio.write_coordinate_system().to_netcdf(tmp_path / "v.nc")
    for source in [tmp_path / "band.tif", tmp_path / "tag.tif", tmp_path / "v.nc", level(1000, Unit="fps")]:
        assert_allclose(vs30(raster=source, crs=UTM), 304.8, rtol=1e-6)
    assert "read as ft/s" in " ".join(geosite.check(study({"kind": "vs30", "raster": source})).split())
    given = geosite.amplify(source, "PGA", rock_pga_g=level(30, units="%g"))
    assert_allclose(given, geosite.amplify(level(304.8), "PGA", rock_pga_g=0.3), rtol=1e-6)


def test_each_band_of_an_array_keeps_its_name_and_unit(tmp_path):
    xr.concat([level(1), level(2)], "band").rio.to_raster(tmp_path / "two.tif")
    with rasterio.open(tmp_path / "two.tif", "r+") as file:
        file.units, file.descriptions = ("m/s", "%g"), ("PGV", "PGA")
    with rioxarray.open_rasterio(tmp_path / "two.tif") as both:
        assert band_names(both) == ["PGV", "PGA"]
        assert open_raster(both, "", band=2).unit == open_raster(both.sel(band=2), "").unit == "%g"


@pytest.mark.parametrize(("unit", "stored"), [("degree", 26.565051), ("%", 50), ("rad", 0.4636476), ("m m-1", 0.5)])
def test_a_declared_slope_of_one_in_two(unit, stored):
    opened = open_raster(level(stored, units=unit), "slope")
    slope, held = slope_from_slope_raster(opened, opened.extent, None)
    assert slope.read(CORNER) == pytest.approx(0.5) and "declares" in held


def test_heights_in_a_compound_crs_and_a_key_that_contradicts_it():
    opened = open_raster(level(1000, crs="EPSG:26910+6360"), "dem")
    assert elevation_in_metres(opened, opened.extent, None)[0].read(CORNER) == pytest.approx(304.8)
    with collect_warnings() as warnings:
        assert elevation_in_metres(opened, opened.extent, "m")[0].read(CORNER) == 1000
    assert 'declares ft, but is read as elevation_unit = "m"' in warnings[0]


@pytest.mark.parametrize(
    ("faults", "attrs", "nodata"),
    [
        ([-60, -55, -3, 5, 12], {}, None),
        ([-60, 30000], {"units": "ft/s"}, None),
        ([-1, -2], {}, -1),
        ([-7], {"scale_factor": 0.5, "add_offset": 1}, None),
    ],
)
def test_the_advice_on_impossible_values_works_at_once(tmp_path, faults, attrs, nodata):
    faulty = level(400, **attrs).astype("int16")
    faulty[0, : len(faults)] = faults
    faulty.rio.to_raster(tmp_path / "vs30.tif")
    with pytest.raises(InputError) as refusal:
        vs30(raster=tmp_path / "vs30.tif", nodata=nodata)
    advice = re.search(r"add (nodata = .*?)(, as in| to the layer)", str(refusal.value))[1]
    assert np.isnan(vs30(raster=tmp_path / "vs30.tif", **tomllib.loads(advice))).sum() == len(faults)


@pytest.mark.parametrize("nodata", ["0", {"under": 1}, {"below": 2, "above": 1}, [True], {}])
def test_nodata_of_another_form_is_refused(nodata):
    with pytest.raises(InputError, match="nodata"):
        geosite.to_grid(level(1), like=level(1), nodata=nodata)


def test_a_files_own_choices(tmp_path):
    grids = xr.Dataset({"a": level(200), "b": level(0.5, units="km/s")})
    grids.rio.write_coordinate_system().to_netcdf(tmp_path / "two.nc")
    assert_allclose(vs30(raster={"file": tmp_path / "two.nc", "layer": "b", "crs": UTM}), 500, rtol=1e-6)
    with pytest.raises(InputError, match=r'no "c" among its grids \(a, b\)'):
        open_raster(tmp_path / "two.nc", "", layer="c")

    xr.concat([level(1), level(2)], "band").rio.to_raster(tmp_path / "bands.tif")
    second = {"file": tmp_path / "bands.tif", "band": 2}
    assert_allclose(geosite.to_grid(second, like=second), np.full((20, 20), 2))
    tiles = path_or_data({"file": tmp_path / "*.tif", "band": 2, "nodata": 2})
    assert np.isnan(open_dem(tiles, "").read(CORNER))


def test_a_netcdf_file_is_not_read_while_another_thread_is_in_hdf5(tmp_path):
    level(1).rename("v").rio.write_coordinate_system().to_netcdf(tmp_path / "v.nc")
    opened = open_raster(tmp_path / "v.nc", "", crs=UTM)
    values = []
    reader = threading.Thread(target=lambda: values.append(opened.read(CORNER)))
    with HDF5_LOCK:
        reader.start()
        reader.join(0.2)
        assert not values
    reader.join()
    assert values == [1]
