"""Eq. 10 fitted to a flatfile of records, with Eq. 11's comparison."""

from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.geostats.regression import LeastSquares
from geosite.io.table import read_table
from geosite.layers.slope.models import ln_floored, wald_allen_ln_vs30
from geosite.shaking.measure import PGA
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.models.borcherdt import BORCHERDT
from geosite.shaking.recordings import column_for, ln_values, measure_columns
from geosite.shaking.rock_residuals import RecordedEarthquakes
from geosite.soil.vs30_tables import find_vs30_column, vs30_values

_FEWEST_RECORDS = 10


def fit_slope_model(flatfile: Any, *, region: Literal["active", "stable"] = "active") -> pd.DataFrame:
    """Fit ln a = b0 + b1 ln slope + b2 ln(rock motion) to each measure of a table of records.

    The table, a path or a DataFrame, has `slope` (m/m at 30 arc-seconds), `magnitude`, `rjb_km`, motions
    such as `pga` and `psa_1.0`, and optionally `rake` and `vs30`. The result has a row per measure: `n`, the
    coefficients with their p-values, and the mean squared error of this model (`mse_slope`), of Wald & Allen's
    Vs30 for the `region` through Borcherdt's factors (`mse_wald_allen`), and of Boore & Atkinson's site term on
    the table's Vs30 (`mse_boore_atkinson`). An error is NaN where its model does not cover every record.
    """
    if region not in ("active", "stable"):
        raise InputError(f'region is "{region}". Give "active" or "stable".')
    table = read_table(Path(flatfile) if isinstance(flatfile, str) else flatfile, "the flatfile")
    slope_column = table.require("slope", r"slope(_m_m|_mpm)?")
    table = table.leave_out(np.isnan(table.numbers(slope_column)), "has no slope")
    slope = table.numbers(slope_column)
    table.refuse((slope < 0) | (slope > 3), f"{slope_column} is not a slope in m/m. Convert it.")
    ln_slope = ln_floored(slope)
    vs30_column = find_vs30_column(table)
    ln_vs30 = np.log(vs30_values(table, vs30_column)) if vs30_column else np.full(len(table), np.nan)
    earthquakes = RecordedEarthquakes.of(table, BOORE_ATKINSON)
    ln_pga = earthquakes.ln_rock_motion(PGA)
    comparisons = {
        "mse_wald_allen": (BORCHERDT, wald_allen_ln_vs30(ln_slope, region)),
        "mse_boore_atkinson": (BOORE_ATKINSON, ln_vs30),
    }
    rows, skipped = [], []
    for measure in measure_columns(table):
        column = column_for(table, measure)
        if not BOORE_ATKINSON.coefficients.covers(measure):
            skipped.append(measure)
            continue
        ln_rock = earthquakes.ln_rock_motion(measure)
        ln_amplification = ln_values(table, measure, column) - (ln_rock if column.holds == "motion" else 0)
        known = ~np.isnan(ln_amplification)
        design = np.column_stack([np.ones(len(table)), ln_slope, ln_rock])[known]
        if known.sum() < _FEWEST_RECORDS or np.linalg.matrix_rank(design) < 3:
            skipped.append(measure)
            continue
        fit = LeastSquares.fit(design, ln_amplification[known])
        row: dict[str, Any] = {"measure": str(measure), "n": int(known.sum())}
        for i in range(3):
            row |= {f"b{i}": fit.coefficients[i], f"p_b{i}": fit.p_values[i]}
        row["mse_slope"] = _mean_square(fit.residuals)
        for name, (model, ln_velocity) in comparisons.items():
            covered = model.coefficients.covers(measure)
            predicted = model.ln_site_terms((measure,), ln_velocity, ln_pga)[0] if covered else np.nan
            row[name] = _mean_square((ln_amplification - predicted)[known])
        rows.append(row)
    needs = f"{_FEWEST_RECORDS} records that differ in slope and rock motion, at PGA, PGV or 0.01-10 s"
    if not rows:
        raise InputError(f"{table.label}: nothing to fit. Give columns such as pga and psa_1.0 with {needs}.")
    if skipped:
        warn(f"{table.label}: {listing(skipped)} left out; a fit needs {needs}.")
    return pd.DataFrame(rows)


def _mean_square(errors: Floats) -> float:
    return float(np.mean(errors**2))
