import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import CRS

import geosite
from geosite.errors import InputError, collect_warnings
from geosite.grid.grid import Grid
from geosite.grid.polygons import PolygonIndex
from geosite.library.overlap import grid_extent
from geosite.library.polygons import mask_polygons
from tests.support import SIDE, SOUTH, UTM, WEST, raster, strips, study

GRID = Grid.covering(CRS(UTM), (WEST, SOUTH, WEST + SIDE, SOUTH + SIDE), 1000)
STRIP = shapely.box(WEST + 5600, SOUTH, WEST + 5900, SOUTH + SIDE)


def check(**layer):
    return " ".join(geosite.check(study({"kind": "geology", **layer}, grid={"resolution_m": 1000})).split())


def legend(*names, column="unit"):
    return pd.DataFrame({column: list(names), "vs30": 300, "sd_ln": 0.3})


def test_the_case_of_a_short_symbol_is_forgiven_only_where_that_is_safe():
    with pytest.raises(InputError, match=r'"ml" \(not "Ml"'):
        check(polygons=strips("ml", "Qal"))
    with pytest.raises(InputError, match="case matters"):
        check(polygons=strips("Qt", "QT"), units=legend("Qt"))
    assert '"ml" as "ML"' in check(polygons=strips("ml"), units=legend("ML"))
    assert '"QAL" as "Qal"' in check(polygons=strips("QAL"))


def test_a_code_in_any_spelling():
    told = check(polygons=strips("01", "2.0", "03"), units=legend(1, 2), ignore_units=[3])
    assert '"01" as "1", "2.0" as "2"' in told and 'no weight on "03"' in told


def test_a_column_that_a_shapefile_has_cut():
    polygons = strips("a").rename(columns={"unit": "geologic_u"}).assign(area=1)
    units = legend("a", column="geologic_unit")
    for named in (None, "geologic_unit"):
        assert "(geologic_u)" in check(polygons=polygons, unit=named, units=units)


def test_a_likelier_column_is_named():
    polygons = strips("Alluvium", "Granite").assign(label=["Qal", "gr"])
    with pytest.raises(InputError, match='add unit = "label"'):
        check(polygons=polygons)
    assert "2 units" in check(polygons=polygons, unit="label")


def test_a_thin_unit_is_named_in_polygons_rasters_and_masks():
    polygons = gpd.GeoDataFrame({"unit": ["KJf", "Qi"]}, geometry=[strips("").geometry[0], STRIP], crs=UTM)
    assert 'no cell takes "Qi"' in check(polygons=polygons)
    codes = raster(lambda east, north: np.where((east > 5600) & (east < 5900), 2, 1), cell=100.0)
    assert 'no cell takes "2"' in check(raster=codes, units=legend(1, 2))
    with collect_warnings() as warnings:
        geosite.rasterize(polygons, "unit", like=raster(lambda east, north: 0, cell=1000.0))
        mask_polygons(polygons, "the mask", GRID, grid_extent(GRID))
    assert 'no cell takes "Qi"' in warnings[0] and "features 2 get no cell" in warnings[-1]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_the_units_without_a_cell_are_those_that_the_map_lacks(seed):
    ends = np.random.default_rng(seed).uniform(600, SIDE - 600, (8, 2, 2)) + np.array([WEST, SOUTH])
    index = PolygonIndex(shapely.buffer(shapely.linestrings(ends), 40), np.arange(8))
    lacking = np.setdiff1d(np.arange(8), index.labels_at(GRID.sites(GRID.whole)))
    assert index.labels_without_a_cell(GRID, among=np.arange(8)).tolist() == lacking.tolist()


def test_a_study_names_the_part_of_its_mask_that_gets_no_cell():
    west_quarter = strips("a", "b", "c", "d").geometry[0]
    mask = gpd.GeoDataFrame(geometry=[west_quarter, STRIP, strips("a", "b").geometry[1]], crs=UTM)
    keys = study({"kind": "geology", "polygons": strips("KJf")}, grid={"resolution_m": 1000, "mask": mask})
    assert "features 2 get no cell" in " ".join(geosite.check(keys).split())
