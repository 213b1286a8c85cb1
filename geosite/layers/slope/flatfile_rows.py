"""The amplification in each row of a flatfile, without the rows that cannot be true."""

from dataclasses import replace

import numpy as np

from geosite._arrays import Floats
from geosite.errors import warn
from geosite.io.tables.doubted_rows import Doubts, Keep, rows_to_leave_out, warn_of_surprises
from geosite.io.tables.table import Table
from geosite.shaking.measure import Measure
from geosite.shaking.recordings.residual_screen import screen_residuals
from geosite.shaking.recordings.rock_residuals import RecordedEarthquakes
from geosite.shaking.recordings.tables import column_for, ln_over_rock, unit_column_of

_UNIT_REMEDY = "End its name with its unit, such as _gal, _mps2 or _%g."


def _ln_amplification(table: Table, measure: Measure, earthquakes: RecordedEarthquakes) -> Floats:
    column = column_for(table, measure)
    if column.holds == "motion":
        column = replace(column, unit_column=unit_column_of(table, column))
    settled, values = ln_over_rock(table, column, earthquakes.ln_rock_motion(measure), remedy=_UNIT_REMEDY)
    if settled.unit != column.unit:
        warn(f"{table.label}: {column.name} is read in {settled.unit}, as ShakeMap writes it.")
    return values


def screened_amplification(
    table: Table, measures: tuple[Measure, ...], earthquakes: RecordedEarthquakes, keep: Keep | None
) -> dict[Measure, Floats]:
    """ln amplification; NaN in the rows that are left out, of which the user is told."""
    if not measures:
        return {}
    values = np.stack([_ln_amplification(table, measure, earthquakes) for measure in measures])

    # A flatfile need not have positions or events, so a record's neighbours are those of its magnitude and distance.
    _, event = np.unique(earthquakes.earthquakes.magnitude, return_inverse=True)
    distance_m = 1000 * np.nan_to_num(earthquakes.earthquakes.rjb_km)
    along_a_line = np.column_stack([distance_m, np.zeros(len(table))])
    screened = screen_residuals(values, measures, along_a_line, event=event, modelled=~earthquakes.beyond_the_model)

    def doubts(which: np.ndarray) -> Doubts:
        return {
            row: f"{measures[screened.measure[row]]} is {screened.factor[row]:.2g} times that of like records"
            for row in np.flatnonzero(which).tolist()
        }

    reason = "is beyond what ground does, as from a dead sensor or a wrong gain or unit"
    gone = rows_to_leave_out(table, doubts(screened.impossible), reason, keep)
    warn_of_surprises(table, doubts(screened.surprising))
    return dict(zip(measures, np.where(gone, np.nan, values), strict=True))
