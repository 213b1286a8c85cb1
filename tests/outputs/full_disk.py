"""Run as a program: writes every kind of output again and again, with less and less room, and prints what came of it.

    python -m tests.outputs.full_disk FOLDER STEPS [--fill]

The room is a limit on the size of a file, or, given --fill, what is left on the small disk that holds the folder.
"""

import json
import resource
import shutil
import sys
import warnings
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import rasterio

import geosite
from geosite.jobs.progress import Progress
from geosite.jobs.resumable import ResumableRunner
from geosite.jobs.workers import Workers
from tests.support import hills, raster, stations, study


@contextmanager
def size_limit(folder, room):
    earlier = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, earlier[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, earlier)


@contextmanager
def filled_disk(folder, room):
    free = shutil.disk_usage(folder).free
    assert free < 100e6, "give a small disk of its own"
    (folder / "filler").write_bytes(bytes(max(free - room, 0)))
    try:
        yield
    finally:
        (folder / "filler").unlink()


@contextmanager
def from_stage(title, little_room):
    """The room shrinks as a run reaches one of its stages."""
    stage = Progress.stage
    with ExitStack() as entered:

        def shrinking(progress, reached, steps=None):
            if reached == title:
                entered.enter_context(little_room)
            return stage(progress, reached, steps)

        with patch.object(Progress, "stage", shrinking):
            yield


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != ".geosite-lock"]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def cells(folder):
    found = {}
    for path in folder.rglob("*.tif"):
        with rasterio.open(path) as file:
            found[path.name] = file.read().tobytes()
    return found


def outcome(write, out, little_room):
    """The error's message, or "whole". Either way, the folder must hold what it did with room to spare."""
    before, cells_before = contents(out), cells(out)
    try:
        with little_room:
            write(out)
    except geosite.OutputError as error:
        shutil.rmtree(out / "new-results", ignore_errors=True)
        assert contents(out) == before, error
        return str(error)
    sizes = [{name: len(content) for name, content in each.items()} for each in (contents(out), before)]
    assert sizes[0] == sizes[1] and cells(out) == cells_before
    return "whole"


def writers():
    keys = study({"kind": "vs30", "stations": stations(12)}, grid={"resolution_m": 1000})
    result = geosite.run(keys)
    heights = raster(hills, cell=38).astype("float32")  # large enough for an overview
    return {
        "run": lambda out: geosite.run(keys, out=out),
        "geotiff": lambda out: geosite.write_geotiff(heights, out / "heights.tif"),
        "openquake": lambda out: geosite.export(result, "openquake", out=out),
        "shakemap": lambda out: geosite.export(result, "shakemap", out=out),
        "plot": lambda out: geosite.plot(result, "vs30", out=out),
    }


def resume_leftovers(folder, little_room):
    try:
        with little_room:
            ResumableRunner("", folder, Workers(1), Progress(shown=False))([("job", lambda: np.ones(10_000))])
    except OSError as error:
        return [error.strerror, *contents(folder)]


def main(folder, steps, room_of):
    warnings.simplefilter("ignore", geosite.GeositeWarning)
    outcomes = {}
    for name, write in writers().items():
        tried = partial(outcome, write, folder / name)
        write(folder / name)
        if name == "run":
            for stage in ("Mapping", "Writing GeoTIFFs", "Writing tables and pages", "Writing the report"):
                rooms = np.linspace(2000, 200_000, steps, dtype=int)
                outcomes[stage] = [tried(from_stage(stage, room_of(folder, room))) for room in rooms]
        else:
            rooms = np.linspace(2000, 4_000_000 if name == "geotiff" else 60_000, steps, dtype=int)
            outcomes[name] = [tried(room_of(folder, room)) for room in rooms]
    outcomes["resume"] = resume_leftovers(folder / "resume", room_of(folder, 5000))
    print(json.dumps(outcomes, indent=1))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), filled_disk if "--fill" in sys.argv else size_limit)
