"""What is usual around a point, by measures that a few wild values do not move."""

import numpy as np
from scipy.spatial import KDTree

from geosite._arrays import Floats, Mask

FEWEST_NEIGHBOURS = 3
_SD_PER_MEDIAN_DEVIATION = 1.4826  # in a normal distribution


def neighbours_median(xy: Floats, values: Floats, trusted: Mask, count: int) -> Floats:
    """At each point, the median of the nearest `count` other trusted points; NaN where there are too few."""
    witnesses = np.flatnonzero(trusted)
    if witnesses.size <= FEWEST_NEIGHBOURS:
        return np.full(len(values), np.nan)
    _, nearest = KDTree(xy[witnesses]).query(xy, min(count + 1, witnesses.size))
    neighbours = witnesses[nearest]
    is_itself = neighbours == np.arange(len(values))[:, None]
    return np.nanmedian(np.where(is_itself, np.nan, values[neighbours]), axis=1)


def robust_sd(departures: Floats) -> float:
    """Of departures from zero, some of which may be NaN."""
    known = departures[~np.isnan(departures)]
    return _SD_PER_MEDIAN_DEVIATION * float(np.median(np.abs(known))) if known.size else np.nan
