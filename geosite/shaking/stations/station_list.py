"""ShakeMap's station lists, as a table with a row for each station."""

import json
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geosite.errors import InputError
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.text import read_text
from geosite.shaking.stations.station_list_xml import stations_in_xml

_NO_FAULT = {"", "0", "UnknownOrientation"}  # a horizontal's azimuth does not bear on its amplitude
# ShakeMap flags what its own model does not expect, which is also what a resonant site records.
_UNEXPECTED = {"Outlier", "T"}
OUTLIER_COLUMN = "shakemap_outlier"
RJB_COLUMN = "shakemap_rjb_km"  # from its own rupture, which need not be the study's
_DEEPEST_SURFACE_SENSOR_M = 5.0
_USUAL_UNITS = {"pgv": "cm/s"}  # all else is in %g

Json = dict[str, Any]


def _is_station(feature: Any) -> bool:
    properties = feature.get("properties") if isinstance(feature, dict) else None
    if not isinstance(properties, dict) or "code" not in properties:
        return False
    return isinstance(properties.get("channels"), list) or {"station_type", "pga"} <= properties.keys()


def _stations_in(source: Any) -> list[Json] | None:
    """None for anything but a station list."""
    if not isinstance(source, Path) or not source.is_file():
        return None
    if source.suffix.lower() == ".xml":
        return stations_in_xml(source)
    if source.suffix.lower() not in (".json", ".geojson"):
        return None
    text = read_text(source)
    try:
        content = json.loads(text)
    except ValueError as error:
        if '"amplitudes"' in text:  # the reader of vector data forgives more, but would take its %g for g
            raise InputError(f"{source.name} is a damaged station list ({error}). Download it again.") from None
        return None
    features = content.get("features") if isinstance(content, dict) else None
    return features if isinstance(features, list) and features and all(map(_is_station, features)) else None


def _number(value: Any) -> float:
    """ShakeMap writes a missing number as null, "null" or "nan"."""
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan


def _column(name: str, unit: str | None = None) -> str:
    if tenths := re.fullmatch(r"psa(\d)(\d)", name):
        name = f"sa({tenths[1]}.{tenths[2]})"
    return f"{name.upper()} ({unit or _USUAL_UNITS.get(name, '%g')})"


def _value_and_unit(amplitude: Json) -> tuple[float, str | None]:
    """ShakeMap 4's input files may hold logarithms, with units such as ln(g)."""
    value = _number(amplitude.get("value"))
    unit = amplitude.get("units")
    if logarithmic := re.fullmatch(r"ln\((.+)\)", unit or ""):
        return float(np.exp(value)), logarithmic[1]
    return value, unit


def _in_the_open(channels: list[Json]) -> list[Json]:
    """ESM's lists give each sensor's depth. Those at the surface, if the station has any."""
    return [channel for channel in channels if not _is_deep(channel)] or channels


def _is_deep(channel: Json) -> bool:
    return abs(_number(channel.get("depth"))) > _DEEPEST_SURFACE_SENSOR_M


def _faults(amplitudes: list[Json]) -> set[str]:
    flags = {flag.strip() for amplitude in amplitudes for flag in str(amplitude.get("flag") or "").split(",")}
    return flags - _NO_FAULT


def _horizontal_amplitudes(channels: list[Json]) -> list[Json]:
    """Those of the station's unflagged instruments, if it has any."""
    by_instrument: dict[str, list[Json]] = defaultdict(list)
    for channel in channels:
        name = str(channel.get("name", "")).upper()
        if not name.endswith(("Z", "UD", "UP")):
            by_instrument[name[:-1]] += channel.get("amplitudes") or []
    sound = [amplitudes for amplitudes in by_instrument.values() if amplitudes and not _faults(amplitudes)]
    return [amplitude for amplitudes in sound or by_instrument.values() for amplitude in amplitudes]


def _motions(properties: Json) -> Json:
    """The geometric mean of the horizontals, with their flags; without channels, the station's own peaks."""
    if not properties.get("channels"):
        names = [name for name in properties if re.fullmatch(r"pga|pgv|psa\d\d", name)]
        return {_column(name): _number(properties[name]) for name in names}
    channels = _in_the_open(properties["channels"])
    amplitudes = _horizontal_amplitudes(channels)
    by_column = defaultdict(list)
    for amplitude in amplitudes:
        value, unit = _value_and_unit(amplitude)
        name = amplitude["name"].lower()
        if unit == "g":  # so that all stations share a column
            value *= 100
            unit = "%g"
        if value >= 0:
            by_column[_column(name, unit)].append(value)
    means = {column: np.prod(values) ** (1 / len(values)) for column, values in by_column.items()}
    faults = _faults(amplitudes)
    return {
        **means,
        "problem": ", ".join(sorted(faults - _UNEXPECTED)),
        OUTLIER_COLUMN: bool(faults & _UNEXPECTED),
        "borehole": "yes" if all(map(_is_deep, channels)) else "",
    }


def _earthquake(properties: Json) -> Json:
    """As far as the list states it."""
    origin = properties.get("earthquake") or {}
    stated = {
        "magnitude": _number(origin.get("mag")),
        "event_lon": _number(origin.get("lon")),
        "event_lat": _number(origin.get("lat")),
        RJB_COLUMN: _number((properties.get("distances") or {}).get("rjb")),
    }
    return {column: value for column, value in stated.items() if not np.isnan(value)}


def _row(station: Json) -> Json:
    properties = station["properties"]
    lon, lat, *_ = (station.get("geometry") or {}).get("coordinates") or (None, None)
    return {
        "station_id": properties["code"],
        "lon": _number(lon),
        "lat": _number(lat),
        "station_type": properties.get("station_type"),
        "network": properties.get("network"),
        "location": properties.get("location"),
        "vs30": _number(properties.get("vs30")),
        "vs30_type": "inferred",  # ShakeMap takes it from its own map of Vs30
        **_motions(properties),
        **_earthquake(properties),
    }


def _as_table(stations: list[Json], label: str) -> Table:
    try:
        rows = [_row(station) for station in stations]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{label} is a ShakeMap station list, but a damaged one. Download it again.") from None
    return read_table(pd.DataFrame(rows), label)


def _with_ids_from(table: Table, named: str) -> Table:
    """With the user's choice as the only station_id, which comes before any other name for an ID."""
    chosen = table.header.index(table.require("the ID", key="id", named=named))
    rivals = table.matching("station_?id|id_station")
    others = [index for index, name in enumerate(table.header) if name not in rivals]
    header = ["station_id", *(table.header[index] for index in others)]
    return replace(table, header=header, cells=table.cells[:, [chosen, *others]])


def read_station_table(
    source: Any, role: str, *, crs: Any = None, layer: str | None = None, id_column: str | None = None
) -> Table:
    """As `read_table`, but a ShakeMap station list is recognised. Its columns' names state their units."""
    stations = _stations_in(source)
    table = read_table(source, role, crs=crs, layer=layer) if stations is None else _as_table(stations, source.name)
    return table if id_column is None else _with_ids_from(table, id_column)
