import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose
from scipy.special import ndtr, ndtri

import geosite
from geosite.errors import InputError
from geosite.hazards.damage import checked
from geosite.hazards.damage.fragility.measures import standing_measures
from geosite.hazards.damage.fragility.reading import read_fragility
from geosite.shaking.measure import Measure
from tests.shaking.shakemaps import SIGMAS, falloff, grid_xml, saved
from tests.support import SOUTH, UTM, WEST, raster, shared, study

STATES = ["slight", "moderate", "extensive", "complete"]
CHANCES = [f"p_{state}" for state in STATES]
MEDIANS = np.array([0.1, 0.2, 0.4, 0.8])


def curves(*names, measure="PGA", beta=0.6):
    """Each class is twice as strong as the one before."""
    table = pd.DataFrame(np.outer(2.0 ** np.arange(len(names)), MEDIANS), columns=[f"{s}_g" for s in STATES])
    return table.assign(name=names, measure=measure, beta=beta)


def town(fragility, columns, periods=("PGA", 0.3, 1), **keys):
    west = WEST + 10_000 + 50 * np.arange(len(next(iter(columns.values()))))
    buildings = gpd.GeoDataFrame(columns, geometry=shapely.box(west, SOUTH + 5000, west + 24, SOUTH + 5012), crs=UTM)
    layer = {"kind": "vs30", "raster": raster(lambda east, north: 400), "sd_ln": 0.01}
    scenario = {"magnitude": 6.5, "epicentre": {"lon": -122.888, "lat": 36.28}}
    damage = {"buildings": buildings, "fragility": fragility} | keys
    return study(layer, grid={}, periods=list(periods), scenario=scenario) | {"damage": damage}


def closed_form(median_g, sigma, strength=1):
    return ndtr(np.log(median_g / (strength * MEDIANS)) / np.hypot(0.6, sigma))


@pytest.fixture
def damages(monkeypatch):
    """What the curves hand to the tables and maps."""
    seen = []
    assess = checked.assess_by_curves

    def keep(*arguments):
        seen.append(assess(*arguments))
        return seen[-1]

    monkeypatch.setattr(checked, "assess_by_curves", keep)
    return seen


def test_buildings_take_the_curves_that_they_name(damages):
    table = curves("Old one", "tall", measure=["PGA", "SA(0.6)"])
    result = geosite.run(town(table, {"vulnerability": ["Old one", "OLDONE", "tall", "tal", None]}))
    first, second, tall, misspelt, blank = (row for _, row in result.buildings.iterrows())
    assert_allclose(first[CHANCES].astype(float), closed_form(first.pga_g, first.pga_sigma), atol=1e-6)
    assert_allclose(tall[CHANCES].astype(float), closed_form(tall.sa_g, tall.sa_sigma, 2), atol=1e-6)
    assert (second.fragility, tall.measure) == ("Old one", "SA(0.6)")
    assert misspelt.reason == blank.reason == "its class has no fragility curves"
    warnings = " ".join(result.warnings)
    assert '"tal" (nearest: "tall")' in warnings and "Turin" not in warnings

    (damage,) = damages
    assert list(damage.draws) == STATES and damage.realisations == 1
    assert not {"storeys", "material", "era"} & set(result.buildings.dropna(axis=1, how="all"))
    rho = damage.shaking_correlation[:, 0]
    one_sigma_up = ndtr((ndtri(damage.reached[:, 0]) + rho) / np.sqrt(1 - rho**2))
    assert_allclose(one_sigma_up, closed_form(first.pga_g * np.exp(first.pga_sigma), 0), atol=1e-6)


def test_curves_that_hold_the_scatter_and_cross():
    table = curves("x").assign(beta_slight=0.1)
    table[["slight_g", "moderate_g", "extensive_g", "complete_g"]] = [0.5, 0.55, 0.6, 5]
    result = geosite.run(town(table, {"vulnerability": ["x"]}, fragility_scatter="included"))
    row = result.buildings.iloc[0]
    assert row.p_slight == pytest.approx(ndtr(np.log(row.pga_g / 0.5) / 0.1), rel=1e-4)
    assert row.p_slight == row.p_moderate == row.p_extensive
    assert any("the curves of x cross" in warning for warning in result.warnings)


def test_an_open_class_is_drawn_from_the_mix(damages):
    mix = pd.DataFrame({"class": ["adobe", "old_brick"], "weight": [3, 1]})
    columns = {"material": ["masonry"] * 20 + ["concrete", "steel"], "year": [1900] * 22}
    result = geosite.run(town(curves("adobe", "Old brick", "concrete"), columns, class_mix=mix))
    masonry, concrete, steel = result.buildings[:20], result.buildings.iloc[20], result.buildings.iloc[21]
    shaking = masonry.pga_g.mean(), masonry.pga_sigma.mean()
    assert_allclose(masonry[CHANCES].mean(), 0.75 * closed_form(*shaking) + 0.25 * closed_form(*shaking, 2), atol=0.01)
    assert concrete.fragility == "concrete" and "no fragility curves" in steel.reason
    assert set(damages[0].draws) == {*STATES, "year", "material", "building_class"}


def test_curves_by_letter():
    columns = {"material": ["steel", "timber"], "year": [1990] * 2}
    assert list(geosite.run(town(curves(*"ABCDE"), columns)).buildings.fragility) == ["E", "D"]


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (curves("xx"), {}, 'no building has fragility curves. Curves are lacking for "x"'),
        (curves("x"), {"vulnerability": False}, "with vulnerability = "),
        (curves("x", measure="SA(30)"), {}, "does not give"),
        (curves("x", measure="PGV").rename(columns=lambda name: name.replace("_g", "_m_s")), {}, 'Add "PGV" to'),
        (curves("x"), {"scale_by": "pga"}, "scale_by has no effect beside fragility"),
        (curves("x"), {"records": "a.at2"}, "records has no effect"),
        (None, {"fragility_scatter": "included"}, "needs fragility"),
    ],
)
def test_check_refuses(table, keys, message):
    with pytest.raises(InputError, match=message):
        geosite.check(town(table, {"vulnerability": ["x"]}, **keys))


def test_a_period_beyond_the_amplification_is_warned_of():
    summary = geosite.check(town(curves("x", measure="SA(2)"), {"vulnerability": ["x"]}))
    assert "Add 2 to periods" in " ".join(summary.split())


def test_curves_in_pgv_under_a_shakemap(tmp_path):
    table = curves("x", measure="PGV").rename(columns=lambda name: name.replace("_g", "_m_s"))
    keys = town(table, {"vulnerability": ["x"]})
    keys["scenario"] = {"shakemap": saved(tmp_path, grid_xml(level=SIGMAS))}
    found = geosite.run(keys).buildings.to_crs(4326).iloc[0]
    middle = found.geometry.centroid
    expected = closed_form(0.18 * falloff(middle.x, middle.y), SIGMAS["STDPGV"])
    assert_allclose(found[CHANCES].astype(float), expected, atol=1e-3)
    keys["damage"]["fragility"] = curves("x", measure="SA(4)")
    with pytest.raises(InputError, match="Give a ShakeMap that covers them"):
        geosite.check(keys)


def test_near_periods_stand_for_each_other():
    measures = list(Measure.parse_all(["PGA", 0.3, 0.32, 1, "PGV", 3]))
    standing, places = standing_measures(measures, np.array([5, 9, 2, 7, 1, 4]))
    assert standing == Measure.parse_all(["PGA", 0.3, 1, 3])
    assert list(places) == [0, 1, 1, 2, 2, 3]


@pytest.mark.parametrize(("model", "score"), [("gem", 0.1679), ("hazus", 0.1723)])
def test_published_curves_score_in_laquila_as_an_independent_script_found(model, score):
    folder = shared("damage_surveys/laquila_2009")
    tables = (pd.read_csv(folder / f"{name}.csv") for name in ("observed", "curve_classes", "reference_shaking"))
    survey = pd.concat([table.set_index("id") for table in tables], axis=1).dropna(subset="scenario_pga_g")
    published = read_fragility(folder / "published_curves.csv")
    squared_errors = []
    for name, rows in survey.groupby(model):
        own = published.curves(published.place_of(name))
        stem = "scenario_pga" if own.measure.kind == "PGA" else f"scenario_psa_{own.measure.period_s}"
        reached = own.reached(np.log(rows[f"{stem}_g"].to_numpy()), rows[f"{stem}_sd_ln"].to_numpy())
        squared_errors.append((reached.T - rows[STATES].to_numpy()) ** 2)
    assert np.vstack(squared_errors).mean() == pytest.approx(score, abs=5e-5)


def test_the_city_page_needs_no_storeys(tmp_path):
    geosite.run(town(curves("x"), {"vulnerability": ["x", "x"], "storeys": [3, None]}), out=tmp_path)
    assert "unknown height are drawn with 2 storeys" in (tmp_path / "city.html").read_text("utf-8")
