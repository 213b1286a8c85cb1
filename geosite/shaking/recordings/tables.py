"""Tables of what stations recorded: amplification, or ground motion."""

import re
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, listing, warn
from geosite.io.tables.doubted_rows import are_strays
from geosite.io.tables.table import Table, plain_name
from geosite.shaking.measure import HIGHPASS_MARGIN, LARGEST_ACCELERATION_G, Measure
from geosite.shaking.recordings.column_names import (
    MeasureColumn,
    described_columns,
    model_unit,
    tenths_reading,
    unit_size,
)

_LARGEST_LN_AMPLIFICATION = 7.0
_LARGEST_USUAL_LEVEL = np.log(5)
_LN_PER_CENT = np.log(0.01)
_ABOUT_A_MEASURE = r"sigma|sd|std|stddev|flag|err|error"


def measure_columns(table: Table) -> dict[Measure, list[MeasureColumn]]:
    """Columns such as ln_amp_0.5, amp_pga, psa_1, SA(0.5)_VALUE, T0.500S, rotD50_T0_500 and PGV (cm/s)."""
    columns: dict[Measure, list[MeasureColumn]] = {}
    for column in described_columns(table.header):
        columns.setdefault(column.measure, []).append(column)
    return columns


def _nearest_names(table: Table, measure: Measure) -> list[str]:
    """Of the columns that are not understood, those most like a name of the measure."""
    understood = {column.name for column in described_columns(table.header)}
    others = {plain_name(name): name for name in table.header if name not in understood}
    usual = f"sa_{measure.period_s:g}" if measure.kind == "SA" else measure.kind.lower()
    stem = rf"(^|_)(p?sa|amp|af|t)_?\d|{re.escape(f'{measure.period_s:g}')}" if measure.kind == "SA" else usual
    alike = [name for name in others if re.search(stem, name) or re.search("accel|peak", name)]
    names = get_close_matches(usual, alike, n=5, cutoff=0) or get_close_matches(usual, others, n=5, cutoff=0.5)
    return [others[name] for name in names if not re.search(rf"_({_ABOUT_A_MEASURE})$", name)]


def _lacking(table: Table, measure: Measure, key: str | None) -> InputError:
    columns = measure_columns(table)
    lack = f"{table.label} has no column for {measure}."
    for column, *_ in columns.values():
        if tenths_reading(column, table.header) == measure:
            remedy = f'give {key} = {{ "{measure.as_period}" = "{column.name}" }}' if key else "write it with a point"
            return InputError(f"{lack} If {column.name} is in tenths of a second, as ShakeMap writes it, {remedy}.")
    ending = str(measure.as_period).lower()
    motion = f"psa_{ending}" if measure.kind == "SA" else ending
    nearest_first = sorted(columns, key=lambda other: abs(np.log((other.period_s + 0.01) / (measure.period_s + 0.01))))
    offered = f"It has {listing(nearest_first, 12)}. Change periods, or add" if columns else "Add"
    message = f"{lack} {offered} ln_amp_{ending}, amp_{ending} or {motion}."
    if nearest := _nearest_names(table, measure):
        message += f" The nearest other names are {listing(nearest)}."
        if key:
            message += f' Choose one as in {key} = {{ "{measure.as_period}" = "{nearest[0]}" }}.'
    elif not columns:
        message += f" Its columns are {table.nearest(motion, 'amp')}."
    return InputError(message)


def column_for(table: Table, measure: Measure, *, key: str | None = None) -> MeasureColumn:
    """The one column that gives the measure. `key` is how a study names another."""
    found = measure_columns(table).get(measure, [])
    if not found:
        raise _lacking(table, measure, key)
    found = [column for column in found if not column.is_qualified] or found
    column = found[0]
    if len(found) > 1:
        choice = f', or choose as in {key} = {{ "{measure.as_period}" = "{column.name}" }}' if key else ""
        names = listing(column.name for column in found)
        raise InputError(f"{table.label}: {names} all give {measure}. Keep one of them{choice}.")
    if in_tenths := tenths_reading(column, table.header):
        warn(f"{table.label}: {column.name} is taken for {measure}. In ShakeMap's files that name means {in_tenths}.")
    return column


def unit_column_of(table: Table, column: MeasureColumn) -> str | None:
    """The column that states a motion's unit, if the motion's own name does not."""
    name = plain_name(column.name)
    if column.unit != model_unit(column.measure) or name.endswith(("_g", "_cm_s", "_cm_sec", "_cmps")):
        return None
    quantity = "pgv|vel|velocity" if column.measure.kind == "PGV" else "acc|accel|acceleration"
    for pattern in (re.escape(name) + "_units?", rf"({quantity})_units?", "units?"):
        for candidate in table.matching(pattern):
            if any(unit_size(unit, column.measure) for unit in set(table.texts(candidate))):
                return candidate
    return None


def _in_model_unit(table: Table, column: MeasureColumn) -> Floats:
    values = table.numbers(column.name)
    if column.unit_column is None:
        return values * column.to_model_unit
    sizes = np.array([unit_size(unit, column.measure) for unit in table.texts(column.unit_column)], dtype=float)
    table.refuse(
        np.isnan(sizes) & ~np.isnan(values),
        f"{column.unit_column} is no unit of {column.measure}. Write one, such as {model_unit(column.measure)}.",
    )
    return values * sizes


def _lowest_usable_hz(table: Table) -> Floats:
    """As the table states it, or from its high-pass corners; NaN where it says nothing."""
    usable = r"(lowest|min|minimum)_usable_freq(uency)?"
    stated = table.matching(usable + r"(_ave_component)?(_hz)?") or table.matching(usable + r"_h[12](_hz|_h2)?")
    if stated:
        return np.fmax.reduce([table.numbers(column) for column in stated])
    corners = table.matching(r"high_?pass(_hz)?|[uv]_hp|hp_h[12](_hz)?")
    unknown = np.full(len(table), np.nan)
    return HIGHPASS_MARGIN * np.fmax.reduce([unknown, *(table.numbers(column) for column in corners)])


def _positive(table: Table, column: str, values: Floats) -> Floats:
    """A zero or negative value here and there is a dead channel, or a mark for "missing"."""
    faulty = values <= 0
    if not faulty.any():
        return values
    if not are_strays(values, faulty):
        table.refuse(faulty, f"{column} is zero or negative. Correct it, or leave the cell empty.")
    warn(f"{table.label}: {column} is zero or negative in {table.rows_where(faulty)}, and is left out there.")
    return np.where(faulty, np.nan, values)


def unscreened_ln_values(table: Table, column: MeasureColumn) -> Floats:
    """ln of amplification, or of motion in g or cm/s; NaN where missing or beyond the record's usable period."""
    values = _in_model_unit(table, column)
    missing = np.isnan(values)
    if missing.any():
        warn(f"{table.label}: {column.name} is missing in {table.rows_where(missing)}.")
    if column.holds != "ln_amp":
        values = np.log(_positive(table, column.name, values))
    measure = column.measure
    # The limit itself is usable, however it rounds.
    unusable = (_lowest_usable_hz(table) * measure.period_s > 1 + 1e-9) & ~missing
    if unusable.any():
        warn(f"{table.label}: {measure} is beyond the usable period in {table.rows_where(unusable)}, and left out.")
    return np.where(unusable, np.nan, values)


def beyond_any_record(column: MeasureColumn, ln_values: Floats) -> Mask:
    if column.holds != "motion":
        return np.abs(ln_values) > _LARGEST_LN_AMPLIFICATION
    return (ln_values > np.log(LARGEST_ACCELERATION_G)) & (column.measure.kind != "PGV")


def refuse_beyond_any_record(table: Table, column: MeasureColumn, ln_values: Floats, *, remedy: str) -> None:
    """`remedy` says how to state the unit of a motion."""
    if column.holds == "motion":
        table.refuse(beyond_any_record(column, ln_values), f"{column.name} is over 12 g. {remedy}")
    else:
        table.refuse(beyond_any_record(column, ln_values), f"{column.name} is no amplification. Check its name.")


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan


def ln_over_rock(
    table: Table, column: MeasureColumn, ln_rock: Floats | float, *, remedy: str
) -> tuple[MeasureColumn, Floats]:
    """The column with its unit settled, and ln amplification. `remedy` says how to state the unit of a motion.

    A few wild rows are left to a screen, but not where the others are in the same wrong unit.
    """
    ln_values = unscreened_ln_values(table, column)
    ln_divisor = ln_rock if column.holds == "motion" else 0.0
    is_nearer_as_per_cent = _median(ln_values - ln_divisor) > -_LN_PER_CENT / 2
    if column.may_be_percent and column.unit_column is None and is_nearer_as_per_cent:
        column = replace(column, unit="%g")
        ln_values = ln_values + _LN_PER_CENT
    ln_amplification = ln_values - ln_divisor

    wild = beyond_any_record(column, ln_values)
    others_are_usual = abs(_median(ln_amplification[~wild])) < _LARGEST_USUAL_LEVEL
    if wild.any() and not (are_strays(ln_values, wild) and others_are_usual):
        refuse_beyond_any_record(table, column, ln_values, remedy=remedy)
    return column, ln_amplification
