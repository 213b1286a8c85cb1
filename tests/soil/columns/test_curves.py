import numpy as np
import pystrata
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite import Profile
from geosite.soil.columns.column import Soil, SoilProfile, Sublayers
from geosite.soil.columns.curve_scatter import curve_sigmas, lognormal, nine_points, random_draws, threshold_strain
from geosite.soil.columns.curves import (
    STRAINS,
    Darendeli,
    IshibashiZhang,
    Linear,
    Menq,
    at_ln_strain,
    reaching_strength,
)
from geosite.soil.columns.toro import TORO_MODELS, random_layering, random_velocities

STRESS = np.array([50.0])
CLAY = Darendeli(10, 2)


@given(st.floats(0, 80), st.floats(1, 8), st.floats(10, 2000))
def test_darendeli_and_menq_equal_pystrata(index, second, stress):
    for ours, theirs in (
        (Darendeli(index, second), pystrata.site.DarendeliSoilType(18, index, second, stress, strains=STRAINS)),
        (Menq(1 + index, second), pystrata.site.MenqSoilType(18, 1 + index, second, stress, strains=STRAINS)),
    ):
        # pystrata's Masing formula cancels to rounding noise at the smallest strains.
        expected = np.array([theirs.mod_reduc.values, theirs.damping.values])[:, STRAINS >= 1e-6]
        assert_allclose(np.vstack(ours.curves(np.array([stress])))[:, STRAINS >= 1e-6], expected, rtol=1e-4)


def test_ishibashi_zhang_worked_by_hand():
    # At PI 0 and strain 0.001: K = 0.5 (1 + tanh(0.492 ln 0.102)) = 0.09567,
    # and m = 0.272 (1 - tanh(0.4 ln 0.556)) = 0.33472.
    modulus, damping = (at_ln_strain(curve, np.log([1e-3]))[0] for curve in IshibashiZhang(0).curves(np.array([100.0])))
    assert modulus == pytest.approx(0.09567 * 100**0.33472, rel=1e-3)
    assert damping == pytest.approx(0.333 * (0.586 * modulus**2 - 1.547 * modulus + 1))


@given(st.floats(10, 300))
def test_the_backbone_rises_toward_the_strength(strength_kpa):
    modulus = CLAY.curves(STRESS)[0]
    corrected = reaching_strength(modulus, np.array([strength_kpa / 2e5]))
    stress_kpa = 2e5 * corrected[0] * STRAINS
    assert_allclose(corrected[0, :30], modulus[0, :30])
    assert (np.diff(stress_kpa) > 0).all() and 0.85 * strength_kpa < stress_kpa[-1] < strength_kpa


def test_sigmas_are_darendelis_with_a_taper():
    (modulus,), (damping,) = CLAY.curves(STRESS)
    (modulus_sd,), (damping_sd,) = curve_sigmas(CLAY, {}, STRESS)
    full = 30 * threshold_strain(10) < STRAINS
    assert_allclose(modulus_sd[full], (np.exp(-4.23) + np.sqrt((0.25 - (modulus - 0.5) ** 2) / np.exp(3.62)))[full])
    assert not modulus_sd[threshold_strain(10) >= STRAINS].any()
    assert_allclose(100 * damping_sd, np.exp(-5) + np.exp(-0.25) * np.sqrt(100 * damping))


def test_first_order_widening_equals_sampling_the_plasticity_index():
    drawn = np.array(
        [np.vstack(Darendeli(pi, 2).curves(STRESS)) for pi in np.random.default_rng(0).normal(30, 4, 4000)]
    )
    clay = Darendeli(30, 2)
    halfway = np.abs(clay.curves(STRESS)[0][0] - 0.5).argmin()
    plain, widened = (np.vstack(curve_sigmas(clay, sd, STRESS)) for sd in ({}, {"pi": 4}))
    for curve, at in ((0, halfway), (1, 0)):
        assert np.sqrt(widened[curve, at] ** 2 - plain[curve, at] ** 2) == pytest.approx(
            drawn[:, curve, at].std(), rel=0.05
        )


def test_lognormal_values_keep_their_mean_and_sd():
    values = lognormal(np.array(0.01), np.array(0.008), np.random.default_rng(0).standard_normal(500_000))
    assert_allclose([values.mean(), values.std()], [0.01, 0.008], rtol=0.01)


def test_the_nine_points_are_table_3():
    draws = nine_points(1)
    assert_allclose(
        draws.damping[:, 0], [-1, 0.517638, 1.73205, 1.93185, 1, -0.51764, -1.73205, -1.93185, 0], atol=1e-5
    )
    assert_allclose(np.cov(draws.modulus.T, draws.damping.T, aweights=draws.weights, ddof=0), [[1, -0.5], [-0.5, 1]])


@pytest.mark.parametrize("between", [0.0, 0.7, 1.0])
def test_draws_have_the_correlations_of_eq_13(between):
    draws = random_draws(np.full(4, between), 100_000, np.random.default_rng(0))
    found = np.cov([draws.damping[:, 3], draws.modulus[:, 3], draws.damping[:, 2]])
    assert_allclose(found, [[1, -0.5, between], [-0.5, 1, -0.5 * between], [between, -0.5 * between, 1]], atol=0.02)
    assert np.corrcoef(draws.modulus[:, 2:].T)[0, 1] == pytest.approx(between, abs=0.02)


@given(st.floats(-3, 3), st.floats(-3, 3))
def test_drawn_curves_stay_physical_and_strength_follows_the_modulus(of_modulus, of_damping):
    soils = (Soil(CLAY), Soil(CLAY, strength_kpa=20), Soil(Linear(0.005)), Soil(Linear(0.01)))
    sublayers = Sublayers(SoilProfile(Profile([5, 5, 5, np.inf], [200, 300, 400, 800], density_kgm3=2000), soils), 0)
    column = sublayers.column((np.full(4, of_modulus), np.full(4, of_damping)))
    assert (column.modulus <= 1).all() and (np.diff(column.modulus * STRAINS) > -1e-15).all()
    assert (column.damping > 0).all() and (column.damping <= 0.15).all()
    assert column.nonlinear.tolist() == [0, 1] and (column.damping[2] == 0.005).all()
    assert 2 * 300**2 * column.modulus[1, -1] * STRAINS[-1] == pytest.approx(20 * np.exp(of_modulus / 2), rel=0.1)


def test_toro_profiles_have_the_models_statistics():
    median = SoilProfile(Profile([10, 10, 80, np.inf], [200, 250, 300, 2000]), (Soil(CLAY),) * 4)
    random = np.random.default_rng(0)
    counts = [len(random_layering(median, random).soils) - 2 for _ in range(1500)]
    assert np.mean(counts) == pytest.approx(1.98 / 0.11 * (110.86**0.11 - 10.86**0.11), rel=0.03)
    ln_vs = np.log([random_velocities(median, TORO_MODELS["C"], random).velocities.vs_mps for _ in range(3000)])
    by_depth = 0.98 * (10 / 200) ** 0.344
    assert np.corrcoef(ln_vs[:, :2].T)[0, 1] == pytest.approx(
        by_depth + (1 - by_depth) * 0.99 * np.exp(-10 / 3.9), abs=0.04
    )
    assert_allclose(ln_vs.std(axis=0), [0.31 * 0.959] * 3 + [0], atol=0.012)  # 0.959: a normal held within two sigmas
    assert_allclose(np.exp(ln_vs.mean(axis=0)), median.velocities.vs_mps, rtol=0.02)


def test_a_layers_own_scatter_replaces_toros():
    soils = (Soil(CLAY, sd_ln_vs=0.1), Soil(CLAY, sd_ln_vs=0.0), Soil(Linear(0.01)))
    median = SoilProfile(Profile([10, 10, np.inf], [200, 250, 2000]), soils)
    random = np.random.default_rng(0)
    ln_vs = np.log([random_velocities(median, TORO_MODELS["C"], random).velocities.vs_mps for _ in range(200)])
    assert_allclose(ln_vs.std(axis=0), [0.1 * 0.959, 0, 0], atol=0.015)


@given(st.integers(0, 1000))
def test_a_random_layer_is_made_of_the_ground_at_its_middle(seed):
    soils = (Soil(CLAY), Soil(Menq(3, 0.4)), Soil(Linear(0.01)))
    median = SoilProfile(Profile([10, 30, np.inf], [200, 300, 800], density_kgm3=[1700, 1900, 2200]), soils)
    drawn = random_layering(median, np.random.default_rng(seed))
    layers = drawn.velocities
    strata = np.digitize(layers.top_m + layers.thickness_m / 2, [10, 40])
    assert layers.top_m[-1] == pytest.approx(40)
    assert drawn.soils == tuple(soils[stratum] for stratum in strata)
    assert_allclose([layers.vs_mps, layers.density_kgm3], np.array([[200, 300, 800], [1700, 1900, 2200]])[:, strata])


# By hand, n is 3.37e-6 · 10^1.404, 7.0e-7 · 40^1.976 and 2.7e-5 · 100^1.115.
@pytest.mark.parametrize(("pi", "n"), [(10, 8.543e-5), (40, 1.0251e-3), (100, 4.585e-3)])
def test_at_1_kpa_ishibashi_zhangs_modulus_is_halved_at_the_strain_that_plasticity_sets(pi, n):
    modulus = IshibashiZhang(pi).curves(np.array([1.0])).modulus
    assert at_ln_strain(modulus, np.log([0.000102 + n]))[0] == pytest.approx(0.5, abs=1e-3)


def test_damping_is_widened_by_the_scatter_of_its_least_value_and_of_its_rise():
    clay = Darendeli(30, 2)
    halfway = np.abs(clay.curves(STRESS).modulus[0] - 0.5).argmin()
    drawn = np.vstack([Darendeli(pi, 2).curves(STRESS).damping for pi in np.random.default_rng(0).normal(30, 2, 500)])
    least = drawn[:, 0]
    rise = drawn[:, halfway] - least
    plain, widened = (curve_sigmas(clay, sd, STRESS).damping[0, halfway] for sd in ({}, {"pi": 2}))
    assert np.sqrt(widened**2 - plain**2) == pytest.approx(np.hypot(least.std(), rise.std()), rel=0.1)
