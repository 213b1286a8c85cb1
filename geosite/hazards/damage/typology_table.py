"""Reading and checking a typology table."""

from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.hazards.damage.typology import MATERIALS, SECTORS, Typology
from geosite.io.table import Table, plain_name, read_table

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


def read_typology(source: Any) -> Typology:
    table = read_table(source, "the typology")
    columns = []
    for what, names in (("material", MATERIALS), ("sector", SECTORS)):
        texts = [text.casefold() for text in table.texts(table.require(what, what))]
        table.refuse(~np.isin(texts, ["", *names]), f"the {what} is unknown. Give {', '.join(names)}, or nothing.")
        columns.append(np.array([names.index(text) if text else -1.0 for text in texts]))
    for what, empty in (("from_year", -np.inf), ("to_year", np.inf), ("from_storeys", -np.inf), ("to_storeys", np.inf)):
        columns.append(np.nan_to_num(table.numbers(table.require(what, what)), nan=empty))
    low, high = (table.numbers(table.require(what, what)) for what in ("low", "high"))
    parameters = [plain_name(text) for text in table.texts(table.require("parameter", "parameter"))]
    _check_ranges(table, parameters, low, high)
    return Typology.of(table.label, parameters, np.column_stack([*columns, low, high]))
