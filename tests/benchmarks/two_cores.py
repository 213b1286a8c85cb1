"""Each engine on two threads against one, and the time to start."""

import subprocess
import sys
import tempfile

import dask
from threadpoolctl import threadpool_limits

import geosite
from tests.benchmarks._timing import timed
from tests.hazards.damage.test_damage import city_study, row_of
from tests.study.test_cluster import zones_study
from tests.support import stations, study, three_layers


def main():
    maps, zones = geosite.run(study(*three_layers(stations(200)), grid={"resolution_m": 16})).maps, zones_study()
    zones["site_response"] |= {"motions": 30, "realisations": 24, "max_frequency_hz": 25}
    engines = {
        "maps": lambda: maps.amplification.compute(),
        "site response": lambda: geosite.run(zones),
        "damage": lambda: geosite.run(city_study(row_of(100), realisations=600)),
    }
    for name, work in engines.items():
        seconds = []
        for workers in (2, 1, 2):  # the first warms up
            with dask.config.set(num_workers=workers), threadpool_limits(1):
                seconds.append(timed(work)[1])
        print(f"{name}: {seconds[1]:.1f} s on one, {seconds[1] / seconds[2]:.2f} times as fast on two", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for command in (["-c", "import geosite"], ["-m", "geosite", "--help"], ["-m", "geosite", "demo"]):
            run = timed(
                subprocess.run, [sys.executable, *command], cwd=folder, check=True, capture_output=True, repeats=2
            )
            print(f"{' '.join(command[1:])}: {run[1]:.2f} s")
