"""Charts of what was fitted: each layer's regression, and the variograms."""

from typing import Any

import numpy as np
import pandas as pd

from geosite.fusion.validation import FUSED
from geosite.geostats.intervals import Z_95
from geosite.io.numbers_in_words import PERCENT, counted, rounded
from geosite.outputs.page.axes import Axis
from geosite.outputs.page.chart import Chart, Dots, Frame, Gallery
from geosite.outputs.page.stations import measure_name, station_names

_MOST_MEASURES = 6  # that are charted for each layer


def _charted_measures(table: pd.DataFrame) -> list[str]:
    """All, or an even choice of them."""
    measures = table["measure"].unique()
    places = np.unique(np.linspace(0, len(measures) - 1, _MOST_MEASURES).round().astype(int))
    return measures[places].tolist()


def _regression_chart(fit: Any, points: pd.DataFrame) -> Chart:
    """`fit` is a row of correlations.csv."""
    frame = Frame(
        x=Axis.spanning(points["predictor"], points["quantity"].iloc[0], logarithmic=True),
        y=Axis.spanning(points["observed"], "Observed amplification (factor)", logarithmic=True),
    )
    ends = np.array([frame.x.low, frame.x.high])
    fitted = np.exp(fit.b0 + fit.b1 * np.log(ends))
    scatter = np.exp(Z_95 * fit.s)
    miss = np.abs(np.log(points["observed"]) - fit.b0 - fit.b1 * np.log(points["predictor"]))
    names = station_names(points) + ": observed " + points["observed"].map(rounded)
    correlation = "" if np.isnan(fit.r) else f", correlation {fit.r:.2f}"
    return Chart(
        title=f"{fit.measure} against {fit.layer}",
        frame=frame,
        dots=Dots.of(frame.place(points["predictor"], points["observed"]), names, miss),
        line=frame.line(ends, fitted),
        band=frame.band(ends, fitted / scatter, fitted * scatter),
        caption=f"{counted(fit.n, 'station')}, slope {fit.b1:.2f}{correlation}.",
    )


def regression_gallery(tables: dict[str, pd.DataFrame]) -> Gallery:
    explanation = (
        "Each layer is fitted by a straight line to the amplification that was observed at the stations. The band "
        f"holds 95{PERCENT} of the scatter about the line. A level line means that the layer says little."
    )
    charts = []
    if "correlation_stations" in tables:
        fits = tables["correlations"]
        points = tables["correlation_stations"].groupby(["layer", "measure"])
        charted = fits[fits["measure"].isin(_charted_measures(fits))]
        charts = [_regression_chart(fit, points.get_group((fit.layer, fit.measure))) for fit in charted.itertuples()]
        if len(charted) < len(fits):
            explanation += f" {_MOST_MEASURES} of the periods are drawn, and correlations.csv has them all."
    return Gallery(heading="How each layer follows the observations", explanation=explanation, charts=charts)


def _variogram_chart(layer: str, measure: str, quantity: str, lags: pd.DataFrame) -> Chart:
    lags = lags.assign(lag_km=lags["lag_m"] / 1000)
    measured = lags.dropna(subset="semivariance")
    heights = np.concatenate([measured["semivariance"], lags["model"]])
    frame = Frame(
        x=Axis.spanning(lags["lag_km"], "Distance between stations (km)", logarithmic=False),
        y=Axis.spanning(heights, f"Semivariance of {quantity}", logarithmic=False),
    )
    names = measured["pairs"].map(lambda pairs: counted(pairs, "pair"))
    return Chart(
        title=f"{'The map' if layer == FUSED else layer}: {measure_name(measure)}",
        frame=frame,
        dots=Dots.of(frame.place(measured["lag_km"], measured["semivariance"]), names, measured["pairs"]),
        line=frame.line(lags["lag_km"], lags["model"]),
    )


def variogram_gallery(tables: dict[str, pd.DataFrame]) -> Gallery:
    explanation = (
        "A variogram shows how much two stations differ as they lie farther apart. The dots are measured, and the line "
        "is the model by which the map is interpolated."
    )
    charts = []
    if "variograms" in tables:
        fields = (
            tables["variograms"].dropna(subset=["lag_m", "model"]).groupby(["layer", "measure", "quantity"], sort=False)
        )
        charts = [_variogram_chart(layer, measure, quantity, lags) for (layer, measure, quantity), lags in fields]
    return Gallery(heading="Variograms", explanation=explanation, charts=charts)
