"""Naming a model in a study: its rock, its nonlinearity, its scatter, its warnings, and a user's own."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.errors import InputError, collect_warnings
from geosite.grid.crs import LON_LAT
from geosite.grid.sites import Sites
from geosite.layers.esrm20.eras import era_of
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.models.boore_2014 import BOORE_2014
from geosite.shaking.models.esrm20 import ERAS
from geosite.shaking.models.nga_east import NGA_EAST
from geosite.shaking.scenario_keys import ScenarioKeys
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from geosite.study.shaking import study_shaking
from tests.ground_motion import ln_motion
from tests.support import SOUTH, WEST, raster, strips, study

ITALY = "EPSG:32633"
CALIFORNIAN = {"magnitude": 6.5, "epicentre": {"lon": -123.0, "lat": 36.2}}
ITALIAN = {"magnitude": 6.0, "epicentre": {"lon": 15.0, "lat": 36.2}, "model": "eshm20"}
TAU_AT_M_6 = 0.36855  # of ESHM20's PGA, as OpenQuake gives it


def vs30_layer(vs30_mps, crs="EPSG:32610"):
    return {"kind": "vs30", "raster": raster(lambda east, north: vs30_mps, cell=5000, crs=crs), "sd_ln": 0.001}


def era_layer(*ages, **keys):
    polygons = strips(*ages).rename(columns={"unit": "age"}).set_crs(ITALY, allow_override=True)
    slope = raster(lambda east, north: 0.01, cell=1000, crs=ITALY)
    return {"kind": "esrm20", "slope": slope, "slope_unit": "m/m", "polygons": polygons, **keys}


class Fitted:
    """A study's amplification and shaking of PGA, at four sites from west to east."""

    def __init__(self, *layers, scenario, rock=None, **amplification):
        keys = study(*layers, scenario=scenario, **{"periods": ["PGA"]} | amplification) | {"reference_rock": rock}
        plan = make_plan(*load_study(keys))
        fused = plan.evidence.fit(conditioned=True)[0].fused
        self.sites = Sites(WEST + np.array([2500.0, 7500, 12500, 17500]), np.full(4, SOUTH + 9000), plan.grid.crs)
        self.rock_mps = plan.context.rock.vs30_mps
        self.scenario = plan.context.scenario
        self.ln_amplification = fused.at(self.sites).mean[0]
        self.shaking = study_shaking(plan, fused)

    @property
    def ln_rock_pga_g(self):
        return self.scenario.ln_rock_motion(PGA, self.sites)

    @property
    def median_and_sigma(self):
        (ln_median,), (sigma,) = self.shaking.at((PGA,), self.sites)
        return ln_median, sigma


def warnings_of(lon, lat, **keys):
    scenario = ScenarioKeys(**{"magnitude": 6, "epicentre": {"lon": lon, "lat": lat}} | keys).read()
    with collect_warnings() as told:
        scenario.warn_of_range(Sites(np.array([lon]), np.array([lat]), LON_LAT))
    return " ".join(told)


def test_a_study_that_names_no_model_keeps_boore_and_atkinson():
    fitted = Fitted(vs30_layer(220), scenario=CALIFORNIAN)
    expected = ln_motion(PGA, 6.5, fitted.scenario.rjb_km(fitted.sites), np.full(4, 220.0))
    assert_allclose(fitted.median_and_sigma[0], expected, atol=1e-6)
    assert fitted.rock_mps == 760


def test_the_site_model_follows_the_scenario_and_takes_its_rock_pga():
    pygmm = pytest.importorskip("pygmm")
    fitted = Fitted(vs30_layer(200), scenario=CALIFORNIAN | {"model": "boore_2014"})
    scenarios = [pygmm.Scenario(mag=6.5, dist_jb=km, v_s30=200) for km in fitted.scenario.rjb_km(fitted.sites)]
    expected = [pygmm.BooreStewartSeyhanAtkinson2014(scenario).pga for scenario in scenarios]
    assert_allclose(np.exp(fitted.median_and_sigma[0]), expected, rtol=1e-3)


def test_nga_east_takes_the_pga_on_hard_rock():
    rock = {"vs30_mps": 3000, "conversion": "cena", "kappa_s": 0.02}
    keys = {"scenario": CALIFORNIAN | {"model": "boore_2014"}, "site_model": "nga_east"}
    over_hard = Fitted(vs30_layer(250), rock=rock, **keys)
    ln_hard_pga_g = over_hard.ln_rock_pga_g - (0.767 * 0.185 + 0.233 * 0.121)
    expected = NGA_EAST.ln_site_terms((PGA,), np.log(np.full(4, 250)), ln_hard_pga_g)[0]
    assert_allclose(over_hard.ln_amplification, expected, atol=1e-6)
    over_firm = Fitted(vs30_layer(250), rock=rock | {"vs30_mps": 760}, **keys)
    assert_allclose(over_firm.median_and_sigma[0], over_hard.median_and_sigma[0], atol=1e-6)


@pytest.mark.parametrize(
    ("layer", "site_model", "phi_s2s"),
    [
        (vs30_layer(300, ITALY), None, 0.3880616),
        (vs30_layer(300, ITALY) | {"sd_ln": 0.5}, "eshm20_inferred", 0.5160694),
        (era_layer("Holocene"), None, 0.5074898),
    ],
)
def test_the_scatter_between_sites_counts_once(layer, site_model, phi_s2s):
    fitted = Fitted(layer, scenario=ITALIAN, site_model=site_model)
    single_station_phi = 0.46719 + (0.36079 - 0.46719) / 1.5
    assert_allclose(fitted.median_and_sigma[1], np.linalg.norm([TAU_AT_M_6, single_station_phi, phi_s2s]), rtol=1e-3)
    assert fitted.rock_mps == 800


def test_eshm20_converts_rocks_by_its_own_site_term():
    own = Fitted(vs30_layer(300, ITALY), scenario=ITALIAN)
    other = Fitted(vs30_layer(300, ITALY), scenario=ITALIAN, rock={"vs30_mps": 760})
    assert_allclose(other.ln_amplification, -0.4330183 * np.log(300 / 760), rtol=1e-5)
    assert_allclose(other.median_and_sigma[0], own.median_and_sigma[0])


def test_a_deeper_hypocentre_weakens_eshm20_nearby():
    usual, shallow, deep = (
        Fitted(vs30_layer(300, ITALY), scenario=ITALIAN | {"hypocentre_depth_km": km}).ln_rock_pga_g
        for km in (None, 8, 25)
    )
    assert_allclose(usual, shallow)
    assert deep[0] < shallow[0] - 0.5


def test_slope_and_era_give_the_published_term():
    layer = era_layer("Quaternary", "Upper Cretaceous", "water", "", eras={"Quaternary": "holocene"})
    fitted = Fitted(layer | {"ignore_units": ["water"]}, scenario=None)
    rock = 2.652615 - 0.4330183 * np.log(800)
    holocene = -0.2138465 + 0.03348558 + (-0.07866419 - 0.00317088) * np.log(0.01)
    cretaceous = -0.2138465 - 0.09220607 + (-0.07866419 - 0.02035435) * np.log(0.01)
    assert_allclose(fitted.ln_amplification, [holocene - rock, cretaceous - rock, np.nan, np.nan], rtol=1e-5)


def test_an_esrm20_layer_maps_beside_vs30():
    result = geosite.run(
        study(era_layer("Miocene"), vs30_layer(400, ITALY), grid={"resolution_m": 2000}, scenario=ITALIAN)
    )
    assert np.isfinite(result.maps.amplification).all()
    assert not [warning for warning in result.warnings if "region" in warning]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, 'no one era is known for "Mesozoic".*eras = '),
        ({"eras": {"Mesozoic": "Old"}}, '"Old" is no era'),
        ({"ignore_units": ["Mesozoic"]}, "no polygon on the map has an era"),
        ({"sd_ln": 0.3}, "sd_ln has no effect"),
    ],
)
def test_an_unclear_era_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        geosite.check(study(era_layer("Mesozoic", **keys)))


def test_ages_as_maps_spell_them():
    assert [ERAS[era_of(era.upper())] for era in ERAS] == list(ERAS)
    assert [ERAS[era_of(age)] for age in ("Pre-Cambrian", "Archaean", "late_triassic", "Palaeogene")] == [
        "Precambrian",
        "Precambrian",
        "Jurassic-Triassic",
        "Cenozoic",
    ]
    assert [era_of(age) for age in ("Quaternary", "Permian-Triassic", "pre-Cretaceous", "Late", "7")] == [None] * 5


@pytest.mark.parametrize(
    ("lon", "lat", "suited"),
    [
        (-122.3, 37.8, {"boore_2014"}),  # Oakland
        (237.7, 37.8, {"boore_2014"}),
        (-111.9, 40.8, {"boore_2014"}),  # Salt Lake City
        (130.7, 32.8, {"boore_2014"}),  # Kumamoto
        (172.6, -43.5, {"boore_2014"}),  # Christchurch
        (3.1, 36.7, {"boore_2014"}),  # Algiers
        (13.4, 42.3, {"boore_2014", "eshm20"}),  # L'Aquila
        (36.2, 36.2, {"boore_2014", "eshm20"}),  # Antakya
        (-21.9, 64.1, {"boore_2014", "eshm20"}),  # Reykjavik
        (6.6, 53.2, {"eshm20"}),  # Groningen
        (24.9, 60.2, set()),  # Helsinki
        (-90.0, 35.1, set()),  # Memphis
        (151.8, -32.9, set()),  # Newcastle, Australia
    ],
)
def test_a_model_outside_its_part_of_the_world_is_told(lon, lat, suited):
    assert {model for model in ("boore_2014", "eshm20") if not warnings_of(lon, lat, model=model)} == suited


def test_an_earthquake_outside_a_models_range_is_told():
    assert "covers M 3-7.4" in warnings_of(13.4, 42.3, model="eshm20", magnitude=7.6)
    assert "normal faults up to M 7" in warnings_of(13.4, 42.3, model="boore_2014", magnitude=7.2, rake_deg=270)
    assert "90 km deep" in warnings_of(26.6, 45.7, model="eshm20", hypocentre_depth_km=90)


def test_an_unknown_model_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"\[scenario\] model: must be .*'eshm20'"):
        geosite.check(study(vs30_layer(300), scenario=CALIFORNIAN | {"model": "nga_east"}))


@pytest.mark.parametrize(
    ("crs", "model", "site_model"),
    [("EPSG:32610", "boore_2014", "boore_2014"), (ITALY, "eshm20", "eshm20"), ("EPSG:32616", "boore_2014", "nga_east")],
)
def test_init_names_the_models_of_the_region(tmp_path, crs, model, site_model):
    vs30_layer(300, crs)["raster"].rio.to_raster(tmp_path / "vs30.tif")
    path = geosite.init(tmp_path)
    text = path.read_text("utf-8")
    assert tomllib.loads(text)["amplification"]["site_model"] == site_model
    scenario = re.search(r"# \[scenario\].*?\n\n", text, re.DOTALL)[0]
    path.write_text(text.replace(scenario, re.sub(r"(?m)^# ", "", scenario)), "utf-8")
    assert tomllib.loads(path.read_text("utf-8"))["scenario"]["model"] == model
    assert "vs30.tif" in geosite.check(path)


@pytest.mark.parametrize("name", ["stations.csv", "geology.gpkg"])
def test_init_finds_the_place_of_tables_and_polygons(tmp_path, name):
    if name.endswith(".csv"):
        pd.DataFrame({"lon": [7.6, 7.7], "lat": [45.0, 45.1], "vs30": 300}).to_csv(tmp_path / name, index=False)
    else:
        strips("Qal").set_crs(ITALY, allow_override=True).to_file(tmp_path / name)
    assert '\nsite_model = "eshm20"' in geosite.init(tmp_path).read_text("utf-8")


def own_model(**keys):
    usual = {"rock_motion": lambda period, earthquake: 0.2, "site_factor": "boore_2014", "tau": 0.3, "phi": 0.4}
    return geosite.CustomModel("mine", keys.pop("periods", ["PGA", 0.1, 1.0]), **usual | keys)


def test_a_users_model_equals_the_named_one_that_it_wraps():
    def rock_motion(period, earthquake):
        return np.exp(BOORE_2014.ln_rock_motion(Measure.parse(period), earthquake))

    def site_factor(period, vs30_mps, rock_pga_g):
        return np.exp(BOORE_2014.ln_site_terms((Measure.parse(period),), np.log(vs30_mps), np.log(rock_pga_g))[0])

    model = own_model(rock_motion=rock_motion, site_factor=site_factor, tau=0.348, phi=lambda period, earthquake: 0.495)
    own = Fitted(vs30_layer(200), scenario=CALIFORNIAN | {"model": model})
    named = Fitted(vs30_layer(200), scenario=CALIFORNIAN | {"model": "boore_2014"})
    assert_allclose(own.median_and_sigma, named.median_and_sigma)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"periods": [1.0]}, 'needs "PGA"'),
        ({"tau": 35}, "tau is 35"),
        ({"site_factor": "nga"}, "Give a function, or one of"),
        ({"site_factor": "nga_east", "reference_vs30_mps": 760}, "over rock of 3000"),
        ({"magnitude_range": 7}, "Give two numbers"),
        ({"rock_motion": lambda period, earthquake: -1.6}, "mine: rock_motion at PGA gave -1.6.*not its logarithm"),
        ({"rock_motion": lambda period, earthquake: 196}, "gave 196. Return the median in g"),
        ({"rock_motion": lambda period, earthquake: [0.1, 0.2]}, "one for each site"),
        ({"site_factor": lambda period, vs30_mps, rock_pga_g: None}, "site_factor at PGA gave nan"),
    ],
)
def test_a_faulty_model_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Fitted(vs30_layer(200), scenario=CALIFORNIAN | {"model": own_model(**keys)})


def test_the_manuals_own_model_runs():
    manual = (Path(__file__).parents[2] / "docs" / "ground-motion-models.md").read_text("utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], names)
    maps = names["result"].maps
    assert maps.attrs["reference_vs30_mps"] == 3000
    assert (maps.amplification > 1).all()


def test_a_site_model_outside_its_part_of_the_world_is_told():
    layer = vs30_layer(300, ITALY)
    assert "central and eastern North America" in geosite.check(study(layer, site_model="nga_east"))
    assert "outside the region" not in geosite.check(study(layer, site_model="eshm20"))
    with pytest.warns(geosite.GeositeWarning, match="outside the region"):
        geosite.amplify(layer["raster"], model="nga_east")


def test_an_older_default_and_an_assumed_depth_are_told():
    assert "No model is named" in geosite.check(study(vs30_layer(300), scenario=CALIFORNIAN))
    named = geosite.check(study(vs30_layer(300, ITALY), scenario=ITALIAN))
    assert "No model is named" not in named
    assert "hypocentre is taken as 10 km deep" in named


def test_a_users_model_serves_as_a_site_model():
    model = own_model(site_factor=lambda period, vs30_mps, rock_pga_g: 760 / vs30_mps)
    assert_allclose(geosite.amplify(vs30_layer(380)["raster"], [1.0], model=model), 2, rtol=1e-6)
    assert_allclose(Fitted(vs30_layer(380), scenario=None, site_model=model).ln_amplification, np.log(2), rtol=1e-6)
