from types import SimpleNamespace

import numpy as np
import shapely
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import CRS

from geosite.grid.crs import LON_LAT, distortion, metric_crs_for, transform
from geosite.grid.grid import Grid
from geosite.grid.polygons import NO_POLYGON, PolygonIndex
from geosite.grid.raster import bilinear, nearest
from geosite.grid.sites import Sites
from geosite.io.rasters.opening import open_raster
from tests.support import SOUTH, UTM, WEST, raster


def test_a_plane_is_read_back_from_another_crs_and_any_orientation():
    plane = raster(lambda east, north: east + 2 * north)
    x, y = np.random.default_rng(0).uniform(200, 19_800, (2, 50))
    sites = Sites(*transform(CRS(UTM), CRS(3310), WEST + x, SOUTH + y), CRS(3310))
    for array in (plane, plane[::-1], plane.T):
        assert_allclose(bilinear(open_raster(array, "plane"), sites), x + 2 * y, atol=0.05)
        assert_allclose(nearest(open_raster(array, "plane"), sites), x // 200 * 200 + y // 200 * 400 + 300)


def test_longitudes_of_0_to_360_meet_those_of_minus_180_to_180():
    across = open_raster(raster(lambda east, north: east, cell=0.1, crs=4326, west=179, south=-18, side=2), "fiji")
    values = nearest(across, Sites(np.array([179.55, -179.55, 178.0]), np.full(3, -17.0), LON_LAT))
    assert_allclose(values, [0.55, 1.45, np.nan])


@given(st.integers(0, 1000))
def test_polygons_burnt_on_a_tile_equal_polygons_asked_at_its_points(seed):
    random = np.random.default_rng(seed)
    corners = random.integers(0, 30, (2, 4)) * 5.0  # edges run through cell centres
    discs = shapely.buffer(shapely.points(random.uniform(0, 200, (4, 2))), random.uniform(10, 60, 4))
    index = PolygonIndex(np.concatenate([shapely.box(*corners, *(corners + 45)), discs]), np.arange(8))
    tile = Grid(CRS(UTM), Affine(10, 0, 0, 0, -10, 200), (20, 20)).sites((slice(3, 20), slice(2, 17)))
    assert_array_equal(index.labels_at(tile), index.labels_at(Sites(tile.x, tile.y, tile.crs)))


@given(st.floats(-180, 180), st.floats(-80, 80), st.floats(0.01, 8))
def test_the_default_crs_keeps_distances_anywhere(lon, lat, reach):
    lons, lats = (lon + np.array([-reach, 0, reach]) + 180) % 360 - 180, lat + np.array([-reach, 0, reach])
    assert distortion(metric_crs_for(lons, lats, [LON_LAT, CRS(3857)]), lons, lats) <= 0.01


def test_the_smaller_of_two_overlapping_polygons_counts_at_points_and_on_tiles():
    large, small = shapely.box(0, 0, 30, 10), shapely.box(10, 0, 20, 10)
    grid = Grid(CRS(UTM), Affine(10, 0, 0, 0, -10, 10), (1, 4))
    tile = grid.sites(grid.whole)
    for polygons, labels in [([large, small], [7, 3]), ([small, large], [3, 7])]:
        index = PolygonIndex(np.array(polygons), np.array(labels))
        assert index.labels_at(tile).tolist() == [7, 3, 7, NO_POLYGON]
        assert index.labels_at(Sites(tile.x, tile.y, tile.crs)).tolist() == [7, 3, 7, NO_POLYGON]
        assert index.share_contested(grid) == 0.25


def test_beside_a_gap_only_the_known_cells_are_interpolated():
    coast = open_raster(raster(lambda east, north: np.where(east < 400, 8.0, np.nan)), "coast")
    sites = Sites(WEST + np.array([350.0, 450.0, 550.0]), np.full(3, SOUTH + 777), CRS(UTM))
    assert_allclose(bilinear(coast, sites), [8, 8, np.nan])


def test_a_site_a_rounding_error_short_of_the_first_centre_has_its_value():
    cells = np.array([[3.0, 5.0], [7.0, 9.0]])
    unit_cells = SimpleNamespace(crs=CRS(UTM), transform=Affine.identity(), shape=(2, 2), read_side=2)
    unit_cells.read = lambda window: cells[window]
    just_short = np.array([np.nextafter(0.5, 0)])
    assert bilinear(unit_cells, Sites(just_short, just_short, CRS(UTM))).tolist() == [3]


def test_the_default_crs_of_a_town_is_its_utm_zone():
    towns = {32632: (7.7, 45.1), 32610: (-122.4, 37.8), 32759: (172.6, -43.5)}
    for epsg, (lon, lat) in towns.items():
        assert metric_crs_for(np.array([lon]), np.array([lat]), []).to_epsg() == epsg
