"""Conditioned shaking at stations left out, in four recorded earthquakes."""

from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from geosite.geostats.processes.two_ranges import TwoRanges
from geosite.shaking.conditioned.correction import Correction
from geosite.shaking.conditioned.validation import LeftOut
from geosite.shaking.measure import PGA, Measure
from tests.earthquakes import gem_study, laquila_study, shaking_of

MODEL = "boore_2014"


def studies(model):
    yield "Darfield", gem_study("Darfield", ["PGA", 0.3, 1.0], model)
    yield "Norcia", gem_study("Norcia", ["PGA", 0.3, 1.0], model)
    yield "Kumamoto", gem_study("Kumamoto", ["PGA"], model)
    yield "L'Aquila", laquila_study(["PGA", 0.3, 0.6], model)


def with_fixed_correlation(measure, residuals, clustered):
    """The model's event term and phi, with the ranges of Jayaram & Baker (2009). Nothing is fitted."""
    period_s = measure.period_s
    short_period_km = 40.7 - 15.0 * period_s if clustered else 8.5 + 17.2 * period_s
    range_m = 1000 * (short_period_km if period_s < 1 else 22.0 + 3.7 * period_s)
    fixed = TwoRanges(short_sill=1.0, short_range_m=range_m, long_sill=0.0, long_range_m=range_m, nugget=1e-4)
    row = residuals.measures.index(measure)
    event_term_alone = replace(residuals.expected, trend=residuals.expected.trend * [1, 0, 0])
    recorded = replace(residuals, expected=event_term_alone).take(~np.isnan(residuals.values[row]))
    return Correction.of(measure, recorded, fixed)


def fixed_rmse(measure, residuals, clustered):
    return LeftOut.of(measure, residuals, lambda *both: with_fixed_correlation(*both, clustered)).scores()["rmse"]


def from_pga_alone(measure, residuals):
    """As if the other stations had recorded nothing but PGA."""
    is_pga = np.array([[each == PGA] for each in residuals.measures])
    alone = replace(residuals, values=np.where(is_pga, residuals.values, np.nan))
    return Correction.of(measure, alone.take(~np.isnan(alone.values).all(axis=0)))


def scores(model):
    for name, study in studies(model):
        residuals = shaking_of(study)[0].residuals
        for measure in Measure.parse_all(study["amplification"]["periods"]):
            row = {"earthquake": name, **LeftOut.of(measure, residuals).scores()}
            row["rmse_fixed"] = fixed_rmse(measure, residuals, clustered=False)
            row["rmse_clustered"] = fixed_rmse(measure, residuals, clustered=True)
            if measure != PGA:
                borrowed = LeftOut.of(measure, residuals, from_pga_alone).scores()
                row |= {"rmse_from_pga": borrowed["rmse"], "z2_from_pga": borrowed["mean_z2"]}
            yield row


def main(model=MODEL):
    with threadpool_limits(1):
        table = pd.DataFrame(scores(model))
    print(table.drop(columns=["bias", "mean_z2_model"]).round(2).to_string(index=False))
    rivals = table[["rmse_model", "rmse_fixed", "rmse_clustered"]]
    ratios = rivals.rdiv(table["rmse"], axis=0).groupby(table["earthquake"]).mean()
    print(f"Error over that of each rival:\n{ratios.round(3)}\nand on average:\n{ratios.mean().round(3).to_string()}")
    assert ratios["rmse_model"].mean() <= 0.8
    assert (ratios.mean() < 1).all()
    assert table["mean_z2"].between(0.7, 1.5).all()
