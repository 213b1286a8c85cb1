"""Jobs run side by side, with each result kept on disk so that a killed run can go on where it stopped."""

import io
from contextlib import suppress
from pathlib import Path

import numpy as np

from geosite._arrays import Floats
from geosite.jobs import Job
from geosite.jobs.progress import Progress
from geosite.jobs.workers import Workers

RESUME_FOLDER = ".geosite-resume"


def _saved_results(folder: Path, jobs: list[Job]) -> dict[int, Floats]:
    results = {}
    for number, (key, _) in enumerate(jobs):
        with suppress(OSError, ValueError, EOFError):  # absent, or cut short by a power failure
            results[number] = np.load(folder / f"{key}.npy")
    return results


def _save(folder: Path, key: str, values: Floats) -> None:
    content = io.BytesIO()  # writing to a file itself, NumPy would not say why it failed
    np.save(content, values)
    unfinished = folder / "partial.npy"
    try:
        unfinished.write_bytes(content.getbuffer())
        unfinished.replace(folder / f"{key}.npy")
    finally:
        unfinished.unlink(missing_ok=True)


def run_jobs(title: str, folder: Path | None, workers: Workers, progress: Progress, jobs: list[Job]) -> list[Floats]:
    """Without a folder, nothing is kept."""
    results: dict[int, Floats] = {}
    if folder is not None:
        folder.mkdir(exist_ok=True)
        results = _saved_results(folder, jobs)
    if results:
        title += f", resuming with {len(results)} of {len(jobs)} batches done"
    left = [number for number in range(len(jobs)) if number not in results]
    with progress.stage(title, len(left)) as advance:
        for place, values in workers.each(lambda number: jobs[number][1](), left):
            number = left[place]
            results[number] = values
            if folder is not None:
                _save(folder, jobs[number][0], values)
            advance()
    return [results[number] for number in range(len(jobs))]
