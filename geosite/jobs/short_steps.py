"""Steps between a run's long jobs, which are worth its threads but not a cluster, a file or a progress bar."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from geosite.jobs import Runner

NO_KEY = ""  # of a job that is such a step

# Like the built-in `map`, which serves where there are no threads. The answers are in the order of the items.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


def in_threads_of(runner: Runner) -> Mapper:
    """A `map` on the threads of the process that runs the study."""
    return lambda work, items: runner([(NO_KEY, partial(work, item)) for item in items])
