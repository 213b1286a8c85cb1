"""Commands that answer at once do not import what only a run needs."""

import gc
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geosite
from tests.support import stations

RESULTS = Path(__file__).parents[1] / "fixtures" / "format-1" / "town-results"
HEAVY = {
    "dask",
    "distributed",
    "jinja2",
    "matplotlib",
    "numba",
    "rioxarray",
    "skgstat",
    "scipy.optimize",
    "scipy.stats",
}
_COMMAND = """
import sys
from geosite.cli import app
app(sys.argv[1:], standalone_mode=False)
print(*sys.modules)
"""


def imported_by(*arguments):
    done = subprocess.run([sys.executable, "-c", _COMMAND, *arguments], capture_output=True, text=True, check=True)
    modules = set(done.stdout.splitlines()[-1].split())
    assert "pandas" in modules
    return modules


@pytest.fixture(scope="module")
def stored():
    return geosite.open_results(RESULTS)


@pytest.fixture(scope="module")
def sites(stored):
    """Scattered over the stored maps."""
    west, south, east, north = stored.maps.rio.transform_bounds("EPSG:4326")
    lon, lat = np.meshgrid(np.linspace(west, east, 9)[1:-1], np.linspace(south, north, 9)[1:-1])
    return pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel()})


def test_check_imports_nothing_that_fits_draws_or_writes(tmp_path):
    folder = geosite.demo_files(out=tmp_path)
    assert imported_by("check", folder / "study.toml") & (HEAVY | {"netCDF4", "xarray"}) == set()


def test_a_run_starts_no_compiler_lazy_arrays_or_plots(tmp_path):
    stations(12).to_file(tmp_path / "stations.gpkg")
    study = '[grid]\nresolution_m = 2000\n[[layer]]\nkind = "vs30"\nstations = "stations.gpkg"\n'
    (tmp_path / "study.toml").write_text(study)
    spared = {"dask.array", "distributed", "matplotlib", "numba", "scipy.interpolate", "scipy.optimize", "xarray"}
    assert imported_by("run", tmp_path / "study.toml") & spared == set()


def test_sample_imports_nothing_that_computes(sites, tmp_path):
    sites.to_csv(tmp_path / "sites.csv", index=False)
    assert imported_by("sample", RESULTS, tmp_path / "sites.csv") & (HEAVY | {"scipy", "xarray", "rasterio"}) == set()


@pytest.mark.filterwarnings("ignore:.*the maps have no data there")
def test_a_folder_is_sampled_as_its_opened_results_are(stored, sites):
    pd.testing.assert_frame_equal(geosite.sample(RESULTS, sites), geosite.sample(stored, sites), check_exact=True)


@pytest.mark.parametrize("collecting", [True, False])
def test_the_first_use_of_a_name_leaves_garbage_collection_as_it_was(collecting):
    try:
        if not collecting:
            gc.disable()
        assert callable(geosite.sample)
        assert gc.isenabled() == collecting
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("study.nc", b"not NetCDF", "study.nc is damaged"),
        ("study.nc", None, "does not hold whole geosite results"),
        ("run.json", b"{", "does not hold whole geosite results"),
        ("run.json", None, "it has no run.json"),
    ],
)
def test_sampling_a_damaged_folder_gets_a_message(sites, tmp_path, name, content, message):
    for whole in {"study.nc", "run.json"} - {name}:
        shutil.copyfile(RESULTS / whole, tmp_path / whole)
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(geosite.InputError, match=message):
        geosite.sample(tmp_path, sites)
