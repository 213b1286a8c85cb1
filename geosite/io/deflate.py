"""The compression of GeoTIFFs and of study.nc."""

import numpy as np
from isal import isal_zlib

_LEVEL = 2  # of 3, and no slower than 1


def deflated(content: np.ndarray) -> bytes:
    """Any zlib reads it. ISA-L writes it four times as fast as zlib's quickest level, and about as small."""
    return isal_zlib.compress(np.ascontiguousarray(content).data, _LEVEL)
