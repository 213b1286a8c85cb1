"""The building model against observed damage. Few draws add a little noise to the scores."""

import pytest

import geosite
from tests.damage_surveys import surveyed_study


def scores_of(event, realisations):
    table = geosite.run(surveyed_study(event, realisations=realisations)).tables["damage_survey"]
    return table.iloc[0], table.query("group == 'class'").set_index("name")["predicted_extensive"]


def test_laquila():
    whole, extensive = scores_of("laquila_2009", realisations=8)
    assert whole["score"] <= 0.155
    assert 1 / 1.5 < whole["predicted_extensive"] / whole["observed_extensive"] < 1.5
    for height in ("L", "MH"):
        assert extensive[f"A-{height}"] > extensive[f"B-{height}"] > extensive[f"C1-{height}"]


def test_aigio():
    whole, extensive = scores_of("aigio_1995", realisations=20)
    assert whole["score"] <= 0.150
    assert 1 / 1.5 < whole["predicted_extensive"] / whole["observed_extensive"] < 1.5
    assert extensive["Adobe 1F"] == pytest.approx(0.27, rel=0.4)  # as surveyed
    assert extensive["Adobe 2F"] > extensive["Adobe 1F"] > extensive["Brick 1F"] > extensive["RC 1-2F 1959-1984"]
