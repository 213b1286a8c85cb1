"""geosite.amplify, against values worked by hand and against a study."""

import warnings

import dask.array as da
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import geosite
from geosite import GeositeWarning, InputError
from geosite.shaking.models.kinds import SITE_MODELS
from geosite.shaking.models.model import LARGEST_SD_LN, VS30_LIMITS_MPS
from tests.support import SOUTH, UTM, WEST, raster, study

SITE_TO_SITE = 0.481  # Weatherill et al. (2020), at 1 s


def level(value, **attrs):
    return raster(lambda east, north: value, cell=5000).assign_attrs(attrs)


def uncertain(vs30, sigma):
    return xr.Dataset({"estimate": level(vs30), "sigma": level(sigma)})


def test_weak_motion_follows_the_linear_site_term():
    factors = geosite.amplify(level(380), [1.0])
    assert factors.dims == ("measure", "y", "x") and factors.chunks and factors.rio.crs == UTM
    assert factors.attrs["reference_vs30_mps"] == 760
    assert_allclose(factors.sel(measure="SA(1.0)"), 2**0.7, rtol=1e-6)
    assert_allclose(geosite.amplify(level(380), 1, model="borcherdt"), 2**0.65, rtol=1e-6)


def test_strong_motion_as_a_number_or_a_raster():
    # Boore & Atkinson (2008), PGA: the linear slope is -0.36, and at 180 m/s the nonlinear one is -0.64.
    linear = (180 / 760) ** -0.36
    assert_allclose(geosite.amplify(level(180), "PGA", rock_pga_g=0.4), linear * 4**-0.64, rtol=1e-6)
    pga_g = raster(lambda east, north: np.select([east < 5000, east < 10_000], [np.nan, 0.1], 0.4), cell=1000)
    factors = geosite.amplify(level(180), "PGA", rock_pga_g=pga_g)
    assert_allclose(factors[0, 0], linear * np.array([np.nan, 1, 4**-0.64, 4**-0.64]), rtol=1e-6)


def test_sigma_joins_that_of_vs30_to_the_scatter_between_sites():
    in_mps = geosite.fuse([(level(450), 90)])
    in_logs = geosite.fuse([(level(450), 0.2)], log=True)
    for vs30 in (uncertain(450, 0.2), in_logs, in_mps):
        result = geosite.amplify(vs30, [1.0]).compute()
        assert_allclose(result.estimate, (760 / 450) ** 0.7, rtol=1e-6)
        assert_allclose(result.sigma, np.hypot(0.7 * 0.2, SITE_TO_SITE), rtol=1e-6)
    with pytest.warns(GeositeWarning, match="fuse with log=True"):
        geosite.amplify(geosite.fuse([(level(450), 0.2)]))


@pytest.mark.parametrize("model", SITE_MODELS)
def test_it_equals_a_study(model):
    vs30 = raster(lambda east, north: 160 + east / 20 + north / 100, cell=2000)
    layer = {"kind": "vs30", "raster": vs30, "sd_ln": 0.3}
    maps = geosite.run(study(layer, grid={"resolution_m": 2000}, periods=["PGA", 0.3], site_model=model)).maps.compute()
    given = xr.Dataset({"estimate": vs30, "sigma": xr.full_like(vs30, 0.3)})
    result = geosite.amplify(given, ["PGA", 0.3], model=model).compute()
    assert_allclose(result.estimate, maps.amplification, rtol=1e-6)
    assert_allclose(result.sigma, maps.sigma, rtol=1e-6)
    assert result.attrs["reference_vs30_mps"] == maps.attrs["reference_vs30_mps"]
    assert result.attrs["motion"] == maps.attrs["motion"]


def test_a_file_with_gaps(tmp_path):
    vs30 = level(380.0)
    vs30[0, 0] = -1
    vs30.rio.to_raster(tmp_path / "vs30.tif")
    with pytest.raises(InputError, match=r"vs30\.tif holds the value -1.*nodata = -1"):
        geosite.amplify(tmp_path / "vs30.tif")
    factors = geosite.amplify(str(tmp_path / "vs30.tif"), [1.0], nodata=-1)
    assert_allclose(factors[0, 0, :2], [np.nan, 2**0.7], rtol=1e-6)


def test_only_a_vs30_beyond_the_model_is_warned_of():
    for vs30 in (170, 1400):
        with pytest.warns(GeositeWarning, match="outside 180-1300 m/s"):
            geosite.amplify(level(vs30))
    with warnings.catch_warnings(action="error", category=GeositeWarning):
        geosite.amplify(level(180)).compute()


@pytest.mark.parametrize(
    ("vs30", "options", "message"),
    [
        (level(VS30_LIMITS_MPS[0] - 1), {}, "km/s"),
        (level(VS30_LIMITS_MPS[1] + 1), {}, "not a Vs30"),
        (level(6, units="ln(m/s)"), {}, "logarithms"),
        (380, {}, "not a raster"),
        (uncertain(380, LARGEST_SD_LN + 0.1), {}, "not a standard deviation of ln Vs30"),
        (xr.Dataset({"vs30": level(380)}), {}, "estimate and sigma"),
        (level(380), {"model": "boore"}, "boore_atkinson"),
        (level(380), {"periods": []}, "no period"),
        (level(380), {"periods": [1, "SA(1.0)"]}, "twice"),
        (level(380), {"periods": [30]}, "outside the range"),
        (level(380), {"rock_pga_g": 0}, "in g"),
        (level(380), {"rock_pga_g": level(35)}, "not a PGA in g"),
        (level(380), {"rock_pga_g": level(2, units="counts")}, "Convert it to g"),
    ],
)
def test_bad_input_is_refused_at_once(vs30, options, message):
    with pytest.raises(InputError, match=message):
        geosite.amplify(vs30, **options)


def test_a_huge_lazy_raster_is_checked_as_it_is_used():
    computed = []

    def soft(block):
        computed.append(block.size)
        return block + 170

    offsets = 10.0 * np.arange(20_000)
    values = da.zeros((20_000, 20_000), chunks=1000).map_blocks(soft, meta=np.empty((0, 0)))
    huge = xr.DataArray(values, coords={"y": SOUTH - offsets, "x": WEST + offsets}).rio.write_crs(UTM)
    factors, in_kmps = geosite.amplify(huge, 1, model="boore_atkinson"), geosite.amplify(huge / 1000)
    assert not any(computed)
    with pytest.warns(GeositeWarning, match="extrapolated"):
        assert float(factors[0, 0, 0]) == pytest.approx((760 / 170) ** 0.7 * 0.6**-0.44)
    with pytest.raises(InputError, match="km/s"):
        in_kmps[0, 0, 0].compute()
