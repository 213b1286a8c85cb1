"""Tables of what stations recorded: amplification, or ground motion with its earthquake."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, listing, warn
from geosite.io.table import Table, plain_name
from geosite.shaking.measure import HIGHPASS_MARGIN, LARGEST_ACCELERATION_G, Measure
from geosite.shaking.records.channels import acceleration_unit_g

_COLUMN = re.compile(
    r"(?:(?P<ratio>ln_?amp|amp)(?:lification)?_?)?"
    r"(?:(?P<peak>pga|pgv)|(?P<spectral>p?sa_?t?|t)?_?(?P<period>\d*\.?\d+)_?(?:s|sec)?)"
    r"(?:_(?P<unit>.+))?"
)
_VELOCITY_UNITS_CMPS = {"cms": 1.0, "cmps": 1.0, "ms": 100.0, "mps": 100.0}
_PERCENT_G = 0.01
_LARGEST_LN_AMPLIFICATION = 7.0


@dataclass(frozen=True)
class MeasureColumn:
    """A column that gives one measure. `to_model_unit` turns a motion into g, or into cm/s for PGV."""

    name: str
    holds: Literal["ln_amp", "amp", "motion"]
    to_model_unit: float = 1.0


def _named_measure(parts: re.Match[str]) -> Measure | None:
    """The measure in the parts of a column's name. A bare number names none, nor does a period of 0."""
    if parts["peak"]:
        return Measure.parse(parts["peak"])
    if (parts["ratio"] or parts["spectral"]) and float(parts["period"]) > 0:
        return Measure.parse(parts["period"])
    return None


def _unit_size(name: str, unit: str, measure: Measure) -> float | None:
    """The size of a motion's unit in g or cm/s; None if the name's ending is no unit of that measure."""
    unit = unit.replace("_", "").replace("sec", "s")
    size = _VELOCITY_UNITS_CMPS.get(unit) if measure.kind == "PGV" else acceleration_unit_g(unit)
    if unit and size is None:
        return None
    if "%g" in name.replace(" ", "").lower():  # the plain name has lost its per cent sign
        return _PERCENT_G
    return 1.0 if size is None else size


def _described_column(name: str, parts: re.Match[str], measure: Measure) -> MeasureColumn | None:
    """None if the name ends in something else than a fitting unit, as pga_flag and amp_1_sd do."""
    if not parts["ratio"]:
        size = _unit_size(name, parts["unit"] or "", measure)
        return None if size is None else MeasureColumn(name, holds="motion", to_model_unit=size)
    if parts["unit"]:
        return None
    return MeasureColumn(name, holds="amp" if parts["ratio"] == "amp" else "ln_amp")


def measure_columns(table: Table) -> dict[Measure, list[MeasureColumn]]:
    """Columns such as ln_amp_0.5, amp_pga, psa_1, SA(0.5), T0.500S and PGV (cm/s)."""
    columns: dict[Measure, list[MeasureColumn]] = {}
    for name in table.header:
        parts = _COLUMN.fullmatch(plain_name(name))
        if parts is None:
            continue
        measure = _named_measure(parts)
        if measure is None:
            continue
        if column := _described_column(name, parts, measure):
            columns.setdefault(measure, []).append(column)
    return columns


def column_for(table: Table, measure: Measure) -> MeasureColumn:
    """The one column that gives the measure."""
    columns = measure_columns(table)
    found = columns.get(measure, [])
    if not found:
        ending = str(measure.as_period).lower()
        offered = f"It has {listing(columns, 24)}. Change periods, or add" if columns else "Add"
        motion = f"psa_{ending}" if measure.kind == "SA" else ending
        raise InputError(
            f"{table.label} has no column for {measure}. {offered} ln_amp_{ending}, amp_{ending} or {motion}."
        )
    if len(found) > 1:
        names = listing(column.name for column in found)
        raise InputError(f"{table.label}: {names} all give {measure}. Keep one of them.")
    return found[0]


def _beyond_usable_period(table: Table, measure: Measure) -> Mask:
    """The rows whose high-pass filter has cut the measure's period, if the table states the corners."""
    column = table.find("the high-pass corner", r"high_?pass(_hz)?")
    if column is None:
        return np.zeros(len(table), dtype=bool)
    lowest_usable_hz = HIGHPASS_MARGIN * table.numbers(column)
    return lowest_usable_hz * measure.period_s > 1 + 1e-9  # the limit itself is usable, however it rounds


def ln_values(table: Table, measure: Measure, column: MeasureColumn) -> Floats:
    """ln of amplification, or of motion in g or cm/s; NaN where missing or beyond the record's usable period."""
    values = table.numbers(column.name) * column.to_model_unit
    if column.holds != "ln_amp":
        table.refuse(values <= 0, f"{column.name} is zero or negative. Correct it, or leave the cell empty.")
        values = np.log(values)
    if column.holds != "motion":
        table.refuse(np.abs(values) > _LARGEST_LN_AMPLIFICATION, f"{column.name} is no amplification. Check its name.")
    elif measure.kind != "PGV":
        too_large = values > np.log(LARGEST_ACCELERATION_G)
        table.refuse(too_large, f"{column.name} is over 12 g. Give it in g, or end its name with _gal.")

    missing = np.isnan(values)
    if missing.any():
        warn(f"{table.label}: {column.name} is missing in {table.rows_where(missing)}.")
    unusable = _beyond_usable_period(table, measure) & ~missing
    if unusable.any():
        warn(f"{table.label}: {measure} is beyond the usable period in {table.rows_where(unusable)}, and left out.")
    values[unusable] = np.nan
    return values


@dataclass(frozen=True)
class Earthquakes:
    """What a table says of each row's earthquake; None where it has no such column."""

    magnitude: Floats | None
    rake_deg: Floats | None
    rjb_km: Floats | None
    columns: list[str]  # those that were read


def event_names(table: Table) -> list[str] | None:
    """Each row's earthquake; None if no column names it."""
    column = table.find("the event", r"event", r"event_?id|eq_?id", r"(event|eq|earthquake)_?name|earthquake")
    if column is None:
        return None
    names = table.texts(column)
    table.refuse(np.array(names) == "", f"{column} is empty. Name the event of every row.")
    return names


def _read_magnitudes(table: Table, column: str) -> Floats:
    magnitudes = table.numbers(column)
    plausible = (magnitudes >= 2) & (magnitudes <= 9.5)
    table.refuse(~plausible, f"{column} is missing or not from 2 to 9.5. Correct it.")
    return magnitudes


def _read_distances_km(table: Table, column: str) -> Floats:
    distances_km = table.numbers(column)
    table.refuse((distances_km < 0) | (distances_km > 1500), f"{column} is not between 0 and 1500. Give it in km.")
    missing = np.isnan(distances_km)
    if missing.any():
        warn(f"{table.label}: {column} is missing in {table.rows_where(missing)}, whose motions are left out.")
    return distances_km


def read_earthquakes(table: Table, rjb_column: str | None) -> Earthquakes:
    """Each row's magnitude, rake and Joyner-Boore distance. `rjb_column` is the user's choice among distances."""
    magnitude_column = table.find("the magnitude", r"mw|(moment_|earthquake_)?magnitude", r"mag|m")
    rake_column = table.find("the rake", r"rake(_angle)?(_deg)?")
    if rjb_column is None:
        rjb_column = table.find("Rjb", r"r_?jb(_km)?", r"r_?jb_.*(?<!_m)|joyner_boore.*", key="rjb_column")
    else:
        rjb_column = table.require("Rjb", key="rjb_column", named=rjb_column)
    return Earthquakes(
        magnitude=_read_magnitudes(table, magnitude_column) if magnitude_column else None,
        rake_deg=table.numbers(rake_column) if rake_column else None,
        rjb_km=_read_distances_km(table, rjb_column) if rjb_column else None,
        columns=[column for column in (magnitude_column, rake_column, rjb_column) if column],
    )
