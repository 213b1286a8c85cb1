import numpy as np
import pytest
from numpy.testing import assert_allclose
from pyproj import Transformer

from geosite.grid.slope import ModelScaleSlope
from geosite.io.rasters.opening import open_raster
from tests.support import raster

LOCAL = "+proj=aeqd +lon_0=10 +lat_0=60 +datum=WGS84"


def slopes(dem):
    slope = ModelScaleSlope.of(open_raster(dem, "dem"), is_dem=True)
    return slope.read((slice(0, slope.shape[0]), slice(0, slope.shape[1])))


@pytest.mark.parametrize("azimuth", [0, 90, 35])
@pytest.mark.parametrize(
    ("crs", "cell"),
    [
        (4326, 1 / 120),
        (4326, 1 / 1200),
        (32632, 70.0),
        (3857, 150.0),
        (3035, 1000.0),
        ("+proj=utm +zone=32 +units=ft", 300.0),
    ],
)
def test_a_ten_percent_slope_at_60_north(crs, cell, azimuth):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(10, 60)
    side = cell * (20 if cell in (1 / 120, 1000) else 203)
    west, south = x - side / 2, y - side / 2

    def plane(east, north):
        east_m, north_m = Transformer.from_crs(crs, LOCAL, always_xy=True).transform(west + east, south + north)
        return 0.1 * (east_m * np.sin(np.radians(azimuth)) + north_m * np.cos(np.radians(azimuth)))

    assert_allclose(slopes(raster(plane, cell=cell, crs=crs, west=west, south=south, side=side)), 0.1, rtol=2e-3)


def test_relief_finer_than_the_models_scale_averages_out():
    rough = raster(lambda east, north: 0.01 * east + 10 * np.sin(east / 20) * np.sin(north / 25), cell=20.0)
    assert_allclose(slopes(rough), 0.01, rtol=0.02)


def test_gaps_and_block_edges_leave_a_plane_a_plane():
    coast = raster(lambda east, north: np.where(east + north > 120_000, np.nan, 0.05 * east), cell=100.0, side=90_000)
    values = slopes(coast)
    assert values.shape == (97, 97)
    assert np.isnan(values[0, -1]) and np.isfinite(values[40:, :50]).all()
    assert_allclose(values[np.isfinite(values)], 0.05, rtol=0.01)


def test_northward_steps_are_measured_on_the_ellipsoid():
    """At the equator a degree of latitude is 110,574 m, which is 0.7 % less than one of longitude."""
    dem = raster(lambda east, north: 0.1 * 110_574.3 * north, cell=1 / 120, crs=4326, west=10, south=-0.05, side=0.1)
    assert_allclose(slopes(dem), 0.1, rtol=1e-5)


def test_a_degree_square_has_120_cells_a_side():
    dem = raster(lambda east, north: north, cell=1 / 360, crs=4326, west=10, south=60, side=1)
    assert slopes(dem).shape == (120, 120)
