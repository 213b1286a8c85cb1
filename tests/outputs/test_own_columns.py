"""`sample` hands back the user's columns digit for digit."""

import csv
import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import geosite
from geosite.cli import app
from geosite.io.tables.csv_out import csv_text
from tests.support import hills, raster, stations, with_lon_lat

PRINTED = {
    "parcel": ["9007199254740993", "1234567891", ""],
    "zip": ["007", "010", "00"],
    "level": ["0.1234567890123", "123456789012", ""],
}
SITES = stations(3).assign(
    parcel=pd.array([9007199254740993, 1234567891, None], dtype="Int64"),
    zip=PRINTED["zip"],
    level=[0.1234567890123, 123456789012.0, np.nan],
)


@pytest.fixture(scope="module")
def heights(tmp_path_factory):
    return geosite.write_geotiff(raster(hills), tmp_path_factory.mktemp("map") / "heights.tif")


def printed(heights, points, *columns):
    text = CliRunner().invoke(app, ["sample", str(heights), str(points)], catch_exceptions=False).stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    return {name: [row[name] for row in rows] for name in columns}


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "shp", "parquet", "csv"])
def test_the_command_prints_every_digit(heights, tmp_path, ending):
    path = tmp_path / f"sites.{ending}"
    if ending == "csv":
        with_lon_lat(SITES).assign(**PRINTED).to_csv(path, index=False)
    elif ending == "parquet":
        SITES.to_parquet(path)
    else:
        SITES.to_file(path)
    assert printed(heights, path, *PRINTED) == PRINTED


def test_dates_flags_and_single_precision(heights, tmp_path):
    sites = SITES.assign(day=pd.to_datetime(["2020-01-02", None, "1999-12-31"]), share=np.float32(0.1))
    sites.assign(built=pd.array([True, None, False])).to_file(tmp_path / "sites.gpkg")
    assert printed(heights, tmp_path / "sites.gpkg", "day", "share", "built") == {
        "day": ["2020-01-02", "", "1999-12-31"],
        "share": ["0.1"] * 3,
        "built": ["True", "", "False"],
    }


def test_a_workbook_with_gaps(heights, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["lon", "lat", "name", "parcel", "day"])
    book.active.append([-122.912345678901, 36.2, "a", 123456789012345, datetime.date(2020, 1, 2)])
    book.active.append([-122.9, 36.2, "b", None, None])
    book.save(tmp_path / "sites.xlsx")
    assert printed(heights, tmp_path / "sites.xlsx", "lon", "parcel", "day") == {
        "lon": ["-122.912345678901", "-122.9"],
        "parcel": ["123456789012345", ""],
        "day": ["2020-01-02", ""],
    }


def test_the_function_keeps_types_and_can_sample_its_own_table():
    sites = with_lon_lat(SITES).astype({"zip": "category"}).set_axis([7, 7, 3])
    heights = raster(hills).rename("height")
    sampled = geosite.sample(heights, sites)
    pd.testing.assert_frame_equal(sampled[sites.columns], sites.reset_index(drop=True))
    assert geosite.sample(heights, geosite.sample(heights, sampled)).columns.is_unique


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_any_float_of_the_users_reads_back(numbers):
    assert list(map(float, csv_text(pd.DataFrame({"a": numbers}), exact=["a"]).split()[1:])) == numbers


def test_positions_keep_a_millimetre_and_signed_numbers_stay_numbers():
    table = pd.DataFrame({"lon": [-122.12345678], "y": [4000123.456], "b1": [1 / 3], "a": "-1.5e-3", "b": "-1+1"})
    assert csv_text(table).split()[1] == "-122.12345678,4000123.456,0.33333333,-1.5e-3,'-1+1"
