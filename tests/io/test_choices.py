"""A file's own choices, in each reader that takes them."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import geosite
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.liquefaction.directivity.record_pairs import fault_pairs
from geosite.io.rasters.opening import open_raster
from geosite.io.tables.reading import read_table
from geosite.io.text import as_source
from geosite.io.vectors.reading import read_vectors
from geosite.shaking.records.stations import horizontals_of
from geosite.study.manifest import _plain
from tests.support import SOUTH, WEST, raster

TIME_S = 0.01 * np.arange(200)
WAVE = np.sin(2 * np.pi * TIME_S)


@pytest.mark.parametrize("nodata", [[1, 2], {"below": 20}, [1, {"below": 3, "above": 5000}]])
def test_a_rasters_fill_values_and_limits(tmp_path, nodata):
    values = raster(lambda east, north: np.select([east < 5000, east < 10_000], [1, 2], 300), cell=5000)
    values.rio.to_raster(tmp_path / "a.tif")
    source = as_source({"file": tmp_path / "a.tif", "nodata": nodata})
    opened = open_raster(source, "")
    sites = Sites(WEST + np.array([2500.0, 7500, 12_500]), np.full(3, SOUTH + 2500), opened.crs)
    assert_array_equal(nearest(opened, sites), [np.nan, np.nan, 300])
    assert json.loads(json.dumps(_plain(source, tmp_path))) == {"file": "a.tif", "nodata": nodata}


def test_a_table_takes_a_list_of_fill_values_but_no_limits(tmp_path):
    (tmp_path / "t.csv").write_text("lat,depth\n10,-1\n11,-2\n12,3\n")
    table = read_table(as_source({"file": tmp_path / "t.csv", "nodata": [-1, -2]}), "")
    assert_array_equal(table.numbers("depth"), [np.nan, np.nan, 3])
    with pytest.raises(geosite.InputError, match="limits would hold for every column"):
        read_table(as_source({"file": tmp_path / "t.csv", "nodata": {"below": 0}}), "")


@pytest.fixture
def unitless(tmp_path):
    """Two horizontals whose peak is 1 g in m/s²."""
    columns = {"time_s": TIME_S, "ns": 9.80665 * WAVE, "ew": 9.80665 * WAVE}
    pd.DataFrame(columns).to_csv(tmp_path / "r.csv", index=False)
    return tmp_path / "r.csv"


def test_a_study_states_the_units_of_a_record(unitless):
    (files,) = DamageKeys(buildings="unread.gpkg", records={"file": unitless, "units": "m/s2"}).records
    assert_allclose([record.pga_g for record in horizontals_of(files)], 1)


def test_a_table_of_pairs_states_the_units_of_its_records(unitless):
    (pair,) = fault_pairs(read_table(pd.DataFrame({"file": [str(unitless)], "strike": 0, "units": "m/s2"}), "pairs"))
    assert_allclose(pair.normal.pga_g, 1)


@pytest.mark.parametrize("read", [read_table, open_raster, read_vectors])
def test_units_are_not_passed_over_for_other_files(unitless, read):
    with pytest.raises(geosite.InputError, match="record files only"):
        read(as_source({"file": unitless, "units": "ft/s"}), "")


def test_respond_takes_a_sheet(tmp_path):
    profile = pd.DataFrame({"thickness_m": [30, None], "vs_mps": [200, 800], "model": "linear", "damping": 0.05})
    with pd.ExcelWriter(tmp_path / "b.xlsx") as book:
        profile.assign(vs_mps=800).to_excel(book, sheet_name="Rock", index=False)
        profile.to_excel(book, sheet_name="Soil", index=False)
    motion = geosite.Record(0.1 * WAVE, 0.01)
    from_sheet = geosite.respond({"file": tmp_path / "b.xlsx", "layer": "Soil"}, motion)
    assert_allclose(from_sheet.amplification([0.6]), geosite.respond(profile, motion).amplification([0.6]))


@pytest.mark.parametrize(
    ("read", "name", "text"),
    [
        (geosite.read_records, "t.csv", ""),
        (geosite.read_records, "t.csv", "a,b\n1,2\n3,4\n"),
        (geosite.read_records, "t.csv", "time_s,ns\n0,1\n1,2\n"),
        (geosite.read_records, "t.csv", "time_s,ns_g\n0,1\n1,\n2,1\n"),
        (geosite.read_records, "t.csv", "time_s,ns_g\n0,100\n0.01,200\n"),
        (geosite.read_records, "t.csv", "period,ns_g\n0,1\n1,2\n"),
        (geosite.read_records, "t.csv", "time_s,vel\n0,1\n1,2\n"),
        (geosite.read_records, "t.xlsx", "no workbook"),
        (geosite.read_records, "t.dat", "no record"),
        (geosite.read_records, "t.dat", "a\0b"),
        (geosite.read_profiles, "t.csv", "thickness_m,vs_mps\n5,-1\n5,200\n"),
    ],
)
def test_a_message_names_its_file_once(tmp_path, read, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(geosite.InputError) as refusal:
        read(tmp_path / name)
    assert str(refusal.value).count(name) == 1
