from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.hazards.damage.assumptions.class_mix import built_in_class_mix
from geosite.hazards.damage.assumptions.shares import default_shares
from geosite.hazards.damage.assumptions.typology import DEFAULT_TYPOLOGY, STATES, Kinds
from geosite.hazards.damage.assumptions.typology_table import read_typology
from geosite.hazards.damage.classes import CLASSES, CONCRETE, MASONRY, MATERIALS, STEEL, class_set
from geosite.hazards.damage.structures.framed import aged_concrete
from geosite.hazards.damage.structures.frames import Frame
from geosite.hazards.damage.time_histories.drawn import draw_buildings
from geosite.hazards.damage.time_histories.kinds import draw_kinds
from tests.opensees import frame_period_and_moment
from tests.support import alike_stock, shared

MIX = built_in_class_mix()
TYPOLOGY = read_typology(DEFAULT_TYPOLOGY)


def frame(storeys, bays, beam_rigidity=6e7, column_moment=2e5, beam_moment=1.5e5):
    values = (3.2, bays, 5.0, 5e7, beam_rigidity, column_moment, beam_moment)
    return Frame(np.linspace(2e4, 1.5e4, storeys)[None] * bays, *(np.array([float(value)]) for value in values))


def drawn(material, year, storeys, name=None):
    stock = alike_stock(200, material, year, storeys)
    if name is not None:
        stock = replace(stock, classes=np.full(200, class_set(name)))
    return draw_buildings(stock, default_shares(), TYPOLOGY, MIX, np.random.default_rng(0))


@pytest.mark.parametrize("beam_rigidity", [1.5e7, 2e8])
@pytest.mark.parametrize(("storeys", "bays"), [(2, 1), (1, 3), (3, 2), (5, 4), (12, 8)])
def test_period_and_first_yield_equal_opensees(storeys, bays, beam_rigidity):
    ours = frame(storeys, bays, beam_rigidity)
    period_s, moment = frame_period_and_moment(ours.masses[0], 3.2, bays, 5.0, 5e7, beam_rigidity, ours.elastic.load[0])
    assert ours.elastic.period_s[0] == pytest.approx(period_s, rel=0.02)
    assert ours.first_yield[0] == pytest.approx(2e5 / moment, rel=0.02)


def test_the_weakest_mechanism_rules():
    weak_beams, weak_columns = frame(4, 3, beam_moment=1e4), frame(4, 3, beam_moment=1e6)
    lever_m = weak_beams.elastic.load[0] @ (3.2 * np.arange(1, 5))
    # Marasco et al. (2017), Eq. 4
    assert weak_beams.mechanisms.min() == pytest.approx((4 * 2e5 + 2 * 3 * 4 * 1e4) / lever_m)
    assert weak_columns.mechanisms.min() == pytest.approx(2 * 4 * 2e5 / 3.2)
    assert [each.backbone(np.array([2.0])).mechanism_storeys[0] for each in (weak_beams, weak_columns)] == [4, 1]


@given(st.integers(1, 15), st.integers(1, 8), st.floats(1.1, 4))
def test_the_backbone_holds_the_energy_of_the_elastic_system(storeys, bays, factor):
    b = frame(storeys, bays).backbone(np.array([factor]))
    area = np.trapezoid(
        [0, 1, b.overstrength[0], b.overstrength[0]], np.concatenate([[0], b.yield_m, b.strength_m, b.ultimate_m])
    )
    elastic = (factor * b.overstrength[0]) ** 2 * b.yield_m[0] / 2
    assert b.overstrength[0] > 1 and 1 - 1e-9 <= b.participation[0] < 1.6
    assert area == pytest.approx(elastic)


def test_ageing_by_eurocode_2():
    assert_allclose(
        aged_concrete(np.array([38.0, 38.0]), np.array([2025, 1975])), [[38e6, 48.32e6], [32.84e9, 35.29e9]], rtol=1e-3
    )


@pytest.mark.parametrize("storeys", [2, 4, 7])
@pytest.mark.parametrize(
    ("material", "name", "year", "factor"),
    [
        (MASONRY, None, 1890, 0.05),
        (CONCRETE, "bare_frame", 1960, 0.075),
        (CONCRETE, "bare_frame", 2015, 0.075),
        (CONCRETE, "infilled_frame", 1960, 0.05),
        (CONCRETE, "concrete_walls", 1990, 0.05),
        (STEEL, None, 1990, 0.085),
    ],
)
def test_periods_lie_near_those_of_eurocode_8(material, name, year, factor, storeys):
    buildings = drawn(material, year, storeys, name)
    assert 1 / 1.75 < np.median(buildings.period_s / (factor * buildings.height_m**0.75)) < 1.75


def test_capacity_design_prevents_the_soft_storey_of_old_frames():
    old, new = (drawn(CONCRETE, year, 6, "bare_frame").backbones[0].mechanism_storeys == 1 for year in (1950, 2015))
    assert old.any() and not new.any()


def test_drift_limits_are_those_of_hazus():
    table = pd.read_csv(shared("models/hazus_drift_thresholds.csv")).set_index(["type", "height_class", "code_level"])
    for key, building_class, code_level, storeys in [
        (("RM1", "M", "low"), "reinforced_masonry", 1, 4),
        (("C1", "M", "pre"), "bare_frame", 0, 5),
        (("C1", "H", "moderate"), "bare_frame", 2, 9),
        (("C2", "H", "high"), "concrete_walls", 3, 9),
        (("S1", "L", "low"), "steel", 1, 2),
    ]:
        facts = {"building_class": CLASSES.index(building_class), "code_level": code_level, "storeys": storeys}
        facts |= {"floors": 1, "sector": 0, "year": 1990, "range_width": 1.0}
        kinds = Kinds(**{name: np.array([value]) for name, value in facts.items()})
        factor, *limits = (
            TYPOLOGY.draw(name, kinds, np.random.default_rng(0))[0]
            for name in ["roof_drift_factor", *(f"drift_{s}" for s in STATES[1:])]
        )
        assert_allclose(factor * np.array(limits), table.loc[key, list(STATES[1:])].to_numpy(dtype=float), rtol=0.02)


def test_sampling_keeps_the_shares_and_makes_no_concrete_of_1850():
    kinds, _ = draw_kinds(
        alike_stock(40_000, np.nan, np.nan, 4), default_shares(), TYPOLOGY, MIX, np.random.default_rng(0)
    )
    assert dict(zip(MATERIALS, np.bincount(kinds.material) / 40_000, strict=True)) == pytest.approx(
        {"masonry": 0.787, "timber": 0, "steel": 0.022, "concrete": 0.191}, abs=0.006
    )
    assert np.mean(kinds.year < 1919) == pytest.approx(0.582, abs=0.006)
    assert kinds.year[kinds.material == CONCRETE].min() > 1940
    assert (drawn(np.nan, 1880, 4).kinds.material == MASONRY).all() and drawn(
        CONCRETE, np.nan, 4
    ).kinds.year.min() > 1940


def test_more_knowledge_narrows_the_ranges():
    frames = np.full(500, class_set("bare_frame"))
    stocks = [replace(alike_stock(500, CONCRETE, 2015, 5, width), classes=frames) for width in (1.0, 0.3)]
    wide, narrow = (
        draw_buildings(stock, default_shares(), TYPOLOGY, MIX, np.random.default_rng(0)).period_s.std()
        for stock in stocks
    )
    assert 0.3 * wide < narrow < 0.8 * wide  # the choice among decks and walls is as wide as before
