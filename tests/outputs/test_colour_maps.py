"""The listed colour maps look like matplotlib's, which QGIS users and readers of papers know."""

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_rgb

from geosite.outputs.colour_maps import _LISTED, colours_along


@pytest.mark.parametrize("ending", ["", "_r"])
@pytest.mark.parametrize("name", [*_LISTED, "Reds"])
def test_colours_are_within_three_percent_of_those_of_matplotlib(name, ending):
    shares = np.linspace(0, 1, 101)
    ours = [to_rgb(colour) for colour in colours_along(name + ending, tuple(shares))]
    np.testing.assert_allclose(ours, colormaps[name + ending](shares)[:, :3], atol=0.03)
