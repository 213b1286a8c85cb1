import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.errors import InputError, collect_warnings
from geosite.io.tables.csv_out import read_own_csv, write_csv
from geosite.io.tables.reading import read_table
from geosite.shaking.recordings.tables import measure_columns
from geosite.soil.vs30.tables import read_vs30_stations

CLEAN = "name,lon,lat,vs30\nÉglise,-120.25,35.8985,261.5\nB,-120.433,35.7,1270\nC,-120.5,35.125,907\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(path, content=None, **keys):
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    options = {"column": None, "sd_ln_column": None, "crs": None, "layer": None} | keys
    stations = read_vs30_stations(path, "stations", **options)
    return np.c_[stations.points.x, stations.points.y, stations.vs30_mps]


EXPECTED = [[-120.25, 35.8985, 261.5], [-120.433, 35.7, 1270], [-120.5, 35.125, 907]]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "   "),
        CLEAN.replace("\n", ",,\n"),
        "# " + CLEAN,
        "Survey, second campaign\n\n" + CLEAN.replace("\nB", "\n,,,\nB"),
        CLEAN.replace("lon,lat,vs30", " Longitude , LATITUDE ,Vs30 (m/s)"),
        CLEAN.replace("lon,lat", "X,Y"),
        CLEAN.replace("1270", '"1,270"').replace("-120.25", "−120.25"),
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("1270", "1.270"),
    ],
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(tmp_path, content):
    assert_allclose(read(tmp_path / "s.csv", content), EXPECTED)


def test_a_workbook_with_a_title_row(tmp_path):
    table = pd.DataFrame(EXPECTED, columns=["lon", "lat", "Vs30"])
    with pd.ExcelWriter(tmp_path / "s.xlsx") as book:
        table.to_excel(book, startrow=2, index=False)
        book.sheets["Sheet1"]["A1"] = "Survey"
    assert_allclose(read(tmp_path / "s.xlsx"), EXPECTED)


def test_missing_values_are_left_out_and_counted(tmp_path):
    with collect_warnings() as warnings:
        assert_allclose(read(tmp_path / "s.csv", CLEAN + "D,-120,35,-999\nE,-120,35,NA\nF,,,300\n"), EXPECTED)
    assert "row 7" in warnings[0] and "2 of 5 rows" in warnings[1] and "rows 5, 6" in warnings[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("907", "9o7"), 'row 4, vs30: "9o7" is not a number'),
        (CLEAN.replace("907", "907,5"), "row 4: 5 values"),
        (CLEAN.replace("lon,lat", "lat,lon"), "swapped"),
        (CLEAN.replace("name", "vs30_a").replace("vs30\n", "vs30_b\n"), "several columns.*column ="),
        ("x,y,vs30\n500000,4000000,300\n501000,4000000,310\n", "no CRS"),
        ("lon;lat;vs30\n10;45;1,234\n11;46;300\n", "decimal mark or a thousands"),
        ("lon;lat;vs30\n10.5;45.5;1,234\n11.5;46.5;300\n", "decimal mark or a thousands"),
        ("lon,lat,vs30\n", "no rows"),
        ("", "no header"),
    ],
)
def test_a_bad_file_gets_a_message(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / "s.csv", content)


@given(st.lists(st.floats(-900, 1e6), min_size=1, max_size=5), st.sampled_from([",.", ";,", "\t,", ";."]))
def test_numbers_survive_any_separator_and_decimal_mark(tmp_path_factory, values, marks):
    path = tmp_path_factory.mktemp("table") / "t.csv"
    pd.DataFrame({"a": 0.5, "value": values}).to_csv(path, sep=marks[0], decimal=marks[1], index=False)
    assert read_table(path, "").numbers("value").tolist() == values


def test_columns_of_measures_under_their_usual_names():
    names = ["ln_amp_0.5", "AMP_PGA", "SA(1.0)", "T0.200S", "psa_0p3", "PGV (m/s)", "rjb_km", "2", "pga_flag"]
    found = measure_columns(read_table(pd.DataFrame([[1] * 9], columns=names), ""))
    assert {str(measure): (column.holds, column.to_model_unit) for measure, (column,) in found.items()} == {
        "SA(0.5)": ("ln_amp", 1),
        "PGA": ("amp", 1),
        "SA(1.0)": ("motion", 1),
        "SA(0.2)": ("motion", 1),
        "SA(0.3)": ("motion", 1),
        "PGV": ("motion", 100),
    }


def test_text_that_looks_like_a_formula_stays_text(tmp_path):
    table = pd.DataFrame({"layer": ["=1+1", "'=x", "NA", "007"], "b0": [-1.5, 2, 3, 4]})
    write_csv(table, tmp_path / "t.csv")
    assert "\n'=1+1,-1.5\n" in (tmp_path / "t.csv").read_text()
    assert read_own_csv(tmp_path / "t.csv").to_dict() == table.to_dict()


@pytest.mark.parametrize("name", ["Vs30_ft", "Vs30 (feet/s)", "Vs30 (ft/s) measured", "vs30_fps"])
def test_feet_in_the_columns_name(tmp_path, name):
    assert_allclose(read(tmp_path / "s.csv", CLEAN.replace("vs30", name))[:, 2], 0.3048 * np.array(EXPECTED)[:, 2])


def test_one_of_several_sheets_must_be_named(tmp_path):
    with pd.ExcelWriter(tmp_path / "s.xlsx") as book:
        pd.DataFrame(EXPECTED[:2], columns=["lon", "lat", "vs30"]).to_excel(book, sheet_name="old", index=False)
        pd.DataFrame(EXPECTED, columns=["lon", "lat", "vs30"]).to_excel(book, sheet_name="new", index=False)
    assert_allclose(read(tmp_path / "s.xlsx", layer="new"), EXPECTED)
    with pytest.raises(InputError, match="sheets old, new"):
        read(tmp_path / "s.xlsx")
