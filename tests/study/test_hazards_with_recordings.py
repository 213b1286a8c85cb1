"""Buildings and soundings take the shaking that is conditioned on recordings, as the map does."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from tests.hazards.damage.test_damage import city_study, row_of
from tests.hazards.liquefaction.test_liquefaction import cones, ground_study

pytestmark = pytest.mark.filterwarnings("ignore::geosite.GeositeWarning")


def run_with_recordings(keys, stations):
    result = geosite.run(keys | {"scenario": keys["scenario"] | {"stations": stations}})
    assert any("this amplification, corrected towards the recordings" in line for line in result.record["assumptions"])
    return result


def assert_drawn_towards_half(conditioned, modelled):
    assert (conditioned["pga_g"] / modelled["pga_g"]).between(0.45, 0.75).all()
    assert (conditioned["pga_sigma"] < modelled["pga_sigma"]).all()


def assert_as_mapped(result, places, shaken):
    mapped = geosite.sample(result, places)
    assert_allclose(shaken["pga_g"], mapped.filter(regex="^shaking(_PGA)?$").squeeze(axis=1), rtol=0.02)
    assert_allclose(shaken["pga_sigma"], mapped.filter(regex="^shaking_sigma(_PGA)?$").squeeze(axis=1), rtol=0.05)


def test_buildings_beside_a_weak_recording_are_damaged_less():
    keys = city_study(row_of(2), realisations=4) | {"grid": {"resolution_m": 10}}
    modelled = geosite.run(keys).buildings
    centres = modelled.centroid.to_crs(4326)
    places = pd.DataFrame({"lon": centres.x, "lat": centres.y})
    result = run_with_recordings(keys, places.assign(pga_g=modelled["pga_g"] / 2)[:1])
    assert_drawn_towards_half(result.buildings, modelled)
    assert_as_mapped(result, places, result.buildings)
    assert (result.buildings["drift_mean"] < modelled["drift_mean"]).all()


def test_soundings_beside_weak_recordings_liquefy_less():
    keys = ground_study(cones(3))
    modelled = geosite.run(keys).tables["liquefaction_soundings"]
    places = modelled[["lon", "lat"]]
    result = run_with_recordings(keys, places.assign(pga_g=modelled["pga_g"] / 2))
    conditioned = result.tables["liquefaction_soundings"]
    assert_drawn_towards_half(conditioned, modelled)
    assert_as_mapped(result, places, conditioned)
    assert np.all(conditioned["lpi"] < modelled["lpi"])
