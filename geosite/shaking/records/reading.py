"""Strong-motion records from files, tables and ObsPy."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from geosite.errors import InputError, concerning, warn
from geosite.io.choices import choices_of, with_choices
from geosite.io.tables.reading import read_table
from geosite.io.text import as_source, label_of, read_text, require_file
from geosite.shaking.records.columns import records_in_columns
from geosite.shaking.records.formats import FORMATS, TextFormat, format_of
from geosite.shaking.records.formats.parsing import require_whole_exponent
from geosite.shaking.records.formats.seismic import read_traces, seismic_format_of
from geosite.shaking.records.formats.unread import refuse_known_binary, refuse_known_text
from geosite.shaking.records.free_field import is_dead
from geosite.shaking.records.record import Record
from geosite.shaking.records.traces import read_trace

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_HEAD_BYTES = 512


def read_records(source: Any, *, units: str | None = None, layer: str | None = None) -> list[Record]:
    """Read each channel of a strong-motion record.

    Units, time step, direction, high-pass corner, station and the sensor's housing are taken from the source, as far
    as it states them. Nothing is filtered; only K-NET's and KiK-net's counts have their mean removed. A file that is
    truncated, or that holds velocity, displacement, raw counts or a spectrum, is refused.

    Parameters
    ----------
    source : path, pandas.DataFrame, obspy.Trace or obspy.Stream
        A file may be PEER AT2, ESM/ITACA, USGS SMC, K-NET, KiK-net, CESMD V2, COSMOS V1 or V2, GeoNet V1A or V2A,
        AFAD text, SAC or miniSEED, which are known by their content. The last two need ObsPy, and `units`.
        A table (CSV, TSV, xlsx or DataFrame) has a column `time_s` of evenly spaced seconds, and a column for each
        channel whose name ends in its unit, such as `ns_g` or `EW (cm/s2)`.
    units : str, optional
        The unit of columns that state none, and of traces: "g", "%g", "mg", "gal", "m/s2", "cm/s2", "mm/s2",
        "in/s2" or "ft/s2". A file's own unit comes first, with a warning.
    layer : str, optional
        The sheet of a workbook that has several.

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
    source = as_source(source)
    if isinstance(source, Path):
        choices = choices_of(source)
        file = with_choices(Path(source), replace(choices, units=None))  # the reader of tables takes no units
        records = _read_file(file, choices.units or units, choices.layer or layer)
    else:
        records = _read_object(source, units)
    label = label_of(source, "the record")
    for number, record in enumerate(records, 1):
        if is_dead(record):
            warn(f"{label}: channel {record.component or number} is dead: all its samples are the same.")
    return records


def _read_object(source: Any, units: str | None) -> list[Record]:
    if isinstance(source, pd.DataFrame):
        return records_in_columns(read_table(source, "the record"), units)
    # ObsPy is not a dependency, so its Stream and Trace are known by their attributes.
    if hasattr(source, "traces"):
        return [read_trace(trace, units) for trace in source.traces]
    if hasattr(source, "stats"):
        return [read_trace(source, units)]
    raise InputError(
        f"cannot read records from {type(source).__name__}. Give one path, a DataFrame, or an ObsPy Trace or Stream."
    )


def _first_bytes(path: Path) -> bytes:
    require_file(path)
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a file that you may open.") from None


def _read_file(path: Path, units: str | None, layer: str | None) -> list[Record]:
    head = _first_bytes(path)
    if path.suffix.lower() in _WORKBOOK_SUFFIXES:
        return records_in_columns(read_table(path, "", layer=layer), units)
    if layer is not None:
        warn(f'{path.name} is not a workbook, so the layer "{layer}" is not used.')
    with concerning(path.name):
        if seismic_format := seismic_format_of(head):
            return [read_trace(trace, units) for trace in read_traces(path, seismic_format)]
        refuse_known_binary(head)
    return _read_text_file(path, units)


def _read_text_file(path: Path, units: str | None) -> list[Record]:
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")
    # An editor may add empty lines above a header, but PEER's may also begin with one of its own.
    for lines in (text.rstrip().split("\n"), text.rstrip().lstrip("\n").split("\n")):
        if text_format := format_of(lines):
            with concerning(path.name):
                records = _read_lines(lines, text_format)
                require_whole_exponent(text)
            if units:
                warn(f"{path.name} states its own units, so the units {units} are not used for it.")
            return records
    if path.suffix.lower() != ".csv":  # a record that was converted to CSV may keep its header as comments
        with concerning(path.name):
            refuse_known_text(lines)
    if path.suffix.lower() in _TABLE_SUFFIXES:
        return records_in_columns(read_table(path, ""), units)
    names = ", ".join(known.name for known in FORMATS)
    raise InputError(
        f"{path.name}: not a known kind of record. Give {names}, SAC, miniSEED, or CSV with a time column."
    )


def _read_lines(lines: list[str], text_format: TextFormat) -> list[Record]:
    try:
        return text_format.read(lines)
    except InputError:  # a kind of ValueError, which already names the fault
        raise
    except (KeyError, IndexError, ValueError, ZeroDivisionError, OverflowError):
        raise InputError("its header is truncated or damaged. Download the record again.") from None
