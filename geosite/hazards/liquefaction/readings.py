"""One CPT or SPT sounding's readings: their columns, units and checks."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.hazards.liquefaction.triggering import BlowSounding, ConeSounding, Sounding, rod_correction
from geosite.io.points import POSITION_COLUMNS
from geosite.io.quantities import has_foot_mark, quantity, with_units
from geosite.io.table import Table
from geosite.io.units import PRESSURES_KPA
from geosite.shaking.measure import G_MPS2
from geosite.soil.profile_tables import (
    LENGTHS,
    WEIGHT_COLUMNS,
    density_kgm3,
)

_CONE = "q_?c|cone_resistance|tip_resistance"
_FRICTION = "f_?s|sleeve_friction"
_PORE = "u_?2?"
_DEPTH = "depth|penetration_length"
_WATER = "(ground_?)?water(_table|_level)?(_depth)?|depth_to_water|gw[ltd]|wt"
# Beyond these lie only fill values.
_LEAST_KPA = -500
_LARGEST_FRICTION_KPA = 2000
_LARGEST_PORE_KPA = 9000
_LARGEST_CONE_KPA = 99_000
# Each optional column's names, and its least and largest value.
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
_USUAL_AREA_RATIO = 0.8
_USUAL_WEIGHT_KNM3 = 19.0
_USUAL_ENERGY_PERCENT = 60.0
_CLAY_LIKE_PI = 7  # Boulanger & Idriss (2006)


def _pressure_kpa(table: Table, what: str, stem: str) -> Floats | None:
    values = quantity(table, what, stem, PRESSURES_KPA)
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


def with_log_words_as_numbers(table: Table) -> Table:
    cells = table.cells.copy()
    for column in table.matching("|".join(_OPTIONAL[name][0] for name in ("pi", "n", "n60", "n1_60"))):
        for pattern, number in _LOG_WORDS.items():
            if words := {text for text in table.texts(column) if re.fullmatch(pattern, text.casefold())}:
                cells[np.isin(table.texts(column), list(words)), table.header.index(column)] = number
                warn(f"{table.label}: in {column}, {listing(sorted(words))} is read as {number}.")
    return replace(table, cells=cells)


def warn_of_columns(table: Table, id_column: str) -> None:
    if bare := [name for name in table.matching(_DEPTH) if not has_foot_mark(name)]:
        warn(f"{table.label}: {bare[0]} states no unit, and is read as metres. If it is in feet, call it depth_ft.")
    if table.matching(f"({_DEPTH})_(in_)?(ft|feet).*") and (bare := table.matching(_WATER)):
        warn(
            f"{table.label}: {bare[0]} states no unit, and is read as metres. If it is in feet, end its name with _ft."
        )
    known = [with_units(f"{_CONE}|{_FRICTION}|{_PORE}", PRESSURES_KPA), with_units(f"{_DEPTH}|{_WATER}", LENGTHS)]
    known += [WEIGHT_COLUMNS, *POSITION_COLUMNS, *(pattern for pattern, _, _ in _OPTIONAL.values())]
    table.warn_of_unused([id_column, *table.matching("|".join(known))])


def _depth_m(table: Table) -> Floats:
    depth_m = quantity(table, "the depth", _DEPTH, LENGTHS)
    if depth_m is None:
        raise InputError(f"{table.label}: no column for the depth among {table.nearest(_DEPTH)}. Add depth_m.")
    table.refuse(
        ~((depth_m >= 0) & (depth_m <= 150)),
        "the depth is missing, or not from 0 to 150 m. Give metres below the surface.",
    )
    table.refuse(
        np.diff(depth_m, prepend=-1) <= 0, "the depth does not increase. Sort each sounding, and remove repeats."
    )
    return depth_m


def _cone(table: Table, qc: Floats) -> dict[str, Any]:
    fs = _pressure_kpa(table, "the sleeve friction", _FRICTION)
    u2 = _pressure_kpa(table, "u2", _PORE)
    if fs is None:
        raise InputError(
            f"{table.label}: no column for the sleeve friction among {table.nearest(_FRICTION)}. Add fs_kpa."
        )
    first = np.arange(len(table)) == 0
    table.refuse(
        first & np.isnan(fs).all(), "this sounding has no sleeve friction. Fill it in, or remove the sounding."
    )
    typical = np.nanmedian(qc)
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
        credible_u2 = np.where((u2 > _LEAST_KPA) & (u2 < _LARGEST_PORE_KPA), u2, 0)
        return {"qc": qc, "qt": qc + (1 - area_ratio) * credible_u2, "fs": fs}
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
        energy = _optional(table, "energy_percent", _USUAL_ENERGY_PERCENT)
        rod_m = _optional(table, "rod_length_m")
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


def _stated_water_table_m(table: Table) -> float:
    """NaN where the sounding gives none."""
    water_m = quantity(table, "the water table", _WATER, LENGTHS)
    stated = np.unique([] if water_m is None else water_m[~np.isnan(water_m)])
    if stated.size > 1 or (stated < 0).any():
        raise InputError(
            f"{table.label}, row {table.row_numbers[0]}: give this sounding one water depth, of 0 or more."
        )
    return float(stated[0]) if stated.size else np.nan


def water_tables_at_stations_m(stations: Table) -> Floats:
    """NaN where a row gives none. Such a table has many other uses, so a column that holds no depths is no error."""
    unknown = np.full(len(stations), np.nan)
    try:
        water_m = quantity(stations, "the water table", _WATER, LENGTHS)
        if water_m is None:
            return unknown
        stations.refuse(water_m < 0, "the water table is negative. Give its depth below the surface.")
    except InputError as fault:
        warn(f"{fault} Until then, no water table is taken from {stations.label}.")
        return unknown
    if bare := [name for name in stations.matching(_WATER) if not has_foot_mark(name)]:
        warn(
            f"{stations.label}: {bare[0]} states no unit, and is read as metres below the surface. "
            "If it is in feet, end its name with _ft."
        )
    return water_m


def holds_readings(table: Table) -> bool:
    """Whether its columns are those of CPT or SPT soundings."""
    blows = (_OPTIONAL[name][0] for name in ("n", "n60", "n1_60"))
    resistance = "|".join([with_units(_CONE, PRESSURES_KPA), *blows])
    return bool(table.matching(with_units(_DEPTH, LENGTHS)) and table.matching(resistance))


def read_sounding(table: Table) -> tuple[Sounding, list[int]]:
    """The sounding in these rows, and the numbers of the rows that are left out."""
    depth_m = _depth_m(table)
    weight = density_kgm3(table) * G_MPS2 / 1000
    table.refuse(weight <= 10, "the unit weight is 10 kN/m³ or less. Give the total weight, not the submerged one.")
    qc = _pressure_kpa(table, "the cone resistance", _CONE)
    kind: type[Sounding]
    if qc is not None and not np.isnan(qc).all():
        kind = ConeSounding
        readings = _cone(table, qc)
        usable = (qc > 0) & (qc < _LARGEST_CONE_KPA) & (readings["qt"] > 0)
        usable &= (readings["fs"] > _LEAST_KPA) & (readings["fs"] < _LARGEST_FRICTION_KPA)
    else:
        kind = BlowSounding
        readings = _blows(table, depth_m)
        usable = ~np.isnan(readings["blows"])
        if np.isnan(weight).any():
            warn(f"{table.label}: unit_weight_knm3 is taken as {_USUAL_WEIGHT_KNM3:g} where an SPT gives none.")
        weight = np.nan_to_num(weight, nan=_USUAL_WEIGHT_KNM3)
    unusable_rows = table.row_numbers[~usable & (depth_m > 0)].tolist()
    usable &= depth_m > 0  # a reading at the surface stands for no soil, and bears no stress
    if usable.sum() < 2:
        raise InputError(
            f"{table.label}, row {table.row_numbers[0]}: a sounding needs two readings or more. Remove it."
        )
    readings = {name: value[usable] if np.ndim(value) else value for name, value in readings.items()}
    sounding = kind(depth_m[usable], weight[usable], _stated_water_table_m(table), **readings)
    return sounding, unusable_rows
