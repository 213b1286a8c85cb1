"""Where the rows of a table lie, and what they are called."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError, concerning, listing
from geosite.grid.crs import LON_LAT, parse_crs, transform
from geosite.grid.extent import Extent
from geosite.grid.sites import Sites
from geosite.io.ids import STATION, id_column
from geosite.io.stated_crs import STATE_THE_CRS, MissingCrsError
from geosite.io.table import Table

_OF_STATION = r"((sta|station|site)_?)?"
_UNIT = r"(_(deg|degrees|dd|wgs_?84|[en]|m|deg_[en]))?"
_LON_LAT = (_OF_STATION + "(lon|long|lng|longitude)" + _UNIT, _OF_STATION + "(lat|latitude)" + _UNIT)
_X_Y = (r"((utm|point)_?)?(x|easting|east)(_?coord)?" + _UNIT, r"((utm|point)_?)?(y|northing|north)(_?coord)?" + _UNIT)
POSITION_COLUMNS = _LON_LAT + _X_Y


@dataclass(frozen=True, eq=False)
class Points:
    """A table with a position for each row."""

    table: Table
    x: Floats
    y: Floats
    crs: CRS
    read_from: str  # the columns or the geometry, in words

    def take(self, which: Mask | Ints) -> "Points":
        return replace(self, table=self.table.take(which), x=self.x[which], y=self.y[which])

    def leave_out(self, which: Mask, reason: str) -> "Points":
        self.table.leave_out(which, reason)
        return self.take(~which)

    def sites(self, crs: CRS) -> Sites:
        return Sites(*transform(self.crs, crs, self.x, self.y), crs)

    @property
    def extent(self) -> Extent:
        return Extent(self.table.label, self.crs, self.x, self.y, has_area=False)


def station_ids(table: Table) -> list[str] | None:
    column = id_column(table, STATION, what="the station's ID")
    return None if column is None else table.texts(column)


def has_positions(table: Table) -> bool:
    return table.geometry is not None or any(map(table.matching, POSITION_COLUMNS))


def _from_geometry(table: Table) -> Points:
    shapes = table.geometry.to_numpy()
    table.refuse(shapely.get_num_coordinates(shapes) > 1, "not a single point. Give a layer of points.")
    coordinates, row = shapely.get_coordinates(shapes, return_index=True)
    xy = np.full((len(table), 2), np.nan)
    xy[row] = coordinates
    return Points(table, x=xy[:, 0], y=xy[:, 1], crs=table.geometry.crs, read_from="point geometry")


def _position_patterns(table: Table, *, projected: bool) -> tuple[str, str]:
    """Of a table that has both kinds of position, the kind that suits its CRS."""
    for patterns in (_X_Y, _LON_LAT) if projected else (_LON_LAT, _X_Y):
        if all(table.matching(pattern) for pattern in patterns):
            return patterns
    raise InputError(
        f"{table.label}: no positions among the columns {listing(table.header, 12)}. "
        "Name two of them lon and lat, or x and y."
    )


def _from_columns(table: Table, stated: CRS | None) -> Points:
    projected = stated is not None and stated.is_projected
    patterns = _position_patterns(table, projected=projected)
    x_column = table.require("the x coordinate", patterns[0])
    y_column = table.require("the y coordinate", patterns[1])
    x = table.numbers(x_column)
    y = table.numbers(y_column)

    some_beyond_degrees = np.any((np.abs(x) > 360) | (np.abs(y) > 360))
    some_within_degrees = np.any((np.abs(x) <= 360) & (np.abs(y) <= 360))
    if stated is None and some_beyond_degrees and not some_within_degrees:
        raise MissingCrsError(
            f"{table.label} has no CRS, and {x_column} and {y_column} are not degrees. {STATE_THE_CRS}, or give --crs."
        )
    # Longitudes and latitudes are degrees, even beside a projected CRS that was stated for other inputs.
    plainly_degrees = projected and patterns is _LON_LAT and not some_beyond_degrees
    crs = LON_LAT if stated is None or plainly_degrees else stated
    return Points(table, x, y, crs=crs, read_from=f"{x_column}, {y_column}")


def locate(table: Table, crs: Any = None) -> Points:
    """Positions from geometry or columns. Columns in degrees are WGS 84 unless `crs` says otherwise."""
    with concerning(table.label):
        stated = parse_crs(table.crs or crs) if table.crs or crs else None
    points = _from_columns(table, stated) if table.geometry is None else _from_geometry(table)
    points = points.leave_out(np.isnan(points.x) | np.isnan(points.y), "has no position")
    if points.crs.is_geographic:
        points.table.refuse(np.abs(points.y) > 90, "latitude is beyond 90°. Are longitude and latitude swapped?")
        points.table.refuse(np.abs(points.x) > 360, "longitude is beyond 360°. Is a decimal point missing?")
    return points
