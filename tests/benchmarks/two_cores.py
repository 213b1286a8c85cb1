"""Each engine on two threads against one, beside the most that the machine's second core can give it.

That ceiling is the gain of two processes that share nothing, and each do all of the work on one thread.
"""

import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import dask
import numpy as np
from threadpoolctl import threadpool_limits

import geosite
from tests.benchmarks._timing import timed
from tests.hazards.damage.test_damage import city_study, row_of
from tests.study.test_cluster import zones_study
from tests.support import stations, study, three_layers

TURNS = 3  # the ways take turns, as a shared machine's pace drifts


@cache
def lazy_maps():
    return geosite.run(study(*three_layers(stations(200)), grid={"resolution_m": 13})).maps


def maps():
    return lazy_maps().amplification.to_numpy()


def site_response():
    zones = zones_study(None)
    zones["site_response"] |= {"motions": 30, "realisations": 72, "max_frequency_hz": 25}
    return geosite.run(zones).maps.amplification.to_numpy()


def damage():
    return geosite.run(city_study(row_of(200), realisations=1000)).buildings["p_slight"]


def on_threads(count, work):
    with dask.config.set(num_workers=count), threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        return timed(work)


def seconds_beside_a_twin(work, other_process):
    twin = other_process.submit(on_threads, 1, work)
    return (on_threads(1, work)[1] + twin.result()[1]) / 2


def compare(work, other_process):
    seconds_beside_a_twin(work, other_process)  # compiles the kernels in both
    turns = []
    for _ in range(TURNS):
        expected, on_one = on_threads(1, work)
        answer, on_two = on_threads(2, work)
        np.testing.assert_array_equal(answer, expected)
        turns.append([on_one, on_one / on_two, 2 * on_one / seconds_beside_a_twin(work, other_process)])
    seconds, gain, ceiling = np.median(turns, axis=0)
    print(f"{work.__name__}: {seconds:.1f} s on one, {gain:.2f} times as fast on two, of {ceiling:.2f}", flush=True)


def main():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as other_process:
        for work in (maps, site_response, damage):
            compare(work, other_process)
