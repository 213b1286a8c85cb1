"""Small buildings, draws and maps whose answers can be worked by hand."""

from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
import shapely
from affine import Affine
from numpy.testing import assert_allclose
from pyproj import CRS
from scipy.stats import norm

from geosite.grid.sites import Sites
from geosite.hazards.damage.assumptions.class_mix import built_in_class_mix
from geosite.hazards.damage.assumptions.shares import default_shares
from geosite.hazards.damage.assumptions.typology import DEFAULT_TYPOLOGY
from geosite.hazards.damage.assumptions.typology_table import read_typology
from geosite.hazards.damage.classes import CLASSES, CONCRETE, MASONRY, class_set
from geosite.hazards.damage.products.maps import BuiltCells, median_state
from geosite.hazards.damage.stock import Share
from geosite.hazards.damage.structures.backbone import Backbone, ElasticModel
from geosite.hazards.damage.structures.framed import framed
from geosite.hazards.damage.structures.shell import Shell
from geosite.hazards.damage.structures.walled import masonry, timber
from geosite.hazards.damage.time_histories.demand import Demand
from geosite.hazards.damage.time_histories.kinds import draw_kinds
from geosite.hazards.damage.time_histories.monte_carlo import DRAW_COLUMNS, MonteCarlo, equivalent_drift
from geosite.hazards.damage.time_histories.motions import PERIODS_S, Motions
from tests.support import UTM, alike_stock

TYPOLOGY = read_typology(DEFAULT_TYPOLOGY)
MIX = built_in_class_mix()
G = 9.80665


def one(value):
    return np.array([float(value)])


def test_two_equal_storeys_in_shear():
    """With unit springs and masses, the modes are (1, φ) and (1, 1 - φ), where φ is the golden ratio."""
    model = ElasticModel(np.array([[[2.0, -1], [-1, 1]]]), np.ones((1, 2)))
    backbone = Backbone.of(model, one(1), one(2), one(1), one(2))
    assert_allclose(model.period_s, 2 * np.pi * (1 + 5**0.5) / 2)
    assert_allclose(model.load, [[7 / 18, 11 / 18]])  # each mode's forces, times its share of the mass
    roof = 1 + 11 / 18  # the two storeys' shears
    assert_allclose(backbone.yield_m, roof)
    assert_allclose(backbone.peak_drift_share, 1 / roof)
    assert_allclose(backbone.participation, (1 / roof + 1) / (1 / roof**2 + 1))


def one_storey_shell(name, length_m, width_m):
    sides_m = np.array([[length_m], [width_m]], dtype=float)
    return Shell(
        building_class=CLASSES.index(name),
        storeys=1,
        sides_m=sides_m,
        perimeter_m=one(2 * (length_m + width_m)),
        storey_height_m=one(3),
        year=one(2025),
    )


def base_shear(backbone, mass_kg):
    """The strength of a building of one storey."""
    return backbone.overstrength * backbone.yield_m * mass_kg * (2 * np.pi / backbone.period_s) ** 2


def test_one_storey_of_masonry():
    values = {"wall_ratio": 0.05, "wall_ratio_per_storey": 0.01, "top_wall_share": 0.5, "masonry_kgm3": 1800}
    values |= {"deck_kgm2": 500, "live_load_kpa": 2, "shear_modulus_mpa": 600, "stiffness_factor": 0.5}
    values |= {"bond_factor": 2, "spreading_share": 0}
    values |= {"cohesion_mpa": 0.05, "pier_efficiency": 0.8, "first_yield_share": 0.7, "ductility_factor": 2}
    backbone = masonry(one_storey_shell("old_brick", 10, 10), lambda name: one(values[name]))
    mass_kg = 50_000 + 27_000  # the deck, and the upper half of 10 m² of walls
    stiffness = 300e6 * 5 / (1.2 * 3)  # G A / 1.2 h, of the 5 m² that lie along one direction
    assert_allclose(backbone.period_s, 2 * np.pi * np.sqrt(mass_kg / stiffness))
    assert_allclose(base_shear(backbone, mass_kg), 0.8 * 5 * 1e5 * np.sqrt(1 + mass_kg * G / 10 / 1.5e5))


def test_one_storey_of_timber():
    values = {"stud_wall_m_per_m2": 0.2, "top_wall_share": 0.5, "stud_wall_kgm2": 50, "timber_deck_kgm2": 100}
    values |= {"live_load_kpa": 2, "stud_wall_kn_per_m": 5, "stud_wall_yield_drift": 0.004}
    values |= {"first_yield_share": 0.7, "ductility_factor": 2, "spreading_share": 0}
    backbone = timber(one_storey_shell("timber", 10, 10), lambda name: one(values[name]))
    assert_allclose(base_shear(backbone, 10_000 + 3_000), 20 * 5000)  # 20 m of wall in each direction
    assert_allclose(backbone.overstrength * backbone.yield_m, 0.004 * 3)


def four_columns(name, **more):
    values = {"span_m": 5, "wall_kgm2": 0, "deck_kgm2": 800, "live_load_kpa": 2, "design_shear": 0, "rebar_mpa": 400}
    values |= {"beam_depth_ratio": 5, "least_beam_reinforcement": 0.01, "column_over_beam": 0, "strength_mpa": 10}
    values |= {"axial_ratio": 0.3, "least_column_m": 0.3, "reinforcement_ratio": 0.01, "stiffness_factor": 0.5}
    values |= {"ductility_factor": 2, "first_yield_share": 0.7} | more
    return framed(one_storey_shell(name, 5, 5), lambda parameter: one(values[parameter]))[0]


def stiffness_of(backbone):
    return 20_000 * (2 * np.pi / backbone.period_s) ** 2


def test_infill_adds_its_shear_until_it_fails():
    panels = {"infill_ratio": 0.04, "infill_shear_modulus_mpa": 600, "infill_strength_mpa": 0.3}  # 1 m² of them
    bare = four_columns("bare_frame")
    infilled = four_columns("infilled_frame", ground_infill_share=1, **panels)
    assert_allclose(stiffness_of(infilled), stiffness_of(bare) + 600e6 / 3)
    assert_allclose(base_shear(infilled, 20_000), base_shear(bare, 20_000) + 0.3e6)
    assert_allclose(infilled.residual_share * base_shear(infilled, 20_000), base_shear(bare, 20_000))
    opened = four_columns("open_ground_storey", ground_infill_share=0, **panels)
    assert_allclose([opened.period_s, opened.yield_m], [bare.period_s, bare.yield_m])


@pytest.mark.parametrize(("shear_mpa", "strength"), [(9, 0.4 * 5e6 * 0.5 * 2 / 3), (1, 0.5e6)])
def test_a_concrete_wall_is_a_cantilever_that_hinges_or_shears(shear_mpa, strength):
    wall = {"concrete_wall_ratio": 0.04, "concrete_wall_length_m": 4}  # halved for one storey: 0.5 m², and 2 m long
    wall |= {"concrete_wall_stiffness_share": 0.5, "concrete_wall_load_mpa": 1, "concrete_wall_shear_mpa": shear_mpa}
    bare = four_columns("bare_frame")
    walled = four_columns("concrete_walls", **wall)
    flexibility = 3**3 / (3 * 11e9 * 0.5 * 2**2 / 12) + 1.2 * 3 / (11e9 / 2.4 * 0.5)
    assert_allclose(stiffness_of(walled), stiffness_of(bare) + 1 / flexibility)
    assert_allclose(base_shear(walled, 20_000), base_shear(bare, 20_000) + strength)


def test_four_concrete_columns_under_rigid_beams():
    backbone = four_columns("bare_frame")
    stiffness = 4 * 12 * 0.5 * 22e9 * (0.3**4 / 12) / 3**3  # 12 EI / h³ each; Eurocode 2 gives 22 GPa for 10 MPa
    axial = 20_000 * G / 4
    moment = 0.4 * 0.01 * 0.3**3 * 400e6 + 0.15 * axial * (1 - axial / (10e6 * 0.3**2))
    assert_allclose(backbone.period_s, 2 * np.pi * np.sqrt(20_000 / stiffness), rtol=1e-4)
    assert_allclose(base_shear(backbone, 20_000), 4 * 2 * moment / 3)  # a hinge at both ends of each column


def test_a_share_spreads_evenly_over_its_class_and_an_empty_section_takes_the_citys():
    share = Share(np.array([1.0, 3]), np.array([2.0, 6]), counts=np.array([[1.0, 0], [0, 0], [2, 4]]))
    ranks = (np.arange(6) + 0.5) / 6
    assert share.value_at(ranks, np.full(6, 0)).tolist() == [1, 1, 1, 2, 2, 2]
    assert share.value_at(ranks, np.full(6, 1)).tolist() == [1, 2, 3, 4, 5, 6]
    assert_allclose(share.rank_of(np.arange(1.0, 7), np.full(6, -1), np.full(6, 0.5)), ranks)


def test_a_tower_is_masonry_only_if_its_file_says_so():
    def kinds(material, storeys):
        stock = alike_stock(100, material, np.nan, storeys)
        return draw_kinds(stock, default_shares(), TYPOLOGY, MIX, np.random.default_rng(0))[0]

    assert MASONRY in kinds(np.nan, 8).material
    assert MASONRY not in kinds(np.nan, 9).material and kinds(np.nan, 9).year.min() > 1940
    assert (kinds(MASONRY, 9).material == MASONRY).all()


def test_the_demand_is_linear_in_log_period():
    demand = Demand(np.array([0.1, 1, 10]), np.array([[0.0, -1, -5]]), np.array([[0.4, 0.6, 0.6]]))
    found = demand.ln_motion_g(np.zeros(3, dtype=int), np.array([0.1**0.5, 0.01, 20]), np.array([2.0, 0, -1]))
    assert_allclose(found, [-0.5 + 2 * 0.5, 0, -5.6])


def test_a_soft_storey_takes_all_the_drift_past_the_strength():
    drawn = SimpleNamespace(kinds=SimpleNamespace(storeys=4), height_m=12.0)
    corners = {"yield_m": 0.02, "strength_m": 0.06, "ultimate_m": 0.07, "residual_m": 0.2, "residual_share": 1}
    soft = Backbone(period_s=1, participation=1, overstrength=2, peak_drift_share=0.3, mechanism_storeys=1, **corners)
    whole = replace(soft, mechanism_storeys=4)
    weakening = soft.weakening(from_m=0.05, to_m=0.15, residual_share=0.4)
    assert soft.in_weakest_storey_m(np.array([weakening.ultimate_m, weakening.residual_m])) == pytest.approx(
        [0.05, 0.15]
    )
    assert equivalent_drift(soft, 0.1, drawn, 0.5) == pytest.approx((0.04 * 0.3 + 0.06) / 3)
    assert equivalent_drift(whole, 0.1, drawn, 0.5) == pytest.approx(0.1 / 12 / 0.5)


def proportional_roof_m(motions, backbone, damping):
    """Stands in for the oscillators: roofs move by 0.1 m a g toward the east, and by half of that toward the north."""
    return np.where(motions.azimuth_deg == 90, 0.1, 0.05) * motions.scale


def draws_of_one_building(block=0, realisations=50_000, **settings):
    stock = replace(alike_stock(1, CONCRETE, 1940, 1), height_m=one(4), classes=np.array([class_set("bare_frame")]))
    demand = Demand(np.array([0.01, 0.02, 10]), np.log([[0.2, 0.4, 0.4]]), np.full((1, 3), 0.6))
    monte_carlo = MonteCarlo(
        shares=default_shares(),
        typology=TYPOLOGY,
        mix=MIX,
        pairs=[SimpleNamespace(ln_spectrum_g=np.zeros(PERIODS_S.size))],  # records of 1 g
        realisations=realisations,
        seed=0,
        **settings,
    )
    with patch.object(Motions, "peak_roof_m", proportional_roof_m):
        return dict(zip(DRAW_COLUMNS, monte_carlo.draws(stock, demand, block)[0].T, strict=True))


@pytest.mark.parametrize(("by_pga", "median_drift"), [(False, 0.01), (True, 0.005)])
def test_a_lognormal_drift_against_lognormal_limits(by_pga, median_drift):
    draws = draws_of_one_building(by_pga=by_pga)
    limits = {"slight": 0.004, "moderate": 0.0064, "extensive": 0.016, "complete": 0.04}  # Hazus, C1L, pre-code
    for state, limit in limits.items():
        expected = norm.cdf(
            np.log(median_drift / limit) / np.sqrt(0.6**2 + 0.4**2 + 0.57**2)
        )  # shaking, limit and stock
        assert draws[state].mean() == pytest.approx(expected, abs=0.003)


def test_each_block_has_its_own_random_stream():
    first, again, second = (draws_of_one_building(block, 200)["period_s"] for block in (0, 0, 1))
    assert (first == again).all() and np.mean(first != second) > 0.99


def test_a_cell_weighs_its_buildings_by_area():
    outlines = np.array([shapely.box(1, 1, 3, 3), shapely.box(4, 4, 8, 7)])  # 4 and 12 m²
    cells = BuiltCells.of(outlines, np.array([[1.0, 0.6], [0.8, 0.2]]))
    sites = Sites(np.array([5.0, 15]), np.array([5.0, 5]), CRS(UTM), tile=(Affine(10, 0, 0, 0, -10, 10), (1, 2)))
    assert_allclose(cells.probability(sites), [[0.7, np.nan], [0.35, np.nan]])
    assert_allclose(cells.zones(sites), [1, np.nan])


def test_the_median_state_is_at_least_as_likely_as_not():
    assert median_state(np.array([[0.49, 0.9, 0.9], [0.1, 0.49, 0.5]])).tolist() == [0, 1, 2]
