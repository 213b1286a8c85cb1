"""Tables of CPT and SPT soundings, a row a reading, and their positions."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geosite.errors import InputError
from geosite.hazards.liquefaction.readings import read_sounding, warn_of_columns, with_log_words_as_numbers
from geosite.hazards.liquefaction.triggering import Sounding
from geosite.io.points import Points, locate
from geosite.io.table import plain_name, read_table
from geosite.soil.profile_tables import (
    PROFILE_ID,
    split_profiles,
)


@dataclass(frozen=True)
class Soundings:
    """A water table that the table does not give is NaN. `points` has a row for each sounding."""

    label: str
    by_name: dict[str, Sounding]
    points: Points
    id_column: str


def _one_point_each(points: Points, column: str) -> Points:
    """The first row of each sounding, whose other rows must have the same position."""
    _, first, of_row = np.unique(points.table.texts(column), return_index=True, return_inverse=True)
    moved = ~np.isclose([points.x, points.y], [points.x[first][of_row], points.y[first][of_row]], rtol=1e-7).all(axis=0)
    points.table.refuse(
        np.asarray(moved),
        f"the position is not that of the first row with this {column}. Give each sounding its own ID.",
    )
    return points.take(np.sort(first))


def read_soundings(source: Any, stations: Any, id_column: str | None, crs: Any) -> Soundings:
    """Positions are in the table of readings, or else in `stations`."""
    table = read_table(source, "the soundings", crs=crs)
    column = table.require("the sounding's ID", *PROFILE_ID, key="id", named=id_column)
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
        column = table.require("the sounding's ID", plain_name(column).__eq__, *PROFILE_ID)
        table = table.leave_out(~np.isin(table.texts(column), list(by_name)), f"has no readings in {label}")
    points = _one_point_each(locate(table, crs), column)
    if unplaced := sorted(set(by_name) - set(points.table.texts(column))):
        raise InputError(f"{table.label}: sounding {unplaced[0]} has no position. Add it, or remove its readings.")
    return Soundings(label=label, by_name=by_name, points=points, id_column=column)
