"""The columns of a table of CPT or SPT readings: their names, units and ranges."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.hazards.liquefaction.soundings.soil_classes import CLASS_COLUMNS
from geosite.io.tables.column_names import plain_name
from geosite.io.tables.points import POSITION_COLUMNS
from geosite.io.tables.quantities import has_foot_mark, quantity, with_units
from geosite.io.tables.table import Table
from geosite.io.tables.units import PRESSURES_KPA
from geosite.soil.profile_tables import LENGTHS, WEIGHT_COLUMNS

# The names of each quantity without its unit. The rarer count only where the usual are absent.
CONE = ("q_?c|cone_resistance|tip_resistance", "(cone|tip)(_(resistance|stress))?(_qc)?|conusweerstand")
CORRECTED_CONE = ("q_?t", "(corrected|total)_(cone|tip)_(resistance|stress)(_qt)?")
FRICTION = ("f_?s|sleeve_friction", "(sleeve|local_friction|sleeve_(friction|resistance|stress))(_fs)?")
PORE = ("u_?2?", "pore_(water_)?pressure(_u_?2?)?")
_DEPTH = ("depth|penetration_length", "(test|sample|corrected)_depth|diepte|tiefe|profondeur|profondit[aà]|profundidad")
_WATER = "(ground_?)?water(_table|_level)?(_depth)?|depth_to_water|gw[ltd]|wt"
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
_ANY_DEPTH = "|".join(_DEPTH)
_ANY_CONE = "|".join(CONE + CORRECTED_CONE)
_ANY_BLOWS = "|".join(_OPTIONAL[name][0] for name in ("n", "n60", "n1_60"))
_DEPTH_NAME = re.compile(with_units(_ANY_DEPTH, LENGTHS))
_RESISTANCE_NAME = re.compile(f"({_ANY_CONE})(_.*)?|{_ANY_BLOWS}")
# Words of a driller's log: refusal, sinking under the hammer's or the rods' weight, and non-plastic.
_LOG_WORDS = {r"r|ref(usal)?|>\s*(50|100)|(50|100)\s*[/+].*": "100", r"wo[hr]|np": "0"}


class ConeColumnError(InputError):
    """A fault that may be the header's, and so that of every CPT in the table."""


def _first_quantity(table: Table, what: str, stems: tuple[str, ...], units: dict[str, float]) -> Floats | None:
    found = (quantity(table, what, stem, units) for stem in stems)
    return next((values for values in found if values is not None), None)


def pressure_kpa(table: Table, what: str, stems: tuple[str, ...], *, needs_unit: bool = True) -> Floats | None:
    values = _first_quantity(table, what, stems, PRESSURES_KPA)
    if values is None and needs_unit and (bare := table.matching(f"({stems[0]})(_.*)?")):
        raise ConeColumnError(f"{table.label}: {bare[0]} states no known unit. End its name with _mpa or _kpa.")
    return values


def depths_m(table: Table) -> Floats:
    depth_m = _first_quantity(table, "the depth", _DEPTH, LENGTHS)
    if depth_m is None:
        raise InputError(f"{table.label}: no column for the depth among {table.nearest(_DEPTH[0])}. Add depth_m.")
    return depth_m


def is_in_feet(table: Table) -> bool:
    return bool(table.matching(f"({_ANY_DEPTH})_(in_)?(ft|feet).*"))


def optional(table: Table, name: str, usual: float = np.nan) -> Floats:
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
    for column in table.matching(f"{_OPTIONAL['pi'][0]}|{_ANY_BLOWS}"):
        for pattern, number in _LOG_WORDS.items():
            for word in sorted({text for text in table.texts(column) if re.fullmatch(pattern, text.casefold())}):
                cells[np.array(table.texts(column)) == word, table.header.index(column)] = number
                warn(f"{table.label}: in {column}, {re.sub('/.+', '/...', word)} is read as {number}.")
    return replace(table, cells=cells)


def warn_of_columns(table: Table, id_column: str | None) -> None:
    if bare := [name for name in table.matching(_ANY_DEPTH) if not has_foot_mark(name)]:
        warn(f"{table.label}: {bare[0]} states no unit, and is read as metres. If it is in feet, call it depth_ft.")
    if is_in_feet(table) and (bare := table.matching(_WATER)):
        warn(
            f"{table.label}: {bare[0]} states no unit, and is read as metres. If it is in feet, end its name with _ft."
        )
    has_qc = table.matching(with_units("|".join(CONE), PRESSURES_KPA))
    pressures = "|".join((CONE if has_qc else CORRECTED_CONE) + FRICTION + PORE)
    known = [with_units(pressures, PRESSURES_KPA), with_units(f"{_ANY_DEPTH}|{_WATER}", LENGTHS)]
    known += [WEIGHT_COLUMNS, *POSITION_COLUMNS, *(pattern for pattern, _, _ in _OPTIONAL.values())]
    if table.matching(_ANY_BLOWS):
        known += CLASS_COLUMNS
    table.warn_of_unused([id_column or "", *table.matching("|".join(known))])


def stated_water_table_m(table: Table) -> float:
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


def names_readings(cells: list[Any]) -> bool:
    """Whether a row of a file is the header of CPT or SPT readings, whose units may follow in the next."""
    if not all(isinstance(cell, str) and not cell.endswith(":") for cell in cells):
        return False
    names = [plain_name(cell) for cell in cells]
    return any(map(_DEPTH_NAME.fullmatch, names)) and any(map(_RESISTANCE_NAME.fullmatch, names))


def holds_readings(table: Table) -> bool:
    """Whether its columns are those of CPT or SPT soundings."""
    resistance = f"{with_units(_ANY_CONE, PRESSURES_KPA)}|{_ANY_BLOWS}"
    return bool(table.matching(_DEPTH_NAME.fullmatch) and table.matching(resistance))
