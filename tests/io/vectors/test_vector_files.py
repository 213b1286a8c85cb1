import json
import struct
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
from pyproj import CRS

from geosite.errors import InputError, collect_warnings
from geosite.grid.extent import Extent
from geosite.io.arguments import path_or_data
from geosite.io.vectors.reading import polygons_in, read_vectors
from tests.support import UTM, strips

SQUARE = [[0, 0], [2, 0], [2, 2], [0, 2], [0, 0]]
TWO_POINTS = [[1, 1], [1.5, 1]]
RINGS = [[SQUARE], [TWO_POINTS], [SQUARE, TWO_POINTS], [SQUARE[:-1]]]


def wkb(rings):
    body = b"".join(struct.pack("<I", len(ring)) + np.array(ring, "<f8").tobytes() for ring in rings)
    return struct.pack("<BII", 1, 3, len(rings)) + body


def read(path, **choices):
    with collect_warnings() as warnings:
        return read_vectors(path_or_data({"file": path, **choices}), path.name), " ".join(warnings)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "parquet"])
def test_a_bad_ring_costs_only_itself(tmp_path, suffix):
    path = tmp_path / f"rings.{suffix}"
    shapes = [wkb(rings) for rings in RINGS]
    if suffix == "parquet":
        about = {"version": "1.0.0", "primary_column": "g", "columns": {"g": {"encoding": "WKB"}}}
        pq.write_table(pa.table({"n": range(4), "g": shapes}, metadata={"geo": json.dumps(about)}), path)
    else:
        pyogrio.raw.write(
            path, np.array(shapes, object), [np.arange(4)], ["n"], geometry_type="Polygon", crs="EPSG:4326"
        )
    features, told = read(path)
    assert shapely.area(features.geometry.to_numpy()).tolist() == [4, 0, 4, 4]
    assert features["n"].tolist() == [0, 1, 2, 3]
    assert "features 2 cannot be read" in told and "features 3, 4 have broken rings" in told


def test_overlapping_parts_keep_their_area():
    parts = shapely.MultiPolygon([shapely.box(0, 0, 2, 2), shapely.box(1, 1, 3, 3)])
    area = Extent.of_box("the map", CRS(UTM), (0, 0, 3, 3))
    polygons, _ = polygons_in(gpd.GeoDataFrame(geometry=[parts], crs=UTM), "units", area)
    assert shapely.area(polygons).sum() == 7


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("declared", [None, "UTF-8"])
def test_a_shapefile_that_hides_or_misstates_its_encoding(tmp_path, encoding, declared):
    strips("Flyš é", "b").to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").unlink()
    if declared:
        (tmp_path / "a.cpg").write_text(declared)
    features, told = read(tmp_path / "a.shp")
    assert features["unit"][0] == "Flyš é" and ("Windows-1252" in told) == (encoding == "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_any_encoding(tmp_path, encoding):
    text = strips("Église").to_json(to_wgs84=True, ensure_ascii=False)
    (tmp_path / "a.geojson").write_text(text, encoding=encoding)
    assert read(tmp_path / "a.geojson")[0]["unit"].tolist() == ["Église"]


def test_a_shapefile_zipped_in_a_folder_and_with_missing_companions(tmp_path):
    strips("a").to_file(tmp_path / "a.shp")
    with zipfile.ZipFile(tmp_path / "map.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, f"my map/{part.name}")
    assert read(tmp_path / "map.zip")[0]["unit"].tolist() == ["a"]
    (tmp_path / "a.prj").unlink()
    (tmp_path / "a.dbf").unlink()
    assert "lacks a.dbf" in read(tmp_path / "a.shp", crs=UTM)[1]
    (tmp_path / "a.shx").unlink()
    with pytest.raises(InputError, match=r"lacks a\.shx"):
        read(tmp_path / "a.shp")


def test_a_csv_needs_wkt_which_may_be_curved(tmp_path):
    (tmp_path / "b.csv").write_text("lon,lat\n20,40\n")
    with pytest.raises(InputError, match=r"table without geometry.*WKT"):
        read(tmp_path / "b.csv")
    (tmp_path / "b.csv").write_text('n,WKT\n1,"CURVEPOLYGON(CIRCULARSTRING(0 0,200 0,0 0))"\n')
    assert read(tmp_path / "b.csv", crs=UTM)[0].area[0] == pytest.approx(np.pi * 100**2, rel=0.01)


def test_a_geopackage_with_a_table_of_attributes(tmp_path):
    path = tmp_path / "map.gpkg"
    strips("a").to_file(path, layer="map")
    pyogrio.write_dataframe(pd.DataFrame({"vs30": [200]}), path, layer="legend")
    assert read(path)[0]["unit"].tolist() == ["a"]
    with pytest.raises(InputError, match='no layer "legend" with geometry, only map'):
        read(path, layer="legend")


def test_geojson_features_that_gdal_passes_over_are_counted(tmp_path):
    text = strips("a", "b").to_json(to_wgs84=True).replace('"Feature"', '"feature"', 1)
    (tmp_path / "a.geojson").write_text(text)
    assert "only 1 of 2 features" in read(tmp_path / "a.geojson")[1]
