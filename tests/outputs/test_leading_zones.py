"""The severe damage zones among a run's files."""

import re
import sqlite3
from contextlib import closing
from xml.etree.ElementTree import fromstring, parse

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from numpy.testing import assert_allclose

import geosite
from geosite.grid.maps import Classes
from geosite.hazards.damage.products.reported import RANGES, TOTALS
from geosite.hazards.damage.zones.described import WORST_ZONES
from geosite.hazards.hazard import Features
from geosite.outputs.folder import _renderer
from tests.support import SOUTH, UTM, WEST, raster, study

STATES = ["none", "slight", "moderate", "extensive", "complete"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    west = WEST + 10_000 + np.array([0, 30, 60, 600, 630])
    outlines = shapely.box(west, SOUTH + 5000, west + 20, SOUTH + 5012)
    columns = {"storeys": 3, "material": ["masonry"] * 3 + ["steel"] * 2, "ward": ["<b>Old</b>"] * 3 + ["New"] * 2}
    damage = {
        "buildings": gpd.GeoDataFrame(columns, geometry=outlines, crs=UTM),
        "records": [geosite.simulate_record(6, 10, kappa_s=0.04, dt_s=0.01, seed=seed) for seed in (1, 2)],
        "realisations": 5,
        "district": "ward",
        "synthetic": True,
    }
    layer = {"kind": "vs30", "raster": raster(lambda east, north: 400), "sd_ln": 0.1}
    scenario = {"magnitude": 6.5, "epicentre": {"lon": -122.888, "lat": 36.25}}
    out = tmp_path_factory.mktemp("results")
    geosite.run(study(layer, grid={}, periods=["PGA", 1], scenario=scenario) | {"damage": damage}, out=out)
    return out


def test_the_zones_add_up_to_the_totals_and_agree_with_their_raster(folder):
    result = geosite.open_results(folder)
    zones = result.severe_damage_zones
    totals = result.tables["damage_totals"].iloc[0]
    assert sorted(zones["buildings"]) == [2, 3] and zones["synthetic"].all()
    assert_allclose([zones[f"expected_{state}"].sum() for state in STATES], totals[STATES].astype(float), atol=1e-5)
    sampled = geosite.sample(result, zones[["lon", "lat"]])
    assert sampled["severe_damage_zones"].tolist() == zones["severe_class_name"].tolist()
    with rasterio.open(folder / "severe_damage_zones.tif") as file:
        assert file.tags()[f"class_{zones['severe_class'][0]}"] == zones["severe_class_name"][0]
    assert "Severe damage zones: 2." in repr(result)


def test_they_lead_the_report(folder):
    page = (folder / "report.html").read_text("utf-8")
    assert page.split("<dt>")[1].startswith("Buildings") and " of 5 buildings" in page.split("<dd>")[1]
    assert page.index("The worst zones") < page.index("Assumptions</h2>")
    assert "<td>&lt;b&gt;Old&lt;/b&gt;</td>" in page and "<b>Old" not in page


def test_the_reports_tables_of_damage_have_no_raw_names(folder):
    page = (folder / "report.html").read_text("utf-8")
    cells = re.findall(r"<t[hd][^>]*>([^<]*)<", page[page.index("<main") :])
    assert "Buildings with extensive damage or worse" in cells
    assert [cell for cell in cells if "_" in cell or cell == "nan"] == []
    tables = geosite.open_results(folder).tables
    for described in (RANGES, TOTALS, WORST_ZONES):
        assert {column.name for column in described.columns} <= set(tables[described.name])


def test_they_lead_the_project_and_each_of_their_files_has_its_own_style(folder):
    tree = parse(folder / "project.qgs").find("layer-tree-group")
    shown = [layer.get("name") for layer in tree if layer.get("checked") == "Qt::Checked"]
    assert shown[0] == tree[0].get("name") == "Severe damage zones" and shown[-1] == "Buildings"
    assert parse(folder / "severe_damage_zones.qml").find("pipe/rasterrenderer").get("type") == "paletted"
    with closing(sqlite3.connect(folder / "severe_damage_zones.gpkg")) as database:
        (qml,) = database.execute("SELECT styleQML FROM layer_styles WHERE useAsDefault").fetchone()
    assert fromstring(qml).find("renderer-v2").get("attr") == "severe_class"


@pytest.mark.parametrize(("shape", "symbol"), [(shapely.Point(0, 0), "marker"), (shapely.box(0, 0, 1, 1), "fill")])
def test_buildings_are_styled_as_the_shapes_that_they_are(shape, symbol):
    table = gpd.GeoDataFrame({"state": [0, None]}, geometry=[shape, None], crs=UTM)
    renderer = _renderer(Features(table=table, column="state", classes=Classes(("none",))))
    assert {each.get("type") for each in renderer.iter("symbol")} == {symbol}
