"""Work that is cut into jobs: running them side by side, showing their progress, and resuming them."""

from collections.abc import Callable

from geosite._arrays import Floats

Job = tuple[str, Callable[[], Floats]]  # a key that is the same whenever the result would be, and the work
Runner = Callable[[list[Job]], list[Floats]]  # gives the results in the order of the jobs
