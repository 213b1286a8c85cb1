"""Reading and checking a typology table."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.errors import listing, warn
from geosite.hazards.damage.assumptions.conditions import limits_of, refuse_other_columns, sets_of
from geosite.hazards.damage.assumptions.typology import DEFAULT_TYPOLOGY, SECTORS, Rows, Typology
from geosite.hazards.damage.classes import ANY_CLASS, CLASSES, CLASSES_OF_MATERIAL, CODE_LEVELS, FLOORS, MATERIALS
from geosite.hazards.damage.notations.material_words import material_of
from geosite.hazards.damage.notations.percentages import has_percent_sign, without_percent_signs
from geosite.hazards.damage.notations.use_words import sector_of
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table, plain_name

_CONDITIONS = "material|class|floors|code_level|sector|from_year|to_year|from_storeys|to_storeys"
_MAY_BE_ZERO = [
    "design_shear",
    "column_over_beam",
    "wall_ratio_per_storey",
    "live_load_kpa",
    "damping",
    "stock_sd_ln",
    "untied_share",
    "spreading_share",
    "ground_infill_share",
]


def _is_fraction(parameter: str) -> bool:
    by_ending = parameter.endswith(("_ratio", "_share", "_shear", "_drift", "efficiency"))
    return by_ending or parameter.startswith(("drift", "damping"))


def _check_ranges(table: Table, parameters: list[str], low: Floats, high: Floats) -> None:
    low_is_valid = (low > 0) | (np.isin(parameters, _MAY_BE_ZERO) & (low == 0))
    table.refuse(~(low_is_valid & (high >= low)), "low and high are not a range above zero. Correct them.")
    fraction = np.array([_is_fraction(name) for name in parameters])
    table.refuse(fraction & (high > 1), "the value is over 1. Give a fraction, not percent.")
    table.refuse(np.equal(parameters, "ductility_factor") & (low < 1), "the ductility factor is under 1. Correct it.")


def _values(table: Table, what: str, parameters: list[str]) -> Floats:
    column = table.require(what, what)
    in_percent = has_percent_sign(table, column)
    is_fraction = np.array([_is_fraction(name) for name in parameters])
    table.refuse(in_percent & ~is_fraction, f"{what} is in percent, but the parameter is no fraction. Give a number.")
    numbers = without_percent_signs(table, column).numbers(column)
    return np.where(in_percent, numbers / 100, numbers)


def _classes(table: Table) -> Ints:
    """Those that both the material and the class of a row allow."""
    materials = sets_of(table, "material", MATERIALS, material_of)
    of_materials = ((materials[:, None] >> np.arange(len(MATERIALS))) & 1) @ CLASSES_OF_MATERIAL
    classes = of_materials & sets_of(table, "class", CLASSES)
    table.refuse(classes == 0, "the class is not of that material, so the row never applies. Correct one of them.")
    return classes


def read_typology(source: Any) -> Typology:
    table = read_table(source, "the typology")
    refuse_other_columns(table, _CONDITIONS, "parameter|low|high|source")
    parameters = [plain_name(text) for text in table.texts(table.require("parameter", "parameter"))]
    low = _values(table, "low", parameters)
    high = _values(table, "high", parameters)
    _check_ranges(table, parameters, low, high)
    first_year, last_year = limits_of(table, "year")
    fewest_storeys, most_storeys = limits_of(table, "storeys")
    rows = Rows(
        classes=_classes(table),
        floors=sets_of(table, "floors", FLOORS),
        code_levels=sets_of(table, "code_level", CODE_LEVELS),
        sectors=sets_of(table, "sector", SECTORS, sector_of),
        first_year=first_year,
        last_year=last_year,
        fewest_storeys=fewest_storeys,
        most_storeys=most_storeys,
        low=low,
        high=high,
    )
    return Typology(table.label, {name: rows.take(np.equal(parameters, name)) for name in dict.fromkeys(parameters)})


@cache
def built_in_typology() -> Typology:
    return read_typology(DEFAULT_TYPOLOGY)


def _classes_without_rows(own: Typology, parameter: str) -> int:
    if parameter not in own.rows:
        return ANY_CLASS
    return ANY_CLASS & ~int(np.bitwise_or.reduce(own.rows[parameter].classes))


def _tells_classes_apart(rows: Rows) -> bool:
    """Whether some row holds for only a part of a material's classes."""
    shared = rows.classes[:, None] & CLASSES_OF_MATERIAL
    return bool(((shared != 0) & (shared != CLASSES_OF_MATERIAL)).any())


def _warn_of_levelled_classes(own: Typology, built_in: Typology) -> None:
    """A copy of the first release's typology knows only materials, and would make adobe as strong as brick."""
    if any(map(_tells_classes_apart, own.rows.values())):
        return
    levelled = []
    for parameter, rows in built_in.rows.items():
        replaced = rows.take((rows.classes & ~_classes_without_rows(own, parameter)) != 0)
        if _tells_classes_apart(replaced):
            levelled.append(parameter)
    if levelled:
        warn(
            f"{own.label} names no class, so all the classes of a material get the same {listing(levelled, 4)}, in "
            "which the built-in typology tells them apart. Keep only the rows that you changed, or add a column class."
        )


def read_own_typology(source: Any) -> Typology:
    """A user's table. Where it says nothing of a parameter for some class, the built-in rows hold."""
    own = read_typology(source)
    built_in = built_in_typology()
    if unknown := sorted(set(own.rows) - set(built_in.rows)):  # a misspelt row would change nothing, in silence
        warn(f"{own.label}: the parameters {listing(unknown)} are unknown, and are not used. Check their spelling.")

    _warn_of_levelled_classes(own, built_in)

    completed = {}
    borrowed = []
    for parameter, rows in built_in.rows.items():
        left_open = replace(rows, classes=rows.classes & _classes_without_rows(own, parameter))
        left_open = left_open.take(left_open.classes != 0)
        completed[parameter] = own.rows[parameter].followed_by(left_open) if parameter in own.rows else left_open
        if left_open.classes.size:
            borrowed.append(parameter)
    if borrowed:
        warn(f"{own.label}: for classes that it gives no row, {listing(borrowed, 4)} come from the built-in typology.")
    return Typology(own.label, completed)
