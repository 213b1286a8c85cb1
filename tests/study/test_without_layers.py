"""Hazards under a ShakeMap, with no layer; and the points and depth plots of soundings."""

import re
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geosite
from geosite.hazards.liquefaction.products.depth_plot import plot_names
from tests.hazards.damage.test_damage import row_of
from tests.hazards.liquefaction.test_liquefaction import cones, ground_study
from tests.shaking.shakemaps import grid_xml, saved

STATES = ["slight", "moderate", "extensive", "complete"]
ODD_NAME = "../<b>$1$ & co"
AWKWARD_NAMES = st.sampled_from(["A-1", "a 1", "a_1_2", "NUL", "?", "é" * 300]) | st.text("aAß1-_.:/ ", max_size=4)


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    soundings = cones(3).replace({"id": {"C0": ODD_NAME}})
    return {
        "grid": {"resolution_m": 1000},
        "scenario": {"shakemap": saved(tmp_path_factory.mktemp("shakemap"), grid_xml())},
        "liquefaction": ground_study(soundings, synthetic=True)["liquefaction"],
    }


@pytest.fixture(scope="module")
def written(bare, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    geosite.run(bare, out=folder)
    return folder


def test_a_layer_changes_nothing_at_the_soundings(bare, written):
    result = geosite.open_results(written)
    with_layer = geosite.run(bare | {"layer": ground_study()["layer"], "amplification": {"periods": ["PGA"]}})
    columns = ["pga_g", "pga_sigma", "lpi", "p_over_5", "lsn", "settlement_mm"]
    ours, theirs = (each.tables["liquefaction_soundings"][columns] for each in (result, with_layer))
    assert_allclose(ours, theirs, rtol=1e-4)
    assert "shaking" in result.maps
    assert "amplification" not in result.maps
    report = (written / "report.html").read_text("utf-8")
    assert "Amplification" not in repr(result) + re.sub(r"<script.*?</script>", "", report, flags=re.DOTALL)


def test_its_results_are_sampled_and_what_needs_the_ground_says_so(written):
    table = geosite.open_results(written).tables["liquefaction_soundings"]
    assert_allclose(geosite.sample(written, table[["lon", "lat"]])["shaking_PGA"], table["pga_g"], rtol=0.1)
    with pytest.raises(geosite.InputError, match="has no layer"):
        geosite.export(written, "openquake")
    with pytest.raises(geosite.InputError, match="has no layer"):
        geosite.suggest(written)


def test_other_studies_still_need_a_layer(bare):
    for keys in ({"scenario": bare["scenario"]}, bare | {"scenario": ground_study()["scenario"]}):
        with pytest.raises(geosite.InputError, match="layer is missing"):
            geosite.check(keys)
    with pytest.raises(geosite.InputError, match="site_model has no effect"):
        geosite.check(bare | {"amplification": {"site_model": "boore_2014"}})


def test_damage_needs_no_layer_either(bare):
    curves = pd.DataFrame(
        {"class": "A", "measure": "PGA", "state": STATES, "median_g": [0.1, 0.2, 0.4, 0.8], "beta": 0.6}
    )
    keys = {
        "scenario": bare["scenario"],
        "damage": {"buildings": row_of(kind="A"), "vulnerability": "kind", "fragility": curves},
    }
    with_layer = keys | {"layer": ground_study()["layer"], "amplification": {"periods": ["PGA"]}}
    assert_allclose(geosite.run(keys).buildings["p_slight"], geosite.run(with_layer).buildings["p_slight"], rtol=1e-4)


def test_the_soundings_are_points_classed_at_5_and_15_on_top_of_the_project(written):
    points = gpd.read_file(written / "liquefaction_soundings.gpkg")
    assert (points.geom_type == "Point").all()
    assert points["lpi_class"].tolist() == [int(lpi > 5) + int(lpi > 15) for lpi in points["lpi"]]
    topmost = ElementTree.parse(written / "project.qgs").find(".//layer-tree-layer")
    assert topmost.get("source") == "./liquefaction_soundings.gpkg"


def test_each_sounding_has_a_plot_that_the_report_links_and_its_name_stays_text(written):
    table = geosite.open_results(written).tables["liquefaction_soundings"]
    report = (written / "report.html").read_text("utf-8")
    assert ODD_NAME in table["sounding"].tolist()
    assert "<b>" not in report
    for row in table.itertuples():
        words = "".join(ElementTree.parse(written / row.depth_plot).getroot().itertext())
        assert f"SYNTHETIC sounding {row.sounding}" in words
        assert f"LPI {row.lpi:.1f}" in words
        assert f'href="{row.depth_plot}"' in report


def test_a_rerun_leaves_no_plot_of_a_sounding_that_is_gone(bare, tmp_path):
    for name in ("first", "second"):
        section = bare["liquefaction"] | {"soundings": cones(1).assign(id=name)}
        geosite.run(bare | {"liquefaction": section}, out=tmp_path)
    assert [path.name for path in (tmp_path / "depth_plots").iterdir()] == ["second.svg"]


@given(st.lists(AWKWARD_NAMES, max_size=8))
def test_plots_have_safe_and_distinct_names(names):
    stems = [path.removeprefix("depth_plots/") for path in plot_names(names)]
    assert len(np.unique([stem.casefold() for stem in stems])) == len(names)
    for stem in stems:
        assert 0 < len(stem.encode()) < 250
        assert stem != "nul"
        assert not set(stem) & set('/\\:*?"<>|. ')
