"""The amplification in each row of an observed table, and the rows that cannot be true."""

from dataclasses import dataclass, replace

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError, listing, warn
from geosite.grid.sites import Sites
from geosite.io.tables.doubted_rows import Doubts, Keep, rows_to_leave_out, warn_of_surprises
from geosite.io.tables.points import station_ids
from geosite.io.tables.table import Table
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import GroundMotionModel
from geosite.shaking.recordings.channel_faults import clipped_channel, dead_channel
from geosite.shaking.recordings.column_names import MeasureColumn, model_unit
from geosite.shaking.recordings.keys import RecordingKeys
from geosite.shaking.recordings.residual_screen import Screened, screen_residuals
from geosite.shaking.recordings.rock_residuals import RecordedEarthquakes
from geosite.shaking.recordings.stated_earthquakes import event_names
from geosite.shaking.recordings.tables import (
    ln_over_rock,
    measure_columns,
)
from geosite.shaking.records.stations import each_stations_records, with_recorded_motions
from geosite.shaking.scenario import Scenario
from geosite.shaking.stations.station_list import OUTLIER_COLUMN

_FEWEST_AT_A_CEILING = 3


@dataclass(frozen=True, kw_only=True)
class ObservedRows:
    table: Table
    sites: Sites
    columns: list[MeasureColumn]
    ln_amplification: Floats  # measure, row
    events: np.ndarray  # each row's earthquake, by name
    modelled: Mask  # within the range of the model that a motion was divided by
    from_files: bool
    description: str
    uses_scenario: bool

    def take(self, which: Mask) -> "ObservedRows":
        return replace(
            self,
            table=self.table.take(which),
            sites=self.sites.take(which),
            ln_amplification=self.ln_amplification[:, which],
            events=self.events[which],
            modelled=self.modelled[which],
        )


def _read_column(
    table: Table, column: MeasureColumn, earthquakes: RecordedEarthquakes | None
) -> tuple[MeasureColumn, Floats]:
    """The column with its unit settled, and ln amplification."""
    ln_rock = earthquakes.ln_rock_motion(column.measure) if earthquakes and column.holds == "motion" else 0.0
    remedy = 'State its unit under [amplification], as unit = "%g", "cm/s2" or "m/s2".'
    return ln_over_rock(table, column, ln_rock, remedy=remedy)


def _describe_columns(table: Table, columns: list[MeasureColumn], *, from_files: bool) -> str:
    if from_files:
        return f"RotD50 of its record files, for {', '.join(column.name for column in columns)}"
    used = {column.name for column in columns}
    offered = measure_columns(table)
    rivals = [rival.name for column in columns for rival in offered.get(column.measure, []) if rival.name not in used]
    description = f"columns {', '.join(column.description for column in columns)}"
    return f"{description} (and not {listing(rivals)})" if rivals else description


def read_rows(
    given: Table,
    sites: Sites,
    keys: RecordingKeys,
    *,
    measures: tuple[Measure, ...],
    scenario: Scenario | None,
    model: GroundMotionModel,
) -> ObservedRows:
    """A column of amplification is taken as it is, and one of motion is divided by the model's motion on rock."""
    unnamed = tuple(measure for measure in measures if not keys.names_column_of(measure))
    table, from_files = with_recorded_motions(given, unnamed)
    computed = table.header[len(given.header) :]
    columns = [
        MeasureColumn(name=str(measure), measure=measure, holds="motion", unit=model_unit(measure))
        if str(measure) in computed
        else keys.column(given, measure)
        for measure in measures
    ]
    events = event_names(table, keys.event_column)
    earthquakes = None
    if any(column.holds == "motion" for column in columns):
        earthquakes = RecordedEarthquakes.of(
            table, model, named=keys.earthquake_columns, scenario=scenario, sites=sites
        )

    read = [_read_column(table, column, earthquakes) for column in columns]
    columns = [column for column, _ in read]
    description = _describe_columns(given, columns, from_files=from_files)
    if earthquakes is not None:
        if events is None and earthquakes.differ_in_magnitude:
            raise InputError(
                f"{table.label} holds several magnitudes. Add a column event that names each row's earthquake, "
                "or name such a column with event_column."
            )
        description += f"; motion over {model.citation} on rock, with the earthquake from {earthquakes.description}"
    return ObservedRows(
        table=table,
        sites=sites,
        columns=columns,
        ln_amplification=np.stack([values for _, values in read]),
        events=np.array(events or [""] * len(table)),
        modelled=np.full(len(table), True) if earthquakes is None else ~earthquakes.beyond_the_model,
        from_files=from_files,
        description=description,
        uses_scenario=earthquakes is not None and earthquakes.uses_scenario,
    )


def without_faulty_channels(rows: ObservedRows, keep: Keep) -> ObservedRows:
    """RotD50 hides one dead or clipped horizontal, so the channels themselves are looked at."""
    if not rows.from_files:
        return rows
    doubts = {}
    for row, components in enumerate(each_stations_records(rows.table)):
        horizontals = [] if components is None else list(components.horizontals)
        if horizontals and (fault := dead_channel(horizontals) or clipped_channel(horizontals)):
            doubts[row] = fault
    return rows.take(~rows_to_leave_out(rows.table, doubts, "has a dead or clipped channel", keep))


def _doubts(rows: ObservedRows, screened: Screened, which: Mask) -> Doubts:
    doubts = {}
    for row in np.flatnonzero(which).tolist():
        column = rows.columns[screened.measure[row]]
        value = rows.table.take(np.array([row])).numbers(column.name)[0]
        usual = "its other records" if screened.unlike_its_station[row] else "its neighbours"
        factor = float(f"{screened.factor[row]:.2g}")
        doubts[row] = f"{column.name} = {value:.3g}, {factor:g} times the amplification of {usual}"
    return doubts


def _at_a_ceiling(rows: ObservedRows) -> Doubts:
    """Several stations that share the very largest motion, where others' all differ, may have been clipped."""
    doubts = {}
    for column in rows.columns:
        values = rows.table.numbers(column.name)
        on_top = values == np.fmax.reduce(values)
        others = values[~on_top & ~np.isnan(values)]
        others_differ = np.unique(others).size >= max(0.9 * others.size, _FEWEST_AT_A_CEILING)
        if column.holds == "motion" and on_top.sum() >= _FEWEST_AT_A_CEILING and others_differ:
            for row in np.flatnonzero(on_top).tolist():
                doubts[row] = f"{column.name} = {values[row]:.3g}, a largest value that others share, as if clipped"
    return doubts


def _shakemaps_outliers(rows: ObservedRows, screened: Screened, keep: Keep) -> Mask:
    """The rows to leave out of those that ShakeMap flagged: those which their neighbours do not bear out either."""
    table = rows.table
    if OUTLIER_COLUMN not in table.header:
        return np.full(len(table), False)
    flagged = (table.numbers(OUTLIER_COLUMN) == 1) & ~screened.impossible
    if (borne_out := flagged & ~screened.surprising).any():
        names = listing(np.array(station_ids(table))[borne_out], most=30)
        warn(f"{table.label}: ShakeMap flags {names} as outliers. They are used, as their neighbours bear them out.")
    doubts = _doubts(rows, screened, flagged & screened.surprising)
    return rows_to_leave_out(table, doubts, "is flagged as an outlier and is unlike its neighbours", keep)


def without_impossible_values(rows: ObservedRows, station: Ints, keep: Keep) -> ObservedRows:
    """Rows that are only surprising are named, and stay."""
    _, event = np.unique(rows.events, return_inverse=True)
    measures = tuple(column.measure for column in rows.columns)
    screened = screen_residuals(
        rows.ln_amplification, measures, rows.sites.xy, event=event, station=station, modelled=rows.modelled
    )
    reason = "is beyond what ground does, as from a dead sensor or a wrong gain or unit"
    gone = rows_to_leave_out(rows.table, _doubts(rows, screened, screened.impossible), reason, keep)
    gone |= _shakemaps_outliers(rows, screened, keep)
    surprises = _at_a_ceiling(rows) | _doubts(rows, screened, screened.surprising)
    warn_of_surprises(rows.table, {row: doubt for row, doubt in surprises.items() if not gone[row]})
    return rows.take(~gone)
