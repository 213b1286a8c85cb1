"""A log: one sounding as its file gives it, before its readings are checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyproj import CRS

from geosite._arrays import Floats, Ints
from geosite.errors import InputError
from geosite.io.tables.column_names import plain_name
from geosite.io.tables.points import locate
from geosite.io.tables.table import Table
from geosite.io.tables.texts import as_text
from geosite.io.tables.units import LENGTHS_M


@dataclass(frozen=True, kw_only=True)
class Position:
    """Where a sounding lies."""

    x: float
    y: float
    crs: CRS
    read_from: str = "the files' headers"


@dataclass(frozen=True, kw_only=True)
class StatedPosition:
    """Coordinates as a header spells them, and their CRS if it names one."""

    x: Any
    y: Any
    crs: CRS | None
    is_lon_lat: bool = False

    @property
    def is_given(self) -> bool:
        """Loggers write zeros where nobody typed a position."""
        return all(as_text(cell).strip("0.,-") for cell in (self.x, self.y))

    def located(self, label: str, usual_crs: Any) -> Position:
        """The file's own CRS comes before the study's."""
        crs = self.crs or usual_crs
        if crs is None and not self.is_lon_lat:
            raise InputError(f'{label} does not state the CRS of its position. Give crs = "EPSG:...".')
        header = ["lon", "lat"] if self.is_lon_lat else ["x", "y"]
        cells = np.array([[self.x, self.y]], dtype=object)
        point = locate(Table(f"{label}, position", header, cells, row_numbers=np.array([1])), crs)
        return Position(x=point.x[0], y=point.y[0], crs=point.crs)


@dataclass(frozen=True, eq=False, kw_only=True)
class Log:
    """`other_names`, such as the file's, may stand for it in a table of stations."""

    name: str
    readings: Table
    position: Position | StatedPosition | None = None
    water_table_m: float = np.nan
    other_names: tuple[str, ...] = ()
    fault: str = ""  # that its reader has found already


def table_of(label: str, columns: Mapping[str, Any], row_numbers: Ints) -> Table:
    """Columns by the names that a user's table would give them. A single value serves every row."""
    cells = np.empty((len(row_numbers), len(columns)), dtype=object)
    for place, values in enumerate(columns.values()):
        cells[:, place] = values
    return Table(label, list(columns), cells, row_numbers=row_numbers)


def number(text: object) -> float:
    """A header's value, with a decimal point or comma; NaN for anything else."""
    try:
        return float(str(text).replace(",", "."))
    except ValueError:
        return np.nan


def metres_per(unit: str, label: str) -> float:
    """A length without a unit is in metres."""
    factor = LENGTHS_M.get(f"_{plain_name(unit) or 'm'}")
    if factor is None:
        raise InputError(f'{label}: "{unit}" is no known unit of length. Correct it, as to m or ft.')
    return factor


def credible_area_ratio(ratio: float) -> float:
    """Loggers write 0 for one that is not known."""
    return ratio if 0.3 <= ratio <= 1 else np.nan


def best_depth(length: Floats, corrected: Floats) -> Floats:
    """The depth corrected for the rods' inclination, if it is whole and rises; else the length of rod."""
    return corrected if np.all(np.diff(corrected) > 0) or np.isnan(length).all() else length
