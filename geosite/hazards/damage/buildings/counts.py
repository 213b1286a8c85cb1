"""How many buildings each row stands for, what they are worth, and how many people are in them."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.hazards.damage.buildings.exposure_columns import certain_count_column, likely_count_columns
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.keys import DamageKeys
from geosite.io.tables.table import Table

_FEWEST_ROWS_FOR_A_TREND = 5
_LEAST_SD_LN_COUNT = 0.5
_LEAST_GROWTH_OF_TOTALS = 0.25


@dataclass(frozen=True, kw_only=True)
class Amounts:
    """For every row of the file. `sources` has the columns that were read, by what they give."""

    counts: Floats
    values: Floats | None
    occupants: Floats | None
    sources: dict[str, str]


def _named_column(table: Table, keys: DamageKeys, key: str) -> str | None:
    named = getattr(keys, key)
    return table.require(key, key=key, named=named) if named else None


def _count_column(table: Table, keys: DamageKeys) -> str | None:
    if keys.count is not None:
        return _named_column(table, keys, "count")
    if column := certain_count_column(table):
        warn(
            f"{table.label}: {column} is read as the number of buildings in each row. To confirm that, add "
            f'count = "{column}"; for one building a row, add count = false.'
        )
        return column
    if likely := likely_count_columns(table):
        warn(
            f"{table.label}: each row is taken as one building, though {listing(likely)} may say how many it stands "
            f'for. If so, add count = "{likely[0]}"; if not, add count = false.'
        )
    return None


def _amounts_in(table: Table, column: str) -> Floats:
    amounts = table.numbers(column)
    table.refuse(amounts < 0, f"{column} is negative. Correct it or leave it empty.")
    if not (amounts > 0).any():
        raise InputError(f"{table.label}: {column} is empty or 0 in every row. Name another column.")
    return amounts


def growth_with_count(amounts: Floats, counts: Floats) -> float:
    """The power of the count that amounts follow: near 1 for totals, near 0 for those of one building, or NaN."""
    given = (amounts > 0) & (counts > 0)
    ln_counts = np.log(counts[given])
    if ln_counts.size < _FEWEST_ROWS_FOR_A_TREND or ln_counts.std() < _LEAST_SD_LN_COUNT:
        return np.nan
    return float(np.polyfit(ln_counts, np.log(amounts[given]), 1)[0])


def _totals(
    table: Table, column: str | None, counts: Floats, remarks: Remarks, factors: Floats | None = None
) -> Floats | None:
    if column is None:
        return None
    totals = _amounts_in(table, column)
    if factors is not None:
        totals = totals * factors
    remarks.note(np.isnan(totals), f"{column} is empty, and the row adds nothing to the totals that need it")
    if growth_with_count(totals, counts) < _LEAST_GROWTH_OF_TOTALS:
        warn(
            f"{table.label}: {column} is read as the total of each row, but it does not grow with the count. If it is "
            "that of one building, multiply it by the count, or give OpenQuake's exposure XML, which says so."
        )
    return totals


def read_amounts(table: Table, keys: DamageKeys, remarks: Remarks, value_factors: Floats | None) -> Amounts:
    """The remarks are told the counts, and a row whose count is empty is given its reason."""
    columns = {
        "count": _count_column(table, keys),
        "value": _named_column(table, keys, "value"),
        "occupants": _named_column(table, keys, "occupants"),
    }
    counts = np.ones(len(table))
    if columns["count"]:
        counts = _amounts_in(table, columns["count"])
        remarks.counts = counts
        remarks.exclude(np.isnan(counts), f"its count, {columns['count']}, is empty", ". Fill it in, with 0 for none")
    return Amounts(
        counts=counts,
        values=_totals(table, columns["value"], counts, remarks, value_factors),
        occupants=_totals(table, columns["occupants"], counts, remarks),
        sources={key: column for key, column in columns.items() if column},
    )
