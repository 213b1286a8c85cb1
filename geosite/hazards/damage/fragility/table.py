"""Tables of lognormal curves, with a row for each class, or for each class and state."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from geosite.errors import InputError, concerning, listing, warn
from geosite.hazards.damage.fragility.checks import checked_lognormal, measure_and_unit, size_of
from geosite.hazards.damage.fragility.curves import Curves
from geosite.hazards.damage.fragility.headers import Heading, heading_of
from geosite.hazards.damage.fragility.model import FragilityModel, given_twice
from geosite.hazards.damage.fragility.states import four_states, grade_of
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table, plain_name
from geosite.shaking.recordings.column_names import model_unit

_CLASS_COLUMNS = (
    "(building_|vulnerability_)?class|vulnerability|(gem_)?taxonomy",
    "(building_)?(typology|type)",
    "name|curve",
    "id",
)
_MEASURE_COLUMNS = "measure|imt|im|im_type|intensity_measure(_type)?|demand_type"
_UNIT_COLUMNS = "(im_|iml_?|demand_)?units?"
_STATE_COLUMNS = "(damage_|limit_)?state|ds|ls|(damage_)?(grade|level)"
_EXAMPLE = "class, measure, slight_g, moderate_g, extensive_g, complete_g, beta"


@dataclass(frozen=True, kw_only=True)
class _Entry:
    """One state of one class. A number that is missing is None, so that repeats are equal."""

    name: str
    state: str
    measure: str
    units: tuple[str, str]
    family: str
    median: float | None
    beta: float | None
    row: int = field(compare=False)


def _texts(table: Table, column: str | None, otherwise: str = "") -> list[str]:
    return [otherwise] * len(table) if column is None else table.texts(column)


def _numbers(table: Table, column: str) -> list[float | None]:
    return [None if np.isnan(number) else number for number in table.numbers(column).tolist()]


def _measures(table: Table, median: Heading) -> list[str]:
    """Each row's measure, with the period where a column of its own has that."""
    column = table.find("the measure", _MEASURE_COLUMNS)
    if column is None and not median.measure:
        raise InputError(
            f"{table.label} does not say which measure of shaking its curves are in. Add a column measure, "
            "with PGA, PGV or such as SA(0.3)."
        )
    measures = _texts(table, column, median.measure)
    periods = _texts(table, table.find("the period", "(period|t)(_s)?"))
    return [
        f"SA({period})" if period and plain_name(measure) in ("sa", "psa", "sa_t") else measure
        for measure, period in zip(measures, periods, strict=True)
    ]


def _entries(table: Table, states: list[str], median: Heading, beta: Heading) -> list[_Entry]:
    """An entry for each row, from one column of medians. `states` gives each row's."""
    names = table.texts(table.require("the class", *_CLASS_COLUMNS))
    medians = _numbers(table, median.column)
    nameless = np.array([not name and value is not None for name, value in zip(names, medians, strict=True)])
    table.refuse(nameless, "the class is blank. Name it in every row.")
    betas = _numbers(table, beta.column)
    measures = _measures(table, median)
    units = _texts(table, table.find("the unit", _UNIT_COLUMNS))
    families = _texts(table, table.find("the distribution", f"{median.state}_family", "family|distribution"))
    return [
        _Entry(
            name=name,
            state=states[row],
            measure=measures[row],
            units=(median.unit, units[row]),
            family=plain_name(families[row]),
            median=medians[row],
            beta=betas[row],
            row=table.row_numbers[row],
        )
        for row, name in enumerate(names)
        if name
    ]


def _only(table: Table, headings: list[Heading], what: str, remedy: str) -> Heading:
    if not headings:
        raise InputError(f"{table.label}: no column for {what} among {table.nearest(what)}. {remedy}")
    if len(headings) > 1:
        columns = listing(heading.column for heading in headings)
        raise InputError(f"{table.label}: several columns could be {what} ({columns}). Remove all but one.")
    return headings[0]


def _beta_of(table: Table, betas: list[Heading], state: str) -> Heading:
    """A state's own column, or else the one that all share."""
    own = [beta for beta in betas if grade_of(beta.state) == grade_of(state)]
    shared = [beta for beta in betas if not beta.state]
    remedy = "Give the standard deviation of the natural logarithm as beta, or as beta_slight and so on."
    return _only(table, own or shared, f"the beta of {state}" if state else "the beta", remedy)


def _states_and_entries(table: Table) -> tuple[list[str], list[_Entry]]:
    headings = [heading for heading in map(heading_of, dict.fromkeys(table.header)) if heading is not None]
    betas = [heading for heading in headings if heading.is_beta]
    medians = [heading for heading in headings if not heading.is_beta]
    remedy = f"Give the columns {_EXAMPLE}; or class, measure, state, median_g, beta."
    if of_states := [median for median in medians if median.state]:
        states = four_states(list(dict.fromkeys(median.state for median in of_states)), table.label)
        entries = []
        for state in states:
            median = _only(table, [each for each in of_states if each.state == state], f"the median of {state}", remedy)
            entries += _entries(table, [state] * len(table), median, _beta_of(table, betas, state))
        return states, entries
    median = _only(table, medians, "the medians", remedy)
    row_states = [plain_name(text) for text in table.texts(table.require("the damage state", _STATE_COLUMNS))]
    states = four_states([state for state in dict.fromkeys(row_states) if state], table.label)
    return states, _entries(table, row_states, median, _beta_of(table, betas, ""))


def _curves(entries: list[_Entry], states: list[str], label: str) -> Curves:
    rows = sorted({entry.row for entry in entries})
    with concerning(f'{label}, {"rows" if len(rows) > 1 else "row"} {listing(rows)}, "{entries[0].name}"'):
        distinct = {entry for entry in entries if entry.state in states}
        by_state = {entry.state: entry for entry in distinct}
        if len(by_state) < len(distinct):
            raise given_twice()
        if lacking := [state for state in states if state not in by_state]:
            raise InputError(f"the state {lacking[0]} has no curve. Add its row.")
        ordered = [by_state[state] for state in states]
        measures, measure_units = zip(*(measure_and_unit(entry.measure) for entry in ordered), strict=True)
        if len(set(measures)) > 1:
            raise InputError("the states are in different measures. Give all four in one.")
        if odd := [entry.family for entry in ordered if entry.family not in ("", "lognormal", "log_normal", "logncdf")]:
            raise InputError(f"the distribution is {odd[0]}. Give lognormal curves.")
        measure = measures[0]
        units = [[unit, *entry.units] for unit, entry in zip(measure_units, ordered, strict=True)]
        if not all(map(any, units)):
            warn(
                f"{label}: medians without a unit are taken to be in {model_unit(measure)}. To state it, add a column "
                "unit."
            )
        sizes = np.array([size_of(stated, measure) for stated in units])
        medians = sizes * np.array([entry.median for entry in ordered], dtype=float)
        return checked_lognormal(measure, medians, np.array([entry.beta for entry in ordered], dtype=float))


def read_curve_table(source: Any) -> FragilityModel:
    table = read_table(source, "the table of curves")
    states, entries = _states_and_entries(table)
    by_name: dict[str, list[_Entry]] = {}
    for entry in entries:
        by_name.setdefault(entry.name, []).append(entry)
    if not by_name:
        raise InputError(f"{table.label} has no curves. Give a class and its medians in each row.")
    readers = {name: partial(_curves, own, states, table.label) for name, own in by_name.items()}
    return FragilityModel(label=table.label, readers=dict(readers))
