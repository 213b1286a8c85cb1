"""Soundings from files as they are published. The small files made here are synthetic."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import CRS

import geosite
from geosite.errors import collect_warnings
from geosite.hazards.liquefaction.soundings.located import read_soundings
from geosite.io.text import noting_files
from geosite.study.loading import load_study
from tests.hazards.liquefaction.test_liquefaction import cones, ground_study
from tests.support import UTM, shared

READINGS = "Depth (m),qc (MPa),fs (kPa)\n1,5,30\n2,6,30\n3,7,30\n"
PLACE = "Latitude:,37.7\nLongitude:,-122.2\n"
AGS = """"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GREF","LOCA_LAT","LOCA_LON"
"UNIT","","m","m","","",""
"DATA","C1","530000","180000","OSGB","",""
"DATA","B1","","","","51:30:00","-0:06:00"

"GROUP","SCPG"
"HEADING","LOCA_ID","SCPG_TESN","SCPG_WAT","SCPG_CAR"
"UNIT","","","m",""
"DATA","C1","1","1.4","0.75"

"GROUP","SCPT"
"HEADING","LOCA_ID","SCPG_TESN","SCPT_DPTH","SCPT_RES","SCPT_FRES","SCPT_PWP2"
"UNIT","","","m","MN/m2","kN/m2","MPa"
"DATA","C1","1","1.0","5","30","0.1"
"DATA","C1","2","2.0","6","40","0.2"

"GROUP","ISPT"
"HEADING","LOCA_ID","ISPT_TOP","ISPT_NVAL","ISPT_REP","ISPT_ERAT"
"UNIT","","m","","","%"
"DATA","B1","12","10","","72"
"DATA","B1","10","5","","72"
"DATA","B1","14","","50/120mm","72"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC"
"UNIT","","m","m",""
"DATA","B1","0","11","Soft grey sandy CLAY"
"DATA","B1","11","20","Loose SAND with pockets of clay"

"GROUP","GRAG"
"HEADING","LOCA_ID","SAMP_TOP","GRAG_FINE"
"UNIT","","m","%"
"DATA","B1","12.1","18"

"GROUP","WSTG"
"HEADING","LOCA_ID","WSTG_DPTH"
"UNIT","","ft"
"DATA","B1","10"
"""


def gef(*lines, name="G1", data="1;30;5\n2;-1;6\n3;30;7\n4;30;8\n", position="31000, 155000, 463000"):
    columns = ["1, m, length, 1", "2, kPa, sleeve, 3", "3, MPa (megaPascal), cone, 2"]
    header = ["GEFID= 1,1,0", f"TESTID= {name}", f"XYID= {position}", "COLUMNVOID= 2, -1", *lines]
    return "".join(f"#{line}\n" for line in [*header, *(f"COLUMNINFO= {info}" for info in columns), "EOH="]) + data


def bro(*names):
    def record(length):
        return ",".join({0: length, 1: length, 3: "5", 18: "0.03"}.get(field, "-999999") for field in range(25))

    cpt = (
        '<CPT_O><broId>{}</broId><deliveredLocation><location srsName="urn:ogc:def:crs:EPSG::28992">'
        "<pos>155000 463000</pos></location></deliveredLocation><groundwaterLevel>1.2</groundwaterLevel>"
        f"<conePenetrometerSurvey><cptResult><values>{record('2')};{record('1')};</values></cptResult>"
        "</conePenetrometerSurvey></CPT_O>"
    )
    return f'<response xmlns="http://www.broservices.nl/xsd/dscpt/1.1">{"".join(map(cpt.format, names))}</response>'


def read(folder, files, stations=None, crs=None):
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    return read_soundings(folder, stations, None, crs)


def test_the_raw_files_of_alameda_equal_their_rows_in_the_table():
    folder = shared("liquefaction/alameda")
    raw = read_soundings(folder / "raw", None, None, None)
    readings = pd.read_csv(folder / "cpt_readings.csv")
    tabled = read_soundings(readings[readings["id"].isin(list(raw.by_name))], folder / "cpt_sites.csv", None, None)
    assert len(raw.by_name) == 5 and list(raw.by_name) == list(tabled.by_name)
    for name, sounding in raw.by_name.items():
        for field in ("depth_m", "qc", "qt", "fs", "water_table_m"):
            assert_array_equal(getattr(sounding, field), getattr(tabled.by_name[name], field))
    apart_m = raw.points.sites(CRS(UTM)).xy - tabled.points.sites(CRS(UTM)).xy
    assert np.hypot(*apart_m.T).max() < 1


def test_published_files_of_four_formats():
    folder = shared("liquefaction/formats")
    stations = pd.DataFrame({"id": ["standard_1"], "lon": [172.6], "lat": [-43.5]})
    found = read_soundings([folder / "*.gef", folder / "*.xml", folder / "*.csv"], stations, None, None)
    assert list(found.by_name) == ["CPTU17.8 + 83BITE", "CPT000000155283", "standard_1"]
    assert_allclose(found.points.x, [4.29, 5.0635, 172.6], atol=0.01)
    assert found.by_name["standard_1"].water_table_m == 0.94
    assert_allclose(found.by_name["CPTU17.8 + 83BITE"].qt[:5], [13, 107, 493, 696, 1561], atol=1)  # the file's own qt


def test_a_folder_of_mixed_formats_and_systems(tmp_path):
    files = {"a.gef": gef(), "b.xml": bro("X1", "X2"), "c.ags": AGS, "d.csv": PLACE + READINGS, "e.txt": "notes"}
    found = read(tmp_path, files)
    assert list(found.by_name) == ["G1", "X1", "X2", "C1", "B1", "d"]
    assert_allclose(found.points.x, [5.3872, 5.3872, 5.3872, -0.1284, -0.1, -122.2], atol=2e-4)
    assert [name for name, _ in found.left_out] == ["e.txt"]
    assert found.by_name["G1"].qc.tolist() == [5000, 7000, 8000]
    assert found.by_name["X2"].depth_m.tolist() == [1, 2] and found.by_name["X2"].water_table_m == 1.2
    assert found.by_name["C1"].qt.tolist() == [5025, 6050] and found.by_name["C1"].water_table_m == 1.4
    boring = found.by_name["B1"]
    assert_allclose([*boring.blows, boring.water_table_m], [6, 12, 120, 3.048])
    assert boring.clay_like.tolist() == [True, False, False] and boring.fines_percent[1] == 18


@pytest.mark.parametrize(
    ("note", "depth_m"),
    [
        ("Assumed GWL:,0.94,m below ground level", 0.94),
        ("Water depth (ft),10", 3.048),
        ("# Groundwater level: 1.5 m bgl", 1.5),
        ("Operator:,Kim,GWL (m):,2", 2),
        ("Water level (m RL):,3.2", np.nan),
        ("Groundwater elevation,3.2", np.nan),
        ("Water level:,3.2,mAOD", np.nan),
        ("Grondwaterstand:,-1.2", np.nan),
        ("Ground level:,5.2\nWater level:,4.1", np.nan),
        ("Rig,Area ratio,GWL (m)\nA,0.8,1.2", 1.2),
        ("Water depth:,>0.2", np.nan),
        ("Water unit weight:,9.81", np.nan),
    ],
)
def test_only_a_depth_is_taken_for_the_water_table(tmp_path, note, depth_m):
    assert_allclose(read(tmp_path, {"a.csv": f"{PLACE}{note}\n{READINGS}"}).by_name["a"].water_table_m, depth_m)


@pytest.mark.parametrize(
    ("ground", "level", "depth_m"),
    [
        (5, "3.8, m, level", 1.2),
        (5, "-1.3, m, t.o.v. maaiveld", 1.3),
        (70, "1.7, m, level", 1.7),
        (2, "0, m, -", np.nan),
    ],
)
def test_the_groundwater_level_of_gef(tmp_path, ground, level, depth_m):
    text = gef(f"ZID= 31000, {ground}", f"MEASUREMENTVAR= 14, {level}")
    assert_allclose(read(tmp_path, {"a.gef": text}).by_name["G1"].water_table_m, depth_m)


def test_gef_with_spaces_negative_depths_and_a_dug_hole(tmp_path):
    text = gef("MEASUREMENTVAR= 13, 1.5, m, dug", data="-1.0 3e1 5\n-2.0  30 6\n-3.0\t30 7\n")
    assert read(tmp_path, {"a.gef": text}).by_name["G1"].depth_m.tolist() == [2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gef("REPORTCODE= GEF-BORE-Report, 1, 0, 0"), "GEF-BORE file, and no CPT"),
        (gef(data="1;30;5\n2;30"), "line 10: not 3 numbers"),
        (gef(position="31000, 0.00, 0.00"), "G1 has no position.*stations"),
        (gef(position="00000, 12, 30"), "does not state the CRS.*crs ="),
    ],
)
def test_the_only_sounding_is_bad(tmp_path, text, message):
    with pytest.raises(geosite.InputError, match=message):
        read(tmp_path, {"a.gef": text})


def test_crs_and_stations_serve_only_the_files_that_need_them(tmp_path):
    grid = "Easting:,567306\nNorthing:,4178221\n"
    files = {"a.csv": grid + READINGS, "b.csv": f"{grid}UTM zone:,10S\nDatum:,NAD27\n{READINGS}", "c.csv": READINGS}
    stations = pd.DataFrame({"name": ["C", "b"], "lon": [-122.0, 0], "lat": [37.0, 1], "water_table_m": [1, 2]})
    found = read(tmp_path, files, stations, crs="EPSG:26910")
    a, b, _ = found.points.sites(CRS("EPSG:26910")).xy
    assert 200 < np.hypot(*(a - b)) < 240 and found.points.x[2] == -122
    assert_allclose([each.water_table_m for each in found.by_name.values()], [np.nan, 2, 1])


def test_a_workbook_with_a_header_block_and_only_qt(tmp_path):
    book = openpyxl.Workbook()
    notes = [["CPT ID:", "K7", "Easting (NZTM):", 1570000], ["GWL:", 1.1, "Northing (NZTM):", 5180000]]
    for row in [*notes, ["Depth", "qt", "fs", "u2"], ["m", "MPa", "kPa", "kPa"], [1, 5, 30, 90], [2, 6, 30, 90]]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    found = read(tmp_path, {})
    sounding = found.by_name["K7"]
    assert sounding.qc.tolist() == sounding.qt.tolist() == [5000, 6000]
    assert (sounding.water_table_m, found.points.crs.to_epsg()) == (1.1, 2193)


def test_readings_in_a_pre_drilled_hole_are_dropped(tmp_path):
    unrelated = pd.DataFrame({"id": ["z"], "lon": [1], "lat": [1]})
    with pytest.warns(geosite.GeositeWarning, match="no id is the name of a sounding"):
        found = read(tmp_path, {"a.csv": f"{PLACE}Pre-Drill:,1.5,m\n{READINGS}"}, unrelated)
    assert found.by_name["a"].depth_m.tolist() == [2, 3]


def test_namesakes_go_by_their_files_and_a_copy_counts_once(tmp_path):
    other = gef(data="1;30;9\n2;30;9\n")
    found = read(tmp_path, {"north.gef": gef(), "north.txt": gef(), "south.gef": other})
    assert list(found.by_name) == ["north", "south"] and "repeats" in found.left_out[0][1]


def test_init_drafts_a_pattern_that_the_study_reads_and_records(tmp_path):
    (tmp_path / "cpt").mkdir()
    for name in ("1.gef", "2.gef", "3.GEF", "4.gef"):
        (tmp_path / "cpt" / name).write_text(gef(name=name))
    (tmp_path / "site.ags").write_text(AGS)
    text = geosite.init(tmp_path).read_text()
    drafted = 'soundings = ["cpt/*.gef", "site.ags"]'
    assert drafted in text and "eshm20" in text and "Not used" not in text
    scenario = "[scenario]\nmagnitude = 6\nepicentre = { lon = 5, lat = 52 }\n"
    layer = '[[layer]]\nkind = "vs30"\nstations = "s.csv"\n'
    (tmp_path / "study.toml").write_text(f"{scenario}{layer}[liquefaction]\n{drafted}\n")
    study, _ = load_study(tmp_path)
    with noting_files() as files:
        assert len(study.liquefaction.open().points.x) == 6
    assert {path.name for path in files} == {"1.gef", "2.gef", "3.GEF", "4.gef", "site.ags"}


def test_bad_soundings_in_one_table_are_left_out_by_name():
    table = cones(8).assign(gwl_m=2.0).astype({"x": object})
    table.loc[table["id"] == "C0", "fs_kpa"] = np.nan
    table.loc[85, "depth_m"] = 0.3
    table.loc[table["id"] == "C2", "x"] = "lost"
    table.loc[table["id"] == "C3", "gwl_m"] = np.nan
    keys = ground_study(table, water_table_m=None)
    said = geosite.check(keys)
    tables = geosite.run(keys).tables
    assert len(tables["liquefaction_soundings"]) == 4
    reasons = dict(tables["liquefaction_unused"][["sounding", "reason"]].to_numpy())
    for name, words in {"C0": "no sleeve", "C1": "does not increase", "C2": "lost", "C3": "water table"}.items():
        assert words in reasons[name] and f"leaves out {name}" in " ".join(said.split())


@settings(max_examples=20, deadline=None, derandomize=True)
@given(text=st.sampled_from([gef(), bro("X"), AGS]), start=st.floats(0, 1), length=st.integers(1, 300))
def test_a_damaged_file_never_stops_the_others(tmp_path_factory, text, start, length):
    cut = int(start * len(text))
    damaged = text[:cut] + text[cut + length :]
    with collect_warnings():
        found = read(tmp_path_factory.mktemp("cut"), {"a.csv": PLACE + READINGS, "b.txt": damaged})
    assert "a" in found.by_name and len(found.by_name) + len(found.left_out) > 1
