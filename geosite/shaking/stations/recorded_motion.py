"""What the stations recorded of one earthquake."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import listing, warn
from geosite.io.tables.doubted_rows import require_known
from geosite.io.tables.points import Points, locate, station_ids
from geosite.io.tables.table import Table
from geosite.io.text import as_source
from geosite.shaking.measure import Measure
from geosite.shaking.recordings.sensor_flags import sound_recordings
from geosite.shaking.recordings.station_records import motions_in_records, with_unit_of_files
from geosite.shaking.records.stations import names_records
from geosite.shaking.scenario import Scenario
from geosite.shaking.stations.columns import RowMotions, has_motions, in_order, motions_in_columns
from geosite.shaking.stations.earthquake import of_one_earthquake, require_same_earthquake
from geosite.shaking.stations.keys import StationKeys
from geosite.shaking.stations.record_folders import are_record_files, table_of_records
from geosite.shaking.stations.repeated import mean_by_station, station_of_each_row
from geosite.shaking.stations.stated_vs30 import stated_vs30_mps
from geosite.shaking.stations.station_list import OUTLIER_COLUMN, read_station_table

_USUAL_MEASURES = Measure.parse_all(["PGA", "PGV", 0.3, 1.0, 3.0])  # those of a ShakeMap


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordedMotion:
    """The horizontal motion of the open ground at each station. Every station has at least one measure."""

    label: str
    ids: list[str]
    points: Points  # its table has each station's first row
    measures: tuple[Measure, ...]
    ln_motion: Floats  # measure, station; in g, or cm/s for PGV; mean of the horizontals; NaN where not recorded
    vs30_mps: Floats  # NaN where not given
    ln_sigma: Floats | None = None  # measure, station; the error that the source states, which is 0 for an instrument
    description: str = ""  # of the columns and units that were read

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, which: Mask | Ints) -> "RecordedMotion":
        return replace(
            self,
            ids=[self.ids[station] for station in np.arange(len(self))[which]],
            points=self.points.take(which),
            ln_motion=self.ln_motion[:, which],
            vs30_mps=self.vs30_mps[which],
            ln_sigma=None if self.ln_sigma is None else self.ln_sigma[:, which],
        )


def _names(table: Table) -> list[str]:
    ids = station_ids(table) or [""] * len(table)
    return [name or f"row {number}" for name, number in zip(ids, table.row_numbers, strict=True)]


def _each_station_once(rows: RecordedMotion) -> RecordedMotion:
    assert rows.ln_sigma is not None
    station = station_of_each_row(rows.points, rows.ids, rows.ln_motion)
    _, first_rows = np.unique(station, return_index=True)
    ln_sigma = np.where(np.isnan(rows.ln_motion), np.nan, rows.ln_sigma)
    return replace(
        rows.take(first_rows),
        ln_motion=np.stack([mean_by_station(values, station) for values in rows.ln_motion]),
        ln_sigma=np.nan_to_num([mean_by_station(values, station) for values in ln_sigma]),
        vs30_mps=np.exp(mean_by_station(np.log(rows.vs30_mps), station)),
    )


def _station_table(source: Any, keys: StationKeys) -> Table:
    if are_record_files(source):
        return table_of_records(source, unit=keys.unit, chooses_event=keys.event is not None)
    return read_station_table(source, "[scenario] stations", crs=keys.crs, layer=keys.layer, id_column=keys.id)


def _motions(table: Table, keys: StationKeys, measures: tuple[Measure, ...]) -> RowMotions:
    """From the table's columns; its record files give the measures that those lack."""
    if not names_records(table):
        return motions_in_columns(table, keys)
    if not has_motions(table, keys):
        wanted = in_order({*measures, *_USUAL_MEASURES})
        return motions_in_records(with_unit_of_files(table, keys.unit), keys, wanted)
    motions = motions_in_columns(table, keys)
    lacking = in_order(set(measures) - set(motions.measures))
    return motions.joined_with(motions_in_records(table, keys, lacking)) if lacking else motions


def _name_shakemaps_outliers(recorded: RecordedMotion) -> None:
    """ShakeMap flags what its own model does not expect, and that is what conditioning is there to learn."""
    table = recorded.points.table
    if OUTLIER_COLUMN in table.header and (flagged := table.numbers(OUTLIER_COLUMN) == 1).any():
        warn(
            f"{recorded.label}: ShakeMap flags {listing(recorded.take(flagged).ids)} as outliers from its own model. "
            "That alone leaves no station out."
        )


def read_recorded_motion(
    source: Any,
    keys: StationKeys | None = None,
    *,
    measures: tuple[Measure, ...] = (),
    scenario: Scenario | None = None,
) -> RecordedMotion:
    """From a table, a ShakeMap station list, or record files as a folder, a pattern or a list.

    A table gives every measure that it has. Record files give `measures`, and the usual five. What the source says
    of its earthquake must agree with the `scenario`.
    """
    keys = keys or StationKeys()
    table = _station_table(as_source(source), keys)
    require_known(table, keys.keep)
    table = sound_recordings(of_one_earthquake(table, keys), keys.keep)
    points = locate(table, keys.crs)
    if scenario is not None:
        require_same_earthquake(points, keys, scenario)

    motions = _motions(points.table, keys, measures)
    is_recorded = ~np.isnan(motions.ln_motion)
    has_motion = np.count_nonzero(is_recorded, axis=0) > 0
    points.table.leave_out(~has_motion, "has no usable motion")
    of_some_station = np.count_nonzero(is_recorded, axis=1) > 0
    rows = RecordedMotion(
        label=table.label,
        ids=_names(points.table),
        points=points,
        measures=tuple(compress(motions.measures, of_some_station)),
        ln_motion=motions.ln_motion[of_some_station],
        ln_sigma=motions.ln_sigma[of_some_station],
        vs30_mps=stated_vs30_mps(points.table),
        description=motions.description,
    ).take(has_motion)
    _name_shakemaps_outliers(rows)
    return _each_station_once(rows)
