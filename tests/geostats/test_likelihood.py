"""Newton's steps, against closed forms and SciPy's optimisers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import lsq_linear

from geosite.geostats.likelihood import Evaluation, climb


def bowl(design, target, information=None):
    """Its ln density is that of least squares."""

    def evaluate(at):
        evaluate.calls += 1
        misfit = target - design @ at
        curvature = design.T @ design if information is None else information
        return Evaluation(-(misfit @ misfit) / 2, design.T @ misfit, curvature)

    evaluate.calls = 0
    return evaluate


@settings(max_examples=50, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10_000), count=st.integers(1, 5))
def test_the_peak_within_limits_is_that_of_bounded_least_squares(seed, count):
    random = np.random.default_rng(seed)
    design, target = random.normal(size=(8, count)), 4 * random.normal(size=8)
    limits = np.array([[-1.0], [1.0]]) * random.uniform(0.2, 2, (2, count))
    best, _ = climb(bowl(design, target), np.zeros(count), longest_step=1, settled_step=1e-7, limits=limits)
    assert_allclose(best, lsq_linear(design, target, limits, method="bvls").x, atol=1e-5)


def test_a_curvature_of_half_the_true_one_does_not_make_it_zigzag():
    evaluate = bowl(np.eye(2), np.array([0.3, 0.01]), information=np.diag([0.505, 1.0]))
    best, _ = climb(evaluate, np.zeros(2), longest_step=1, settled_step=1e-3)
    assert_allclose(best, [0.3, 0.01], atol=1e-3)
    assert evaluate.calls <= 5


def test_it_steps_back_from_parameters_that_are_impossible():
    def evaluate(at):
        if at[0] > 1.2:
            return Evaluation.impossible(1)
        return Evaluation(-((at[0] - 1) ** 2) / 2, 1 - at, np.array([[0.1]]))

    best, ln_density = climb(evaluate, np.zeros(1), longest_step=5, settled_step=1e-6)
    assert best == pytest.approx(1, abs=1e-5) and ln_density == pytest.approx(0, abs=1e-9)
