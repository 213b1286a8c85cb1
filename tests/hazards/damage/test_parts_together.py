"""Counts, curves, classes and totals, where they meet."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.errors import InputError, collect_warnings
from geosite.hazards.damage.assumptions.typology_table import read_own_typology
from geosite.hazards.damage.buildings import inventory
from geosite.hazards.damage.classes import CLASSES
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.time_histories.kinds import draw_kinds
from tests.hazards.damage.buildings.test_building_files import context, footprints, read
from tests.hazards.damage.buildings.test_exposure import points, table
from tests.hazards.damage.test_damage import city_study


def curves(*names):
    """Synthetic ones."""
    medians = {"slight_g": 0.1, "moderate_g": 0.2, "extensive_g": 0.3, "complete_g": 0.5}
    return pd.DataFrame({"class": names, "measure": "PGA", **medians, "beta": 0.6})


def test_the_totals_say_how_many_buildings_they_leave_out():
    exposure = table(3, taxonomy=["mine", "mine", "other"], n=[30, 10, 60], people=[90, 30, 180])
    study = city_study(exposure, count="n", occupants="people", vulnerability="taxonomy", fragility=curves("mine"))
    del study["damage"]["records"]
    result = geosite.run(study)
    assert result.tables["damage_totals"].loc[0, ["buildings", "buildings_without_result"]].tolist() == [40, 60]
    assert "leave out 60 more of the file's buildings (60.0 %)" in repr(result)
    assert "40 buildings of unknown use count as housing" in repr(result)
    assert any("1 of 3 rows, with 60 of 100 buildings" in warning for warning in result.warnings)
    assert result.buildings["sampled"][:2].tolist() == ["", ""]


def test_unknown_storeys_follow_the_buildings_and_not_the_rows():
    city, warnings = read(points(4, storeys=[1, 9, 9, np.nan], n=[98, 1, 1, 500]), count="n")
    assert_allclose(city.shares["storeys"].counts, [[98, 2]])
    assert "most buildings (500) have no storeys or height, and are sampled from the 100" in warnings


def test_curves_count_as_many_draws_only_where_a_class_is_drawn(monkeypatch):
    monkeypatch.setattr(inventory, "_MOST_DRAWS", 10)
    city, _ = read(points(3, taxonomy="mine"), vulnerability="taxonomy", fragility=curves("mine"))
    assert city.rows.size == 3
    with pytest.raises(InputError, match="up to 10 draws"):
        read(points(3, material="masonry"), fragility=curves(*"ABCDEF"))


def test_wood_or_stone_is_often_either():
    city, _ = read(footprints(storeys=[2], material="wood/stone", year=[1900]))
    stock = city.stock.take(np.zeros(400, dtype=int))
    kinds, _ = draw_kinds(stock, city.shares, city.typology, city.mix, np.random.default_rng(0))
    assert 0.3 < np.mean(kinds.building_class == CLASSES.index("timber")) < 0.7


@pytest.mark.parametrize(("condition", "warns"), [({"material": "masonry"}, True), ({"class": "adobe"}, False)])
def test_a_typology_without_classes_is_said_to_level_them(condition, warns):
    with collect_warnings() as warnings:
        read_own_typology(pd.DataFrame([{"parameter": "cohesion_mpa", "low": 0.1, "high": 0.2} | condition]))
    assert any("names no class" in warning for warning in warnings) == warns


def test_init_offers_the_files_that_go_with_buildings(tmp_path):
    table(2, taxonomy="MUR", count=[3, 4], value=5).to_csv(tmp_path / "assets.csv", index=False)
    curves("MUR").to_csv(tmp_path / "curves.csv", index=False)
    pd.DataFrame({"id": [1], "damage_grade": [3]}).to_csv(tmp_path / "seen.csv", index=False)
    footprints(name=["Old town"]).to_file(tmp_path / "districts.gpkg")
    text = geosite.init(tmp_path).read_text()
    for key in ('value = "value"', 'fragility = "curves.csv"', 'survey = "seen.csv"', 'district = "name"'):
        assert key in text
    assert 'kind = "geology"' not in text


def test_a_surveyed_building_finds_its_tract_and_is_told_of_a_tie():
    tract = points(2, step_m=0, n=[30, 20])
    tract.geometry = tract.buffer(300)
    seen = table(2, step_m=200, damage_grade=[0, 3])
    with collect_warnings() as warnings:
        survey = DamageKeys(buildings=tract, count="n", survey=seen).open().bind(context()).survey
    assert survey.features.tolist() == [0, 0]
    assert any("2 rows lie equally near several rows" in warning for warning in warnings)
