import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import ndimage

from geosite.hazards.damage.zones.built_up import _distance_cells


@given(st.integers(0, 10**6), st.floats(0, 0.3), st.floats(0.5, 6))
def test_short_distances_equal_those_of_a_full_search(seed, density, most):
    targets = np.random.default_rng(seed).random((20, 31)) < density
    targets[3, 0] = True
    assert_allclose(_distance_cells(targets, most), np.minimum(ndimage.distance_transform_edt(~targets), most))
