"""Work that is cut into jobs: running them side by side, showing their progress, and resuming them."""

from collections.abc import Callable, Iterable
from typing import Protocol

from geosite._arrays import Floats

Job = tuple[str, Callable[[], Floats]]  # a key that is the same whenever the result would be, and the work
Receiver = Callable[[int, Floats], None]  # takes a job's number and its result
TitledTrack = Callable[[str, list[int]], Iterable[int]]  # passes items through, to show progress under a title


class Runner(Protocol):
    def __call__(self, jobs: list[Job], receive: Receiver | None = None) -> list[Floats]:
        """The results, in the order of the jobs. Given `receive`, it hands each over as it comes, and returns none."""
