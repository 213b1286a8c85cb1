"""study.nc, for other programs and across reruns."""

import os
import pickle
import shutil
import threading
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import rasterio
import xarray as xr
from xarray.backends.locks import HDF5_LOCK, NETCDFC_LOCK

import geosite
from geosite.io.netcdf import stored_maps
from geosite.io.netcdf.contents import Contents
from geosite.io.netcdf.writing import write_netcdf
from tests.outputs.held import hold
from tests.support import hills, raster, study


def uniform(vs30):
    layer = {"kind": "vs30", "name": "Géologie 東", "raster": raster(lambda east, north: vs30)}
    return study(layer, grid={"resolution_m": 2000}, periods=["PGA", 1.0])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    geosite.run(uniform(300), out=out)
    return out


def test_the_stored_maps_are_the_lazy_ones(folder):
    stored, lazy = geosite.open_results(folder).maps, geosite.run(uniform(300)).maps
    xr.testing.assert_allclose(stored, lazy, rtol=1e-4, atol=0)
    xr.testing.assert_equal(stored.coords.to_dataset(), lazy.coords.to_dataset())
    assert all(stored[name].attrs == lazy[name].attrs for name in ("x", "y", "spatial_ref"))
    assert stored.measure.dtype == lazy.measure.dtype and stored.rio.crs == lazy.rio.crs
    assert stored.amplification.attrs == lazy.amplification.attrs
    xr.testing.assert_equal(pickle.loads(pickle.dumps(stored)), stored)


def test_labels_are_cf_and_xarray_selects_by_them(folder):
    with netCDF4.Dataset(folder / "study.nc") as file:
        for name, variable in file.variables.items():
            assert variable.dimensions != (name,) or np.dtype(variable.dtype).kind == "f"
        assert file["layer_weight"].coordinates == "layer measure"
    with xr.open_dataset(folder / "study.nc") as plain:
        assert float(plain.layer_weight.sel(measure="PGA", layer="Géologie 東").max()) == 1
    with rasterio.open(f"netcdf:{folder / 'study.nc'}:amplification") as file:
        assert file.tags(2)["NETCDF_DIM_measure"] == "2" and file.crs.to_epsg() == 32610
        assert file.tags(2)["band_labels"] == "measure=1: PGA; measure=2: SA(1.0)"


def test_the_maps_can_be_saved_again(folder, tmp_path):
    maps = geosite.open_results(folder).maps.sel(measure="PGA")
    maps.to_netcdf(tmp_path / "pga.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "pga.nc", decode_coords="all"), maps)


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="needs Linux's list of open files")
def test_a_result_holds_no_file_and_never_shows_a_later_run(folder, tmp_path, monkeypatch):
    out = shutil.copytree(folder, tmp_path / "results")
    small = geosite.open_results(out)
    monkeypatch.setattr(stored_maps, "_MOST_BYTES_KEPT", 0)
    large = geosite.open_results(out)
    assert float(large.maps.vs30.max()) == pytest.approx(300)
    assert float(geosite.run(uniform(500), out=out).maps.vs30.max()) == pytest.approx(500)
    assert not [link for link in Path("/proc/self/fd").iterdir() if str(out) in os.path.realpath(link)]
    assert float(small.maps.vs30.max()) == pytest.approx(300)
    with pytest.raises(geosite.InputError, match=r"study\.nc was replaced .* geosite\.open_results"):
        large.maps.vs30.compute()


def test_check_names_a_held_file(folder, monkeypatch):
    hold(monkeypatch, folder / "study.nc")
    assert "study.nc in" in geosite.check(uniform(300), out=folder)


@pytest.mark.parametrize(
    ("name", "content"),
    [("study.nc", b""), ("study.nc", b"\x89HDF\r\n\x1a\n"), ("run.json", b"[]"), ("validation.csv", b"a;\xe9\n")],
)
def test_a_damaged_folder_gets_a_message(folder, tmp_path, name, content):
    out = shutil.copytree(folder, tmp_path / "results")
    (out / name).write_bytes(content)
    with pytest.raises(geosite.InputError, match=r"[Rr]un the study"):
        geosite.open_results(out)


def write_in_memory_maps(path, maps, repetitive=()):
    write_netcdf(path, Contents.of_dataset(maps), lambda name, window: maps[name].to_numpy()[..., *window], repetitive)


@pytest.mark.parametrize("lock", [HDF5_LOCK, NETCDFC_LOCK])
def test_the_writer_waits_while_xarray_reads_another_file(tmp_path, lock):
    heights = raster(hills)
    thread = threading.Thread(target=write_in_memory_maps, args=(tmp_path / "a.nc", heights.to_dataset(name="z")))
    with lock:
        thread.start()
        thread.join(0.1)
        assert thread.is_alive() and not (tmp_path / "a.nc").exists()
    thread.join()
    np.testing.assert_allclose(xr.load_dataset(tmp_path / "a.nc").z, heights, rtol=1e-6)


def test_equal_bands_are_stored_about_once(tmp_path):
    noise = raster(lambda east, north: np.random.default_rng(0).random(east.shape)).astype("float32")
    weights = noise.expand_dims(layer=["a"], measure=list("abcdefghij")).to_dataset(name="weight")
    for name, repetitive in {"apart.nc": (), "together.nc": ("weight",)}.items():
        write_in_memory_maps(tmp_path / name, weights, repetitive)
    assert (tmp_path / "together.nc").stat().st_size < (tmp_path / "apart.nc").stat().st_size / 2
    np.testing.assert_array_equal(stored_maps.open_netcdf(tmp_path / "together.nc")().weight, weights.weight)
