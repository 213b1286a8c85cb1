import configparser

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer

import geosite
from geosite.outputs.exports.ampcodes import share_ampcodes
from tests.support import SIDE, SOUTH, UTM, WEST, hills, raster, study


@given(sites=st.integers(1, 1200), spread=st.sampled_from([0, 0.01, 0.1, 1]), seed=st.integers(0, 99))
def test_no_site_is_further_from_its_code_than_is_stated(sites, spread, seed):
    values = np.random.default_rng(seed).uniform(0, spread, (sites, 4))
    factors = pd.DataFrame(np.exp(values[:, :2]), columns=["PGA", "PGV"])
    sigmas = pd.DataFrame(values[:, 2:], columns=["sigma_PGA", "sigma_PGV"])
    codes = share_ampcodes(factors, sigmas)
    shared = codes.table.set_index("ampcode").loc[codes.of_sites].to_numpy()
    assert np.abs(shared[:, :2] / factors.to_numpy() - 1).max() <= codes.factor_error + 1e-12
    assert np.abs(shared[:, 2:] - sigmas.to_numpy()).max() <= codes.sigma_error + 1e-12
    limit = 0 if sites <= 200 else 0.02 if len(codes.table) < 900 else 0.05
    assert max(np.log1p(codes.factor_error), codes.sigma_error) <= limit


def test_like_sites_share_ampcodes_and_the_job_settings_name_the_files(tmp_path):
    result = geosite.run(study({"kind": "vs30", "raster": raster(hills)}, grid={"resolution_m": 200}))
    with pytest.warns(geosite.GeositeWarning, match="10,000 sites share 200 ampcodes"):
        geosite.export(result, "openquake", out=tmp_path)
    job = configparser.ConfigParser()
    job.read(tmp_path / "job_fragment.ini")
    keys = job["geosite"]
    assert (keys["amplification_method"], keys.getint("vs30_tolerance")) == ("convolution", -1)
    assert np.diff(np.array(keys["soil_intensities"].split(), float)).min() > 0
    sites = pd.read_csv(tmp_path / keys["site_model_file"])
    factors = sites.merge(pd.read_csv(tmp_path / keys["amplification_csv"], skiprows=1), how="left")
    np.testing.assert_allclose(factors["SA(1.0)"], geosite.sample(result, sites)["amplification_SA(1.0)"], rtol=0.02)


def test_the_shakemap_grid_has_600_on_water_and_the_edges_value_past_the_edge(tmp_path):
    lake = raster(lambda east, north: np.where(np.hypot(east - 10_000, north - 10_000) < 4000, np.nan, 250))
    result = geosite.run(study({"kind": "vs30", "raster": lake}, grid={"like": lake}))
    with pytest.warns(geosite.GeositeWarning, match="get 600 m/s.* past the map's edge") as caught:
        geosite.export(result, "shakemap", out=tmp_path)
    grid = xr.load_dataset(tmp_path / "vs30.grd", engine="netcdf4")
    x, y = Transformer.from_crs(4326, UTM, always_xy=True).transform(*np.meshgrid(grid.x, grid.y))
    from_centre_m = np.hypot(x - WEST - SIDE / 2, y - SOUTH - SIDE / 2)
    np.testing.assert_allclose(grid.z.values[from_centre_m > 4300], 250, rtol=1e-6)
    np.testing.assert_allclose(grid.z.values[from_centre_m < 3700], 600)
    assert grid.z.notnull().all() and f"{int((grid.z == 600).sum()):,} of {grid.z.size:,}" in grid.attrs["comment"]
    assert grid.attrs["comment"] in str(caught[-1].message)
