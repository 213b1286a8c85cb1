"""Jobs run side by side, with each result kept on disk so that a killed run can go on where it stopped."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.jobs import Job, Receiver
from geosite.jobs.progress import Progress
from geosite.jobs.workers import Workers

RESUME_FOLDER = ".geosite-resume"


def _receive_saved(folder: Path, jobs: list[Job], receive: Receiver) -> list[int]:
    """Returns the numbers of the jobs that are left to do."""
    left = []
    for number, (key, _) in enumerate(jobs):
        try:
            values = np.load(folder / f"{key}.npy")
        except (OSError, ValueError, EOFError):  # absent, or cut short by a power failure
            left.append(number)
        else:
            receive(number, values)
    return left


def _save(folder: Path, key: str, values: Floats) -> None:
    content = io.BytesIO()  # writing to a file itself, NumPy would not say why it failed
    np.save(content, values)
    unfinished = folder / "partial.npy"
    try:
        unfinished.write_bytes(content.getbuffer())
        unfinished.replace(folder / f"{key}.npy")
    finally:
        unfinished.unlink(missing_ok=True)


@dataclass(frozen=True)
class ResumableRunner:
    """A `Runner`. Without a folder, nothing is kept on disk."""

    title: str
    folder: Path | None
    workers: Workers
    progress: Progress

    def __call__(self, jobs: list[Job], receive: Receiver | None = None) -> list[Floats]:
        results: dict[int, Floats] = {}
        receive = receive or results.__setitem__
        left = list(range(len(jobs)))
        if self.folder is not None:
            self.folder.mkdir(exist_ok=True)
            left = _receive_saved(self.folder, jobs, receive)
        title = self.title
        if len(left) < len(jobs):
            title += f", resuming with {len(jobs) - len(left)} of {len(jobs)} batches done"
        with self.progress.stage(title, len(left)) as advance:
            for place, values in self.workers.each(lambda number: jobs[number][1](), left):
                number = left[place]
                receive(number, values)
                if self.folder is not None:
                    _save(self.folder, jobs[number][0], values)
                advance()
        return [results[number] for number in sorted(results)]

    def map_here(self, work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        return self.workers.here.all(work, items)
