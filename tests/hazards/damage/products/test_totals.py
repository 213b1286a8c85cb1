import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import ndtr, ndtri

import geosite
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.classes import CLASSES
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.products.losses import loss_assumptions, require_amounts_for_ratios
from geosite.hazards.damage.products.summary import rounded_to_add_up, totals_in_words
from geosite.hazards.damage.products.tables import buildings_table
from geosite.hazards.damage.products.totals import ranges_table, totals_table
from geosite.shaking.correlation import spatial_correlation
from geosite.shaking.measure import PGA
from tests.hazards.damage.made_damage import CHANCES, EvenShaking, made_city, made_damage

POINTS = np.array([0.05, 0.95])


def totals_of(damage, between=0.5):
    return totals_table(damage, EvenShaking(between)).set_index(["group", "name"])


def range_of(name, totals, group=("all", "all")):
    return totals.loc[group, [f"{name}_p05", f"{name}_p95"]].to_numpy(float)


def vasicek(chance, correlation):
    """The 5 and 95 % points of the share of very many buildings under one common factor."""
    return ndtr((ndtri(chance) + correlation * ndtri(POINTS)) / np.sqrt(1 - correlation**2))


def test_many_buildings_at_one_place_follow_the_shaking():
    totals = totals_of(made_damage(made_city([0], counts=[1e7], values=[1.0])))
    assert_allclose(range_of("extensive_or_worse", totals), 1e7 * vasicek(0.15, 0.7), rtol=0.02)
    assert_allclose(range_of("none", totals), 1e7 * (1 - vasicek(0.6, 0.7)[::-1]), rtol=0.02)
    cost = np.diff([0, 0.02, 0.1, 0.5, 1]) @ [vasicek(chance, 0.7) for chance in CHANCES]
    assert_allclose(range_of("repair_cost", totals), cost, rtol=0.02)


def test_buildings_far_apart_in_different_shaking_are_binomial():
    totals = totals_of(made_damage(made_city(3e5 * np.arange(100))), between=0)
    assert_allclose(range_of("moderate_or_worse", totals), stats.binom.ppf(POINTS, 100, 0.35), atol=1)
    assert_allclose(range_of("moderate", totals), stats.binom.ppf(POINTS, 100, 0.35 - 0.15), atol=1)


def test_a_row_of_many_buildings_in_known_shaking_is_binomial():
    totals = totals_of(made_damage(made_city([0], counts=[40.0]), correlation=0))
    assert range_of("extensive", totals).tolist() == stats.binom.ppf(POINTS, 40, 0.1).tolist()


def test_one_building_is_in_a_state_or_is_not():
    totals = totals_of(made_damage(made_city([0]), chances=(0.99, 0.5, 0.2, 0.01)))
    assert [range_of(state, totals).tolist() for state in STATES] == [[0, 0], [0, 1], [0, 1], [0, 1], [0, 0]]


def test_ranges_match_a_simulation_of_every_building():
    random = np.random.default_rng(1)
    count, trials = 600, 6000
    x, y = random.uniform(0, 15_000, (2, count))
    probits = ndtri(CHANCES)[:, None] + random.normal(0, 0.6, count)
    values, occupants = random.lognormal(0, 0.8, (2, count))
    districts = np.where(x < 1500, "west", "east")
    city = made_city(x, y, values=values, occupants=occupants, districts=districts)
    totals = totals_of(made_damage(city, chances=ndtr(probits), correlation=0.75))

    model = spatial_correlation(PGA)
    apart_m = np.hypot(x - x[:, None], y - y[:, None])
    within = model.short_sill * np.exp(-3 * apart_m / 20e3) + model.long_sill * np.exp(-3 * apart_m / 70e3)
    shaking = 0.5**2 + (1 - 0.5**2) * (within + model.nugget * np.eye(count))
    covariance = 0.75**2 * shaking + (1 - 0.75**2) * np.eye(count)
    frailty = random.standard_normal((trials, count)) @ np.linalg.cholesky(covariance).T
    state = (frailty < probits[:, None]).sum(axis=0)
    simulated = {
        "moderate": state == 2,
        "extensive_or_worse": state >= 3,
        "repair_cost": values * np.array([0, 0.02, 0.1, 0.5, 1])[state],
        "displaced_occupants": occupants * (random.random(state.shape) < np.array([0, 0, 0.4, 1, 1])[state]),
    }
    for group, inside in {("all", "all"): x >= 0, ("district", "west"): districts == "west"}.items():
        for name, by_building in simulated.items():
            sums = by_building[:, inside].sum(axis=1)
            points = np.quantile(sums, POINTS)
            assert totals.loc[group, name] == pytest.approx(sums.mean(), rel=0.04)
            assert_allclose(range_of(name, totals, group), points, atol=max(0.05 * np.ptp(points), 1), err_msg=name)


def test_the_seed_hardly_moves_a_range():
    x, y = np.random.default_rng(0).uniform(0, 10_000, (2, 2000))
    cities = [made_city(x, y, keys={"seed": seed}) for seed in range(3)]
    highs = [range_of("extensive_or_worse", totals_of(made_damage(city)))[1] for city in cities]
    assert np.ptp(highs) < 0.06 * np.mean(highs)


def test_rows_weigh_by_their_counts_and_are_shared_among_their_draws():
    city = made_city([0, 50, 100], counts=[10.0, 1.0, 0.0], occupants=[100.0, np.nan, 0.0], districts=["a", "", "c"])
    extensive = [[0.2, 0.0], [0.1, 0.1], [0.1, 0.1]]
    damage = made_damage(city, (0.6, 0.3, 0, 0), sector=[[0, 2], [0, 0], [0, 0]], extensive=extensive)
    totals = totals_of(damage)
    assert totals["buildings"].droplevel(0).to_dict() == {
        "all": 11, "housing": 6, "business": 5, "(none)": 1, "a": 10, "c": 0
    }  # fmt: skip
    assert totals.loc["sector", "extensive"].tolist() == pytest.approx([5 * 0.2 + 0.1, 0])
    unusable = 0.4 * 0.1 + 0.2
    assert totals.loc["sector", "displaced_occupants"].tolist() == pytest.approx([50 * unusable, 0])
    table = buildings_table(damage)
    assert_allclose(table["expected_none"], [4, 0.4, 0])
    assert_allclose(table["unusable_homes"], [5 * unusable, 0.4 * 0.2 + 0.1, 0], rtol=1e-6)
    assert_allclose(table["displaced_occupants"], [50 * unusable, np.nan, 0], rtol=1e-6)
    assert "displaced_occupants leaves out 1 row" in loss_assumptions(city)[-1]


def test_the_users_ratios_and_classes_reach_the_totals_and_the_summary():
    city = made_city([0, 50], keys={"repair_ratios": [0, 0, 1, 1]}, values=[1e6, 3e6], class_texts=["A", "B"])
    totals = totals_table(made_damage(city), EvenShaking())
    assert totals["name"].tolist() == ["all", "A", "B"]
    assert_allclose(totals["repair_cost"], 0.15 * np.array([4e6, 1e6, 3e6]))
    assert ranges_table(totals).set_index("quantity").loc["repair_cost", "expected"] == pytest.approx(6e5)
    assert any("values: 600,000 (0 to " in line for line in totals_in_words(totals))
    assert "0, 0, 100 and 100 %" in loss_assumptions(city)[0]


@pytest.mark.parametrize(
    ("ratios", "message"),
    [([2, 10, 50, 100], "0.1 for 10 %"), ([0.1, 0.5, 1], "four ratios"), ([1, 0.5, 0.1, 0], "from slight to complete")],
)
def test_ratios_are_checked(ratios, message):
    with pytest.raises(ValueError, match=message):
        DamageKeys(buildings="city.gpkg", unusable_ratios=ratios)


def test_ratios_without_amounts_are_refused():
    with pytest.raises(geosite.InputError, match="value = "):
        require_amounts_for_ratios(made_city([0], keys={"repair_ratios": [0, 0, 1, 1]}))


def test_buildings_show_their_class_and_keep_the_users_names():
    city = made_city([0, 50], columns={"class": "x", "floors": 2, "Code_Level": "own", "storeys": 2})
    adobe, frame = CLASSES.index("adobe"), CLASSES.index("bare_frame")
    damage = made_damage(
        city,
        storeys=[[2] * 3] * 2,
        building_class=[[adobe, adobe, frame], [frame] * 3],
        floors=[[0, 0, 1], [1] * 3],
        code_level=[[0] * 3, [1, 2, 2]],
        out_of_plane=[[0.3, 0.3, 0], [0] * 3],
    )
    table = buildings_table(damage)
    assert list(table)[:5] == ["id", "class", "floors", "Code_Level", "storeys_given"]
    shown = table[["building_class", "floor_type", "code_level_modelled"]].to_numpy().tolist()
    assert shown == [["adobe", "flexible", ""], ["bare_frame", "", "moderate"]]
    assert_allclose(table["p_out_of_plane"], [0.2, 0], rtol=1e-6)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.floats(0, 1e6), min_size=5, max_size=5))
def test_rounded_counts_add_up(counts):
    rounded = rounded_to_add_up(np.array(counts))
    assert abs(rounded.sum() - sum(counts)) <= 0.5 + 1e-6
    assert (np.abs(rounded - counts) < 1).all()


def test_totals_without_ranges_are_summarised():
    stored = pd.DataFrame([dict(zip(STATES, [1.4, 1.3, 1.3, 0, 0], strict=True))])
    assert totals_in_words(stored) == [
        "Expected buildings by damage: 2 none, 1 slight, 1 moderate, 0 extensive, 0 complete."
    ]
