"""Strong-motion records from files, tables and ObsPy."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geosite.errors import InputError, concerning
from geosite.io.table import read_table
from geosite.io.text import read_text
from geosite.shaking.records.channels import channel
from geosite.shaking.records.columns import records_in_columns
from geosite.shaking.records.formats import FORMATS, TextFormat, format_of
from geosite.shaking.records.record import Record

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


def read_records(source: Any, *, units: str | None = None) -> list[Record]:
    """Read each channel of a strong-motion record.

    Units, time step, direction and high-pass corner are taken from the source, as far as it states them. Nothing is
    filtered; only K-NET's and KiK-net's counts have their mean removed. A file that is truncated, or that holds
    velocity, displacement or a spectrum, is refused.

    Parameters
    ----------
    source : path, pandas.DataFrame, obspy.Trace or obspy.Stream
        A file may be PEER AT2, ESM/ITACA, USGS SMC, K-NET, KiK-net or CESMD V2, which are known by their content.
        A table (CSV, TSV, xlsx or DataFrame) has a column `time_s` of evenly spaced seconds, and a column for each
        channel whose name ends in its unit, such as `ns_g` or `EW (cm/s2)`.
    units : str, optional
        The unit of columns that state none, and of traces: "g", "%g", "mg", "gal", "m/s2", "cm/s2", "mm/s2",
        "in/s2" or "ft/s2".

    Returns
    -------
    list of Record
        The channels in the source's order, in g.

    Examples
    --------
    >>> import geosite
    >>> import numpy as np
    >>> import pandas as pd
    >>> time_s = np.arange(200) * 0.01
    >>> table = pd.DataFrame({"time_s": time_s, "EW (cm/s2)": 98.0665 * np.sin(2 * np.pi * time_s)})
    >>> (record,) = geosite.read_records(table)
    >>> record.component, record.azimuth_deg, record.dt_s, round(record.pga_g, 3)
    ('EW', 90, 0.01, 0.1)
    """
    if units is not None and not isinstance(units, str):
        raise InputError(f'units is {units!r}. Give a name, such as "g" or "cm/s2".')
    if isinstance(source, str | os.PathLike):
        return _read_file(Path(source), units)
    if isinstance(source, pd.DataFrame):
        with concerning("the record"):
            return records_in_columns(read_table(source, "the record"), units)
    # ObsPy is not a dependency, so its Stream and Trace are known by their attributes.
    if hasattr(source, "traces"):
        return [_read_trace(trace, units) for trace in source.traces]
    if hasattr(source, "stats"):
        return [_read_trace(source, units)]
    raise InputError(
        f"cannot read records from {type(source).__name__}. Give one path, a DataFrame, or an ObsPy Trace or Stream."
    )


def _read_file(path: Path, units: str | None) -> list[Record]:
    suffix = path.suffix.lower()
    lines = [] if suffix == ".xlsx" else read_text(path).rstrip().split("\n")
    with concerning(path.name):
        if text_format := format_of(lines):
            return _read_lines(lines, text_format)
        if suffix in _TABLE_SUFFIXES:
            return records_in_columns(read_table(path, ""), units)
        names = ", ".join(known.name for known in FORMATS)
        raise InputError(f"not a known kind of record. Give {names}, or CSV with a time column.")


def _read_lines(lines: list[str], text_format: TextFormat) -> list[Record]:
    try:
        return text_format.read(lines)
    except InputError:  # a kind of ValueError, which already names the fault
        raise
    except (KeyError, IndexError, ValueError, ZeroDivisionError):
        raise InputError("its header is truncated or damaged. Download the record again.") from None


def _read_trace(trace: Any, units: str | None) -> Record:
    stats = trace.stats
    with concerning(trace.id):
        unit = units or stats.get("standard", {}).get("units") or stats.get("units")
        if not unit:
            raise InputError(
                'a trace does not state its units. Remove its response, and give units="m/s2" or the like.'
            )
        if stats.calib != 1:
            raise InputError("its calib is not 1. Multiply its data by calib if they need it, and set calib to 1.")
        samples = np.ma.filled(trace.data.astype(float), np.nan)  # ObsPy masks a gap
        return channel(samples, unit=unit, dt_s=float(stats.delta), component=stats.channel)
