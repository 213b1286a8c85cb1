"""What surrounds a table in its file, the choices for a file, and files that are no table."""

import io
import pickle
import re
import tomllib
import zipfile

import openpyxl
import pandas as pd
import pyogrio
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geosite.errors import InputError, collect_warnings
from geosite.io.arguments import path_or_data
from geosite.io.choices import Choices, choices_of
from geosite.io.tables.points import locate
from geosite.io.tables.reading import read_table

READINGS = "0.5,5,0.03\n1.0,6,0.04\n1.5,7,0.05\n"
HEADER = "Depth (m),qc (MPa),fs (MPa)\n"


def read(folder, content, name="t.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(folder / name, "")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def zipped(member):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(member, "")
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "Water at:,1.2,m below ground\n,,\n" + HEADER + READINGS,
        "Client:,Town hall,Job 7\nEasting:,512000,\nNorthing:,4100000,\n" + HEADER + READINGS,
        "Operator,A. Person\n" * 10 + HEADER + READINGS,
        "Position,Cone,Cone\n" + HEADER + READINGS,
        "Depth,qc,fs\nm,MPa,MPa\n" + READINGS,
        "Depth,qc,fs\n# m,MPa,MPa\n" + READINGS,
        "Depth (m),qc,fs\n[m],[MPa],[MPa]\n" + READINGS,
        "```csv\n" + HEADER + READINGS + "```\n",
        HEADER + "-----,---,---\n" + READINGS + "Total,18,0.12\n",
    ],
)
def test_the_header_among_notes_and_units(tmp_path, content):
    with collect_warnings():
        table = read(tmp_path, content)
    assert table.header == ["Depth (m)", "qc (MPa)", "fs (MPa)"]
    assert table.numbers("qc (MPa)").tolist() == [5, 6, 7]


@pytest.mark.parametrize("first_row", ["m,300", "Qal,about 300", "g,NA"])
def test_a_first_row_of_data_is_neither_header_nor_units(tmp_path, first_row):
    table = read(tmp_path, f"unit,vs30\n{first_row}\nQoa,400\nKJf,700\n")
    assert (table.header, len(table)) == (["unit", "vs30"], 3)


def test_columns_of_one_name_must_agree(tmp_path):
    table = read(tmp_path, "lat,vs30,lat,vs30\n40,300,40,310\n41,400,41,400\n")
    assert table.numbers(table.require("the latitude", "lat")).tolist() == [40, 41]
    with pytest.raises(InputError, match='columns 2, 4 are all called "vs30"'):
        table.require("Vs30", "vs30", key="column")


def test_a_refusal_lists_the_nearest_columns_and_a_likely_one_is_named():
    table = read_table(pd.DataFrame([{f"c{number}": 1 for number in range(30)} | {"Thicknes": 2}]), "the table")
    with pytest.raises(InputError, match="among Thicknes, "):
        table.require("the thickness", "thickness(_m)?")
    with collect_warnings() as warnings:
        table.warn_of_likely("the thickness", "thick", used=[], remedy="Rename it.")
    assert warnings == ["the table: Thicknes may hold the thickness, but is not used. Rename it."]


@pytest.mark.parametrize(
    ("name", "content", "called"),
    [
        ("a.gef", "#GEFID= 1, 1, 0\n#EOH=\n0.5;4.1;0.03\n", "a GEF file.*depth_m"),
        ("a.txt", '"GROUP","PROJ"\r\n"HEADING","PROJ_ID"\r\n', "an AGS4 file"),
        ("a.ags", '"**PROJ"\n"*PROJ_ID"\n', "an AGS3 file"),
        ("a.xml", '<?xml version="1.0"?>\n<a xmlns="http://www.broservices.nl/xsd/dscpt/1.1"/>', "a BRO XML file"),
        ("a.txt", "File name:\tA1\nUTM Grid Zone:\t10S\n\nDepth (m)\tTip Resistance (MN/m2)\n", "a USGS CPT file"),
        ("a.las", "# a log\n~Version Information\nVERS. 2.0\n", "a LAS well log"),
        ("a.xml", '<?xml version="1.0"?>\n<stations/>', "an XML file"),
        ("a.xls", "<html><table></table></html>", "a web page"),
        ("a.json", '[{"lon": 1, "lat": 2}]', "JSON without features"),
        ("a.txt", '{"lon": 1, "lat": 2}', "a JSON file"),
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", "an Excel 97-2003 workbook.*xlsx"),
        ("a.ods", zipped("content.xml"), "an OpenDocument file"),
        ("a.docx", zipped("word/document.xml"), "a Word document"),
        ("a.pdf", "%PDF-1.7\n", "a PDF document"),
        ("a.tif", b"II*\0\x08\0\0\0", "a raster"),
        ("a.asc", "ncols 2\nnrows 2\n", "a raster"),
        ("a.csv.gz", b"\x1f\x8b\x08\0", "a compressed archive"),
        ("a.xlsx", b"PK\x03\x04\0\0", "cut short"),
        ("a.csv", bytes(range(256)), "not a text file"),
        ("a.csv", "\n", "empty"),
    ],
)
def test_a_format_that_is_not_read_is_called_by_its_name(tmp_path, name, content, called):
    with pytest.raises(InputError, match=f"{name} is {called}"):
        read(tmp_path, content, name)


def test_a_folder_and_an_impossible_name(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path, "")
    with pytest.raises(InputError, match=r"cannot be read|no such file"):
        read_table(tmp_path / ("x" * 300), "")


@given(st.binary(max_size=40) | st.text('ab1.,;"#\n\t m%:(', max_size=60).map(str.encode))
def test_any_content_gives_a_table_or_a_message(tmp_path_factory, content):
    try:
        with collect_warnings():
            table = read(tmp_path_factory.getbasetemp(), content)
    except InputError as fault:
        assert "t.csv" in str(fault)
    else:
        assert table.cells.shape == (len(table.row_numbers), len(table.header))


def test_a_file_is_read_by_its_content_whatever_its_ending(tmp_path):
    workbook(tmp_path / "book.csv", Data=[["a", "b"], [1, 2]])
    assert read_table(tmp_path / "book.csv", "").numbers("b").tolist() == [2]
    assert read(tmp_path, "a\tb\n1\t2\n", "export.xls").numbers("b").tolist() == [2]


def test_tables_without_geometry_in_the_formats_of_a_gis(tmp_path):
    frame = pd.DataFrame({"a": [1.5], "b": [2.5]})
    pyogrio.write_dataframe(frame, tmp_path / "t.gpkg")
    pyogrio.write_dataframe(frame, tmp_path / "t.dbf", driver="ESRI Shapefile")
    for name in ("t.gpkg", "t.dbf"):
        assert read_table(tmp_path / name, "").numbers("b").tolist() == [2.5]


def test_a_formula_without_a_stored_value_is_not_blank(tmp_path):
    workbook(tmp_path / "t.xlsx", Data=[["top", "thickness"], [0, "=A3-A2"], [5, "=A4-A3"], [9, None]])
    table = read_table(tmp_path / "t.xlsx", "")
    assert table.numbers("top").tolist() == [0, 5, 9]
    with pytest.raises(InputError, match="rows 2, 3: thickness is a formula"):
        table.numbers("thickness")


def test_a_formulas_stored_value_is_read(tmp_path):
    workbook(tmp_path / "raw.xlsx", Data=[["top", "thickness"], [0, "=A3-A2"], [5, 1]])
    with zipfile.ZipFile(tmp_path / "raw.xlsx") as raw, zipfile.ZipFile(tmp_path / "t.xlsx", "w") as saved:
        for member in raw.namelist():
            saved.writestr(member, re.sub(rb"<v ?/>|<v></v>", b"<v>5</v>", raw.read(member)))
    assert read_table(tmp_path / "t.xlsx", "").numbers("thickness").tolist() == [5, 1]


def test_merged_cells_and_percentages_read_as_they_are_shown(tmp_path):
    book = workbook(tmp_path / "t.xlsx", Data=[["id", "fines (%)", "damping"], ["B1", 0.15, 0.02], [None, 0.25, 0.03]])
    book["Data"].merge_cells("A2:A3")
    for address in ("B2", "B3", "C2", "C3"):
        book["Data"][address].number_format = "0%"
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx", "")
    assert table.cells.tolist() == [["B1", 15, 0.02], ["B1", 25, 0.03]]


def test_the_advice_for_several_sheets_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    workbook("t.xlsx", Notes=[["by", "me"], ["on", "Monday"]], Data=[["a", "b"], [1, 2], [3, 4]])
    with pytest.raises(InputError, match="sheets Notes, Data") as refusal:
        read_table(path_or_data("t.xlsx"), "")
    advised = tomllib.loads("key = " + re.search(r"\{.*\}", str(refusal.value))[0])["key"]
    assert read_table(path_or_data(advised), "").numbers("b").tolist() == [2, 4]
    with pytest.raises(InputError, match=r'no sheet "Dat".*Notes, Data'):
        read_table(path_or_data({"file": "t.xlsx", "sheet": "Dat"}), "")


def test_a_files_own_crs_and_fill_value(tmp_path):
    (tmp_path / "t.csv").write_text("x,y,depth\n500000,4000000,-1\n500100,4000000,3\n")
    source = path_or_data({"file": tmp_path / "t.csv", "crs": "EPSG:32633", "nodata": -1})
    points = locate(read_table(pickle.loads(pickle.dumps(source)), ""), "EPSG:32610")
    assert points.crs.to_epsg() == 32633
    assert pd.isna(points.table.numbers("depth")).tolist() == [True, False]
    assert choices_of(source.parent) == Choices()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"path": "t.csv"}, "path is no key"),
        ({"layer": "Data"}, "file must be a path"),
        ({"file": "t.tif", "band": 0}, "band must be"),
        ({"file": "t.tif", "nodata": "none"}, "nodata must be"),
        ({"file": "t.xlsx", "sheet": 2}, "by its name"),
    ],
)
def test_wrong_choices(keys, message):
    with pytest.raises(InputError, match=message):
        path_or_data(keys)
