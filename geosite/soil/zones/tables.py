"""Tables of zone amplification: geosite's own, and V5, V6 and V7 of the Groningen model."""

from typing import Any

import numpy as np

from geosite.errors import InputError, concerning, listing
from geosite.io.table import Table, read_table
from geosite.shaking.coefficients import Coefficients
from geosite.shaking.measure import PGA, Measure
from geosite.soil.zones import model as zone_model
from geosite.soil.zones.model import GRONINGEN_ROCK_MPS, LinearTerm, ZoneModel

_COMMON = {
    "f2": "f2",
    "f3": "f3",
    "sigma_low": "sigma_low|phi_?s2s_1|s1",
    "sigma_high": "sigma_high|phi_?s2s_2|s2",
    "rock_low": "rock_low|sa_low|xl",
    "rock_high": "rock_high|sa_high|xh",
}
_PUBLISHED = {name: name for name in ("a0", "a1", "b0", "b1")} | {"af_min": "af_?min", "af_max": "af_?max"}
_FORMS: dict[str, tuple[LinearTerm, dict[str, str]]] = {  # by a column that only that form has
    "f1": (zone_model.fitted_f1, {"f1": "f1"}),
    "mref2": (zone_model.groningen_v7_f1, _PUBLISHED | {n: n for n in ("a2", "b2", "a3", "ma", "mb", "mref2", "rref")}),
    "m1": (zone_model.groningen_v5_f1, _PUBLISHED | {"m1": "m1", "m2": "m2"}),
}


def _measures(table: Table) -> tuple[Table, list[Measure]]:
    if column := table.find("the measure", "measure"):
        with concerning(table.label):
            return table, [Measure.parse(text) for text in table.texts(column)]
    column = table.require("the period", "t|period(_s)?")
    table.refuse(np.isnan(table.numbers(column)), f"{column} is missing. Fill it in.")
    table = table.take(table.numbers(column) > 0)  # V5 and V6 list PGV, which has other equations, as -10
    return table, [Measure.parse(period) for period in table.numbers(column)]


def _reference_mps(table: Table, published: bool) -> float:
    if published:
        return GRONINGEN_ROCK_MPS
    values = table.numbers(table.require("reference_vs30_mps", "reference_vs30(_mps)?"))
    table.refuse(~(values == values[0]), "reference_vs30_mps differs from the first row's. Give all zones one rock.")
    return float(values[0])


def read_zone_model(source: Any, role: str) -> ZoneModel:
    table = read_table(source, role)
    form = next((sign for sign in _FORMS if table.matching(sign)), None)
    if form is None:
        raise InputError(
            f"{table.label} is not a zone model. Give a zone_model.csv, or Groningen's V5, V6 or V7 table."
        )
    f1, own = _FORMS[form]
    table, measures = _measures(table)
    patterns = _COMMON | own | ({"rock_max": "rock_max"} if table.matching("rock_max") else {})
    values = {name: table.numbers(table.require(name, pattern)) for name, pattern in patterns.items()}
    for name, column in values.items():
        table.refuse(np.isnan(column), f"{name} is missing. Fill it in.")
    for name in ("f3", "sigma_low", "sigma_high", "rock_low"):
        table.refuse(values[name] <= 0, f"{name} is not above zero. Correct it.")
    table.refuse(
        values["rock_high"] <= values["rock_low"], "the high rock motion is not above the low one. Correct it."
    )

    zones, zone = np.unique(table.texts(table.require("the zone", "zone(_id)?", "id")), return_inverse=True)
    rows = {}
    for measure in dict.fromkeys(measures):
        here = np.array([other == measure for other in measures])
        if uneven := zones[np.bincount(zone[here], minlength=zones.size) != 1].tolist():
            raise InputError(
                f"{table.label}: zones {listing(uneven)} have no row, or several, for {measure}. Give each one."
            )
        rows[measure] = {
            name: np.append(column[here][np.argsort(zone[here])], np.nan) for name, column in values.items()
        }
    if form != "f1" and Measure("SA", 0.01) in rows:
        rows[PGA] = rows[Measure("SA", 0.01)]  # the field's model makes no difference between the two
    synthetic = any("true" in map(str.casefold, table.texts(column)) for column in table.matching("synthetic"))
    return ZoneModel(
        zones.tolist(), Coefficients(table.label, rows), f1, _reference_mps(table, form != "f1"), synthetic
    )
