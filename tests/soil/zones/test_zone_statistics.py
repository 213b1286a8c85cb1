import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.stats import norm

from geosite.soil.zones.intensity_model import Thresholds, best_f3, choose_thresholds, fit_intensity_model
from geosite.soil.zones.phi_mrd import Shape, combine

random = np.random.default_rng(0)
ROCK = np.exp(random.uniform(-7, 0, 3000))


def model(f1, f2, low, high):
    return f1 + f2 * np.log(1 + ROCK / 0.05), np.interp(np.log(ROCK), np.log([0.01, 0.1]), [low, high])


def test_the_fit_is_the_maximum_of_the_likelihood():
    ln_af, weights = random.normal(*model(1.1, -0.5, 0.15, 0.4)), random.uniform(0.5, 2, ROCK.size)
    fit = fit_intensity_model(ROCK[:, None], ln_af[:, None], weights, Thresholds(*np.array([[0.05], [0.01], [0.1]])))
    ours = np.concatenate([fit.f1, fit.f2, fit.sigma[:, 0]])
    best = minimize(
        lambda p: -weights @ norm.logpdf(ln_af, *model(*p)), [1, 0, 0.3, 0.3], method="Nelder-Mead", tol=1e-7
    )
    assert_allclose(ours, best.x, atol=1e-4)
    assert_allclose(ours, [1.1, -0.5, 0.15, 0.4], atol=0.02)
    assert best_f3(ROCK[:, None], [ln_af[:, None]])[0] == pytest.approx(0.05, rel=0.3)


def test_eq_5_is_exact_for_errors_that_add():
    errors = dict(zip(("mrd", "gm", "vs"), random.normal(size=(3, 3)) @ random.normal(size=(3, 500)), strict=True))
    runs = ("mrd", "gm", "vs", "mrd_gm", "mrd_vs", "gm_vs")
    sigmas = {run: sum(errors[source] for source in run.split("_")).std() for run in runs}
    correlations = {pair: np.corrcoef([errors[source] for source in pair.split("_")])[0, 1] for pair in runs[3:]}
    result = combine(sigmas, correlations)
    assert result["sigma"] == pytest.approx(sum(errors.values()).std())
    assert_allclose([result[f"interaction_{pair}"] for pair in correlations], 0, atol=1e-12)
    assert result["phi_mrd"] ** 2 == pytest.approx(max(result["sigma"] ** 2 - result["sigma_gm_vs"] ** 2, 0))


def test_the_shapes_of_fig_12():
    shape = Shape(0.12, 0.04, 0.2, 0.5, 0.1, np.log(0.4))
    expected = [[0.12, 0.12, 0.12, 0.08, 0.04], [0.2, 0.35, 0.5, 0.5 - 0.4 * 0.16972 / 1.20944, 0.1]]
    assert_allclose(
        shape.at(np.array([0.01, (0.05 * 0.4 / np.exp(0.4)) ** 0.5, 0.4, 0.5**0.5, 3])), expected, atol=1e-4
    )
    periods = np.array([0.02, 0.04, 0.3, 0.4, 0.5, 1.5, 3, 5])
    found = Shape.of(periods, np.array([1, 2, 3, 6, 9, 1, 2, 3.0]), np.array([1, 3, 5, 8, 5, 4, 2, 4.0]))
    assert found == Shape(3, 2, 2, 6, 3, np.log(0.4))


@pytest.mark.parametrize(("motions_over_f3", "low_over_f3"), [(0.01, 0.1), (0.3, 0.3), (2.0, 1 / 1.5)])
def test_sigma_changes_over_the_decade_below_f3_if_the_motions_reach_so_low(motions_over_f3, low_over_f3):
    ln_af = [model(1.1, -0.5, 0.15, 0.4)[0][:, None]]
    f3 = best_f3(ROCK[:, None], ln_af)
    thresholds = choose_thresholds(ROCK[:, None], ln_af, rock_by_motion=np.full((10, 1), motions_over_f3 * f3))
    assert_allclose([thresholds.f3, thresholds.low, thresholds.high], [f3, low_over_f3 * f3, f3])
