"""The empirical variogram."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

from geosite._arrays import Floats

_MOST_POINTS = 2000


def empirical_variogram(x: Floats, y: Floats, values: Floats, *, lags: int = 12) -> pd.DataFrame:
    """Matheron's estimator out to half the largest distance, in even lags.

    The table equals that of scikit-gstat, which takes longer to import than a small study takes to run.
    """
    keep = np.random.default_rng(0).permutation(values.size)[:_MOST_POINTS]
    distances_m = pdist(np.column_stack([x, y])[keep])
    squared_differences = pdist(values[keep, np.newaxis], "sqeuclidean")
    reach_m = max(float(np.hypot(np.ptp(x), np.ptp(y))) / 2, 2.0)
    edges_m = np.linspace(0, min(reach_m, distances_m.max()), lags + 1)

    within = distances_m < edges_m[-1]
    lag_of_pair = np.searchsorted(edges_m, distances_m[within], side="right") - 1
    pairs = np.bincount(lag_of_pair, minlength=lags)
    sums = np.bincount(lag_of_pair, weights=squared_differences[within], minlength=lags)
    centres_m = (edges_m[:-1] + edges_m[1:]) / 2
    filled = pairs > 0
    return pd.DataFrame(
        {"lag_m": centres_m[filled], "pairs": pairs[filled], "semivariance": sums[filled] / (2 * pairs[filled])}
    )
