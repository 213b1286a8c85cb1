import numpy as np
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.errors import collect_warnings
from geosite.layers.slope.models import wald_allen_ln_vs30
from tests.support import WEST, hills, raster, study

UTM_SCALE = 0.9996  # on the central meridian, where the synthetic rasters lie


def plane(east, north):
    return 1000 + 0.03 * east - 0.04 * north


@pytest.mark.parametrize(
    "like",
    [
        raster(hills, cell=3000.0, side=18_000)[::-1],
        raster(hills, crs=4326, cell=0.008, west=-122.95, south=36.2, side=0.08),
        raster(hills, crs="+proj=utm +zone=10 +units=ft", cell=2400, west=1_650_000, south=13_130_000, side=24_000),
    ],
)
@pytest.mark.parametrize("scale_m", [None, 200, 3000])
def test_a_plane_at_any_scale_on_any_grid(like, scale_m):
    slope = geosite.slope(raster(plane), like=like, scale_m=scale_m)
    assert slope.units == "m/m" and slope.chunks
    assert_allclose(slope, 0.05 * UTM_SCALE, rtol=1e-4)


@pytest.mark.parametrize("scale_m", [50, 250, 1000])
def test_a_wave_is_damped_as_the_closed_form_says(scale_m):
    """Averaging over a cell and differencing across two each multiply a sine's slope by a sinc."""
    wavelength_m = 8000
    dem = raster(lambda east, north: 500 + 100 * np.sin(2 * np.pi * east / wavelength_m), cell=50.0, side=16_000)
    centres = raster(hills, cell=float(scale_m), side=16_000)[4:6, 1:-1]
    damping = np.sinc(scale_m / wavelength_m) / np.sinc(50 / wavelength_m) * np.sinc(2 * scale_m / wavelength_m)
    exact = 100 * 2 * np.pi / wavelength_m * np.abs(np.cos(2 * np.pi * (centres.x - WEST) / wavelength_m))
    assert_allclose(geosite.slope(dem, like=centres, scale_m=scale_m)[0], damping * exact * UTM_SCALE, rtol=1e-4)


def test_the_default_is_the_slope_that_a_study_uses():
    dem = raster(hills).where(lambda heights: heights.x > WEST + 2200)
    vs30 = geosite.run(study({"kind": "slope", "dem": dem})).maps.vs30
    slope = geosite.slope(dem, like=vs30).to_numpy().astype(float)
    assert_allclose(np.exp(wald_allen_ln_vs30(np.log(slope), "active")), vs30, rtol=1e-6)


def test_feet_tiles_and_gaps(tmp_path):
    feet = raster(lambda east, north: np.where(east < 2000, -9999, plane(east, north) / 0.3048))
    feet[:50].rio.to_raster(tmp_path / "north.tif", recalc_transform=True)
    feet[50:].rio.to_raster(tmp_path / "south.tif", recalc_transform=True)
    slope = geosite.slope(str(tmp_path / "*.tif"), like=feet, elevation_unit="ft", nodata=-9999).to_numpy()
    assert np.isnan(slope[:, :10]).all()
    assert_allclose(slope[:, 10:], 0.05, rtol=1e-3)
    declared = geosite.slope(feet.assign_attrs(units="feet"), like=feet, nodata=-9999)
    assert_allclose(declared, slope, rtol=1e-6)


@pytest.mark.parametrize(("scale_m", "warned"), [(30, True), (200, False), (None, False)])
def test_a_dem_coarser_than_the_scale_is_named(scale_m, warned):
    with collect_warnings() as warnings:
        geosite.slope(raster(plane), like=raster(plane), scale_m=scale_m)
    assert any("cells of about 200 m, coarser than the scale of 30 m" in warning for warning in warnings) == warned


def test_a_fill_value_that_the_sample_of_a_large_dem_misses_is_refused_when_it_is_read(monkeypatch):
    monkeypatch.setattr("geosite.library.terrain._MOST_CELLS_CHECKED_AT_ONCE", 100)
    monkeypatch.setattr("geosite.io.rasters.opening._SAMPLED_BLOCK_SIDE", 1)
    dem = raster(plane)
    dem[50, 50] = -9999
    slope = geosite.slope(dem, like=dem)
    with pytest.raises(geosite.InputError, match="nodata = -9999"):
        slope.compute()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"dem": 3.0}, "the DEM: a float is not a raster"),
        ({"dem": raster(plane, west=WEST + 9e4)}, "do not overlap"),
        ({"dem": raster(lambda east, north: np.where(east < 900, -9999, 10))}, "nodata = -9999"),
        ({"dem": raster(lambda east, north: 20_000)}, "no height on Earth"),
        ({"scale_m": -30}, "scale_m: must be greater than 0"),
        ({"scale_m": 50_000}, "too small: slope is taken between cells of about 50 km"),
        ({"elevation_unit": "yards"}, "elevation_unit: must be 'm' or 'ft'"),
        ({"dem_url": "http://127.0.0.1"}, "dem_url has no effect"),
    ],
)
def test_bad_arguments_get_a_short_message(arguments, message):
    with pytest.raises(geosite.InputError, match=message):
        geosite.slope(**{"dem": raster(plane), "like": raster(plane)} | arguments)
