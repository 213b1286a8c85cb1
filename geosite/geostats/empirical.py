"""The empirical variogram."""

import numpy as np
import pandas as pd

from geosite._arrays import Floats

_MOST_POINTS = 2000


def _matheron(differences: Floats) -> float:
    """scikit-gstat's own takes a second to compile on every run."""
    return float(np.mean(differences**2) / 2) if differences.size else np.nan


def empirical_variogram(x: Floats, y: Floats, values: Floats, *, lags: int = 12) -> pd.DataFrame:
    """Matheron's estimator out to half the largest distance, by scikit-gstat."""
    import skgstat  # takes seconds

    keep = np.random.default_rng(0).permutation(values.size)[:_MOST_POINTS]
    reach_m = max(float(np.hypot(np.ptp(x), np.ptp(y))) / 2, 2.0)
    variogram = skgstat.Variogram(
        np.column_stack([x, y])[keep], values[keep], n_lags=lags, estimator=_matheron, fit_method=None, maxlag=None
    )
    variogram.maxlag = reach_m
    edges = np.concatenate([[0.0], variogram.bins])
    table = pd.DataFrame(
        {"lag_m": (edges[:-1] + edges[1:]) / 2, "pairs": variogram.bin_count, "semivariance": variogram.experimental}
    )
    return table[table["pairs"] > 0].reset_index(drop=True)
