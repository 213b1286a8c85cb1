"""Running a study."""

import shutil
from contextlib import ExitStack
from pathlib import Path

from threadpoolctl import threadpool_limits

from geosite.errors import collect_warnings, warn
from geosite.io.results_folder import staged
from geosite.io.text import noting_files
from geosite.io.writing import as_path
from geosite.jobs.garbage import older_objects_unsearched
from geosite.jobs.progress import Progress
from geosite.jobs.resumable import RESUME_FOLDER
from geosite.jobs.workers import started_workers
from geosite.outputs.folder import FILES_OF_EVERY_RUN, write_results
from geosite.outputs.result import Result, open_results
from geosite.study.analysis import analyse
from geosite.study.checking import Folder, checked_plan
from geosite.study.loading import StudySource
from geosite.study.manifest import make_manifest


def run(
    study: StudySource,
    *,
    out: Folder | None = None,
    progress: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Run a study.

    Parameters
    ----------
    study : path or dict
        The study's TOML file, its folder, or a dict with the same keys. In place of a path, a dict may hold a
        DataFrame, a GeoDataFrame or a DataArray.
    out : path, optional
        The folder for the results. Without it nothing is written, and each map is computed as it is used.
    progress : bool, default False
        Show progress on standard error.
    workers : int, optional
        The number of threads. By default a dask.distributed Client that is open is used, or else every core.
    scheduler : str, optional
        Instead of `workers`: the address of a dask.distributed cluster, as "tcp://HOST:PORT".

    Returns
    -------
    Result
        The maps, tables and warnings.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> layer = {"kind": "vs30", "raster": grid + 300, "sd_ln": 0.3, "synthetic": True}
    >>> result = geosite.run({"layer": [layer], "amplification": {"periods": [1.0]}})
    >>> round(float(result.maps.amplification.max()), 2)
    1.92
    """
    stages = Progress(shown=progress)
    resume = None if out is None else as_path(out) / RESUME_FOLDER
    # Tiles run side by side, and the matrices of a fit are small: more BLAS threads would only contend.
    with (
        started_workers(workers, scheduler) as pool,
        collect_warnings() as warnings,
        threadpool_limits(1),
        older_objects_unsearched(),
    ):
        with stages.stage("Reading inputs"), noting_files() as files:
            plan = checked_plan(study, out)
        if out is None:
            findings = analyse(plan, resume, pool, stages).validated()
            manifest = make_manifest(plan, warnings, files)
        else:
            with staged(Path(out), FILES_OF_EVERY_RUN) as folder, ExitStack() as while_writing:
                findings = analyse(plan, resume, pool, stages, meanwhile=while_writing)
                write_results(findings, make_manifest(plan, warnings, files), folder, pool, stages)
    if resume is not None:
        shutil.rmtree(resume, ignore_errors=True)
    for message in warnings:
        warn(message)
    if out is None:
        return findings.lazy_result(manifest)
    del plan, findings  # or a large city would be held twice
    return open_results(out)
