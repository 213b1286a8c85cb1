"""Tables of zone amplification: geosite's own, and V5, V6 and V7 of the Groningen model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geosite.errors import InputError, concerning, listing
from geosite.io.tables.ids import required_id_column
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.shaking.coefficients import Coefficients
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.rock.stochastic import StochasticModel
from geosite.soil.profile_tables import PROFILE_SUBJECTS
from geosite.soil.zones.cautions import warn_of_marked_zones
from geosite.soil.zones.model import (
    GRONINGEN_ROCK_MPS,
    LinearTerm,
    Parameters,
    ZoneModel,
    fitted_f1,
    groningen_v5_f1,
    groningen_v7_f1,
    stochastic_on,
    with_no_zone,
)

# The parameters of every form, each with the names that its column may have.
_COMMON_COLUMNS = {
    "f2": "f2",
    "f3": "f3",
    "sigma_low": "sigma_low|phi_?s2s_1|s1",
    "sigma_high": "sigma_high|phi_?s2s_2|s2",
    "rock_low": "rock_low|sa_low|xl",
    "rock_high": "rock_high|sa_high|xh",
}
_GRONINGEN_LIMIT_COLUMNS = {"af_min": "af_?min", "af_max": "af_?max"}


@dataclass(frozen=True)
class _Form:
    """A kind of table. `telltale` is a column that no later form has; `f1_columns` are those that `f1` needs."""

    telltale: str
    f1: LinearTerm
    f1_columns: tuple[str, ...]
    is_groningen: bool


_FORMS = (
    _Form("f1", fitted_f1, ("f1",), is_groningen=False),
    _Form(
        "mref2",
        groningen_v7_f1,
        ("a0", "a1", "b0", "b1", "a2", "b2", "a3", "ma", "mb", "mref2", "rref"),
        is_groningen=True,
    ),
    _Form("m1", groningen_v5_f1, ("a0", "a1", "b0", "b1", "m1", "m2"), is_groningen=True),
)


def zone_column(table: Table, *, named: str | None = None, key: str | None = None, groups_rows: bool = True) -> str:
    """A column named for the zone outranks that of the borehole which stands for it."""
    subjects = ("zone",) if table.matching("zone(_?(id|code|no|nr|number|name))?") else ("zone", *PROFILE_SUBJECTS)
    return required_id_column(table, subjects, what="the zone", named=named, key=key, groups_rows=groups_rows)


def read_zone_model(source: Any, role: str) -> ZoneModel:
    """From a table with a row for each zone and measure. Messages call a DataFrame by its `role`."""
    table = read_table(source, role)
    form = _form_of(table)
    table, measures = _measures(table)
    parameters = _parameters(table, form)
    # With one measure, each zone has one row, and a row's number may well be its name.
    column = zone_column(table, groups_rows=len(set(measures)) > 1)
    zones, rows = _by_measure(table, column, measures, parameters)
    warn_of_marked_zones(table, column)
    if form.is_groningen and Measure("SA", 0.01) in rows:
        rows[PGA] = rows[Measure("SA", 0.01)]  # the field's model makes no difference between the two
    rock_mps = GRONINGEN_ROCK_MPS if form.is_groningen else _common_value(table, "reference_vs30_mps", "reference_vs30")
    return ZoneModel(
        zones=zones,
        coefficients=Coefficients(table.label, rows),
        f1=form.f1,
        reference_vs30_mps=rock_mps,
        stochastic=_stochastic_model(table, rock_mps),
        synthetic=any("true" in map(str.casefold, table.texts(column)) for column in table.matching("synthetic")),
    )


def _form_of(table: Table) -> _Form:
    for form in _FORMS:
        if table.matching(form.telltale):
            return form
    raise InputError(f"{table.label} is not a zone model. Give a zone_model.csv, or Groningen's V5, V6 or V7 table.")


def _measures(table: Table) -> tuple[Table, list[Measure]]:
    """The rows that are read, and the measure of each."""
    if column := table.find("the measure", "measure"):
        texts = table.texts(column)
        with concerning(table.label):
            return table, [Measure.parse(text) for text in texts]
    column = table.require("the period", "t|period(_s)?")
    table.refuse(np.isnan(table.numbers(column)), f"{column} is missing. Fill it in.")
    table = table.take(table.numbers(column) > 0)  # V5 and V6 list PGV, which has other equations, as -10
    return table, [Measure.parse(period) for period in table.numbers(column)]


def _parameters(table: Table, form: _Form) -> Parameters:
    """Each parameter by row, checked."""
    patterns = _COMMON_COLUMNS | {name: name for name in form.f1_columns}
    if form.is_groningen:
        patterns |= _GRONINGEN_LIMIT_COLUMNS
    if table.matching("rock_max"):
        patterns["rock_max"] = "rock_max"
    parameters = {name: table.numbers(table.require(name, pattern)) for name, pattern in patterns.items()}

    for name, values in parameters.items():
        table.refuse(np.isnan(values), f"{name} is missing. Fill it in.")
    for name in ("f3", "sigma_low", "sigma_high", "rock_low"):
        table.refuse(parameters[name] <= 0, f"{name} is not above zero. Correct it.")
    table.refuse(
        parameters["rock_high"] <= parameters["rock_low"], "the high rock motion is not above the low one. Correct it."
    )
    return parameters


def _by_measure(
    table: Table, column: str, measures: list[Measure], parameters: Parameters
) -> tuple[list[str], dict[Measure, Parameters]]:
    """The zones in order, and for each measure its parameters in that order. `column` names the zones."""
    zones, zone_of_row = np.unique(table.texts(column), return_inverse=True)
    by_measure = {}
    for measure in dict.fromkeys(measures):
        rows = np.flatnonzero([other == measure for other in measures])
        rows_of_zone = np.bincount(zone_of_row[rows], minlength=zones.size)
        if uneven := zones[rows_of_zone != 1].tolist():
            raise InputError(
                f"{table.label}: zones {listing(uneven)} have no row, or several, for {measure}. Give each one."
            )
        in_order = rows[np.argsort(zone_of_row[rows])]
        by_measure[measure] = {name: with_no_zone(values[in_order]) for name, values in parameters.items()}
    return zones.tolist(), by_measure


def _common_value(table: Table, name: str, *other_names: str) -> float:
    values = table.numbers(table.require(name, name, *other_names))
    table.refuse(~(values > 0), f"{name} is missing or not above zero. Fill it in.")
    table.refuse(values != values[0], f"{name} differs from the first row's. Give all zones one rock.")
    return float(values[0])


def _stochastic_model(table: Table, rock_mps: float) -> StochasticModel | None:
    if not table.matching("kappa_s|stress_bar"):
        return None
    kappa_s = _common_value(table, "kappa_s")
    stress_bar = _common_value(table, "stress_bar")
    with concerning(table.label):
        return stochastic_on(rock_mps, kappa_s=kappa_s, stress_bar=stress_bar)
