"""Walls out of their plane, the scenario's records, and the part of damage that lies in the shaking."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from geosite.hazards.damage.structures.rocking import Support, rocking_chances
from geosite.hazards.damage.time_histories.demand import Demand
from geosite.hazards.damage.time_histories.monte_carlo import stratified_deviates
from geosite.hazards.damage.time_histories.scenario_motions import scenario_pairs
from geosite.hazards.damage.time_histories.sensitivity import shaking_correlation
from geosite.shaking.records.components import rotd50

G = 9.80665
WALL = {"wall_thickness_m": 0.6, "leaf_share": 0.5, "cohesion_mpa": 0.0, "bond_factor": 1, "masonry_kgm3": 1800}
WALL |= {"untied_restraint": 1, "tied_restraint": 4, "untied_share": 1, "rocking_sd_ln": 0.4}
WALL |= {"rocking_damping_ratio": 0.05, "rocking_period_share": 1, "rocking_slight_share": 0.05}
WALL |= {"rocking_moderate_share": 0.1, "rocking_extensive_share": 0.4, "rocking_complete_share": 0.6}


def chances(ground_g, **changes):
    """Of a wall 0.3 m thick and 3 m high, on a building that does not sway."""
    values = WALL | changes
    support = Support(ground_g=ground_g, building_period_s=np.array([0.1]), building_sway_m=np.zeros(1))
    return rocking_chances(lambda name: np.array([values[name]]), np.array([3.0]), np.ones(1), support)[:, 0]


def test_under_a_flat_spectrum_a_state_needs_the_walls_resistance_at_that_point():
    """A free wall resists t / h = 0.1 g at rest, and 0.04 g at 0.6 of the way to toppling. It must crack first."""
    strong_peak = chances(lambda period_s: np.where(period_s < 0.02, 9, 0.04))
    assert strong_peak[3] == pytest.approx(0.5)
    assert chances(lambda period_s: np.where(period_s < 0.02, 0.1, 9)) == pytest.approx(0.5)


def test_mortar_delays_cracking():
    by_mortar_g = 0.15e6 * 0.3**2 / 6 / (1800 * 0.3 * 3**2 / 2) / G  # the section's moment over that of 1 g
    found = chances(lambda period_s: np.where(period_s < 0.02, 0.1 + by_mortar_g, 9), cohesion_mpa=0.1)
    assert found == pytest.approx(0.5)


def test_a_tied_wall_bears_four_times_as_much():
    assert_allclose(chances(lambda period_s: np.full(1, 0.32), untied_share=0), chances(lambda _: np.full(1, 0.08)))


def test_synthetic_records_have_the_shape_of_the_more_shaken_buildings():
    periods_s = np.array([0.01, 0.3, 1, 3])
    soft_and_near = np.log([0.4, 0.9, 0.6, 0.15])
    ln_median_g = np.array([soft_and_near, np.log([0.03, 0.05, 0.01, 0.001])])
    demand = Demand(periods_s, ln_median_g, np.zeros((2, 4)))
    pairs = scenario_pairs(6.5, np.array([5.0, 80]), demand, count=4, seed=0)
    spectra = np.log([rotd50(pair.north, pair.east, periods_s[1:]) for pair in pairs])
    assert_allclose(spectra.mean(axis=0), soft_and_near[1:], atol=0.06)
    assert pairs[0].ln_spectrum_g[0] == pytest.approx(soft_and_near[0])


def test_the_correlation_of_a_lognormal_curve_is_recovered_from_draws():
    random = np.random.default_rng(0)
    sigma = random.uniform(0.3, 0.7, 4000)
    scatter = np.repeat([0.4, 0.9], 2000)
    deviates = stratified_deviates(4000, 20, random).reshape(4000, 20)
    ln_margin = random.normal(-0.5, 0.5, (4000, 1)) + sigma[:, None] * deviates
    found = shaking_correlation(norm.cdf(ln_margin / scatter[:, None]), deviates, sigma, np.repeat([0, 1], 2000))
    assert_allclose(found, sigma / np.hypot(sigma, scatter), atol=0.02)
