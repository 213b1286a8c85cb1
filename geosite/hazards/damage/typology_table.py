"""Reading and checking a typology table."""

from collections.abc import Callable
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import listing, warn
from geosite.hazards.damage.material_words import material_of
from geosite.hazards.damage.percentages import has_percent_sign, without_percent_signs
from geosite.hazards.damage.typology import DEFAULT_TYPOLOGY, MATERIALS, SECTORS, Typology
from geosite.hazards.damage.use_words import sector_of
from geosite.io.table import Table, plain_name, read_table

_ANY = ("", "any", "all", "*", "-")
_MAY_BE_ZERO = ["design_shear", "column_over_beam", "wall_ratio_per_storey", "live_load_kpa", "damping"]


def _is_fraction(parameter: str) -> bool:
    by_ending = parameter.endswith(("_ratio", "_share", "_shear", "efficiency"))
    return by_ending or parameter.startswith(("drift", "damping"))


def _check_ranges(table: Table, parameters: list[str], low: Floats, high: Floats) -> None:
    low_is_valid = (low > 0) | (np.isin(parameters, _MAY_BE_ZERO) & (low == 0))
    table.refuse(~(low_is_valid & (high >= low)), "low and high are not a range above zero. Correct them.")
    fraction = np.array([_is_fraction(name) for name in parameters])
    table.refuse(fraction & (high > 1), "the value is over 1. Give a fraction, not percent.")
    table.refuse(np.equal(parameters, "ductility_factor") & (low < 1), "the ductility factor is under 1. Correct it.")


def _codes(table: Table, what: str, names: tuple[str, ...], read: Callable[[str], float]) -> Floats:
    """-1 where a row is for any."""
    texts = table.texts(table.require(what, what))
    codes = np.array([-1.0 if text.casefold() in _ANY else read(text) for text in texts])
    table.refuse(np.isnan(codes), f"the {what} is unknown. Give {', '.join(names)}, or nothing.")
    return codes


def _limits(table: Table, what: str) -> list[Floats]:
    first = np.nan_to_num(table.numbers(table.require(f"from_{what}", f"from_{what}")), nan=-np.inf)
    last = np.nan_to_num(table.numbers(table.require(f"to_{what}", f"to_{what}")), nan=np.inf)
    table.refuse(first > last, f"from_{what} is above to_{what}, so the row never applies. Correct them.")
    return [first, last]


def _values(table: Table, what: str, parameters: list[str]) -> Floats:
    column = table.require(what, what)
    in_percent = has_percent_sign(table, column)
    is_fraction = np.array([_is_fraction(name) for name in parameters])
    table.refuse(in_percent & ~is_fraction, f"{what} is in percent, but the parameter is no fraction. Give a number.")
    numbers = without_percent_signs(table, column).numbers(column)
    return np.where(in_percent, numbers / 100, numbers)


def read_typology(source: Any) -> Typology:
    table = read_table(source, "the typology")
    parameters = [plain_name(text) for text in table.texts(table.require("parameter", "parameter"))]
    material = _codes(table, "material", MATERIALS, material_of)
    sector = _codes(table, "sector", SECTORS, sector_of)
    low = _values(table, "low", parameters)
    high = _values(table, "high", parameters)
    _check_ranges(table, parameters, low, high)
    rows = np.column_stack([material, sector, *_limits(table, "year"), *_limits(table, "storeys"), low, high])
    return Typology.of(table.label, parameters, rows)


def warn_of_unknown_parameters(typology: Typology) -> None:
    """A misspelt row would otherwise leave the result as it was, in silence."""
    if unknown := sorted(set(typology.rows) - set(read_typology(DEFAULT_TYPOLOGY).rows)):
        warn(
            f"{typology.label}: the parameters {listing(unknown)} are unknown, and are not used. Check their spelling."
        )
