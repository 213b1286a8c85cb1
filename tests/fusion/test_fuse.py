"""geosite.fuse, against closed forms."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geosite
from geosite import GeositeWarning, InputError
from tests.support import SOUTH, UTM, WEST, raster, stations


def level(value, **attrs):
    return raster(lambda east, north: value, cell=5000).assign_attrs(attrs)


def kriged(log):
    variogram = {"model": "exponential", "sill": 0.1 if log else 1e4, "range_m": 5000}
    return geosite.krige(stations(8), "vs30", like=level(0), log=log, variogram=variogram)


@pytest.mark.parametrize("scale", [1, -1, 1e-25, 1e25])
def test_independent_errors_give_the_inverse_variance_mean_at_any_scale(scale):
    pairs = {"a": (level(20 * scale), 3 * abs(scale)), "b": (level(21 * scale), level(4 * abs(scale)))}
    fused = geosite.fuse(pairs, correlation=0).compute()
    assert_allclose(fused.estimate, scale * (20 / 9 + 21 / 16) / (1 / 9 + 1 / 16), rtol=1e-6)
    assert_allclose(fused.sigma, abs(scale) * (1 / 9 + 1 / 16) ** -0.5, rtol=1e-6)
    assert_allclose(fused.weight.sel(input="a"), 16 / 25, rtol=1e-6)


def test_a_correlation_matrix_gives_the_variance_of_a_weighted_sum():
    sigmas = np.array([1.0, 2.0, 4.0])
    matrix = np.array([[1, 0.7, 0.1], [0.7, 1, -0.3], [0.1, -0.3, 1]])
    weights = np.array([16, 4, 1]) / 21
    expected = np.sqrt(weights @ (matrix * np.outer(sigmas, sigmas)) @ weights)
    pairs = {name: (level(5), sigma) for name, sigma in zip("abc", sigmas, strict=True)}
    shuffled = pd.DataFrame(matrix, index=list("abc"), columns=list("abc")).iloc[::-1, ::-1]
    for correlation in (matrix, shuffled):
        assert_allclose(geosite.fuse(pairs, correlation=correlation).sigma, expected, rtol=1e-6)


def test_agreement_narrows_sigma_only_on_request_and_disagreement_widens_it():
    twice = [(level(5), 2), (level(5), 2)]
    assert_allclose(geosite.fuse(twice).sigma, 2)
    assert_allclose(geosite.fuse(twice, correlation=0.5).sigma, np.sqrt(3), rtol=1e-6)
    assert_allclose(geosite.fuse([(level(-3), 4), (level(3), 4)]).sigma, 5)


def test_an_exact_input_decides():
    fused = geosite.fuse([(level(1e-9), 0), (level(5e-9), 1e-9)]).compute()
    assert_allclose(fused.estimate, 1e-9, rtol=1e-6)
    assert_allclose(fused.sigma, 0)


@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(st.floats(-1e3, 1e3), st.floats(0.01, 100)), min_size=1, max_size=3))
def test_by_default_the_answer_lies_among_the_inputs_and_is_no_surer_than_the_best(pairs):
    values, sigmas = np.transpose(pairs)
    cell = geosite.fuse([(level(value), sigma) for value, sigma in pairs]).isel(x=0, y=0).compute()
    assert values.min() - 1e-3 <= cell.estimate <= values.max() + 1e-3
    assert cell.sigma >= sigmas.min() * (1 - 1e-6)
    assert cell.weight.sum() == pytest.approx(1)


def test_an_absent_input_has_no_weight_and_inputs_are_unchanged():
    first, second, sigma = level(10.0), level(20.0), level(1.0)
    first[0, :2] = np.nan
    second[0, 1] = np.nan
    sigma[0, 2] = np.nan
    before = first.copy(deep=True)
    with pytest.warns(GeositeWarning, match="no sigma in places"):
        row = geosite.fuse([(first, 1), (second, sigma)]).isel(y=0).compute()
    assert_allclose(row.estimate, [20, np.nan, 10, 15])
    assert_allclose(row.sigma, [1, np.nan, 1, np.sqrt(26)], rtol=1e-6)
    assert_allclose(row.weight[0], [0, np.nan, 1, 0.5])
    xr.testing.assert_identical(first, before)


def test_a_file_in_another_crs_is_read_on_the_first_grid_or_on_like(tmp_path):
    ramp = raster(lambda east, north: east / 1000, cell=100)
    ramp.rio.reproject("EPSG:4326", nodata=np.nan).rio.to_raster(tmp_path / "ramp.tif")
    pairs = [(level(0, units="m"), 1), (str(tmp_path / "ramp.tif"), 1)]
    fused = geosite.fuse(pairs)
    assert fused.rio.crs == UTM and fused.estimate.units == "m" and fused.x.equals(level(0).x)
    assert_allclose(fused.estimate[1], [1.25, 3.75, 6.25, 8.75], atol=0.08)
    assert geosite.fuse(pairs, like=ramp).weight.shape == (2, 200, 200)


def test_logs_are_fused_as_logs_and_stay_marked():
    fused = geosite.fuse([(level(100), 1.0), (level(400), 1.0)], log=True, correlation=0)
    assert_allclose(fused.estimate, 200, rtol=1e-6)
    assert_allclose(fused.sigma, np.sqrt(0.5), rtol=1e-6)

    logs = kriged(log=True).compute()
    weight = logs.sigma**-2 / (logs.sigma**-2 + 2)
    assert_allclose(geosite.fuse([logs, fused]).estimate, logs.estimate**weight * 200 ** (1 - weight), rtol=1e-5)


def test_the_mark_of_logs_survives_a_geotiff(tmp_path):
    paths = (tmp_path / "estimate.tif", tmp_path / "sigma.tif")
    saved = geosite.fuse([(level(100), 1.0)], log=True)
    for path in paths:
        geosite.write_geotiff(saved[path.stem], path)
    other = geosite.fuse([(level(400), 1.0)], log=True)
    assert_allclose(geosite.fuse([paths, other]).estimate, 200, rtol=1e-4)


def test_logs_and_plain_values_are_not_mixed():
    logs, plain = kriged(log=True), kriged(log=False)
    for estimates, log, message in [
        ([logs, plain], None, "Make both with one log"),
        ([logs, (level(300), 50)], None, "give log=True"),
        ([logs, logs], False, "made with log=True"),
        ([plain, (level(300), 0.3)], True, "made with log=False"),
    ]:
        with pytest.raises(InputError, match=message):
            geosite.fuse(estimates, log=log)


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        (level(1), {}, "nor a pair"),
        (xr.Dataset({"depth": level(1)}), {}, "needs the variables estimate and sigma"),
        ((level(1, units="ft"), 1), {}, "units differ"),
        ((level(1), level(1, units="cm")), {}, "units differ"),
        ((level(1), -1), {}, "not a standard deviation"),
        ((level(1), np.nan), {}, "not a standard deviation"),
        ((level(1), level(-9999)), {}, "not a standard deviation"),
        ((level(-3.4e38), 1), {}, "too large"),
        ((level(0), 1), {"log": True}, "no logarithm"),
        ((level(300), 50), {"log": True}, "divide it by the estimate"),
        ((level(1).expand_dims(band=2), 1), {}, "2 bands"),
        ((raster(lambda east, north: 1, west=WEST + 1e5), 1), {}, "do not overlap"),
        ((level(1), 1), {"log": "yes"}, "True or False"),
        ((level(1), 1), {"correlation": 1.5}, "from -1 to 1"),
        ((level(1), 1), {"correlation": "high"}, "from -1 to 1"),
        ((level(1), 1), {"correlation": np.eye(2)}, "3 by 3"),
        ((level(1), 1), {"correlation": np.tri(3)}, "symmetric"),
        ((level(1), 1), {"correlation": -0.9}, "semi-definite"),
    ],
)
def test_bad_input_is_refused_at_once(second, options, message):
    good = (level(1, units="m"), 1)
    with pytest.raises(InputError, match=message):
        geosite.fuse([good, second, good], **options)


def test_a_huge_lazy_input_is_neither_computed_nor_checked_until_it_is_used():
    computed = []

    def negative(block):
        computed.append(block.size)
        return block - 1

    offsets = 10.0 * np.arange(20_000)
    values = da.zeros((20_000, 20_000), chunks=1000).map_blocks(negative, meta=np.empty((0, 0)))
    huge = xr.DataArray(values, coords={"y": SOUTH - offsets, "x": WEST + offsets}).rio.write_crs(UTM)
    good, bad = geosite.fuse([(huge, 1), (huge + 4, 1)]), geosite.fuse([(huge, huge)])
    assert not any(computed)
    assert float(good.estimate[9000, 9000]) == 1
    with pytest.raises(InputError, match="not a standard deviation"):
        bad.sigma[0, 0].compute()
