"""The slope model of Thompson et al. (2011), Eq. 10, fitted to a flatfile and compared as in their Eq. 11."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.geostats.regression import LeastSquares
from geosite.io.tables.doubted_rows import Keep, as_keep, require_known
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.text import as_source
from geosite.layers.slope.flatfile_rows import screened_amplification
from geosite.layers.slope.models import ln_floored, wald_allen_ln_vs30
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.models.borcherdt import BORCHERDT
from geosite.shaking.models.model import SiteModel
from geosite.shaking.recordings.rock_residuals import RecordedEarthquakes
from geosite.shaking.recordings.sensor_flags import sound_recordings
from geosite.shaking.recordings.tables import measure_columns
from geosite.soil.vs30.tables import find_vs30_column, vs30_values

_FEWEST_RECORDS = 10
_STEEPEST = 3.0  # m/m


def _mean_square(errors: Floats) -> float:
    return float(np.mean(errors**2))


@dataclass(frozen=True)
class _Flatfile:
    table: Table
    ln_slope: Floats
    ln_vs30: Floats
    earthquakes: RecordedEarthquakes
    ln_amplification: dict[Measure, Floats]  # of the measures that the model covers

    @classmethod
    def read(cls, source: Any, keep: Keep | None) -> "_Flatfile":
        table = read_table(as_source(source), "the flatfile")
        require_known(table, keep or False)
        table = sound_recordings(table, keep)
        slope_column = table.require("slope", r"slope(_m_m|_mpm)?")
        table = table.leave_out(np.isnan(table.numbers(slope_column)), "has no slope")
        slope = table.numbers(slope_column)
        table.refuse((slope < 0) | (slope > _STEEPEST), f"{slope_column} is not a slope in m/m. Convert it.")
        vs30_column = find_vs30_column(table)
        vs30_mps = vs30_values(table, vs30_column) if vs30_column else np.full(len(table), np.nan)
        earthquakes = RecordedEarthquakes.of(table, BOORE_ATKINSON)
        measures = tuple(filter(BOORE_ATKINSON.coefficients.covers, measure_columns(table)))
        return cls(
            table=table,
            ln_slope=ln_floored(slope),
            ln_vs30=np.log(vs30_mps),
            earthquakes=earthquakes,
            ln_amplification=screened_amplification(table, measures, earthquakes, keep),
        )

    def _predicted(self, model: SiteModel, measure: Measure, ln_vs30: Floats) -> Floats:
        if not model.coefficients.covers(measure):
            return np.full(len(self.table), np.nan)
        return model.ln_site_terms((measure,), ln_vs30, self.earthquakes.ln_rock_motion(PGA))[0]

    def fit(self, measure: Measure, region: str) -> dict[str, Any] | None:
        """One row of the result; None if the records cannot settle it."""
        if measure not in self.ln_amplification:
            return None
        ln_rock = self.earthquakes.ln_rock_motion(measure)
        ln_amplification = self.ln_amplification[measure]
        known = ~np.isnan(ln_amplification)
        design = np.column_stack([np.ones(len(self.table)), self.ln_slope, ln_rock])[known]
        if known.sum() < _FEWEST_RECORDS or np.linalg.matrix_rank(design) < design.shape[1]:
            return None
        fit = LeastSquares.fit(design, ln_amplification[known])
        row: dict[str, Any] = {"measure": str(measure), "n": int(known.sum())}
        for term, (coefficient, p_value) in enumerate(zip(fit.coefficients, fit.p_values, strict=True)):
            row |= {f"b{term}": coefficient, f"p_b{term}": p_value}
        by_slope = self._predicted(BORCHERDT, measure, wald_allen_ln_vs30(self.ln_slope, region))
        by_vs30 = self._predicted(BOORE_ATKINSON, measure, self.ln_vs30)
        return row | {
            "mse_slope": _mean_square(fit.residuals),
            "mse_wald_allen": _mean_square((ln_amplification - by_slope)[known]),
            "mse_boore_atkinson": _mean_square((ln_amplification - by_vs30)[known]),
        }


def fit_slope_model(
    flatfile: str | os.PathLike[str] | pd.DataFrame,
    *,
    region: Literal["active", "stable"] = "active",
    keep: bool | Sequence[int | str] | None = None,
) -> pd.DataFrame:
    """Fit amplification to slope and rock motion, for each measure of a table of records.

    The model is Eq. 10 of Thompson et al. (2011), ln a = b0 + b1 ln(slope) + b2 ln(rock motion), where a is the
    recorded motion over the rock motion of Boore & Atkinson (2008).

    Parameters
    ----------
    flatfile : path or pandas.DataFrame
        A row for each record, with `slope` (m/m at 30 arc-seconds), `magnitude`, `rjb_km`, motions in g such as `pga`
        and `psa_1.0`, and optionally `rake` (degrees) and `vs30` (m/s).
    region : {"active", "stable"}, default "active"
        Which of Wald & Allen's tables the comparison uses.
    keep : bool or list of int and str, optional
        Felt reports, housed or flagged sensors, and motions that no ground could give are named and left out.
        This keeps those with the listed row numbers and station IDs, or all if it is True.

    Returns
    -------
    pandas.DataFrame
        A row for each measure, with `n`, the coefficients and their p-values, and three mean squared errors in ln
        units: of this model (`mse_slope`), of Wald & Allen's Vs30 through Borcherdt's factors (`mse_wald_allen`), and
        of Boore & Atkinson's site term on the table's Vs30 (`mse_boore_atkinson`). An error is NaN where its model
        does not cover every record.

    Examples
    --------
    >>> import geosite, numpy as np, pandas as pd
    >>> slope = np.geomspace(0.002, 0.2, 12)
    >>> synthetic = pd.DataFrame({"slope": slope, "magnitude": 6.0, "rjb_km": [5, 20, 60] * 4, "amp_pga": slope**-0.1})
    >>> geosite.fit_slope_model(synthetic)[["measure", "n", "b1"]].round(2)
      measure   n   b1
    0     PGA  12 -0.1
    """
    if region not in ("active", "stable"):
        raise InputError(f'region is "{region}". Give "active" or "stable".')
    records = _Flatfile.read(flatfile, None if keep is None else as_keep(keep))
    fits = {measure: records.fit(measure, region) for measure in measure_columns(records.table)}
    rows = [row for row in fits.values() if row is not None]
    label = records.table.label
    needs = f"{_FEWEST_RECORDS} records that differ in slope and rock motion, at PGA, PGV or 0.01-10 s"
    if not rows:
        raise InputError(f"{label}: nothing to fit. Give columns such as pga and psa_1.0 with {needs}.")
    if skipped := [measure for measure, row in fits.items() if row is None]:
        warn(f"{label}: {listing(skipped)} left out; a fit needs {needs}.")
    return pd.DataFrame(rows)
