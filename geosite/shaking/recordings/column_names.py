"""What the name of a column says: its measure, whether it holds motion or amplification, and its unit."""

import re
from dataclasses import dataclass
from typing import Literal

from geosite.io.tables.table import plain_name
from geosite.shaking.measure import Measure
from geosite.shaking.records.channels import acceleration_unit_g

_NAME = re.compile(
    r"(?P<component>(?:rotd_?50|geo_?mean|gm)_)?"
    r"(?:(?P<ratio>ln_?amp|amp)(?:lification)?_?)?"
    r"(?:(?P<peak>pga|pgv)|(?P<spectral>p?sa_?t?|t)?_?(?P<period>\d+_\d+|\d*\.?\d+)_?(?:s|sec)?)"
    r"(?P<suffix>_(?:value|rotd_?50|geo_?mean))?"
    r"(?:_(?P<unit>.+))?"
)
_LENGTHS_CM = {"mm": 0.1, "cm": 1.0, "m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54, "ft": 30.48}
_PER_CENT_OF_G = re.compile(r"%[\s_]*(of[\s_]*)?g|(pct|perc|percent|pc)[\s_]*(of[\s_]*)?g|g[\s_]*(pct|percent|%)")
_ESM_COLUMN = re.compile(r"rotd50_t\d+_\d{3}|[uv]_pga|jb_dist|epi_dist")
_SHAKEMAP_COLUMN = re.compile(r"psa_?(03|10|30)")

Holds = Literal["ln_amp", "amp", "motion"]


@dataclass(frozen=True, kw_only=True)
class MeasureColumn:
    """A column that gives one measure."""

    name: str
    measure: Measure
    holds: Holds
    unit: str = ""  # of a motion
    unit_column: str | None = None  # that states the unit row by row, in place of `unit`
    may_be_percent: bool = False  # it is named as ShakeMap's columns are, whose unit is %g, but states no unit
    is_qualified: bool = False  # as PGA_VALUE is; a plain name comes first

    @property
    def to_model_unit(self) -> float:
        """What turns a motion into g, or into cm/s for PGV."""
        return unit_size(self.unit, self.measure) or 1.0

    @property
    def description(self) -> str:
        """With the period too, where it is not written in seconds."""
        is_plain = self.measure.kind != "SA" or f"{self.measure.period_s:g}" in re.findall(r"[\d.]*\d", self.name)
        is_plain = is_plain or "." in plain_name(self.name)
        words = self.name if is_plain else f"{self.name} as {self.measure}"
        if self.unit_column is not None:
            return f"{words} in the units of the column {self.unit_column}"
        states_unit = plain_name(self.name).endswith(f"_{plain_name(self.unit)}") and ("%" in self.name) == (
            "%" in self.unit
        )
        return words if states_unit or self.holds != "motion" else f"{words} in {self.unit}"


def unit_size(unit: str, measure: Measure) -> float | None:
    """In g, or in cm/s for PGV; None if it is no unit of that measure."""
    if measure.kind != "PGV":
        return acceleration_unit_g("%g" if _PER_CENT_OF_G.fullmatch(unit.casefold()) else unit)
    bare = re.sub(r"[\s_/]|per", "", unit.casefold()).replace("sec", "s")
    speed = re.fullmatch(rf"({'|'.join(_LENGTHS_CM)})p?s", bare)
    return _LENGTHS_CM[speed[1]] if speed else {"kine": 1.0, "ips": 2.54}.get(bare)


def model_unit(measure: Measure) -> str:
    return "cm/s" if measure.kind == "PGV" else "g"


def _digits_without_point(periods: list[str]) -> set[int]:
    """The lengths of periods that have lost their point: beside 03, 10 is 1.0 s, unless 1 or 0.5 is there too."""
    if any(len(period) == 1 or not period.isdigit() for period in periods):
        return set()
    return {len(period) for period in periods if period.startswith("0")}


def _period_s(written: str, pointless_lengths: set[int]) -> float:
    if written.isdigit() and (written.startswith("0") or len(written) in pointless_lengths):
        return float(f"{written[0]}.{written[1:]}")
    return float(written.replace("_", "."))


def _names_a_measure(parts: re.Match[str]) -> bool:
    """A bare number names none, nor does a period of 0, nor T90, which is a duration."""
    if parts["peak"]:
        return True
    is_duration = parts["spectral"] == "t" and parts["period"] == "90"
    return bool(parts["ratio"] or parts["spectral"]) and bool(parts["period"].strip("0._")) and not is_duration


def _stated_unit(name: str, parts: re.Match[str]) -> str:
    """The plain name has lost its per cent sign."""
    is_per_cent = "%" in name and parts["unit"] in (None, "g", "of_g")
    return "%g" if is_per_cent else (parts["unit"] or "").replace("_", "/")


def described_columns(header: list[str]) -> list[MeasureColumn]:
    """Those that give a measure. A name that ends in anything but a fitting unit, as pga_flag does, gives none."""
    plain_names = [plain_name(name) for name in header]
    matches = [(name, _NAME.fullmatch(plain)) for name, plain in zip(header, plain_names, strict=True)]
    named = [(name, parts) for name, parts in matches if parts and _names_a_measure(parts)]
    pointless_lengths = _digits_without_point([parts["period"] for _, parts in named if parts["period"]])
    is_esm = any(map(_ESM_COLUMN.fullmatch, plain_names))
    is_shakemap = any(map(_SHAKEMAP_COLUMN.fullmatch, plain_names)) and 2 in pointless_lengths

    columns = []
    for name, parts in named:
        measure = Measure.parse(parts["peak"] or _period_s(parts["period"], pointless_lengths))
        stated_unit = _stated_unit(name, parts)
        if parts["ratio"]:
            if not stated_unit:
                holds: Holds = "amp" if parts["ratio"] == "amp" else "ln_amp"
                is_qualified = bool(parts["component"] or parts["suffix"])
                columns.append(MeasureColumn(name=name, measure=measure, holds=holds, is_qualified=is_qualified))
            continue
        is_acceleration = measure.kind != "PGV"
        usual_unit = "cm/s2" if is_esm and is_acceleration and parts["component"] else model_unit(measure)
        unit = _readable_unit(stated_unit, measure) if stated_unit else usual_unit
        if unit is not None:
            column = MeasureColumn(
                name=name,
                measure=measure,
                holds="motion",
                unit=unit,
                may_be_percent=is_shakemap and is_acceleration and not stated_unit,
                is_qualified=bool(parts["component"] or parts["suffix"]),
            )
            columns.append(column)
    return columns


def _readable_unit(unit: str, measure: Measure) -> str | None:
    """The unit at the end of a name, as `unit_size` takes it; None if it is none of that measure."""
    if measure.kind != "PGV" and _PER_CENT_OF_G.fullmatch(unit.replace("/", "")):
        return "%g"
    return None if unit_size(unit, measure) is None else unit


def tenths_reading(column: MeasureColumn, header: list[str]) -> Measure | None:
    """What amp_10 or psa30 would be in ShakeMap's tenths of a second, if no other column settles the doubt."""
    periods_s = {each.measure.period_s for each in described_columns(header) if each.measure.kind == "SA"}
    is_written_so = re.search(r"(?<![\d.])[13]0(?![\d.]|_?s|_\d)", plain_name(column.name))
    if is_written_so and column.measure.period_s in (10, 30) and periods_s <= {10, 30}:
        return Measure.parse(column.measure.period_s / 10)
    return None
