"""Work that is cut into jobs: running them side by side, showing their progress, and resuming them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

from geosite._arrays import Floats

Job = tuple[str, Callable[[], Floats]]  # a key that is the same whenever the result would be, and the work
Receiver = Callable[[int, Floats], None]  # takes a job's number and its result
# Like the built-in `map`, which serves where there are no threads. The answers are in the order of the items.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
TitledTrack = Callable[[str, list[int]], Iterable[int]]  # passes items through, to show progress under a title


class Runner(Protocol):
    def __call__(self, jobs: list[Job], receive: Receiver | None = None) -> list[Floats]:
        """The results, in the order of the jobs. Given `receive`, it hands each over as it comes, and returns none."""

    def map_here(self, work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        """A `Mapper`, for short steps: those that are worth the run's threads, but no cluster, file or progress bar."""
