"""What a survey's table says was seen: a grade a building, or shares or numbers of buildings by state."""

import re
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, listing, warn
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.notations.percentages import has_percent_sign, without_percent_signs
from geosite.hazards.damage.survey.grades import state_of
from geosite.io.tables.spelled_numbers import means_missing
from geosite.io.tables.table import Table, plain_name

_GRADE_COLUMNS = (
    r"(observed_)?(ems_?(98)?_?)?(damage_?)?(grade|state|level)(_ems_?(98)?)?",
    r"(observed_)?damage(_?class)?|observed|ems_?(98)?|ds|dg|dl",
)
_PERCENT = "pct|perc|percent|percentage"
_AROUND_A_STATE = rf"^(p|n|share|observed|reached|reaching|{_PERCENT})_|_(share|or_worse|{_PERCENT})$"
_ROUNDING = 0.03  # of shares that should add up to 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Observed:
    """By state but "none" and by row, the share that reached it, or NaN where that was not surveyed."""

    reached: Floats
    buildings: Floats | None  # that each row speaks of, if its cells show that
    read_as: str


def _from_grades(table: Table, column: str) -> Observed:
    texts = table.texts(column)
    state_by_text = {text: state_of(text) for text in set(texts)}
    unknown = sorted(text for text, state in state_by_text.items() if state is None and not means_missing(text))
    table.refuse(
        np.isin(texts, unknown),
        f"{column} has {listing(unknown, 4)}, which is no one damage grade. Write 0 to 5, D0 to D5 or "
        f"{listing(STATES)}, or leave it empty.",
    )
    states = np.array([state_by_text[text] for text in texts], dtype=float)
    if "1" in state_by_text and 0 not in states:
        warn(f"{table.label}: {column} has no 0, and 1 is read as slight damage. If 1 means none, number it from 0.")
    reached = np.where(np.isnan(states), np.nan, states >= np.arange(1, len(STATES))[:, None])
    return Observed(reached=reached, buildings=np.ones(len(table)), read_as=f"grades from {column}")


def _state_columns(table: Table) -> dict[str, int]:
    """Each column that is named for a state, with that state. A column "No" numbers the rows."""
    names = {column: re.sub(_AROUND_A_STATE, "", plain_name(column)) for column in table.header}
    states = {column: state_of(name) for column, name in names.items() if name != "no"}
    return {column: state for column, state in states.items() if state is not None}


def _numbers_in(table: Table, column: str) -> Floats:
    """Percentages that are marked as such become shares."""
    signed = has_percent_sign(table, column)
    numbers = (without_percent_signs(table, column) if signed.any() else table).numbers(column)
    table.refuse(numbers < 0, f"{column} is negative. Correct it or leave it empty.")
    if "%" in column or re.search(_PERCENT, plain_name(column)):
        return numbers / 100
    table.refuse(signed.any() & ~signed & (numbers > 0), f"{column} lacks the % of its other rows. Add it.")
    return np.where(signed, numbers / 100, numbers)


def _in_any_state(by_state: Mask) -> Mask:
    return np.logical_or.reduce(by_state)


def _rises(by_state: Floats) -> Mask:
    """Whether a row gives some state more than a milder one."""
    return _in_any_state(by_state > np.fmin.accumulate(by_state, axis=0) + 1e-6)


def _from_reached(table: Table, columns: dict[str, int], numbers: Floats) -> Observed:
    by_state = np.full((len(STATES), len(table)), np.nan)
    for state, values in zip(columns.values(), numbers, strict=True):
        by_state[state] = np.fmax(by_state[state], values)  # whatever reached grade 5 reached grade 4
    reached = by_state[1:]
    if_in_state = "If they are the buildings in each state, add a column none for the undamaged."
    table.refuse(
        _in_any_state(reached > 1),
        f"a share is above 1. If they are percentages, end the columns' names with _percent. {if_in_state}",
    )
    table.refuse(_rises(reached), f"more buildings reach a worse state than a milder one. {if_in_state}")
    return Observed(reached=reached, buildings=None, read_as=f"shares that reached {listing(columns)} or worse")


def _from_in_state(table: Table, columns: dict[str, int], numbers: Floats) -> Observed:
    states = np.array(list(columns.values()))
    if lacking := [name for state, name in enumerate(STATES) if state not in states]:
        raise InputError(
            f"{table.label} has a column for the undamaged, but none for {listing(lacking)}. Give all five states, "
            "or only the shares that reached each surveyed state or worse."
        )
    is_empty = np.isnan(numbers)
    table.refuse(
        _in_any_state(is_empty) & _in_any_state(~is_empty), "some states are empty. Write 0 where there were none."
    )
    sums = numbers.sum(axis=0)
    sums[sums == 0] = np.nan
    reached = np.array([numbers[states >= state].sum(axis=0) for state in range(1, len(STATES))]) / sums
    if any(not (np.abs(sums / whole - 1) > _ROUNDING).any() for whole in (1, 100)):
        return Observed(reached=reached, buildings=None, read_as=f"shares in each of {listing(columns)}")
    table.refuse(
        _in_any_state(numbers % 1 > 0),
        "the states are not whole numbers of buildings, and not every row adds up to 1 or to 100. Correct them.",
    )
    return Observed(reached=reached, buildings=sums, read_as=f"buildings in each of {listing(columns)}")


def _from_states(table: Table, columns: dict[str, int]) -> Observed:
    """A column for the undamaged marks a table of what is in each state, unless it is the rest of those damaged."""
    columns = dict(sorted(columns.items(), key=lambda item: item[1]))
    states = list(columns.values())
    if twins := [column for column, state in columns.items() if states.count(state) > 1 and state < len(STATES) - 1]:
        raise InputError(f"{table.label}: {listing(twins)} name the same state. Rename or remove all but one.")
    numbers = np.array([_numbers_in(table, column) for column in columns])
    if states[0] != 0:
        return _from_reached(table, columns, numbers)
    is_the_rest = states[1] == 1 and not (np.abs(numbers[0] + numbers[1] - 1) > 1e-3).any()
    if is_the_rest and not _rises(numbers[1:]).any():
        return _from_reached(table, dict(list(columns.items())[1:]), numbers[1:])
    return _from_in_state(table, columns, numbers)


def read_observed(table: Table) -> Observed:
    """Columns for several states come before a column of grades."""
    columns = _state_columns(table)
    if len(columns) > 1:
        return _from_states(table, columns)
    if grades := table.find("the damage grade", *_GRADE_COLUMNS):
        return _from_grades(table, grades)
    if any(columns.values()):
        return _from_states(table, columns)
    raise InputError(
        f"{table.label}: no observed damage among the columns {table.nearest('damage grade state', *STATES)}. Call a "
        f"column of grades damage_grade, or give the shares that reached {listing(STATES[1:])}."
    )
