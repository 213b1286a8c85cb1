import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.errors import InputError
from geosite.shaking.measure import PGA
from geosite.soil.zones.simulation import Simulation, SiteResponseKeys
from geosite.soil.zones.tables import read_zone_model
from tests.support import raster, stations, strips, study

SCENARIO = {"magnitude": 5.5, "epicentre": {"lon": -122.888, "lat": 36.235}}
CLAY = {"thickness_m": 25, "vs_mps": 150, "model": "darendeli", "pi": 15, "ocr": 1, "unit_weight_knm3": 18}
ROCK = {"vs_mps": 760, "model": "linear", "damping": 0.01, "unit_weight_knm3": 22}
SITE_RESPONSE = {"profiles": pd.DataFrame([CLAY, ROCK]).assign(zone="a"), "method": "rvt", "motions": 10}
SITE_RESPONSE |= {"realisations": 2, "curve_zones": [], "max_frequency_hz": 5, "water_table_m": 2, "stress_bar": 60}


def model(zone="a", f1=0.8):
    table = pd.DataFrame({"measure": ["PGA", "PGV"], "f3": [0.1, 8], "rock_low": [0.01, 1], "rock_high": [1, 80]})
    return table.assign(zone=zone, f1=f1, f2=-0.4, sigma_low=0.2, sigma_high=0.4, reference_vs30_mps=760)


def zones(**keys):
    return {"kind": "zones", "polygons": strips("a"), "model": model()} | keys


def factors(layer, periods=("PGA",), **keys):
    return geosite.run(study(layer, periods=list(periods), **keys)).maps.amplification[:, 5, 5].to_numpy()


def test_a_saved_model_keeps_the_rock_motion_of_its_simulation():
    simulation = Simulation.of(SiteResponseKeys(**SITE_RESPONSE), (PGA,))
    table = simulation.tables(lambda jobs: [job() for _, job in jobs])["zone_model"]
    distances_km = np.array([5.0, 50.0])
    saved = read_zone_model(table, "the model").stochastic
    assert_allclose(saved.peaks((PGA,), 5.5, distances_km), simulation.stochastic.peaks((PGA,), 5.5, distances_km))

    simulated = study(zones(model=None, rock_motion="stochastic"), periods=["PGA"], scenario=SCENARIO)
    first = geosite.run(simulated | {"site_response": SITE_RESPONSE}).maps.amplification[:, 5, 5]
    assert_allclose(factors(zones(model=table, rock_motion="stochastic"), scenario=SCENARIO), first, rtol=1e-5)


def test_a_model_that_does_not_state_its_rock_motion_is_warned_of():
    keys = study(zones(rock_motion="stochastic"), periods=["PGA"], scenario=SCENARIO)
    assert "kappa_s and stress_bar" in " ".join(geosite.check(keys).split())


def test_pgv_needs_its_own_rock_motion():
    for periods in (["PGA", "PGV"], ["PGV"]):
        with pytest.raises(InputError, match="PGV in cm/s"):
            factors(zones(rock_motion=0.4), periods)
    expected = np.exp(0.8 - 0.4 * np.log1p([0.4 / 0.1, 30 / 8]))
    assert_allclose(factors(zones(rock_motion=[0.4, 30]), ["PGA", "PGV"]), expected, rtol=1e-6)
    in_mps = raster(lambda east, north: 0.3).assign_attrs(units="m/s")
    assert_allclose(factors(zones(rock_motion=in_mps), ["PGV"]), expected[1], rtol=1e-6)


def test_zones_are_matched_as_ids_are():
    polygons = strips("007").rename(columns={"unit": "zone_code"}).assign(id=1)
    assert_allclose(factors(zones(polygons=polygons, model=model(zone=7))), np.exp(0.8), rtol=1e-6)


def test_zones_are_calibrated_only_from_a_saved_model():
    observed = stations().assign(ln_amp_pga=lambda table: 0.7 * np.log(760 / table.vs30))
    unsimulated = study(zones(model=None), periods=["PGA"], observed=observed) | {"site_response": SITE_RESPONSE}
    with pytest.raises(InputError, match="simulated before they are calibrated"):
        geosite.check(unsimulated)
    saved = zones(polygons=strips("a", "b"), model=pd.concat([model(), model("b", f1=0.3)]))
    assert np.isfinite(factors(saved, observed=observed)).all()
