"""What users stored with a release opens, whole, in this one."""

import io
import json
import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rioxarray
from typer.testing import CliRunner

import geosite
from geosite.cli import app
from geosite.study.loading import load_study

RELEASE = Path(__file__).parents[2] / "fixtures" / "format-1"


@pytest.fixture
def folder(tmp_path):
    """A copy, as commands write beside the results."""
    return Path(shutil.copytree(RELEASE, tmp_path / "study"))


def stored(name, results="town-results"):
    with rioxarray.open_rasterio(RELEASE / results / f"{name}.tif", masked=True) as bands:
        return bands.to_numpy().squeeze()


def command(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_the_results_open_with_every_map_table_and_building(folder):
    results = folder / "town-results"
    result = geosite.open_results(results)
    maps = sorted(path.stem for path in results.glob("*.tif"))
    assert len(maps) == 8
    for name in maps:
        np.testing.assert_array_equal(result.maps[name].to_numpy().squeeze(), stored(name))
    assert result.maps.layer_weight.sel(layer="geology", measure="SA(1.0)").notnull().any()
    assert result.maps.rio.crs.to_epsg() == 32610
    assert sorted(result.tables) == sorted(path.stem for path in results.glob("*.csv"))
    for name, table in result.tables.items():
        assert table.shape == pd.read_csv(results / f"{name}.csv").shape
    assert result.buildings["p_slight"].tolist() == gpd.read_file(results / "buildings.gpkg")["p_slight"].tolist()
    assert result.warnings == json.loads((results / "run.json").read_text("utf-8"))["warnings"]
    assert "Expected buildings by damage" in repr(result) and "Liquefaction index" in repr(result)


def test_the_commands_work_on_the_results(folder):
    results = folder / "town-results"
    sampled = pd.read_csv(io.StringIO(command("sample", results, folder / "inputs" / "synthetic_stations.csv")))
    assert np.isin(sampled["amplification_SA(1.0)"].astype("float32"), stored("amplification")[1]).all()
    assert {"vs30_given", "vs30", "sigma_PGA", "damage_zones", "liquefaction_lpi"} <= set(sampled)
    assert len(command("suggest", results, "--count", 2).splitlines()) == 3
    assert len(command("plot", results, "--map", "liquefaction", "--map", "damage_zones").splitlines()) == 4
    assert "site_model.csv" in command("export", results, "--to", "openquake")


def test_the_study_runs_over_its_old_results_and_keeps_their_files_and_columns(folder):
    results = folder / "town-results"
    old = geosite.open_results(RELEASE / "town-results")
    new = geosite.run(folder / "town.toml", out=results)
    assert set(old.record["files"]) <= set(new.record["files"])
    assert set(old.record) <= set(new.record)
    assert set(old.buildings) <= set(new.buildings)
    for name, table in old.tables.items():
        assert set(table) <= set(new.tables[name]), name
    for name, array in old.maps.items():
        assert (new.maps[name].dims, new.maps[name].attrs.get("units")) == (array.dims, array.attrs.get("units"))
    # The study names the paper's method, which does not change.
    for name in ("amplification", "sigma", "vs30", "vs30_sigma"):
        np.testing.assert_allclose(new.maps[name], old.maps[name], rtol=1e-4)


def test_the_saved_zone_model_maps_as_it_did():
    maps = geosite.run(RELEASE / "zones-saved.toml").maps
    for name in ("amplification", "sigma"):
        np.testing.assert_allclose(maps[name], stored(name, "zones-saved-results"), rtol=1e-5)


def test_the_other_studies_pass_their_check():
    assert "2 zones" in geosite.check(RELEASE / "zones-simulated.toml")
    assert "slope: heights" in geosite.check(RELEASE / "inputs" / "study.toml")


@pytest.mark.parametrize("name", ["parkfield", "groningen", "turin", "liquefaction"])
def test_the_demos_study_files_load(name):
    study, _ = load_study(RELEASE / "demos" / f"{name}.toml")
    assert "synthetic" in study.title.casefold()
