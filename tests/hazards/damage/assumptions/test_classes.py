"""Drawing a building's class, and the tables that users may give in place of the built-in ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geosite
from geosite.hazards.damage.assumptions.class_mix import built_in_class_mix, read_own_class_mix
from geosite.hazards.damage.assumptions.shares import default_shares
from geosite.hazards.damage.assumptions.typology_table import built_in_typology, read_own_typology
from geosite.hazards.damage.classes import (
    ANY_CLASS,
    CLASSES,
    CONCRETE,
    EMS_LETTERS,
    MASONRY,
    class_set,
    is_among,
)
from geosite.hazards.damage.time_histories.drawn import draw_buildings
from geosite.hazards.damage.time_histories.kinds import draw_kinds
from tests.support import alike_stock

NAN = np.nan
# The columns of the first release, which knew no classes.
BY_MATERIAL = ["parameter", "material", "sector", "from_year", "to_year", "from_storeys", "to_storeys", "low", "high"]


def stock_of(count, material=NAN, year=NAN, storeys=2, **facts):
    stock = alike_stock(count, material, year, storeys)
    return replace(stock, **{name: np.full(count, value) for name, value in facts.items()})


def kinds_of(material=NAN, year=NAN, storeys=2, mix=None, typology=None, **facts):
    stock = stock_of(4000, material, year, storeys, **facts)
    tables = (typology or built_in_typology(), mix or built_in_class_mix())
    return draw_kinds(stock, default_shares(), *tables, np.random.default_rng(0))[0]


def class_shares(kinds):
    return pd.Series(np.array(CLASSES)[kinds.building_class]).value_counts(normalize=True).to_dict()


@given(
    classes=st.integers(1, ANY_CLASS),
    year=st.sampled_from([NAN, 1700, 1930, 1970, 2024]),
    storeys=st.sampled_from([1, 2, 5, 30]),
    floors=st.sampled_from([NAN, 0, 1]),
    code_level=st.sampled_from([NAN, 0, 1, 2, 3]),
    ems_letter=st.sampled_from([NAN, 0, 2, 5]),
)
def test_any_description_gives_a_building_that_keeps_to_it(classes, year, storeys, floors, code_level, ems_letter):
    facts = {"floors": float(floors), "code_level": float(code_level), "ems_letter": float(ems_letter)}
    stock = stock_of(4, NAN, year, storeys, classes=classes, **facts)
    drawn = draw_buildings(stock, default_shares(), built_in_typology(), built_in_class_mix(), np.random.default_rng(0))
    assert is_among(drawn.kinds.building_class, classes).all()
    assert np.isnan(floors) or (drawn.kinds.floors == floors).all()
    assert np.isnan(code_level) or (drawn.kinds.code_level == code_level).all()
    for backbone in drawn.backbones:
        corners = [np.zeros(4), backbone.yield_m, backbone.strength_m, backbone.ultimate_m, backbone.residual_m]
        assert (np.diff(corners, axis=0) > 0).all() and (backbone.period_s > 0.02).all()


@pytest.mark.parametrize("year", [1850, 1990])
def test_a_letter_decides_the_class_whatever_the_year(year):
    kinds = kinds_of(MASONRY, year, ems_letter=float(EMS_LETTERS.index("A")))
    assert class_shares(kinds) == pytest.approx({"rubble_stone": 0.9, "adobe": 0.1}, abs=0.02)


def test_a_letter_alone_gives_the_material_too():
    assert set(class_shares(kinds_of(ems_letter=float(EMS_LETTERS.index("F"))))) == {"concrete_walls", "steel"}


def test_masonry_and_a_year_draw_from_the_mix_of_its_era():
    expected = {"rubble_stone": 0.45, "old_brick": 0.32, "dressed_stone": 0.19, "adobe": 0.04}
    assert class_shares(kinds_of(MASONRY, 1900)) == pytest.approx(expected, abs=0.02)


def test_the_code_level_follows_the_year_and_a_sampled_year_follows_the_level():
    assert [set(kinds_of(CONCRETE, year).code_level) for year in (1950, 1978, 2015)] == [{0}, {1}, {3}]
    assert kinds_of(CONCRETE, code_level=3.0).year.min() >= 1996


def test_storeys_spread_evenly_over_a_range():
    kinds = kinds_of(CONCRETE, 1970, NAN, fewest_storeys=3.0, most_storeys=5.0)
    assert np.bincount(kinds.storeys) / 4000 == pytest.approx([0, 0, 0, 1 / 3, 1 / 3, 1 / 3], abs=0.03)


def test_a_users_mix_rules_where_it_has_a_row():
    mix = read_own_class_mix(pd.DataFrame({"class": ["Adobe", "old brick"], "weight": ["75%", "25%"]}))
    assert class_shares(kinds_of(MASONRY, 1990, mix=mix)) == pytest.approx({"adobe": 0.75, "old_brick": 0.25}, abs=0.02)
    assert class_shares(kinds_of(CONCRETE, 1990, mix=mix))["infilled_frame"] == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"class": ["straw"], "weight": [1]}, "the class is unknown. Give adobe"),
        ({"class": ["adobe"], "weight": [0]}, "not above zero"),
        ({"class": ["adobe timber"], "weight": [1]}, "more than one class"),
        ({"class": ["adobe"], "weight": [1], "from_yaer": [1900]}, "If it is from_year, rename it"),
    ],
)
def test_a_bad_mix_gets_a_message(columns, message):
    with pytest.raises(geosite.InputError, match=message):
        read_own_class_mix(pd.DataFrame(columns))


def test_a_few_rows_of_a_typology_replace_only_their_own_parameters():
    years = pd.DataFrame({"parameter": ["low_code_from_year", "moderate_code_from_year"], "low": 2003, "high": 2003})
    with pytest.warns(geosite.GeositeWarning, match="come from the built-in typology"):
        typology = read_own_typology(years)
    assert set(kinds_of(CONCRETE, 1990, typology=typology).code_level) == {0}


def test_a_typology_without_classes_holds_for_every_class_of_its_material():
    rows = [["cohesion_mpa", "masonry", None, None, None, None, None, 0.2, 0.2]]
    with pytest.warns(geosite.GeositeWarning, match="come from the built-in typology"):
        typology = read_own_typology(pd.DataFrame(rows, columns=BY_MATERIAL))
    kinds = kinds_of(MASONRY, 1900, classes=class_set("adobe", "rubble_stone"))
    assert (typology.draw("cohesion_mpa", kinds, np.random.default_rng(0)) == 0.2).all()
