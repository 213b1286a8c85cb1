"""What the stations recorded of one earthquake."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError, listing
from geosite.io.doubted_rows import require_known
from geosite.io.points import Points, locate, station_ids
from geosite.io.table import Table
from geosite.io.text import as_source
from geosite.shaking.measure import Measure
from geosite.shaking.repeated_stations import mean_by_station, station_of_each_row
from geosite.shaking.sensor_flags import sound_recordings
from geosite.shaking.stated_earthquakes import event_column
from geosite.shaking.station_columns import motions_in_columns, stated_vs30_mps
from geosite.shaking.station_keys import StationKeys
from geosite.shaking.station_list import read_station_table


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


def _of_one_earthquake(table: Table, keys: StationKeys) -> Table:
    column = event_column(table, keys.event_column)
    if column is None:
        if keys.event is not None:
            raise InputError(f"{table.label} has no column of events. Name it with event_column, or remove event.")
        return table
    events = table.texts(column)
    names = [name for name in dict.fromkeys(events) if name]
    if keys.event is None:
        if len(names) > 1:
            raise InputError(
                f"{table.label} holds {len(names)} earthquakes ({listing(names, 4)}). "
                f'Choose one under [scenario], as in event = "{names[0]}".'
            )
        return table
    chosen = np.array([name.casefold() == keys.event.strip().casefold() for name in events])
    if not chosen.any():
        raise InputError(f'{table.label}: no row has {column} = "{keys.event}". Give one of {listing(names)}.')
    return table.take(chosen)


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


def read_recorded_motion(
    source: Any, keys: StationKeys | None = None, *, measures: tuple[Measure, ...] = ()
) -> RecordedMotion:
    """From a table or a ShakeMap station list, with every measure that it has."""
    keys = keys or StationKeys()
    table = read_station_table(
        as_source(source), "[scenario] stations", crs=keys.crs, layer=keys.layer, id_column=keys.id
    )
    require_known(table, keys.keep)
    table = sound_recordings(_of_one_earthquake(table, keys), keys.keep)
    points = locate(table, keys.crs)
    motions = motions_in_columns(points.table, keys)
    rows = RecordedMotion(
        label=table.label,
        ids=_names(points.table),
        points=points,
        measures=motions.measures,
        ln_motion=motions.ln_motion,
        ln_sigma=motions.ln_sigma,
        vs30_mps=stated_vs30_mps(points.table),
        description=motions.description,
    )
    is_empty = np.isnan(rows.ln_motion).all(axis=0)
    points.table.leave_out(is_empty, "has no motion")
    return _each_station_once(rows.take(~is_empty))
