"""The quick way of writing a GeoPackage gives what pyogrio's usual way does."""

import datetime
import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geosite.io.vectors.writing import _suits_arrow, write_geopackage

SQUARE = shapely.box(0, 0, 1, 1)
SHAPES = [SQUARE, None, shapely.MultiPolygon([SQUARE])]
PLAIN = {
    "whole": pd.array([1, None, 3], "Int32"),
    "large": [2**62, -1, 0],
    "small": np.int8([1, 2, 3]),
    "short": pd.array([1, None, 3], "Int16"),
    "flag": [True, False, True],
    "flag_or_null": pd.array([True, None, False]),
    "single": np.float32([0.1, np.nan, np.inf]),
    "double_or_null": pd.array([0.1, None, 3], "Float64"),
    'città "中"': ["è中", "", None],
    "objects": pd.Series(["è", np.nan, None], dtype=object),
    "nulls": [None] * 3,
}
ODD = {
    "mixed": [1, "a", 2.5],
    "day": [datetime.date(2000, 1, 1), None, datetime.date(1800, 1, 1)],
    "flag_objects": [True, None, False],
    "lists": [[1], [2, 3], None],
    "unsigned": np.uint64([1, 2, 2**62]),
    "Geometry": [1, 2, 3],
}


def stored(path):
    queries = ("pragma table_info(a)", "select * from a", "select * from gpkg_geometry_columns")
    with closing(sqlite3.connect(path)) as file:
        return [file.execute(query).fetchall() for query in (*queries, "select * from rtree_a_geom order by id")]


def assert_written_as_usual(features, folder):
    write_geopackage(features, folder / "a.gpkg", "A title")
    features.to_file(folder / "usual.gpkg", layer="a", promote_to_multi=True, index=False, use_arrow=False)
    assert stored(folder / "a.gpkg") == stored(folder / "usual.gpkg")


@pytest.mark.parametrize("rows", [0, 3])
def test_plain_columns_go_through_arrow(tmp_path, rows):
    features = gpd.GeoDataFrame(PLAIN, geometry=SHAPES, crs=32632)[:rows]
    assert _suits_arrow(features)
    assert_written_as_usual(features, tmp_path)


@pytest.mark.parametrize("name", ODD)
def test_an_odd_column_keeps_its_type(tmp_path, name):
    assert_written_as_usual(gpd.GeoDataFrame({name: ODD[name]}, geometry=SHAPES, crs=32632), tmp_path)
