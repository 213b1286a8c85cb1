"""Strong-motion records from files, tables and ObsPy."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from geosite.errors import InputError, concerning, listing, warn
from geosite.io.table import Table, plain_name, read_table
from geosite.io.text import read_text
from geosite.shaking.records.channels import acceleration_unit_g, channel, other_quantity, refuse_quantity
from geosite.shaking.records.formats import reader_for
from geosite.shaking.records.record import Record

_FORMATS = "PEER AT2, ESM/ITACA, USGS SMC, K-NET, CESMD V2, or CSV with a time column"
_TIME = r"(time|t)(_(s|sec|secs|seconds))?"


def _name_and_unit(column: str) -> tuple[str, str]:
    """The longest ending that is a unit: "h1_cm_s2" and "NS (cm/s²)" both end in one."""
    for gap in re.finditer(r"^|[\s_(\[,]+", column):
        ending = column[gap.end() :].strip(" )]")
        if acceleration_unit_g(ending) or (other_quantity(ending) and gap.end()):
            return column[: gap.start()] or column, ending
    return column, ""


def _time_step_s(table: Table, column: str) -> float:
    time_s = table.numbers(column)
    table.refuse(np.isnan(time_s), f"{column} is missing. Give every sample its time.")
    steps = np.diff(time_s, prepend=np.nan)
    usual = np.nanmedian(steps) if len(table) > 1 else 0.0
    dt_s = (time_s[-1] - time_s[0]) / max(len(table) - 1, 1)
    remedy = "the time steps are uneven. Restore the missing rows, or resample the record."
    table.refuse(np.abs(steps - usual) > 0.25 * abs(usual), remedy)  # printed times are rounded
    table.refuse(np.abs(time_s - time_s[0] - dt_s * np.arange(len(table))) > 0.25 * abs(dt_s), remedy)
    return float(f"{dt_s:.9g}")


def _from_table(table: Table, units: str | None) -> list[Record]:
    if table.matching(r"(period|freq|frequency)(_.*)?") and not table.matching(_TIME):
        raise refuse_quantity("a spectrum")
    time = table.require("time in seconds", _TIME)
    dt_s = _time_step_s(table, time)
    records, others = [], []
    for column in table.header:
        if column == time or not column or not any(table.texts(column)):
            continue
        name, unit = _name_and_unit(column)
        named = re.search(r"(^|_)(vel|velocity)(_|$)", plain_name(name)) and "velocity"
        if quantity := other_quantity(unit) or named or (plain_name(name).startswith("disp") and "displacement"):
            others.append((column, quantity))
            continue
        if not unit and not any(re.search(r"\d", text) for text in table.texts(column)):
            others.append((column, "text"))
            continue
        if not (unit or units):
            raise InputError(f"column {column} states no unit. End its name with _g, _mps2 or _cmps2, or give --units.")
        samples = table.numbers(column)
        table.refuse(np.isnan(samples), f"{column} is missing: the record is truncated or has gaps. Fill or cut them.")
        records.append(channel(samples, unit or str(units), dt_s, name))
    if not records:
        raise refuse_quantity(others[0][1] if others else "time alone")
    if others:
        warn(f"{table.label}: {listing(column for column, _ in others)} are not acceleration, and were left out.")
    return records


def _from_trace(trace: Any, units: str | None) -> Record:
    stats = trace.stats
    with concerning(trace.id):
        units = units or stats.get("standard", {}).get("units") or stats.get("units")
        if not units:
            raise InputError(
                'a trace does not state its units. Remove its response, and give units="m/s2" or the like.'
            )
        if stats.calib != 1:
            raise InputError("its calib is not 1. Multiply its data by calib if they need it, and set calib to 1.")
        return channel(np.ma.filled(trace.data.astype(float), np.nan), units, float(stats.delta), stats.channel)


def read_records(source: Any, *, units: str | None = None) -> list[Record]:
    """Each channel of a record file, a DataFrame, or an ObsPy Trace or Stream.

    `units`, such as "g" or "cm/s2", is for columns and traces that state none.
    """
    if hasattr(source, "traces") or hasattr(source, "stats"):
        return [_from_trace(trace, units) for trace in getattr(source, "traces", [source])]
    if not isinstance(source, str | os.PathLike):
        with concerning("the record"):
            return _from_table(read_table(source, "the record"), units)
    path = Path(source)
    lines = [] if path.suffix.lower() == ".xlsx" else read_text(path).rstrip().split("\n")
    with concerning(path.name):
        if reader := reader_for(lines):
            try:
                return reader(lines)
            except InputError:
                raise
            except (KeyError, IndexError, ValueError, ZeroDivisionError):
                raise InputError("its header is truncated or damaged. Download the record again.") from None
        if path.suffix.lower() not in (".csv", ".tsv", ".txt", ".xlsx"):
            raise InputError(f"not a known kind of record. Give {_FORMATS}.")
        return _from_table(read_table(path, ""), units)
