"""Two layers of the same stations are named, and two of different stations are not."""

import numpy as np
import pandas as pd

import geosite
from tests.support import SOUTH, UTM, WEST, study


def vs30_layer(seed, shift_m=0):
    random = np.random.default_rng(seed)
    east, north = random.uniform(1000, 19_000, (2, 12))
    stations = pd.DataFrame({"x": WEST + east + shift_m, "y": SOUTH + north, "vs30": random.uniform(250, 500, 12)})
    return {"kind": "vs30", "stations": stations, "crs": UTM}


def test_layers_of_the_same_stations_are_named():
    assert '"vs30" and "vs30_2" share 12 stations' in geosite.check(study(vs30_layer(0), vs30_layer(0, shift_m=8)))
    assert "share" not in geosite.check(study(vs30_layer(0), vs30_layer(1)))
