import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.hazards.liquefaction.procedure.cycles import (
    msf_of_cycles,
    palmgren_miner_cycles,
    published_msfs,
    richart_newmark_cycles,
)

WAVE = np.array([0.5, 1, 0.5, -0.5, -1, -0.5])


def history(*amplitudes):
    return np.outer(amplitudes, WAVE).ravel()


@given(st.integers(1, 60), st.floats(1e-6, 0.02))
def test_uniform_cycles_count_as_themselves(count, amplitude):
    uniform = history(*[amplitude] * count)
    assert richart_newmark_cycles(uniform, 1.0) == pytest.approx(count)
    assert palmgren_miner_cycles(uniform, 1.0) == pytest.approx(count)
    assert richart_newmark_cycles(uniform) > count


def test_only_richart_newmark_feels_the_order_of_pulses():
    late, early = history(*[1e-3] * 8, 3e-3), history(3e-3, *[1e-3] * 8)
    assert richart_newmark_cycles(late) > 1.1 * richart_newmark_cycles(early)
    assert palmgren_miner_cycles(late) == pytest.approx(palmgren_miner_cycles(early))


def test_many_cycles_follow_the_integral_of_byrnes_equation():
    # Strain over amplitude grows as ln(1 + 0.4 N) / C2, so equal strains tie the two counts together.
    expected = ((1 + 0.4 * 200) ** ((0.01 - 1e-4) / (0.009 - 1e-4)) - 1) / 0.4
    assert richart_newmark_cycles(history(*[0.01] * 200), 0.9) == pytest.approx(expected, rel=0.01)


def test_scaling_factors():
    assert_allclose(msf_of_cycles(np.array([13.3, 13.3 / 2])), [1, 2**0.22])
    published = published_msfs(np.array([5.5, 6.5, 7.5, 5.0]))  # Youd et al. (2001), Table 3
    assert_allclose(published["youd_low"], [2.20, 1.44, 1, np.nan], atol=0.015)
    assert_allclose(published["youd_high"], [2.8, 1.6, 1, np.nan], atol=0.02)
