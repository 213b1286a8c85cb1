import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pyproj import Transformer

import geosite
from geosite.errors import collect_warnings
from geosite.hazards.damage.survey.reading import read_survey
from geosite.hazards.damage.survey.scores import survey_table
from tests.hazards.damage.made_damage import SCENARIO, made_city, made_damage
from tests.hazards.damage.test_damage import city_study, row_of
from tests.support import SOUTH, UTM, WEST

IDS = ["b0", "b1", "b2"]
EAST_M = [1000, 2000, 25_000]
REACHED = [[0, 1, 1], [0, 1, 1], [0, 0, 1], [0, 0, 1]]  # none, moderate and complete


def city_with(survey, **parts):
    return made_city(EAST_M, keys={"survey": pd.DataFrame(survey)}, **parts)


def positions(east_m):
    lon, lat = Transformer.from_crs(UTM, 4326, always_xy=True).transform(
        WEST + np.array(east_m), np.full(len(east_m), SOUTH)
    )
    return {"lon": lon, "lat": lat}


def by_state(names, rows):
    return dict(zip(names.split(), rows, strict=True))


@pytest.mark.parametrize(
    "columns",
    [
        {"ems98_grade": [0, 2, 5]},
        {"Damage": ["D0", "d2", "D4-D5"]},
        {"damage state": ["DS0", "DS 2", "DS4"]},
        {"grade": ["No damage", "Moderately damaged", "Collapsed"]},
        by_state("slight moderate extensive complete", REACHED),
        by_state("slight_pct moderate_pct extensive_pct complete_pct", 100 * np.array(REACHED)),
        by_state("slight moderate extensive complete", [[f"{100 * share}%" for share in row] for row in REACHED]),
        by_state("none slight moderate extensive complete", [[1, 0, 0], *REACHED]),
        by_state("none slight moderate extensive complete", 100 * np.eye(5)[:, [0, 2, 4]]),
        by_state("D0 D1 D2 D3 D4 D5", np.eye(6)[:, [0, 2, 5]]),
    ],
)
def test_every_form_of_a_survey_reads_alike(columns):
    survey = read_survey(city_with({"ID": ["B0", "b1 ", "b2"]} | columns))
    assert survey.features.tolist() == [0, 1, 2]
    assert_allclose(survey.reached, REACHED)
    assert_allclose(survey.weights, 1)


def test_numbers_of_buildings_in_each_grade_give_shares_and_weights():
    survey = read_survey(city_with({"id": ["b1"]} | by_state("D0 D1 D2 D3 D4 D5", [[10], [4], [3], [1], [1], [1]])))
    assert_allclose(survey.reached[:, 0], [0.5, 0.3, 0.15, 0.1])
    assert survey.weights.tolist() == [20]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"slight": [0.1] * 3, "moderate": [0.3] * 3}, "add a column none"),
        ({"slight": [60] * 3, "moderate": [30] * 3}, "_percent"),
        ({"grade": ["D1", "D2-D3", "6"]}, "rows 2, 3: grade has 6, D2-D3"),
        ({"height": [1, 2, 3]}, "no observed damage"),
        ({"grade": [0, 1, 2], "id": ["x", "y", "z"]}, r"no id \(x, y, z\)"),
        ({"grade": [0, 1, 2], "id": ["b0", "b0", "b1"]}, "more than once"),
        ({"grade": [0, 1, 2], "weight": [1, None, 1]}, "row 2: weight is empty"),
        (by_state("D0 D1 D2 D3 D4", [[0.3] * 3] * 5), "adds up to 1"),
    ],
)
def test_an_unclear_survey_is_refused(columns, message):
    with pytest.raises(geosite.InputError, match=message):
        read_survey(city_with({"id": IDS} | columns))


def test_rows_that_are_left_out_are_named():
    with collect_warnings() as told:
        survey = read_survey(city_with({"id": ["b2", "elsewhere", "b0"], "grade": [0, 1, None]}))
    assert survey.features.tolist() == [2]
    assert "(elsewhere)" in told[0]
    assert "no observed damage (row 3)" in told[1]


def test_a_building_takes_the_nearest_row_within_the_distance():
    with collect_warnings() as told:
        survey = read_survey(city_with(positions([2015, 2001, 1020, 25_030]) | {"grade": [0, 2, 4, 0]}))
    assert survey.features.tolist() == [1, 0]
    assert survey.reached.sum(axis=0).tolist() == [2, 4]
    assert "over 20 m" in told[0]
    assert "a nearer row" in told[1]


def test_ids_that_the_positions_contradict_are_not_trusted():
    with pytest.warns(geosite.GeositeWarning, match="positions are used instead"):
        survey = read_survey(city_with({"id": IDS, "grade": [0, 1, 2]} | positions(EAST_M[::-1])))
    assert survey.features.tolist() == [2, 1, 0]


def test_scores_match_a_calculation_by_hand():
    observed = {"id": IDS, "weight": [1, 1, 2], "moderate": [1, 0.5, 0], "extensive": [1, 0, 0]}
    city = city_with(observed, class_texts=["A", "A", "B"])
    chances = [[1, 1, 1], [0.8, 0.5, 0.1], [0.6, 0.2, 0], [0, 0, 0]]
    table = survey_table(read_survey(city), made_damage(city, chances), SCENARIO).set_index("name")
    assert table["buildings"].to_dict() == {"all": 4, "A": 2, "B": 2, "0-3 km": 2, "20-30 km": 2}
    overall = table.loc["all"]
    assert overall["score"] == pytest.approx(((0.04 + 0.16) + (0.25 + 0.04) + 2 * 0.01) / 8)
    assert overall["score_of_mean"] == pytest.approx((0.375 * 0.625 + 0.25 * 0.75) / 2)
    assert overall[["observed_moderate", "predicted_moderate"]].tolist() == pytest.approx([0.375, 0.375])
    assert overall[["observed_slight", "predicted_complete"]].isna().all()
    with pytest.warns(geosite.GeositeWarning, match="does no better"):
        survey_table(read_survey(city), made_damage(city), SCENARIO)


def test_a_study_is_scored_by_its_survey_and_not_changed():
    buildings = row_of(3, id=IDS, material="masonry", cost=2e5)
    survey = pd.DataFrame({"id": IDS, "grade": [0, 2, 5]})
    plain, scored = (geosite.run(city_study(buildings, value="cost", **keys)) for keys in ({}, {"survey": survey}))
    pd.testing.assert_frame_equal(plain.tables["damage_totals"], scored.tables["damage_totals"])
    chances = scored.buildings[["p_slight", "p_moderate", "p_extensive", "p_complete"]].to_numpy().T
    score = np.mean((chances - REACHED) ** 2)
    assert f"Against 3 surveyed buildings the map scores {score:.3f}" in repr(scored)
    assert f"values: {scored.buildings['repair_cost'].sum():,.0f} (" in repr(scored)
    with pytest.raises(geosite.InputError, match="no observed damage"):
        geosite.check(city_study(buildings, survey=survey[["id"]]))
