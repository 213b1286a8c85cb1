"""A layer that has no data at a cell changes nothing there."""

import numpy as np
import pytest

import geosite
from tests.support import WEST, raster, stations, study, synthetic_profiles

SLOPE = {"kind": "slope", "dem": raster(lambda east, north: 0.1 * east), "model": "table_4"}
VS30 = {"kind": "vs30", "raster": raster(lambda east, north: 200), "sd_ln": 0.1}
PROFILES = {"kind": "profiles", "profiles": synthetic_profiles(stations(10)), "stations": stations(10)}
WESTERN_FUNCTION = {
    "kind": "custom",
    "estimate": lambda x, y, crs, periods: (np.where(x < WEST + 1000, 0.5, np.nan), 0.1),
}
WESTERN_VS30 = {"kind": "vs30", "raster": raster(lambda east, north: np.where(east < 1000, 300, np.nan)), "sd_ln": 0.2}


@pytest.mark.parametrize(
    ("layers", "western", "method"),
    [
        ([SLOPE, VS30], WESTERN_FUNCTION, "conditioned"),
        ([SLOPE, VS30], WESTERN_VS30, "conditioned"),
        ([SLOPE, PROFILES], WESTERN_VS30, "published"),
    ],
)
def test_the_east_is_as_without_a_western_layer(layers, western, method):
    without, beside = (
        geosite.run(study(*each, grid={"resolution_m": 1000}, method=method)).maps[["amplification", "sigma"]].compute()
        for each in (layers, [*layers, western])
    )
    for name in without:
        np.testing.assert_allclose(beside[name][..., 1:], without[name][..., 1:], rtol=1e-6)
    assert not np.allclose(beside.amplification[..., 0], without.amplification[..., 0], rtol=1e-3)
