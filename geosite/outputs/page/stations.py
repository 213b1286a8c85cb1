"""What the checks of the ground and of the shaking share: stations that were left out, as points and in words."""

import math
from typing import Any

import numpy as np
import pandas as pd

from geosite.geostats.intervals import Z_95
from geosite.io.numbers_in_words import PERCENT, counted, percent, sigma_verdict, span

VS30 = "vs30"  # among the measures of a table
HOW_TO_READ = (
    "Each dot is a station, predicted by a map that was made without it. A perfect map would put every dot on the "
    f"diagonal. A bar is the prediction's 95{PERCENT} range, so 19 bars in 20 should reach the diagonal."
)


def measure_name(measure: str) -> str:
    return "Vs30" if measure == VS30 else measure


def station_names(stations: pd.DataFrame) -> pd.Series:
    """A station without an ID goes by its position."""
    positions = [f"Lon {lon:.4f}, lat {lat:.4f}" for lon, lat in zip(stations["lon"], stations["lat"], strict=True)]
    ids = stations["station"].fillna("").astype(str)
    return ids.where(ids != "", positions)


def left_out_points(stations: pd.DataFrame, observed: str) -> pd.DataFrame:
    """For a `Comparison`. `observed` names the column of what was measured."""
    predicted = stations["left_out"]
    factor = np.exp(Z_95 * stations["left_out_sigma"])
    columns = {
        "name": station_names(stations),
        "observed": stations[observed],
        "predicted": predicted,
        "low": predicted / factor,
        "high": predicted * factor,
    }
    return pd.DataFrame(columns)


def factors(rmse: pd.Series) -> str:
    """Errors of a logarithm, as the span of the factors that they stand for."""
    return span(f"{math.exp(rmse.min()):.2f}", f"{math.exp(rmse.max()):.2f}")


def verdict(scores: Any, rival: str, rival_rmse: float) -> str:
    """`scores` is a row of a table of validation, and `rival` what the map has to beat."""
    against = "" if math.isnan(rival_rmse) else f", against {math.exp(rival_rmse):.2f} for {rival}"
    return (
        f"{counted(scores.n, 'station')}, typically missed by a factor of {math.exp(scores.rmse):.2f}{against}. "
        f"{percent(scores.coverage_95)} lie within the range; sigma is {sigma_verdict(scores.mean_z2)}."
    )
