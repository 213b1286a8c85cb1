"""Each kind of layer, and each hazard, knows its own files."""

import re
import tomllib

import pandas as pd

import geosite
from tests.hazards.liquefaction.test_liquefaction import cones
from tests.shaking.shakemaps import grid_xml, saved, uncertainty_xml
from tests.support import raster, strips


def test_every_file_is_drafted_or_named(tmp_path):
    for name in ("slope.tif", "vs30.tif", "vs30_sigma.tif"):
        raster(lambda east, north: 300, cell=5000).rio.to_raster(tmp_path / name)
    strips("Qal").to_file(tmp_path / "town.gpkg", layer="rocks")
    strips(3).rename(columns={"unit": "storeys"}).to_file(tmp_path / "town.gpkg", layer="houses")
    strips("a").rename(columns={"unit": "ward"}).assign(people=9).to_file(tmp_path / "town.gpkg", layer="wards")
    pd.DataFrame({"unit": ["Qal"], "vs30": 250, "sd_ln": 0.3}).to_csv(tmp_path / "legend.csv", index=False)
    text = geosite.init(tmp_path).read_text("utf-8")
    assert tomllib.loads(text)["layer"] == [
        {"kind": "slope", "slope": "slope.tif"},
        {"kind": "geology", "polygons": "town.gpkg", "layer": "rocks", "unit": "unit", "units": "legend.csv"},
        {"kind": "vs30", "raster": "vs30.tif"},
    ]
    assert '# buildings = "town.gpkg"\n# layer = "houses"' in text
    assert '# Not used: "town.gpkg", layer "wards". Its columns are ward, people.' in text
    assert '# Not used: "vs30_sigma.tif"' in text


def test_of_many_columns_the_likeliest_are_listed(tmp_path):
    columns = [f"q{number}" for number in range(20)] + ["rec_latitud"]
    pd.DataFrame(1, index=[0, 1], columns=columns).to_csv(tmp_path / "wide.csv", index=False)
    assert "Its columns are rec_latitud, " in geosite.init(tmp_path).read_text("utf-8")


def with_scenario_in_use(folder):
    path = geosite.init(folder)
    text = re.sub(
        r"# \[scenario\].*?\n\n",
        lambda found: re.sub("(?m)^# ", "", found[0]),
        path.read_text("utf-8"),
        flags=re.DOTALL,
    )
    path.write_text(text, "utf-8")
    return path


def test_the_files_of_an_earthquake_are_drafted_as_its_scenario(tmp_path):
    raster(lambda east, north: 300, cell=5000).rio.to_raster(tmp_path / "vs30.tif")
    strips("rupture extent").to_crs(4326).to_file(tmp_path / "rupture.geojson")
    pd.DataFrame({"lon": [-122.9], "lat": 36.2, "pga": 0.4}).to_csv(tmp_path / "peaks.csv", index=False)
    path = with_scenario_in_use(tmp_path)
    assert tomllib.loads(path.read_text("utf-8"))["layer"] == [{"kind": "vs30", "raster": "vs30.tif"}]
    assert "recordings: 1 of peaks.csv" in geosite.check(path)

    path.unlink()
    saved(tmp_path, grid_xml())
    saved(tmp_path, uncertainty_xml(), "uncertainty.xml")
    scenario = tomllib.loads(with_scenario_in_use(tmp_path).read_text("utf-8"))["scenario"]
    assert scenario == {"rupture": "rupture.geojson", "shakemap": "grid.xml", "model": "boore_2014"}
    assert "from grid.xml" in " ".join(geosite.check(path).split())


def test_soundings_are_drafted_as_liquefaction(tmp_path):
    cones(2).to_csv(tmp_path / "cpt.csv", index=False)
    assert '# [liquefaction]   # needs a [scenario]\n# soundings = "cpt.csv"' in geosite.init(tmp_path).read_text(
        "utf-8"
    )


def test_files_that_are_called_synthetic_keep_their_label(tmp_path):
    for name in ("Synthetic_vs30.tif", "slope.tif"):
        raster(lambda east, north: 300, cell=5000).rio.to_raster(tmp_path / name)
    cones(2).to_csv(tmp_path / "synthetic_cpt.csv", index=False)
    text = geosite.init(tmp_path).read_text("utf-8")
    assert [layer.get("synthetic") for layer in tomllib.loads(text)["layer"]] == [None, True]
    assert '# soundings = "synthetic_cpt.csv"\n# synthetic = true' in text


def test_soundings_are_drafted_with_their_geology_and_their_table_of_places(tmp_path):
    cones(2).drop(columns=["x", "y"]).to_csv(tmp_path / "cpt.csv", index=False)
    for name, ids in (("boreholes.csv", ["C0", "B1"]), ("places.csv", ["C0", "C1"])):
        pd.DataFrame({"id": ids, "lon": [-122.9, -122.8], "lat": 36.2}).to_csv(tmp_path / name, index=False)
    strips("fill", "dune").to_file(tmp_path / "geology.gpkg")
    saved(tmp_path, grid_xml())
    text = geosite.init(tmp_path).read_text("utf-8")
    assert '# soundings = "cpt.csv"\n# polygons = "geology.gpkg"\n# unit = "unit"' in text
    assert '# # stations = "places.csv"' in text and 'Not used: "boreholes.csv"' in text
    assert "need no [[layer]]" in text


def test_geology_with_unknown_units_is_a_comment_that_works_once_its_advice_is_followed(tmp_path):
    raster(lambda east, north: 300, cell=5000).rio.to_raster(tmp_path / "vs30.tif")
    strips("Qal", "dune").to_file(tmp_path / "geology.gpkg")
    study = geosite.init(tmp_path)
    text = study.read_text("utf-8")
    assert [layer["kind"] for layer in tomllib.loads(text)["layer"]] == ["vs30"]
    assert 'No Vs30 is known for "dune".' in text and '# kind = "geology"' in text
    geosite.check(study)

    units = pd.DataFrame({"unit": ["Qal", "dune"], "vs30": 250, "sd_ln": 0.3})
    units[:1].to_csv(tmp_path / "units.csv", index=False)
    study.unlink()
    assert 'No Vs30 is known for "dune". List each in units.csv' in geosite.init(tmp_path).read_text("utf-8")

    units.to_csv(tmp_path / "units.csv", index=False)
    study.unlink()
    assert "2 units from geology.gpkg" in str(geosite.check(geosite.init(tmp_path)))
