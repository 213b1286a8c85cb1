"""Tables of CPT and SPT soundings, a row a reading."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.hazards.liquefaction.triggering import BlowSounding, ConeSounding, Sounding, rod_correction
from geosite.io.points import POSITION_COLUMNS, Points, locate
from geosite.io.table import Table, plain_name, read_table
from geosite.shaking.measure import G_MPS2
from geosite.soil.profile_tables import (
    LENGTHS,
    PROFILE_ID,
    WEIGHT_COLUMNS,
    density_kgm3,
    quantity,
    split_profiles,
    with_units,
)

_PRESSURES_KPA = {"_kpa": 1.0, "_mpa": 1000.0, "_bar": 100.0, "_tsf": 95.76, "_psi": 6.895, "_kg_cm2": 98.07}
_CONE, _FRICTION, _PORE = "q_?c|cone_resistance|tip_resistance", "f_?s|sleeve_friction", "u_?2?"
_DEPTH, _DEPTH_UNITS = "depth|penetration_length", LENGTHS | {"_cm": 0.01}
_WATER = "(ground_?)?water(_table|_level)?(_depth)?|depth_to_water|gw[ltd]|wt"
_LARGEST_FRICTION_KPA, _LARGEST_CONE_KPA, _LEAST_KPA = 2000, 99_000, -500  # beyond these lie only fill values
_OPTIONAL = {
    "area_ratio": ("(net_)?area_ratio|a_ratio", 0.3, 1),
    "energy_percent": ("energy(_ratio)?(_percent)?|er", 25, 100),
    "rod_length_m": ("rod_length(_m)?", 0, 200),
    "fines_percent": ("(fines(_content)?|fc)(_percent|_pct)?", 0, 100),
    "pi": ("pi(_percent)?|plasticity_index", 0, 200),
    "n1_60": (r"n_?1_?\.?60", 0, 300),
    "n60": ("n_?60", 0, 300),
    "n": ("n|n_?spt|spt(_n)?|n_value|blows|blow_count", 0, 300),
}
# Words of a driller's log: refusal, sinking under the hammer's or the rods' weight, and non-plastic.
_LOG_WORDS = {r"r|ref(usal)?|>\s*(50|100)|(50|100)\s*[/+].*": "100", r"wo[hr]|np": "0"}
_USUAL_AREA_RATIO, _USUAL_WEIGHT_KNM3, _USUAL_ENERGY_PERCENT = 0.8, 19.0, 60.0
_CLAY_LIKE_PI = 7  # Boulanger & Idriss (2006)


def _pressure_kpa(table: Table, what: str, stem: str) -> Floats | None:
    values = quantity(table, what, stem, _PRESSURES_KPA)
    if values is None and (bare := table.matching(f"({stem})(_.*)?")):
        raise InputError(f"{table.label}: {bare[0]} states no known unit. End its name with _mpa or _kpa.")
    return values


def _optional(table: Table, name: str, usual: float = np.nan) -> Floats:
    """A usual value stands in for a missing one, with a warning."""
    pattern, low, high = _OPTIONAL[name]
    column = table.find(name, pattern)
    values = table.numbers(column) if column else np.full(len(table), np.nan)
    table.refuse((values < low) | (values > high), f"{column} is not from {low:g} to {high:g}. Check its unit.")
    if np.isnan(values).any() and not np.isnan(usual):
        warn(f"{table.label}: {name} is taken as {usual:g} where none is given.")
    return np.where(np.isnan(values), usual, values)


def _with_log_words_as_numbers(table: Table) -> Table:
    cells = table.cells.copy()
    for column in table.matching("|".join(_OPTIONAL[name][0] for name in ("pi", "n", "n60", "n1_60"))):
        for pattern, number in _LOG_WORDS.items():
            if words := {text for text in table.texts(column) if re.fullmatch(pattern, text.casefold())}:
                cells[np.isin(table.texts(column), list(words)), table.header.index(column)] = number
                warn(f"{table.label}: in {column}, {listing(sorted(words))} is read as {number}.")
    return replace(table, cells=cells)


def _warn_of_columns(table: Table, id_column: str) -> None:
    if bare := table.matching(_DEPTH):
        warn(f"{table.label}: {bare[0]} states no unit, and is read as metres. If it is in feet, call it depth_ft.")
    known = [with_units(f"{_CONE}|{_FRICTION}|{_PORE}", _PRESSURES_KPA), with_units(f"{_DEPTH}|{_WATER}", _DEPTH_UNITS)]
    known += [WEIGHT_COLUMNS, *POSITION_COLUMNS, *(pattern for pattern, _, _ in _OPTIONAL.values())]
    table.warn_of_unused([id_column, *table.matching("|".join(known))])


def _depth_m(table: Table) -> Floats:
    depth_m = quantity(table, "the depth", _DEPTH, _DEPTH_UNITS)
    if depth_m is None:
        raise InputError(f"{table.label}: no column for the depth. Add depth_m.")
    table.refuse(
        ~((depth_m >= 0) & (depth_m <= 150)),
        "the depth is missing, or not from 0 to 150 m. Give metres below the surface.",
    )
    table.refuse(
        np.diff(depth_m, prepend=-1) <= 0, "the depth does not increase. Sort each sounding, and remove repeats."
    )
    return depth_m


def _cone(table: Table, qc: Floats) -> dict[str, Any]:
    fs, u2 = _pressure_kpa(table, "the sleeve friction", _FRICTION), _pressure_kpa(table, "u2", _PORE)
    if fs is None:
        raise InputError(f"{table.label}: no column for the sleeve friction. Add fs_kpa.")
    first, typical = np.arange(len(table)) == 0, np.nanmedian(qc)
    table.refuse(
        first & ~((typical >= 100) & (typical <= 60_000)),
        f"this sounding's cone resistance is typically {typical / 1000:.3g} MPa, and soils have 0.1 to 60. "
        "Correct the unit in the column's name: qc_mpa or qc_kpa.",
    )
    percent = 100 * np.median(np.nan_to_num(fs)) / typical
    table.refuse(
        first & ~((percent >= 0.03) & (percent <= 20)),
        f"this sounding's sleeve friction is typically {percent:.3g} % of its cone resistance. Check both units.",
    )
    if u2 is not None:
        area_ratio = _optional(table, "area_ratio", _USUAL_AREA_RATIO)
        return {"qc": qc, "qt": qc + (1 - area_ratio) * np.where((u2 > _LEAST_KPA) & (u2 < 9000), u2, 0), "fs": fs}
    return {"qc": qc, "qt": qc, "fs": fs}


def _blows(table: Table, depth_m: Floats) -> dict[str, Any]:
    counts = {kind: _optional(table, kind) for kind in ("n1_60", "n60", "n")}
    kind = next((kind for kind, values in counts.items() if not np.isnan(values).all()), None)
    if kind is None:
        raise InputError(
            f"{table.label}, row {table.row_numbers[0]}: this sounding has no readings. "
            f"Give qc_mpa (not qt) and fs_kpa, or n."
        )
    blows = counts[kind]
    if kind == "n":
        energy, rod_m = _optional(table, "energy_percent", _USUAL_ENERGY_PERCENT), _optional(table, "rod_length_m")
        blows = blows * energy / 60 * rod_correction(np.where(np.isnan(rod_m), depth_m, rod_m))
    fines = _optional(table, "fines_percent", 0.0)
    if 0 < fines.max() < 1:
        raise InputError(
            f"{table.label}, row {table.row_numbers[0]}: fines are under 1 throughout. Give percent: 15, not 0.15."
        )
    plasticity = _optional(table, "pi")
    if np.isnan(plasticity).all():
        warn(f"{table.label}: SPT soundings without a column pi are taken as sand throughout. Give it for clays.")
    clay_like = plasticity >= _CLAY_LIKE_PI
    return {"blows": blows, "normalised": kind == "n1_60", "fines_percent": fines, "clay_like": clay_like}


def _sounding(table: Table, unusable: list[int]) -> Sounding:
    """The numbers of rows that are left out are added to `unusable`."""
    depth_m, weight = _depth_m(table), density_kgm3(table) * G_MPS2 / 1000
    table.refuse(weight <= 10, "the unit weight is 10 kN/m³ or less. Give the total weight, not the submerged one.")
    qc = _pressure_kpa(table, "the cone resistance", _CONE)
    kind: type[Sounding]
    if qc is not None and not np.isnan(qc).all():
        kind, readings = ConeSounding, _cone(table, qc)
        usable = (qc > 0) & (qc < _LARGEST_CONE_KPA) & (readings["qt"] > 0)
        usable &= (readings["fs"] > _LEAST_KPA) & (readings["fs"] < _LARGEST_FRICTION_KPA)
    else:
        kind, readings = BlowSounding, _blows(table, depth_m)
        usable = ~np.isnan(readings["blows"])
        if np.isnan(weight).any():
            warn(f"{table.label}: unit_weight_knm3 is taken as {_USUAL_WEIGHT_KNM3:g} where an SPT gives none.")
        weight = np.nan_to_num(weight, nan=_USUAL_WEIGHT_KNM3)
    unusable += table.row_numbers[~usable & (depth_m > 0)].tolist()
    usable &= depth_m > 0  # a reading at the surface stands for no soil, and bears no stress
    if usable.sum() < 2:
        raise InputError(
            f"{table.label}, row {table.row_numbers[0]}: a sounding needs two readings or more. Remove it."
        )
    water_m = quantity(table, "the water table", _WATER, _DEPTH_UNITS)
    stated = np.unique([] if water_m is None else water_m[~np.isnan(water_m)])
    if stated.size > 1 or (stated < 0).any():
        raise InputError(
            f"{table.label}, row {table.row_numbers[0]}: give this sounding one water depth, of 0 or more."
        )
    readings = {name: value[usable] if np.ndim(value) else value for name, value in readings.items()}
    return kind(depth_m[usable], weight[usable], float(stated[0]) if stated.size else np.nan, **readings)


@dataclass(frozen=True)
class Soundings:
    """A water table that the table does not give is NaN. `points` has a row for each sounding."""

    label: str
    by_name: dict[str, Sounding]
    points: Points
    id_column: str


def read_soundings(source: Any, stations: Any, id_column: str | None, crs: Any) -> Soundings:
    table = read_table(source, "the soundings", crs=crs)
    column = table.require("the sounding's ID", *PROFILE_ID, key="id", named=id_column)
    _warn_of_columns(table, column)
    unusable: list[int] = []
    parts = split_profiles(_with_log_words_as_numbers(table), column)
    by_name = {name: _sounding(rows, unusable) for name, rows in parts.items()}
    table.leave_out(np.isin(table.row_numbers, unusable), "lacks a reading, or has a fill value")
    label = table.label
    if stations is not None:
        table = read_table(stations, "the soundings' stations", crs=crs)
        column = table.require("the sounding's ID", plain_name(column).__eq__, *PROFILE_ID)
        table = table.leave_out(~np.isin(table.texts(column), list(by_name)), f"has no readings in {label}")
    points = locate(table, crs)
    names, first, of_row = np.unique(points.table.texts(column), return_index=True, return_inverse=True)
    moved = ~np.isclose([points.x, points.y], [points.x[first][of_row], points.y[first][of_row]], rtol=1e-7).all(axis=0)
    points.table.refuse(
        np.asarray(moved),
        f"the position is not that of the first row with this {column}. Give each sounding its own ID.",
    )
    if unplaced := sorted(set(by_name) - set(names.tolist())):
        raise InputError(f"{table.label}: sounding {unplaced[0]} has no position. Add it, or remove its readings.")
    points = points.take(np.sort(first))
    return Soundings(label, by_name, points, column)
