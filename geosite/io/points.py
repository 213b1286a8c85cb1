"""Where the rows of a table lie, and what they are called."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError, concerning, listing
from geosite.grid.crs import LON_LAT, parse_crs, transform
from geosite.grid.extent import Extent
from geosite.grid.sites import Sites
from geosite.io.stated_crs import STATE_THE_CRS, MissingCrsError
from geosite.io.table import Table

_OF_STATION = r"((sta|station|site)_?)?"
_UNIT = r"(_(deg|degrees|dd|wgs_?84|[en]|m|deg_[en]))?"
_LON_LAT = (_OF_STATION + "(lon|long|lng|longitude)" + _UNIT, _OF_STATION + "(lat|latitude)" + _UNIT)
_X_Y = (r"((utm|point)_?)?(x|easting|east)(_?coord)?" + _UNIT, r"((utm|point)_?)?(y|northing|north)(_?coord)?" + _UNIT)
POSITION_COLUMNS = _LON_LAT + _X_Y
_ID = (r"(station|site|sta|profile)_?(id|code)", r"id|code", r"station|site|sta", r"((station|site)_?)?name")


@dataclass(frozen=True, eq=False)
class Points:
    """A table with a position for each row."""

    table: Table
    x: Floats
    y: Floats
    crs: CRS
    read_from: str

    def take(self, which: Mask | Ints) -> "Points":
        return Points(self.table.take(which), self.x[which], self.y[which], self.crs, self.read_from)

    def leave_out(self, which: Mask, reason: str) -> "Points":
        self.table.leave_out(which, reason)
        return self.take(~which)

    def sites(self, crs: CRS) -> Sites:
        return Sites(*transform(self.crs, crs, self.x, self.y), crs)

    @property
    def extent(self) -> Extent:
        return Extent(self.table.label, self.crs, self.x, self.y, has_area=False)


def station_ids(table: Table) -> list[str] | None:
    columns = next((found for pattern in _ID if (found := table.matching(pattern))), None)
    return table.texts(columns[0]) if columns else None


def has_positions(table: Table) -> bool:
    return table.geometry is not None or any(map(table.matching, POSITION_COLUMNS))


def _from_geometry(table: Table) -> Points:
    shapes = table.geometry.to_numpy()
    table.refuse(shapely.get_num_coordinates(shapes) > 1, "not a single point. Give a layer of points.")
    coordinates, row = shapely.get_coordinates(shapes, return_index=True)
    xy = np.full((len(table), 2), np.nan)
    xy[row] = coordinates
    return Points(table, xy[:, 0], xy[:, 1], table.geometry.crs, "point geometry")


def _from_columns(table: Table, stated: CRS | None) -> Points:
    pairs = [_X_Y, _LON_LAT] if stated is not None and stated.is_projected else [_LON_LAT, _X_Y]
    pair = next((pair for pair in pairs if all(map(table.matching, pair))), None)
    if pair is None:
        raise InputError(
            f"{table.label}: no positions among the columns {listing(table.header, 12)}. "
            "Name two of them lon and lat, or x and y."
        )
    east, north = table.require("the x coordinate", pair[0]), table.require("the y coordinate", pair[1])
    x, y = table.numbers(east), table.numbers(north)
    like_degrees = not (np.abs([x, y]) > 360).any()
    if stated is None and not like_degrees and not (np.abs([x, y]) <= 360).all(axis=0).any():
        raise MissingCrsError(
            f"{table.label} has no CRS, and {east} and {north} are not degrees. {STATE_THE_CRS}, or give --crs."
        )
    if stated is not None and stated.is_projected and pair is _LON_LAT and like_degrees:
        stated = None
    return Points(table, x, y, stated or LON_LAT, f"{east}, {north}")


def locate(table: Table, crs: Any = None) -> Points:
    """Positions from geometry or columns. Columns in degrees are WGS 84 unless `crs` says otherwise."""
    with concerning(table.label):
        stated = parse_crs(crs) if crs else None
    points = _from_columns(table, stated) if table.geometry is None else _from_geometry(table)
    points = points.leave_out(np.isnan(points.x) | np.isnan(points.y), "has no position")
    if points.crs.is_geographic:
        points.table.refuse(np.abs(points.y) > 90, "latitude is beyond 90°. Are longitude and latitude swapped?")
        points.table.refuse(np.abs(points.x) > 360, "longitude is beyond 360°. Is a decimal point missing?")
    return points
