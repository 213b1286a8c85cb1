"""Work that is cut into jobs, to be run side by side and resumed."""

from collections.abc import Callable

from geosite._arrays import Floats

# Runs jobs, each with a key that is the same whenever its result would be, and returns their results in order.
Runner = Callable[[list[tuple[str, Callable[[], Floats]]]], list[Floats]]
