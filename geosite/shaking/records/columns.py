"""Records from a table with a column of times and a column for each channel."""

import re

import numpy as np

from geosite.errors import InputError, concerning, listing, warn
from geosite.io.tables.table import Table, plain_name
from geosite.shaking.records.channels import (
    acceleration_unit_g,
    channel,
    not_an_accelerogram,
    other_quantity,
    units_differ,
)
from geosite.shaking.records.record import Record

_TIME = r"(time|t)(_(s|sec|secs|seconds))?"
_SPECTRAL_AXIS = r"(period|freq|frequency)(_.*)?"
_ROUNDING_STEPS = 0.25  # printed times are rounded, so each may be off by this share of a step


def _name_and_unit(column: str) -> tuple[str, str]:
    """Split off the longest ending that is a unit: "h1_cm_s2" and "NS (cm/s²)" both end in one."""
    for gap in re.finditer(r"^|[\s_(\[,\uff08]+", column):
        ending = column[gap.end() :].strip(" )]\uff09")  # East Asian keyboards type these wide brackets
        follows_a_name = gap.end() > 0  # a column called just "m" or "in" is not taken for a length
        if acceleration_unit_g(ending) or (follows_a_name and other_quantity(ending)):
            return column[: gap.start()] or column, ending
    return column, ""


def _time_step_s(table: Table, column: str) -> float:
    time_s = table.numbers(column)
    table.refuse(np.isnan(time_s), f"{column} is missing. Give every sample its time.")
    if len(table) == 1:
        return 0.0
    uneven = "the time steps are uneven. Restore the missing rows, or resample the record."

    # A gap shows in one step, and the message can name its row.
    steps_s = np.diff(time_s, prepend=np.nan)
    usual_step_s = np.nanmedian(steps_s)
    table.refuse(np.abs(steps_s - usual_step_s) > _ROUNDING_STEPS * abs(usual_step_s), uneven)

    # A slow drift shows only against evenly spaced times.
    dt_s = (time_s[-1] - time_s[0]) / (len(table) - 1)
    even_time_s = time_s[0] + dt_s * np.arange(len(table))
    table.refuse(np.abs(time_s - even_time_s) > _ROUNDING_STEPS * abs(dt_s), uneven)
    return float(f"{dt_s:.9g}")


def _other_content(table: Table, column: str) -> str | None:
    """What a column holds, if that is not acceleration."""
    name, unit = _name_and_unit(column)
    if quantity := other_quantity(unit):
        return quantity
    if re.search(r"(^|_)(vel|velocity)(_|$)", plain_name(name)):
        return "velocity"
    if plain_name(name).startswith("disp"):
        return "displacement"
    if not unit and not any(re.search(r"\d", text) for text in table.texts(column)):
        return "text"
    return None


def _read_column(table: Table, column: str, dt_s: float, default_unit: str | None) -> Record:
    name, stated_unit = _name_and_unit(column)
    unit = stated_unit or default_unit
    if not unit:
        raise InputError(
            f"{table.label}: column {column} states no unit. End its name with _g, _mps2 or _cmps2, or give --units."
        )
    if default_unit and units_differ(unit, default_unit):
        warn(f"{table.label}: column {column} states its own unit, so the units {default_unit} are not used for it.")
    samples = table.numbers(column)
    table.refuse(np.isnan(samples), f"{column} is missing: the record is truncated or has gaps. Fill or cut them.")
    with concerning(table.label):
        return channel(samples, unit=unit, dt_s=dt_s, component=name)


def records_in_columns(table: Table, default_unit: str | None) -> list[Record]:
    """A Record for each column of acceleration. The user is told of the other columns."""
    if table.matching(_SPECTRAL_AXIS) and not table.matching(_TIME):
        with concerning(table.label):
            raise not_an_accelerogram("a spectrum")
    time_column = table.require("time in seconds", _TIME)
    dt_s = _time_step_s(table, time_column)

    records = []
    left_out: dict[str, str] = {}  # each column's content
    for column in table.header:
        if column in (time_column, "") or not any(table.texts(column)):
            continue
        if content := _other_content(table, column):
            left_out[column] = content
        else:
            records.append(_read_column(table, column, dt_s, default_unit))
    if not records:
        with concerning(table.label):
            raise not_an_accelerogram(next(iter(left_out.values()), "time alone"))
    if left_out:
        warn(f"{table.label}: {listing(left_out)} are not acceleration, and were left out.")
    return records
