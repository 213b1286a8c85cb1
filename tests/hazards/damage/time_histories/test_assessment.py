"""The shaking that buildings are given, and the keys under which a run keeps their results."""

from dataclasses import fields, replace
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from geosite.hazards.damage.stock import Stock
from geosite.hazards.damage.time_histories.assessment import assess
from geosite.hazards.damage.time_histories.demand import Demand
from geosite.shaking.measure import Measure
from geosite.shaking.surface import SurfaceShaking
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from tests.ground_motion import ln_motion
from tests.hazards.damage.test_damage import city_study, row_of


def city_and_shaking(**sections):
    plan = make_plan(*load_study(city_study(row_of(), vs30=250) | sections))
    context = plan.context
    model, _ = plan.evidence.fit(conditioned=True)
    shaking = SurfaceShaking(
        scenario=context.scenario, amplification=model.fused, amplified=context.measures, rock=context.rock
    )
    return plan.hazards[0][1].city, shaking


@pytest.fixture(scope="module")
def usual():
    return city_and_shaking()


def test_with_a_vs30_raster_the_demand_is_boore_atkinsons_whole_model(usual):
    city, shaking = usual
    demand = Demand.at(shaking, city.centres)
    rjb_km = shaking.scenario.rjb_km(city.centres)
    column = demand.periods_s.tolist().index(0.5)
    assert_allclose(demand.ln_median_g[:, column], ln_motion(Measure.parse(0.5), 6.5, rjb_km, np.full(4, 250.0)))
    assert_allclose(demand.sigma[:, column], 0.615, atol=0.001)  # its total sigma: the site's scatter counts once


def test_the_demand_does_not_depend_on_the_reference_rock(usual):
    city, on_760 = usual
    _, on_380 = city_and_shaking(reference_rock={"vs30_mps": 380, "conversion": "boore_atkinson"})
    amplification_lost = on_760.amplification.at(city.centres).mean - on_380.amplification.at(city.centres).mean
    assert amplification_lost.min() > 0.2
    demands = (Demand.at(shaking, city.centres).ln_median_g for shaking in (on_380, on_760))
    assert_allclose(*demands, atol=1e-9)


class KeysRecordedError(Exception):
    pass


def resume_keys(city, shaking):
    keys = []

    def record_and_stop(jobs, receive=None):
        keys.extend(key for key, _ in jobs)
        raise KeysRecordedError

    record_and_stop.map_here = map
    with pytest.raises(KeysRecordedError):
        assess(city, shaking, record_and_stop)
    return keys


def with_keys(city, **changes):
    return replace(city, keys=city.keys.model_copy(update=changes))


def with_other_shares(city):
    material = city.shares["material"]
    return replace(city, shares=city.shares | {"material": replace(material, counts=material.counts + 1)})


def with_other_typology(city):
    rows = city.typology.rows | {"damping": replace(city.typology.rows["damping"], high=np.array([0.07]))}
    return replace(city, typology=replace(city.typology, rows=rows))


def with_reversed_motion(city, component):
    (pair,) = city.pairs
    record = getattr(pair, component)
    return replace(city, pairs=[replace(pair, **{component: replace(record, acceleration_g=-record.acceleration_g)})])


CHANGES = {
    "shares": with_other_shares,
    "typology": with_other_typology,
    "class_mix": lambda city: replace(city, mix=replace(city.mix, weight=city.mix.weight + 1)),
    "north": lambda city: with_reversed_motion(city, "north"),
    "east": lambda city: with_reversed_motion(city, "east"),
    "realisations": lambda city: with_keys(city, realisations=21),
    "seed": lambda city: with_keys(city, seed=1),
    "scale_by": lambda city: with_keys(city, scale_by="pga"),
}


def test_the_same_study_has_the_same_keys(usual):
    assert resume_keys(*usual) == resume_keys(*city_and_shaking())


@pytest.mark.parametrize("name", CHANGES)
def test_the_key_covers_each_setting(usual, name):
    city, shaking = usual
    assert resume_keys(CHANGES[name](city), shaking) != resume_keys(city, shaking)


@pytest.mark.parametrize("name", [field.name for field in fields(Stock)])
def test_the_key_covers_the_stock(usual, name):
    city, shaking = usual
    values = getattr(city.stock, name).copy()
    values[-1] = 2
    changed = replace(city, stock=replace(city.stock, **{name: values}))
    assert resume_keys(changed, shaking) != resume_keys(city, shaking)


@pytest.mark.parametrize(("more_median", "more_sigma"), [(0.01, 0), (0, 0.01)])
def test_the_key_covers_the_demand(usual, more_median, more_sigma):
    city, shaking = usual

    def at(measures, sites):
        ln_median_g, sigma = shaking.at(measures, sites)
        return ln_median_g + more_median, sigma + more_sigma

    changed = SimpleNamespace(
        scenario=shaking.scenario,
        spectrum_periods_s=shaking.spectrum_periods_s,
        site_periods_s=shaking.site_periods_s,
        at=at,
    )
    assert resume_keys(city, changed) != resume_keys(city, shaking)


def test_blocks_of_identical_buildings_have_their_own_keys(usual):
    city, shaking = usual
    one_building_many_times = with_keys(city.take(np.zeros(14, dtype=int)), realisations=2000)
    first, second = resume_keys(one_building_many_times, shaking)
    assert first != second
