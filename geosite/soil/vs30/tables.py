"""Tables of measured Vs30."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import listing
from geosite.grid.extent import Extent
from geosite.io.rasters.opening import InputRaster
from geosite.io.rasters.values import refuse_beyond
from geosite.io.tables.doubted_rows import are_strays, rows_to_leave_out
from geosite.io.tables.points import Points, locate
from geosite.io.tables.table import Table, plain_name
from geosite.shaking.models.model import LARGEST_SD_LN, VS30_LIMITS_MPS
from geosite.shaking.stations.station_list import read_station_table

_VS30 = r"v_?s_?30"
_PLAIN_VS30 = _VS30 + r"(_(mps|m_s|m_sec|ms))?"
_ABOUT_VS30 = (
    r"sd|std|stdev|sigma|err|error|uncertainty|flag|source|method|type|class|quality|ref|ln|log|nehrp|code|units?"
)
_ERROR = rf"({_VS30}_?)?(ln_)?(sd|std|stdev|stddev|sigma|uncertainty)(_.*)?"
_MPS_PER_UNIT = {r"km(p?s|sec)?|kilomet[a-z]+": 1000.0, r"(ft|feet|foot)(p?s|sec)?|fps": 0.3048}


def _names_vs30(name: str) -> bool:
    """Whether a column holds Vs30 itself, and not something about it, such as its error or source."""
    return bool(re.search(_VS30, name)) and not re.search(rf"(^|_|30)({_ABOUT_VS30})(_|$|vs)", name)


def vs30_column(table: Table, key: str, named: str | None) -> str:
    return table.require("Vs30", _PLAIN_VS30, _names_vs30, key=key, named=named)


def find_vs30_column(table: Table) -> str | None:
    return table.find("Vs30", _PLAIN_VS30, _names_vs30)


def _factor_to_mps(column: str) -> float:
    for unit, factor in _MPS_PER_UNIT.items():
        if re.search(rf"(^|_|30)({unit})(_|$)", plain_name(column)):
            return factor
    return 1.0


def _in_mps(table: Table, column: str) -> Floats:
    """Converted only where the column's name, or else a column of units, states another unit."""
    values = table.numbers(column)
    unit_columns = table.matching(rf"({_VS30}|vs|velocity)_units?|units")
    if _factor_to_mps(column) != 1 or not unit_columns or plain_name(column).endswith(("_mps", "_m_s", "_m_sec")):
        return values * _factor_to_mps(column)
    return values * np.array([_factor_to_mps(unit) for unit in table.texts(unit_columns[0])])


def vs30_values(table: Table, column: str) -> Floats:
    """In m/s. A value that no ground has is refused."""
    vs30 = _in_mps(table, column)
    table.refuse(vs30 <= 0, f"Vs30 ({column}) is zero or negative. Correct it, or leave the cell empty.")
    low, high = VS30_LIMITS_MPS
    table.refuse(vs30 < low, f"Vs30 ({column}) is under {low:g} m/s. If it is in km/s, multiply it by 1000.")
    table.refuse(vs30 > high, f"Vs30 ({column}) is over {high:g} m/s. Give it in m/s, or leave the cell empty.")
    return vs30


def sd_ln_values(table: Table, column: str) -> Floats:
    sd_ln = table.numbers(column)
    table.refuse(np.isnan(sd_ln), f"{column} is missing. Give the standard deviation of ln Vs30 in every row.")
    table.refuse(
        (sd_ln < 0) | (sd_ln > LARGEST_SD_LN),
        f"{column} is not between 0 and {LARGEST_SD_LN:g}. Give the standard deviation of ln Vs30: 0.2 for 20 %.",
    )
    return sd_ln


@dataclass(frozen=True, eq=False)
class Vs30Stations:
    """Points with a measured Vs30, and the columns that hold it and its error."""

    points: Points
    listed: Points  # with the rows that have no Vs30 too, which still say where their stations are
    column: str
    sd_ln_column: str | None

    @cached_property
    def vs30_mps(self) -> Floats:
        return _in_mps(self.points.table, self.column)

    @property
    def description(self) -> str:
        table = self.points.table
        words = (
            f"{table.label} (positions: {self.points.read_from}), "
            f"{self.column} from {self.vs30_mps.min():.0f} to {self.vs30_mps.max():.0f} m/s"
        )
        rivals = [name for name in table.matching(_names_vs30) if name != self.column]
        if rivals := [name for name in rivals if not plain_name(name).endswith(("measured", "inferred"))]:
            words += f" (and not {listing(rivals)})"
        if self.sd_ln_column:
            return f"{words}, errors in {self.sd_ln_column}"
        if errors := table.matching(_ERROR):
            return f"{words}; {errors[0]} is not used, unless sd_ln_column names it"
        return words

    @property
    def sd_ln(self) -> Floats:
        table = self.points.table
        return sd_ln_values(table, self.sd_ln_column) if self.sd_ln_column else np.zeros(len(table))


def _with_a_vs30(points: Points, column: str) -> Points:
    """Without the rows that are empty, or hold a mark such as 0 or -1. A column in another unit is refused."""
    points = points.leave_out(np.isnan(points.table.numbers(column)), "has no Vs30")
    table = points.table
    written = table.numbers(column)
    if (written > 0).any():
        marks = {row: f"{column} = {written[row]:g}" for row in np.flatnonzero(written <= 0).tolist()}
        points = points.take(~rows_to_leave_out(table, marks, "has a Vs30 that is zero or negative", keep=None))
    vs30_mps = _in_mps(points.table, column)
    low, high = VS30_LIMITS_MPS
    if not are_strays(vs30_mps, (vs30_mps < low) | (vs30_mps > high)):
        vs30_values(points.table, column)  # refuses, with the remedy
    return points


def read_vs30_stations(
    source: Any,
    role: str,
    *,
    column: str | None,
    sd_ln_column: str | None,
    crs: Any,
    layer: str | None,
    id_column: str | None = None,
) -> Vs30Stations:
    """A few values beyond any ground are still among them, for `impossible_vs30` to name."""
    listed = locate(read_station_table(source, role, crs=crs, layer=layer, id_column=id_column), crs)
    column = vs30_column(listed.table, "column", column)
    points = _with_a_vs30(listed, column)
    if sd_ln_column is not None:
        sd_ln_column = points.table.require("the error", key="sd_ln_column", named=sd_ln_column)
    return Vs30Stations(points=points, listed=listed, column=column, sd_ln_column=sd_ln_column)


def require_vs30(raster: InputRaster, area: Extent) -> None:
    """Refuse a raster whose values in the area cannot be Vs30 in m/s."""
    low, high = raster.value_range(area)
    refuse_beyond(raster, (low, low), (1e-30, float("inf")), "Vs30 cannot be zero or negative.")
    refuse_beyond(raster, (low, high), VS30_LIMITS_MPS, "not a Vs30 in m/s. If it is in km/s, multiply by 1000.")


def require_sd_ln(raster: InputRaster, area: Extent) -> None:
    refuse_beyond(raster, raster.value_range(area), (0, LARGEST_SD_LN), "not a standard deviation of ln Vs30.")
