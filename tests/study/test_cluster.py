"""Every call gives on a cluster what it gives without one. All tests share one cluster, which is slow to start."""

import socket
import subprocess
import sys
from collections import Counter
from contextlib import contextmanager

import distributed
import numpy as np
import pandas as pd
import pytest
import rioxarray
import xarray as xr

import geosite
from geosite.hazards.damage.time_histories import assessment
from geosite.jobs.workers import Workers
from geosite.shaking import realisations
from tests.earthquakes import sites_at, station_table, synthetic_study
from tests.hazards.damage.test_damage import city_study, row_of
from tests.hazards.liquefaction.test_liquefaction import ground_study
from tests.shaking.shakemaps import grid_xml, saved
from tests.study import on_workers
from tests.support import UTM, hills, raster, stations, strips, study, three_layers
from tests.wells import MATERN, wells

SMALL_TILES = {"grid": {"resolution_m": 400, "tile_cells": 32}}
STRIP = raster(hills, cell=12.5)[800:804]  # few cells, in seven tiles
STRIP_TILES = 7


@pytest.fixture(scope="module")
def cluster():
    """A scheduler and two worker processes, on loopback."""
    ports = {"dashboard_address": None, "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **ports) as local:
        with distributed.Client(local) as client:
            client.run(on_workers.start_counting)
        yield local


@contextmanager
def open_client(cluster):
    """Afterwards, the counter holds what the workers did."""
    done = Counter()
    with distributed.Client(cluster) as client:
        client.run(on_workers.take_counts)
        yield done
        for counts in client.run(on_workers.take_counts).values():
            done.update(counts)


def assert_same_tables(first, second):
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, second.tables[name])


def scattered(count, seed):
    return sites_at(*np.random.default_rng(seed).uniform(1, 19, (2, count)))


def recorded_study():
    recordings = station_table(scattered(12, seed=1), pga_g=np.geomspace(0.1, 0.4, 12))
    return synthetic_study(recordings) | SMALL_TILES


def zones_study(_):
    layers = pd.DataFrame({"thickness_m": [20, None], "vs_mps": [200, 760], "model": ["darendeli", "linear"]})
    profiles = layers.assign(zone="a", pi=15, ocr=1, damping=0.01, unit_weight_knm3=19)
    section = {"profiles": profiles, "motions": 10, "realisations": 4, "curve_zones": [], "max_frequency_hz": 5}
    return study({"kind": "zones", "polygons": strips("a"), "id": "unit"}) | {"site_response": section}


STUDIES = {
    "scenario": lambda _: synthetic_study(),
    "shakemap": lambda folder: synthetic_study() | {"scenario": {"shakemap": saved(folder, grid_xml())}},
    "recordings": lambda _: recorded_study(),
    "zones": zones_study,
    "liquefaction": lambda _: ground_study(),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_studys_lazy_maps_are_the_same_and_are_not_fitted_again(name, cluster, tmp_path):
    keys = STUDIES[name](tmp_path) | SMALL_TILES
    local = geosite.run(keys, workers=1)
    with open_client(cluster) as done:
        remote = geosite.run(keys)
        maps = remote.maps.compute()
    xr.testing.assert_identical(maps, local.maps.compute())
    assert_same_tables(local, remote)
    assert done["blocks"] > 0
    assert done["fits"] == 0


def test_written_results_are_the_same_and_are_read_on_the_workers(cluster, tmp_path):
    keys = recorded_study() | {"layer": three_layers()}
    local = geosite.run(keys, out=tmp_path / "local", workers=1)
    with open_client(cluster) as done:
        remote = geosite.run(keys, out=tmp_path / "cluster", scheduler=cluster.scheduler_address)
        maps = geosite.open_results(tmp_path / "cluster").maps.compute()
    xr.testing.assert_equal(maps, local.maps.compute())
    assert_same_tables(local, remote)
    assert done["blocks"] >= 4
    assert done["fits"] == 0


def test_fields_of_shaking_are_the_same(cluster, monkeypatch):
    monkeypatch.setattr(realisations, "_MOST_SITES_PER_BLOCK", 10)
    keys = recorded_study()
    points = station_table(scattered(80, seed=2))
    local = geosite.simulate_shaking(keys, points, count=60, seed=3, crs=UTM)
    with open_client(cluster) as done:
        remote = geosite.simulate_shaking(keys, points, count=60, seed=3, crs=UTM)
    xr.testing.assert_identical(remote, local)
    assert done["blocks"] == 8
    assert done["parcels"] <= 2
    assert done["fits"] == 0


def kriged(count=40, **options):
    return geosite.krige(wells(count), "level_m", like=STRIP, variogram=MATERN, **options)


def kriged_vs30():
    return geosite.krige(stations(), "vs30", like=STRIP, log=True)


LAZY_ARRAYS = {
    "krige": kriged_vs30,
    "krige with a trend": lambda: kriged(trend="dem.tif"),
    "simulate": lambda: geosite.simulate(wells(), "level_m", like=STRIP, count=52, seed=3, variogram=MATERN),
    "to_grid": lambda: geosite.to_grid("dem.tif", like=STRIP),
    "slope": lambda: geosite.slope("dem.tif", like=STRIP),
    "rasterize": lambda: geosite.rasterize(strips("a", "b"), "unit", like=STRIP),
    "fuse": lambda: geosite.fuse([kriged(), (STRIP, 30.0)]),
    "amplify": lambda: geosite.amplify(kriged_vs30(), [1.0]),
}


@pytest.mark.parametrize("name", LAZY_ARRAYS)
def test_a_lazy_array_is_the_same_and_its_model_reaches_each_worker_once(name, cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # the workers stay in their own folder
    raster(hills).rio.to_raster("dem.tif")
    lazy = LAZY_ARRAYS[name]()
    with open_client(cluster) as done:
        remote = lazy.compute()
    xr.testing.assert_identical(remote, lazy.compute())
    model_count = 2 if name in ("fuse", "amplify") else 1
    assert done["blocks"] >= STRIP_TILES
    assert 0 < done["parcels"] <= 2 * model_count
    assert done["fits"] == 0


def test_local_kriging_of_many_stations_is_the_same(cluster):
    lazy = kriged(2600).isel(x=slice(0, 300))
    with open_client(cluster) as done:
        remote = lazy.compute()
    xr.testing.assert_identical(remote, lazy.compute())
    assert done["blocks"] == 2


def test_a_geotiff_is_computed_on_the_workers(cluster, tmp_path):
    lazy = kriged().estimate
    with open_client(cluster) as done:
        remote = geosite.write_geotiff(lazy, tmp_path / "cluster.tif")
    local = geosite.write_geotiff(lazy, tmp_path / "local.tif")
    xr.testing.assert_equal(rioxarray.open_rasterio(remote), rioxarray.open_rasterio(local))
    assert done["blocks"] == STRIP_TILES


def test_an_array_that_is_persisted_on_the_cluster_serves_as_an_input(cluster, tmp_path):
    points = station_table(sites_at([3, 17], [9.98, 9.98]))

    def made_from(vs30):
        written = rioxarray.open_rasterio(geosite.write_geotiff(vs30, tmp_path / "vs30.tif")).load()
        return written, geosite.amplify(vs30, [1.0]).compute(), geosite.sample(vs30, points, crs=UTM)

    lazy = kriged_vs30().estimate
    local = made_from(lazy)
    with open_client(cluster) as done:
        remote = made_from(lazy.persist() + 0)
    assert all(ours.equals(theirs) for ours, theirs in zip(remote, local, strict=True))
    assert done["blocks"] == 2 * STRIP_TILES  # each is kriged once, and amplified once


def test_the_warnings_and_errors_of_workers_reach_the_user(cluster):
    too_large_to_check_beforehand = raster(lambda east, north: 120.0, cell=19.0).chunk(256)
    with open_client(cluster):
        with pytest.warns(geosite.GeositeWarning, match="is extrapolated"):
            geosite.amplify(too_large_to_check_beforehand, [1.0])[0, 0, 0].compute()
        with pytest.raises(geosite.InputError, match="zero or negative"):
            geosite.amplify(-too_large_to_check_beforehand, [1.0])[0, 0, 0].compute()


def test_damage_is_the_same_though_a_worker_is_killed_in_mid_run(cluster, monkeypatch):
    """This is the cluster's last test, as the worker that takes the killed one's place counts nothing."""
    monkeypatch.setattr(assessment, "_DRAWS_PER_BLOCK", 40)
    keys = city_study(row_of(12), realisations=40) | SMALL_TILES
    local = geosite.run(keys, workers=2)
    each = Workers.each
    jobs_left = []

    def each_with_a_kill(workers, work, items):
        answers = each(workers, work, items)
        if workers.client is not None and not jobs_left:
            yield next(answers)
            jobs_left.append(len(items) - 1)
            cluster.sync(next(iter(cluster.workers.values())).process.process.kill)
        yield from answers

    monkeypatch.setattr(Workers, "each", each_with_a_kill)
    with distributed.Client(cluster):
        remote = geosite.run(keys)
        maps = remote.maps.compute()
    assert jobs_left == [11]
    xr.testing.assert_equal(maps, local.maps.compute())
    pd.testing.assert_frame_equal(remote.buildings, local.buildings)
    assert_same_tables(local, remote)


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path):
    with socket.socket() as ours:  # bound but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        command = [sys.executable, "-m", "geosite", "demo", "--out", tmp_path, "--scheduler", address]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and f"{address} is unreachable" in done.stderr
