"""Validation in a second process, while the maps are made."""

import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import geosite
from geosite.jobs import packing, second_process
from geosite.jobs.second_process import begin_in_second_process
from geosite.study import validating
from tests.support import stations, study, three_layers, with_lon_lat


@pytest.fixture(autouse=True)
def without_a_cluster(monkeypatch):
    """Other tests may have imported dask.distributed."""
    monkeypatch.setattr(second_process, "imported_distributed", lambda: None)


def unseen(title, items):
    return items


def answer_of(work, track=unseen):
    with ExitStack() as exits:
        return begin_in_second_process(work, track, exits)()


def test_the_work_is_done_elsewhere_and_its_progress_is_shown_here():
    def work(track):
        print("a model's own chatter", flush=True)
        return os.getpid(), [sum(track(title, [4, 5, 6])) for title in ("first", "second")]

    shown = []

    def track(title, items):
        for item in items:
            yield item
            shown.append(title)

    process, sums = answer_of(work, track)
    assert process != os.getpid() and sums == [15, 15]
    assert shown == ["first"] * 3 + ["second"] * 3


def test_work_whose_process_dies_is_done_here():
    here = os.getpid()

    def work(track):
        for _ in track("a stage", [1, 2]):
            if os.getpid() != here:
                os._exit(1)
        return os.getpid()

    assert answer_of(work) == here


def test_an_error_of_the_work_is_raised_here():
    with pytest.raises(ZeroDivisionError):
        answer_of(lambda track: 1 / 0)


@pytest.mark.parametrize("held", [threading.Lock(), np.zeros(1000)], ids=["no pickle", "too large"])
def test_work_that_cannot_travel_is_done_here(held, monkeypatch):
    monkeypatch.setattr(packing, "_MOST_BYTES", 5000)
    assert answer_of(lambda track: (os.getpid(), held))[0] == os.getpid()


@pytest.mark.parametrize("reached_by", ["module", "function"])
def test_a_users_module_counts_as_their_program_has_left_it(reached_by, tmp_path, monkeypatch):
    (tmp_path / "basin_model.py").write_text("DEPTH_M = 100\ndef depth_m(track): return DEPTH_M\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "basin_model", raising=False)
    model = import_module("basin_model")
    model.DEPTH_M = 250
    assert answer_of(model.depth_m if reached_by == "function" else lambda track: model.DEPTH_M) == 250


def test_a_program_that_embeds_python_is_not_started(monkeypatch):
    started = []
    monkeypatch.setattr(subprocess, "Popen", lambda *arguments, **options: started.append(arguments))
    monkeypatch.setattr(sys, "executable", str(Path(sys.executable).with_name("qgis-bin.exe")))
    assert answer_of(lambda track: os.getpid()) == os.getpid() and not started


def test_a_run_that_stops_takes_the_process_with_it():
    before = set(psutil.Process().children())
    with ExitStack() as exits:
        begin_in_second_process(lambda track: time.sleep(600), unseen, exits)
        (process,) = set(psutil.Process().children()) - before
    assert not process.is_running()


_KILLED_RUN = """
import contextlib, os, psutil, time
from geosite.jobs.second_process import begin_in_second_process
exits = contextlib.ExitStack()
begin_in_second_process(lambda track: time.sleep(600), None, exits)
print(psutil.Process().children()[0].pid, flush=True)
os._exit(0)
"""


def has_ended(number):
    try:
        return psutil.Process(number).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_run_that_is_killed_leaves_no_process_behind():
    number = int(subprocess.run([sys.executable, "-c", _KILLED_RUN], capture_output=True, check=True).stdout)
    give_up_at = time.monotonic() + 60
    while not has_ended(number) and time.monotonic() < give_up_at:
        time.sleep(0.05)
    assert has_ended(number)


def test_a_study_has_the_same_tables_and_warnings_either_way(tmp_path, monkeypatch):
    points = stations(12)
    noise = np.random.default_rng(1).normal(0.5, 0.4, len(points))
    observed = with_lon_lat(points)[["lon", "lat"]].assign(**{"ln_amp_1.0": noise})
    keys = study(*three_layers(points), observed=observed, grid={"resolution_m": 2000})
    here = geosite.run(keys, out=tmp_path / "here", workers=1)

    monkeypatch.setattr(validating, "_FITS_WORTH_A_PROCESS", 1)
    monkeypatch.setattr(validating, "validation_tables", None)  # only another process can validate
    aside = geosite.run(keys, out=tmp_path / "aside", workers=2)

    assert aside.warnings == here.warnings and here.warnings[-1].endswith("mean does.")  # that of validation
    assert aside.tables.keys() == here.tables.keys()
    for name, table in here.tables.items():
        pd.testing.assert_frame_equal(aside.tables[name], table, check_exact=True)
