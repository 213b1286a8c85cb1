"""Jobs run side by side, with each result kept on disk so that a killed run can go on where it stopped."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from geosite._arrays import Floats
from geosite.study.progress import Progress
from geosite.study.workers import Workers

RESUME_FOLDER = ".geosite-resume"


def run_jobs(
    title: str, folder: Path | None, workers: Workers, progress: Progress, jobs: list[tuple[str, Callable[[], Floats]]]
) -> list[Floats]:
    """Each job comes with a key that changes whenever its result could."""
    results: dict[int, Floats] = {}
    if folder is not None:
        folder.mkdir(exist_ok=True)
        for number, (key, _) in enumerate(jobs):
            with suppress(OSError, ValueError, EOFError):  # absent, or cut short by a power failure
                results[number] = np.load(folder / f"{key}.npy")
        title += f", resuming with {len(results)} of {len(jobs)} batches done" * bool(results)
    left = [number for number in range(len(jobs)) if number not in results]
    with progress.stage(title, len(left)) as advance:
        for place, values in workers.each(lambda number: jobs[number][1](), left):
            results[left[place]] = values
            if folder is not None:
                np.save(partial := folder / "partial", values)
                partial.with_suffix(".npy").replace(folder / f"{jobs[left[place]][0]}.npy")
            advance()
    return [results[number] for number in range(len(jobs))]
