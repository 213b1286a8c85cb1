"""Site response against a recording. The bounds hold the known shortfall, which the manual states."""

import numpy as np
import pytest

from tests.benchmarks.treasure_island import COMPONENTS, PERIODS_S, residuals, response


def test_the_fill_amplifies_but_less_than_was_recorded():
    responses = {name: response(name) for name in COMPONENTS}
    errors = np.array([residuals(computed, name) for name, computed in responses.items()])
    rock_errors = errors - np.log([computed.amplification(PERIODS_S) for computed in responses.values()])
    assert all(computed.converged and computed.peak_strain < 0.01 for computed in responses.values())
    assert errors.mean() == pytest.approx(-0.45, abs=0.05)
    assert np.sqrt(np.mean(errors**2)) < 0.6
    assert np.mean(errors**2) < np.mean(rock_errors**2) / 2  # than taking the rock's motion for the fill's


def test_frequency_dependent_properties_mend_short_periods_and_not_long_ones():
    usual = residuals(response("000"), "000")
    dependent = residuals(response("000", frequency_dependent=True), "000")
    short = PERIODS_S <= 0.3
    assert abs(dependent[short].mean()) < abs(usual[short].mean()) - 0.2
    assert dependent[PERIODS_S >= 1].mean() < -0.5
