"""Where the rows of a table lie, and what they are called."""

import re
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
from geosite.io.stated_crs import STATE_THE_CRS, MissingCrsError, resolve_crs
from geosite.io.tables.ids import STATION, id_column
from geosite.io.tables.position_columns import (
    POSITION_COLUMNS,
    USUAL_POSITION_COLUMNS,
    WKT_COLUMN,
    coordinate_column,
    coordinates,
    position_pair,
)
from geosite.io.tables.spelled_numbers import means_missing
from geosite.io.tables.table import Table

__all__ = ["POSITION_COLUMNS", "Points", "has_positions", "locate", "station_ids"]

_WKT_POINT = re.compile(r"(SRID=(?P<code>\d+);)?\s*(?P<point>(MULTI)?POINT\b.*)", re.IGNORECASE)
_OF_EARTHQUAKE = r"(ev|evt|event|eq|earthquake|epi\w*|hyp\w*)_?(lat|lon)\w*"
# With nothing else this near, a position of 0, 0 stands for none.
_NEAR_ORIGIN_DEG = 1.0
_NEAR_ORIGIN_M = 50_000.0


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
        return replace(self, table=self.table.leave_out(which, reason), x=self.x[~which], y=self.y[~which])

    def sites(self, crs: CRS) -> Sites:
        return Sites(*transform(self.crs, crs, self.x, self.y), crs)

    @property
    def extent(self) -> Extent:
        return Extent(self.table.label, self.crs, self.x, self.y, has_area=False)


def station_ids(table: Table) -> list[str] | None:
    column = id_column(table, STATION, what="the station's ID")
    return None if column is None else table.texts(column)


def _wkt_column(table: Table) -> str | None:
    return next((name for name in table.matching(WKT_COLUMN) if any(map(_WKT_POINT.match, table.texts(name)))), None)


def has_positions(table: Table) -> bool:
    if table.geometry is not None or any(map(table.matching, USUAL_POSITION_COLUMNS)):
        return True
    return position_pair(table, projected=False) is not None or _wkt_column(table) is not None


def _single_points(table: Table, shapes: np.ndarray) -> tuple[Floats, Floats]:
    table.refuse(shapely.get_num_coordinates(shapes) > 1, "not a single point. Give a layer of points.")
    found, row = shapely.get_coordinates(shapes, return_index=True)
    xy = np.full((len(table), 2), np.nan)
    xy[row] = found
    return xy[:, 0], xy[:, 1]


def _from_geometry(table: Table) -> Points:
    x, y = _single_points(table, table.geometry.to_numpy())
    return Points(table, x, y, crs=table.geometry.crs, read_from="point geometry")


def _is_placeholder(x: Floats, y: Floats) -> Mask:
    """Where 0, 0 lies far from all other positions."""
    distance = np.hypot(x, y)
    others = distance[distance > 0]
    if not others.size:
        return np.zeros(x.shape, dtype=bool)
    near = _NEAR_ORIGIN_M if others.max() > np.hypot(360, 90) else _NEAR_ORIGIN_DEG
    return (distance == 0) & (others.min() > near)


def _crs_of_numbers(table: Table, x: Floats, y: Floats, stated: CRS | None, columns: str) -> CRS:
    if stated is not None:
        return stated
    size = np.maximum(np.abs(x), np.abs(y))
    if np.any(size > 360) and not np.any((size > 0) & (size <= 360)):
        raise MissingCrsError(
            f"{table.label} has no CRS, and {columns} are not degrees. {STATE_THE_CRS}, or give --crs."
        )
    return LON_LAT


def _from_wkt(table: Table, column: str, stated: CRS | None) -> Points:
    texts = table.texts(column)
    matches = [_WKT_POINT.fullmatch(text) for text in texts]
    shapes = shapely.from_wkt([match["point"] if match else None for match in matches], on_invalid="ignore")
    is_given = np.array([not means_missing(text) for text in texts])
    table.refuse(is_given & shapely.is_missing(shapes), f"{column} is not a point. Write it as POINT (x y).")
    x, y = _single_points(table, shapes)
    codes = {match["code"] for match in matches if match and match["code"]}
    if len(codes) > 1:
        raise InputError(f"{table.label}: {column} mixes the SRIDs {listing(sorted(codes))}. Export it in one CRS.")
    own = resolve_crs(table.label, f"EPSG:{codes.pop()}", table.crs) if codes else stated
    return Points(table, x, y, crs=_crs_of_numbers(table, x, y, own, f"the points in {column}"), read_from=column)


def _no_positions(table: Table) -> InputError:
    columns = table.nearest("longitude latitude lon lat easting northing coord")
    remedy = "Name two of them lon and lat, or x and y."
    if of_earthquake := table.matching(_OF_EARTHQUAKE):
        remedy = f"{listing(of_earthquake)} place the earthquake. Give the sites' own as lon and lat, or x and y."
    return InputError(f"{table.label}: no positions among the columns {columns}. {remedy}")


def _from_columns(table: Table, stated: CRS | None) -> Points:
    projected = stated is not None and stated.is_projected
    pair = position_pair(table, projected=projected)
    if pair is None:
        if column := _wkt_column(table):
            return _from_wkt(table, column, stated)
        raise _no_positions(table)
    x_column = coordinate_column(table, pair.x, "the x coordinate")
    y_column = coordinate_column(table, pair.y, "the y coordinate")
    x = coordinates(table, x_column, "longitude")
    y = coordinates(table, y_column, "latitude")

    crs = _crs_of_numbers(table, x, y, stated, f"{x_column} and {y_column}")
    # Longitudes and latitudes are degrees, even beside a projected CRS that was stated for other inputs.
    if projected and pair.is_lon_lat and not np.any((np.abs(x) > 360) | (np.abs(y) > 360)):
        crs = LON_LAT
    return Points(table, x, y, crs=crs, read_from=f"{x_column}, {y_column}")


def locate(table: Table, crs: Any = None) -> Points:
    """Positions from geometry or columns. Columns in degrees are WGS 84 unless `crs` says otherwise."""
    crs = table.crs or crs
    with concerning(table.label):
        stated = parse_crs(crs) if crs else None
    points = _from_columns(table, stated) if table.geometry is None else _from_geometry(table)
    points = points.leave_out(np.isnan(points.x) | np.isnan(points.y), "has no position")
    points = points.leave_out(_is_placeholder(points.x, points.y), "has the position 0, 0, which stands for none")
    if points.crs.is_geographic:
        points.table.refuse(np.abs(points.y) > 90, "latitude is beyond 90°. Are longitude and latitude swapped?")
        points.table.refuse(np.abs(points.x) > 360, "longitude is beyond 360°. Is a decimal point missing?")
    return points
