"""Names for the array types used in annotations, two small helpers, and one hint to the allocator of arrays."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[Any]

# glibc hands a freed block back to the system unless it has seen a larger one freed, and mapping the pages anew for
# each intermediate array takes a third of a fit. This one is never touched, so it costs nothing.
np.empty(30 * 2**20, np.uint8)


def slices(count: int, step: int) -> Iterator[slice]:
    return (slice(start, start + step) for start in range(0, count, step))


def filled(values: Floats, fill: float = 0.0) -> Floats:
    """With `fill` for NaN. np.nan_to_num takes several times as long, and changes infinities too."""
    missing = np.isnan(values)
    return np.where(missing, fill, values) if missing.any() else values
