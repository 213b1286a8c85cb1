"""What a table of recordings says of each row's earthquake."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import warn
from geosite.io.tables.table import Table


@dataclass(frozen=True, kw_only=True)
class EarthquakeColumns:
    """The user's choices, which override the guesses."""

    event: str | None = None
    magnitude: str | None = None
    rjb: str | None = None


GUESSED = EarthquakeColumns()


@dataclass(frozen=True)
class Earthquakes:
    """None where the table has no such column."""

    magnitude: Floats | None
    rake_deg: Floats | None
    rjb_km: Floats | None
    columns: list[str]  # those that were read

    @property
    def differ_in_magnitude(self) -> bool:
        return self.magnitude is not None and bool(np.nanmax(self.magnitude) > np.nanmin(self.magnitude))


def _chosen(table: Table, what: str, *patterns: str, key: str, named: str | None) -> str | None:
    if named is not None:
        return table.require(what, key=key, named=named)
    return table.find(what, *patterns, key=key)


def event_column(table: Table, named: str | None = None) -> str | None:
    patterns = (
        r"event",
        r"event_?id|eq_?id",
        r"(event|eq|earthquake)_?name|earthquake",
        r"(esm_event|earthquake|ev|evt|quake)_?id|(event|eq|earthquake)_?(code|no|number)",
    )
    return _chosen(table, "the event", *patterns, key="event_column", named=named)


def find_magnitude_column(table: Table, named: str | None = None) -> str | None:
    patterns = (r"mw|(moment_|earthquake_)?magnitude", r"mag|m", r"(ev|event|eq)_?(mw|mag|magnitude)")
    return _chosen(table, "the magnitude", *patterns, key="magnitude_column", named=named)


def find_rjb_column(table: Table, named: str | None = None) -> str | None:
    patterns = (r"r_?jb(_km)?", r"r_?jb_.*(?<!_m)|joyner_boore.*", r"jb_dist(ance)?(_km)?|dist_jb")
    return _chosen(table, "Rjb", *patterns, key="rjb_column", named=named)


def event_names(table: Table, named: str | None = None) -> list[str] | None:
    """Each row's earthquake; None if no column names it."""
    column = event_column(table, named)
    if column is None:
        return None
    names = table.texts(column)
    table.refuse(np.array(names) == "", f"{column} is empty. Name the event of every row.")
    return names


def _with_stand_in(table: Table, column: str, stand_in_pattern: str) -> tuple[Floats, list[str]]:
    """A column's numbers, with its gaps filled from a second best; and the columns that were used."""
    values = table.numbers(column)
    used = [column]
    for stand_in in table.matching(stand_in_pattern)[:1]:
        filled = np.isnan(values) & ~np.isnan(table.numbers(stand_in))
        if filled.any():
            warn(f"{table.label}: {stand_in} stands in for {column}, which is missing in {table.rows_where(filled)}.")
            values = np.where(filled, table.numbers(stand_in), values)
            used.append(stand_in)
    missing = np.isnan(values)
    if missing.all():
        table.refuse(missing, f"{column} is missing. Fill it in, or remove the column.")
    if missing.any():
        warn(f"{table.label}: {column} is missing in {table.rows_where(missing)}, whose motions are left out.")
    return values, used


def read_earthquakes(table: Table, named: EarthquakeColumns = GUESSED) -> Earthquakes:
    """Each row's magnitude, rake and Joyner-Boore distance."""
    magnitude_column = find_magnitude_column(table, named.magnitude)
    rake_column = table.find("the rake", r"rake(_angle)?(_deg)?", r"(es|ev|event)_rake")
    rjb_column = find_rjb_column(table, named.rjb)

    magnitude = rake_deg = rjb_km = None
    columns: list[str] = []
    if magnitude_column:
        magnitude, used = _with_stand_in(table, magnitude_column, "emec_mw")
        table.refuse((magnitude < 2) | (magnitude > 9.5), f"{magnitude_column} is not from 2 to 9.5. Correct it.")
        columns += used
    if rake_column:
        rake_deg = table.numbers(rake_column)
        columns.append(rake_column)
    if rjb_column:
        # ESM gives JB_dist only where the rupture is known, which leaves the small earthquakes: points, nearly.
        rjb_km, used = _with_stand_in(table, rjb_column, "epi_dist")
        table.refuse((rjb_km < 0) | (rjb_km > 2000), f"{rjb_column} is not between 0 and 2000. Give it in km.")
        columns += used
    return Earthquakes(magnitude=magnitude, rake_deg=rake_deg, rjb_km=rjb_km, columns=columns)
