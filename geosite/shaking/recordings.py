"""Tables of what stations recorded: amplification, or ground motion with its earthquake."""

import re
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.io.table import Table, plain_name
from geosite.shaking.measure import Measure
from geosite.shaking.records.channels import acceleration_unit_g

_COLUMN = re.compile(
    r"(?:(?P<ratio>ln_?amp|amp)(?:lification)?_?)?"
    r"(?:(?P<peak>pga|pgv)|(?P<spectral>p?sa_?t?|t)?_?(?P<period>\d*\.?\d+)_?(?:s|sec)?)"
    r"(?:_(?P<unit>.+))?"
)
_VELOCITY_UNITS = {"cms": 1.0, "cmps": 1.0, "ms": 100.0, "mps": 100.0}
_LARGEST_LN_AMPLIFICATION = 7.0


@dataclass(frozen=True)
class MeasureColumn:
    name: str
    holds: str  # "ln_amp", "amp" or "motion"
    to_model_unit: float = 1.0


def measure_columns(table: Table) -> dict[Measure, list[MeasureColumn]]:
    """Columns such as ln_amp_0.5, amp_pga, psa_1, SA(0.5), T0.500S and PGV (cm/s)."""
    columns: dict[Measure, list[MeasureColumn]] = {}
    for name in table.header:
        match = _COLUMN.fullmatch(plain_name(name))
        if not match or not (match["ratio"] or match["peak"] or match["spectral"]):
            continue
        if match["period"] and float(match["period"]) == 0:
            continue
        measure = Measure.parse(match["peak"] or match["period"])
        unit = (match["unit"] or "").replace("_", "").replace("sec", "s")
        size = _VELOCITY_UNITS.get(unit) if measure.kind == "PGV" else acceleration_unit_g(unit)
        if unit and (match["ratio"] or size is None):
            continue
        holds = "motion" if not match["ratio"] else "amp" if match["ratio"] == "amp" else "ln_amp"
        factor = 0.01 if "%g" in name.replace(" ", "").lower() else size or 1.0
        columns.setdefault(measure, []).append(MeasureColumn(name, holds, factor))
    return columns


def column_for(table: Table, measure: Measure) -> MeasureColumn:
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
        raise InputError(f"{table.label}: {listing(c.name for c in found)} all give {measure}. Keep one of them.")
    return found[0]


def ln_values(table: Table, measure: Measure, column: MeasureColumn) -> Floats:
    """ln of amplification, or of motion in g or cm/s; NaN where missing or beyond the record's usable period."""
    values = table.numbers(column.name) * column.to_model_unit
    if column.holds != "ln_amp":
        table.refuse(values <= 0, f"{column.name} is zero or negative. Correct it, or leave the cell empty.")
        values = np.log(values)
    if column.holds != "motion":
        table.refuse(np.abs(values) > _LARGEST_LN_AMPLIFICATION, f"{column.name} is no amplification. Check its name.")
    elif measure.kind != "PGV":
        table.refuse(values > np.log(12), f"{column.name} is over 12 g. Give it in g, or end its name with _gal.")
    if (missing := np.isnan(values)).any():
        warn(f"{table.label}: {column.name} is missing in {table.rows_where(missing)}.")
    if highpass := table.find("the high-pass corner", r"high_?pass(_hz)?"):
        beyond = (1.25 * table.numbers(highpass) * measure.period_s > 1 + 1e-9) & ~missing
        if beyond.any():
            warn(f"{table.label}: {measure} is beyond the usable period in {table.rows_where(beyond)}, and left out.")
        values[beyond] = np.nan
    return values


@dataclass(frozen=True)
class Earthquakes:
    """What a table says of each row's earthquake; None where it has no such column."""

    magnitude: Floats | None
    rake_deg: Floats | None
    rjb_km: Floats | None
    columns: list[str]


def event_names(table: Table) -> list[str] | None:
    column = table.find("the event", r"event", r"event_?id|eq_?id", r"(event|eq|earthquake)_?name|earthquake")
    if column is None:
        return None
    names = table.texts(column)
    table.refuse(np.array(names) == "", f"{column} is empty. Name the event of every row.")
    return names


def read_earthquakes(table: Table, rjb_column: str | None) -> Earthquakes:
    magnitude = table.find("the magnitude", r"mw|(moment_|earthquake_)?magnitude", r"mag|m")
    rake = table.find("the rake", r"rake(_angle)?(_deg)?")
    distance = r"r_?jb(_km)?", r"r_?jb_.*(?<!_m)|joyner_boore.*"
    if rjb_column is None:
        rjb_column = table.find("Rjb", *distance, key="rjb_column")
    else:
        rjb_column = table.require("Rjb", key="rjb_column", named=rjb_column)
    names = [magnitude, rake, rjb_column]
    magnitudes, rakes, distances = (table.numbers(name) if name else None for name in names)
    if magnitudes is not None:
        table.refuse(
            ~((magnitudes >= 2) & (magnitudes <= 9.5)), f"{magnitude} is missing or not from 2 to 9.5. Correct it."
        )
    if distances is not None:
        table.refuse((distances < 0) | (distances > 1500), f"{rjb_column} is not between 0 and 1500. Give it in km.")
        if (missing := np.isnan(distances)).any():
            warn(f"{table.label}: {rjb_column} is missing in {table.rows_where(missing)}, whose motions are left out.")
    return Earthquakes(magnitudes, rakes, distances, [name for name in names if name])
