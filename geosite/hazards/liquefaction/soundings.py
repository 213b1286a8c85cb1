"""Tables of CPT and SPT soundings, a row a reading, and their positions."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geosite.errors import InputError
from geosite.hazards.liquefaction.readings import (
    read_sounding,
    warn_of_columns,
    water_tables_at_stations_m,
    with_log_words_as_numbers,
)
from geosite.hazards.liquefaction.triggering import Sounding
from geosite.io.ids import joined_by_id, required_id_column
from geosite.io.points import Points, has_positions, locate
from geosite.io.table import Table, read_table
from geosite.soil.profile_tables import split_profiles

SOUNDING_SUBJECTS = ("sounding", "cpt", "spt", "borehole", "boring", "loca", "profile", "station", "site", "zone")


@dataclass(frozen=True)
class Soundings:
    """A water table that neither table gives is NaN. `points` has a row for each sounding."""

    label: str
    by_name: dict[str, Sounding]
    points: Points
    id_column: str  # of the table of `points`
    readings_id_column: str


def _one_point_each(points: Points, column: str) -> Points:
    """The first row of each sounding, whose other rows must have the same position."""
    _, first, of_row = np.unique(points.table.texts(column), return_index=True, return_inverse=True)
    moved = ~np.isclose([points.x, points.y], [points.x[first][of_row], points.y[first][of_row]], rtol=1e-7).all(axis=0)
    points.table.refuse(
        np.asarray(moved),
        f"the position is not that of the first row with this {column}. Give each sounding its own ID.",
    )
    return points.take(np.sort(first))


def _id_column(table: Table, named: str | None, *, needs_positions: bool) -> str:
    """A contractor's file of one sounding lacks both an ID and a position, and one message asks for both."""
    try:
        return required_id_column(table, SOUNDING_SUBJECTS, what="the sounding's ID", named=named, groups_rows=True)
    except InputError as fault:
        if needs_positions and not has_positions(table):
            raise InputError(
                f"{fault} It has no position either: add lon and lat, or list them by ID in a table of stations."
            ) from None
        raise


def _with_water_of_stations(by_name: dict[str, Sounding], stations: Table, column: str) -> dict[str, Sounding]:
    """A water table among a sounding's readings comes first."""
    water_m = dict(zip(stations.texts(column), water_tables_at_stations_m(stations).tolist(), strict=True))
    return {
        name: replace(sounding, water_table_m=water_m[name]) if np.isnan(sounding.water_table_m) else sounding
        for name, sounding in by_name.items()
    }


def read_soundings(source: Any, stations: Any, id_column: str | None, crs: Any, layer: str | None = None) -> Soundings:
    """Positions are in the table of readings, or else in `stations`. `layer` is the sheet or layer of the readings."""
    table = read_table(source, "the soundings", crs=crs, layer=layer)
    id_column = _id_column(table, id_column, needs_positions=stations is None)
    column = id_column
    warn_of_columns(table, column)
    by_name: dict[str, Sounding] = {}
    unusable_rows: list[int] = []
    for name, rows in split_profiles(with_log_words_as_numbers(table), column).items():
        by_name[name], left_out = read_sounding(rows)
        unusable_rows += left_out
    table.leave_out(np.isin(table.row_numbers, unusable_rows), "lacks a reading, or has a fill value")
    label = table.label
    if stations is not None:
        table = read_table(stations, "the soundings' stations", crs=crs)
        table, column = joined_by_id(table, SOUNDING_SUBJECTS, by_name, what="the sounding's ID", like=id_column)
        table = table.leave_out(~np.isin(table.texts(column), list(by_name)), f"has no readings in {label}")
    points = _one_point_each(locate(table, crs), column)
    if unplaced := sorted(set(by_name) - set(points.table.texts(column))):
        raise InputError(f"{table.label}: sounding {unplaced[0]} has no position. Add it, or remove its readings.")
    if stations is not None:
        by_name = _with_water_of_stations(by_name, points.table, column)
    return Soundings(label=label, by_name=by_name, points=points, id_column=column, readings_id_column=id_column)
