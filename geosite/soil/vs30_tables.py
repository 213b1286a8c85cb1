"""Tables of measured Vs30."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.grid.extent import Extent
from geosite.io.points import Points, locate
from geosite.io.raster_values import refuse_beyond
from geosite.io.rasters import InputRaster
from geosite.io.table import Table, plain_name, read_table
from geosite.shaking.models.model import LARGEST_SD_LN, VS30_LIMITS_MPS

_VS30 = r"v_?s_?30"
_PLAIN_VS30 = _VS30 + r"(_(mps|m_s|m_sec|ms))?"
_ABOUT_VS30 = r"sd|std|stdev|sigma|err|error|uncertainty|flag|source|method|type|class|quality|ref|ln|log"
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


def vs30_values(table: Table, column: str) -> Floats:
    """In m/s, converted only where the column's name states another unit."""
    vs30 = table.numbers(column) * _factor_to_mps(column)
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
    column: str
    sd_ln_column: str | None

    @property
    def vs30_mps(self) -> Floats:
        return vs30_values(self.points.table, self.column)

    @property
    def sd_ln(self) -> Floats:
        table = self.points.table
        return sd_ln_values(table, self.sd_ln_column) if self.sd_ln_column else np.zeros(len(table))


def read_vs30_stations(
    source: Any, role: str, *, column: str | None, sd_ln_column: str | None, crs: Any, layer: str | None
) -> Vs30Stations:
    points = locate(read_table(source, role, crs=crs, layer=layer), crs)
    column = vs30_column(points.table, "column", column)
    points = points.leave_out(np.isnan(vs30_values(points.table, column)), "has no Vs30")
    if sd_ln_column is not None:
        sd_ln_column = points.table.require("the error", key="sd_ln_column", named=sd_ln_column)
    return Vs30Stations(points, column, sd_ln_column)


def require_vs30(raster: InputRaster, area: Extent) -> None:
    """Refuse a raster whose values in the area cannot be Vs30 in m/s."""
    low, high = raster.value_range(area)
    refuse_beyond(raster, (low, low), (1e-30, float("inf")), "Vs30 cannot be zero or negative.")
    refuse_beyond(raster, (low, high), VS30_LIMITS_MPS, "not a Vs30 in m/s. If it is in km/s, multiply by 1000.")


def require_sd_ln(raster: InputRaster, area: Extent) -> None:
    refuse_beyond(raster, raster.value_range(area), (0, LARGEST_SD_LN), "not a standard deviation of ln Vs30.")
