import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose
from pyproj import CRS, Transformer

from geosite.errors import InputError, collect_warnings
from geosite.grid.extent import Extent
from geosite.io.tables.points import locate, station_ids
from geosite.io.tables.reading import read_table
from geosite.io.vectors.reading import polygons_in, read_vectors
from geosite.io.vectors.writing import write_geopackage
from tests.support import SIDE, SOUTH, UTM, WEST, stations, strips, with_lon_lat

AREA = Extent.of_box("the map", CRS(UTM), (WEST, SOUTH, WEST + SIDE, SOUTH + SIDE))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "shp.zip", "geojson", "fgb", "parquet"])
def test_each_format_gives_the_same_polygons(tmp_path, suffix):
    path = tmp_path / f"units.{suffix}"
    units = strips("Église", "b").to_crs(4326)
    if suffix == "parquet":
        units.to_parquet(path)
    else:
        units.to_file(path, driver="ESRI Shapefile" if "shp" in suffix else None)
    features = read_vectors(path, path.name).sort_values("unit", ascending=False)
    polygons, _ = polygons_in(features, path.name, AREA)
    assert features["unit"].tolist() == ["Église", "b"]
    assert_allclose(shapely.bounds(polygons), strips("Église", "b").bounds, rtol=0, atol=8)


def test_one_of_several_layers_must_be_named(tmp_path):
    path = tmp_path / "first.gpkg"
    write_geopackage(strips("a"), path, "The first")
    strips("b").to_file(path, layer="second")
    assert read_vectors(path, "", layer="second")["unit"].tolist() == ["b"]
    with pytest.raises(InputError, match=r"2 layers with geometry \(first, second\)"):
        read_vectors(path, "")


def test_metres_in_a_file_that_claims_degrees_need_a_stated_crs():
    mislabelled = strips("a").set_crs(4326, allow_override=True)
    assert read_vectors(mislabelled, "units", crs=UTM).crs == UTM
    with pytest.raises(InputError, match="no CRS that fits its coordinates"):
        read_vectors(mislabelled, "units")


@pytest.mark.parametrize(("name", "message"), [("a.gpkg", "cannot be read as vector data"), ("a.parquet", "damaged")])
def test_a_damaged_file_gets_a_message(tmp_path, name, message):
    (tmp_path / name).write_text("not a map")
    with pytest.raises(InputError, match=message):
        read_vectors(tmp_path / name, name)


def test_a_bow_tie_is_repaired_a_point_is_left_out_and_a_far_polygon_is_not_kept():
    bow_tie = shapely.Polygon(np.array([(0, 0), (100, 100), (100, 0), (0, 100)]) + np.array([WEST, SOUTH]))
    shapes = [shapely.Point(WEST, SOUTH), shapely.box(0, 0, 9, 9), bow_tie]
    with collect_warnings() as warnings:
        polygons, feature = polygons_in(gpd.GeoDataFrame(geometry=shapes, crs=UTM), "units", AREA)
    assert shapely.area(polygons).tolist() == [2500, 2500] and feature.tolist() == [2, 2]
    assert "repaired (features 3)" in warnings[0] and "left out (features 1)" in warnings[1]


def test_positions_from_geometry_degrees_or_metres_agree(tmp_path):
    points = stations(4)
    points.to_file(tmp_path / "points.gpkg")
    degrees = with_lon_lat(points)
    metres = pd.DataFrame({"Easting": points.geometry.x, "Northing": points.geometry.y, "Site ID": points.station_id})
    both = metres.assign(lon=0.0, lat=0.0)
    for source, crs in [(tmp_path / "points.gpkg", None), (degrees, None), (degrees, UTM), (metres, UTM), (both, UTM)]:
        located = locate(read_table(source, "stations"), crs)
        assert_allclose(located.sites(CRS(UTM)).xy, points.get_coordinates(), rtol=0, atol=1e-3)
        assert station_ids(located.table) == ["S0", "S1", "S2", "S3"]


def test_a_long_edge_keeps_its_course_in_another_crs():
    """In UTM a parallel is a curve, which the straight line between its ends misses by hundreds of metres."""
    south_of_the_parallel = gpd.GeoDataFrame(geometry=[shapely.box(-125, 30, -121, 36.2)], crs=4326)
    (polygon,), _ = polygons_in(south_of_the_parallel, "units", AREA)
    x, y = Transformer.from_crs(4326, UTM, always_xy=True).transform(-123, 36.2)
    assert shapely.contains_xy(polygon, x, [y - 1, y + 1]).tolist() == [True, False]
