"""Each engine on two threads against one, beside what the machine gives two threads that share nothing."""

from concurrent.futures import ThreadPoolExecutor

import dask
import numpy as np
from threadpoolctl import threadpool_limits

import geosite
from tests.benchmarks._timing import timed
from tests.hazards.damage.test_damage import city_study, row_of
from tests.study.test_cluster import zones_study
from tests.support import stations, study, three_layers

TURNS = 2  # one thread and two take turns, as a shared machine's pace drifts


def matrix_products():
    square = np.ones((500, 500))
    with ThreadPoolExecutor(dask.config.get("num_workers")) as pool:
        return list(pool.map(lambda _: (square @ square)[0, 0], range(600)))


def on_threads(count, work):
    with dask.config.set(num_workers=count), threadpool_limits(1):
        return timed(work)


def compare(name, work):
    on_threads(2, work)  # compiles the kernels
    on_one, on_two = [], []
    for _ in range(TURNS):
        expected, seconds = on_threads(1, work)
        on_one.append(seconds)
        answer, seconds = on_threads(2, work)
        on_two.append(seconds)
        np.testing.assert_array_equal(answer, expected)
    print(f"{name}: {min(on_one):.1f} s on one, {min(on_one) / min(on_two):.2f} times as fast on two", flush=True)


def main():
    maps = geosite.run(study(*three_layers(stations(200)), grid={"resolution_m": 13})).maps
    zones = zones_study(None)
    zones["site_response"] |= {"motions": 30, "realisations": 72, "max_frequency_hz": 25}
    town = city_study(row_of(200), realisations=1000)
    compare("the machine", matrix_products)
    compare("maps", lambda: maps.amplification.to_numpy())
    compare("site response", lambda: geosite.run(zones).maps.amplification.to_numpy())
    compare("damage", lambda: geosite.run(town).buildings["p_slight"])
