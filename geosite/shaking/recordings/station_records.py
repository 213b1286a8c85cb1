"""The motion in each row of a table that names record files."""

from dataclasses import replace

import numpy as np

from geosite.errors import warn
from geosite.io.tables.doubted_rows import rows_to_leave_out
from geosite.io.tables.table import Table
from geosite.shaking.measure import Measure
from geosite.shaking.recordings.channel_faults import clipped_channel, dead_channel
from geosite.shaking.recordings.keys import RecordingKeys
from geosite.shaking.records.components import longest_usable_period_s, rotd50
from geosite.shaking.records.stations import each_stations_records
from geosite.shaking.stations.columns import RowMotions


def with_unit_of_files(table: Table, unit: str | None) -> Table:
    """For files that state no unit, unless the table has a column that does."""
    if unit is None or table.matching("(record_|file_)?units"):
        return table
    units = np.full((len(table), 1), unit, dtype=object)
    return replace(table, header=[*table.header, "record_units"], cells=np.hstack([table.cells, units]))


def motions_in_records(table: Table, keys: RecordingKeys, measures: tuple[Measure, ...]) -> RowMotions:
    """RotD50. It would hide one dead or clipped horizontal, so the channels themselves are looked at."""
    motion = np.full((len(measures), len(table)), np.nan)
    usable_periods_s = np.full(len(table), np.inf)
    faults = {}
    for row, components in enumerate(each_stations_records(table)):
        if components is None:
            continue
        horizontals = list(components.horizontals)
        if fault := dead_channel(horizontals) or clipped_channel(horizontals):
            faults[row] = fault
        motion[:, row] = rotd50(*components.horizontals, [measure.as_period for measure in measures])
        usable_periods_s[row] = longest_usable_period_s(horizontals)

    motion[:, rows_to_leave_out(table, faults, "has a dead or clipped channel", keys.keep)] = np.nan
    for measure, values in zip(measures, motion, strict=True):
        unusable = measure.period_s > usable_periods_s
        if unusable.any():
            warn(f"{table.label}: {measure} is beyond the usable period in {table.rows_where(unusable)}, and left out.")
            values[unusable] = np.nan
    return RowMotions(
        measures=measures,
        ln_motion=np.log(motion),
        ln_sigma=np.zeros(motion.shape),
        description=f"RotD50 of record files at {', '.join(map(str, measures))}",
    )
