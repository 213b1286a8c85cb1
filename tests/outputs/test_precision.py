"""Stored maps are rounded, but by less than 1e-4 in either sense."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from geosite.fusion.maps import AMPLIFICATION, SIGMA
from geosite.io.precision import rounded_for_storage as stored
from geosite.outputs.legends import legend_of


def test_the_error_is_small_in_both_senses_and_no_value_passes_another():
    sizes = np.geomspace(1e-37, 1e38, 200_000)
    around_the_joins = [join * np.linspace(0.999, 1.001, 5000) for join in (1, 2, 1024)]
    positive = np.concatenate([sizes, *around_the_joins])
    values = np.sort(np.concatenate([-positive, positive]).astype(np.float32))
    rounded = stored(values)
    assert (np.abs(rounded - values) <= 6.2e-5 * np.minimum(np.abs(values), 1)).all()
    assert (np.diff(rounded) >= 0).all()
    assert_array_equal(stored(rounded), rounded)


def test_a_large_tile_is_rounded_as_its_planes_are():
    tile = np.random.default_rng(0).lognormal(0, 3, (3, 200, 150)).swapaxes(1, 2)
    assert_array_equal(stored(tile), [stored(plane) for plane in tile])


def test_classes_counts_and_nodata_stay():
    values = [*range(-300, 3000), 2**24 - 1, np.nan, np.inf, -np.inf]
    assert_array_equal(stored(values), values)


@given(st.lists(st.floats(1e-6, 1), min_size=1, max_size=12))
def test_weights_still_sum_to_one(precisions):
    weights = np.divide(precisions, sum(precisions))
    assert abs(stored(weights).sum(dtype=float) - 1) < 1e-4


def test_the_last_ten_bits_of_ordinary_values_are_zero():
    values = np.random.default_rng(0).uniform(0, 2, 1000)
    assert not (stored(values).view(np.uint32) % 2**10).any()


@pytest.mark.parametrize(
    ("described", "least", "most"),
    [(SIGMA, 0.3, 0.6), (SIGMA, 0.35, 0.7), (SIGMA, 0.4, 0.4), (AMPLIFICATION, 0.6, 1.2)],
)
def test_rounding_adds_no_step_to_a_legend(described, least, most):
    assert legend_of(described, "PGA", *stored([least, most]).tolist()) == legend_of(described, "PGA", least, most)
