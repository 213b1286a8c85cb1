"""Building footprints and their attributes. Every one ends up analysed, or with the reason why not."""

from collections.abc import Callable
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, listing, warn
from geosite.grid.crs import GEOD, LON_LAT, transform
from geosite.hazards.damage import building_words as words
from geosite.hazards.damage.stock import RANGE_WIDTHS, Stock
from geosite.io.table import Table, plain_name

_LEAST_AREA_M2, _LEAST_WIDTH_M = 4.0, 1.0
_HEIGHTS_M, _MOST_STOREYS, _STOREY_HEIGHTS_M = (1.5, 400.0), 100, (2.0, 8.0)
_LOWEST_OF_ANY_TOWN_M = 40
# Each attribute's usual column names, OpenStreetMap's among them, in order of preference; and how to read a cell.
_ATTRIBUTES: dict[str, tuple[tuple[str, ...], Callable[[str], float]]] = {
    "storeys": (("stor(ey|ie)s|floors|levels|building_levels",), words.storeys_of),
    "height": (("(building_)?height(_m|_ft)?",), words.height_m_of),
    "material": (("material", "building_structure", "building_material"), words.material_of),
    "year": (("year(_built)?|construction_year", "start_date"), words.year_of),
    "use": (("use|sector|occupancy", "amenity", "building_use", "building"), words.sector_of),
}


@dataclass
class Remarks:
    """For each footprint, what was mended, and why it has no result."""

    label: str
    ids: np.ndarray
    notes: np.ndarray = field(init=False)
    reasons: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        self.notes, self.reasons = np.full((2, self.ids.size), "", dtype=object)

    def _tell(self, which: Mask, what: str) -> None:
        if which.any():
            warn(f"{self.label}: {what} ({which.sum():,} of {which.size:,}; id {listing(self.ids[which], 5)}).")

    def note(self, which: Mask, note: str, examples: str = "") -> None:
        which = which & (self.reasons == "")
        self.notes[which] = [f"{old}; {note}" if old else note for old in self.notes[which]]
        self._tell(which, note + examples)

    def exclude(self, which: Mask, reason: str) -> None:
        which = which & (self.reasons == "")
        self.reasons[which] = reason
        self._tell(which, f"no result: {reason}")


def remarks_for(table: Table, id_column: str | None) -> Remarks:
    """Footprints are called by their ID, or else by their place in the file, from 1."""
    column = (
        table.require("the ID", named=id_column, key="id")
        if id_column
        else next(iter(table.matching("(osm_|building_)?id")), None)
    )
    return Remarks(
        table.label, np.array(table.texts(column) if column else table.row_numbers.astype(str), dtype=object)
    )


def mended_outlines(shapes: gpd.GeoSeries, crs: CRS, remarks: Remarks) -> np.ndarray:
    """One valid polygon for each footprint in a metric CRS, or None."""
    geometry = shapes.to_crs(crs).to_numpy().copy()
    geometry[~np.isfinite(shapely.bounds(geometry)).all(axis=1)] = None
    invalid = ~shapely.is_valid(geometry) & ~shapely.is_missing(geometry)
    geometry[invalid] = shapely.make_valid(geometry[invalid])
    members, feature = shapely.get_parts(geometry, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    feature, area = feature[member], shapely.area(parts)
    by_size = np.argsort(area, kind="stable")[np.sum(area <= 0) :]
    outlines = np.full(len(shapes), None, dtype=object)
    outlines[feature[by_size]] = parts[by_size]
    remarks.exclude(shapely.is_missing(outlines), "the geometry is empty or not a polygon")
    remarks.note(invalid, "an invalid outline was repaired")
    remarks.note(np.bincount(feature[by_size], minlength=len(shapes)) > 1, "of several parts, the largest was analysed")
    repeated = pd.Series(shapely.to_wkb(shapely.normalize(outlines))).duplicated().to_numpy()
    remarks.exclude(repeated, "it repeats an earlier footprint")
    return outlines


def _plans(outlines: np.ndarray, crs: CRS) -> tuple[Floats, Floats, Floats]:
    """Length, width and true azimuth of the tightest rectangle, shrunk to the footprint's area."""
    plans = np.full((3, outlines.size), np.nan)
    known = ~shapely.is_missing(outlines)
    rings = shapely.get_exterior_ring(shapely.oriented_envelope(outlines[known]))
    x, y = np.moveaxis(np.array([shapely.get_coordinates(shapely.get_point(rings, i)) for i in range(3)]), 2, 0)
    lon, lat = transform(crs, LON_LAT, x, y)
    azimuths, _, sides = GEOD.inv(lon[:2], lat[:2], lon[1:], lat[1:])
    shrink = np.sqrt(shapely.area(outlines[known]) / np.hypot(np.diff(x, axis=0), np.diff(y, axis=0)).prod(axis=0))
    plans[:, known] = (
        sides.max(axis=0) * shrink,
        sides.min(axis=0) * shrink,
        np.where(sides[0] >= sides[1], *azimuths) % 180,
    )
    return plans[0], plans[1], plans[2]


def _attribute(table: Table, name: str, named: str | None, remarks: Remarks) -> tuple[Floats, list[str]]:
    """NaN where no column says; each of the usual columns fills the gaps of those before it."""
    patterns, read = _ATTRIBUTES[name]
    columns = (
        [table.require(name, key=name, named=named)] if named else [c for p in patterns for c in table.matching(p)]
    )
    values, unread = np.full(len(table), np.nan), np.full(len(table), "", dtype=object)
    for column in columns:
        texts, which = np.unique(table.texts(column), return_inverse=True)
        feet = 0.3048 if name == "height" and plain_name(column).endswith("_ft") else 1.0
        values = np.where(np.isnan(values), feet * np.array([read(text) for text in texts.tolist()])[which], values)
        unread = np.where(unread == "", texts.astype(object)[which], unread)
        if name == "storeys" and (odd := [text for text in texts.tolist() if not text.isdigit() and read(text) > 0]):
            warn(f"{table.label}: {column} is read as {listing((f'{text} = {read(text):.0f}' for text in odd), 6)}.")
    lost = np.isnan(values) & (unread != "") & (unread != "yes")
    examples = listing((f'"{text}"' for text in dict.fromkeys(unread[lost])), 4)
    remarks.note(lost, f"{name} is not understood, and is taken as unknown", f": {examples}")
    return values, columns


def _range_widths(table: Table, knowledge: int | str) -> Floats:
    if isinstance(knowledge, int):
        return np.full(len(table), RANGE_WIDTHS[knowledge])
    levels = np.nan_to_num(table.numbers(table.require("knowledge", key="knowledge", named=knowledge)), nan=1)
    table.refuse(~np.isin(levels, list(RANGE_WIDTHS)), f"{knowledge} is not 1, 2 or 3. Give the knowledge level.")
    return np.array([RANGE_WIDTHS[int(level)] for level in levels])


def read_stock(
    table: Table, outlines: np.ndarray, crs: CRS, named: dict[str, str | None], knowledge: int | str, remarks: Remarks
) -> tuple[Stock, list[str]]:
    """A row for every footprint, and the columns that were read."""
    if shapely.is_missing(outlines).all():
        raise InputError(f"{table.label} holds no polygons. Give the buildings' footprints.")
    length_m, width_m, azimuth_deg = _plans(outlines, crs)
    remarks.exclude((length_m * width_m < _LEAST_AREA_M2) | (width_m < _LEAST_WIDTH_M), "it is under 4 m² or 1 m wide")
    read = {name: _attribute(table, name, named[name], remarks) for name in _ATTRIBUTES}
    storeys, height_m, material, year, sector = (values for values, _ in read.values())
    for values, absurd, note in (
        (storeys, (storeys < 1) | (storeys > _MOST_STOREYS), "storeys not from 1 to 100 are ignored"),
        (
            height_m,
            (height_m < _HEIGHTS_M[0]) | (height_m > _HEIGHTS_M[1]),
            "a height not from 1.5 to 400 m is ignored",
        ),
    ):
        remarks.note(absurd, note)
        values[absurd] = np.nan
    squat, lofty = (
        (height_m < _STOREY_HEIGHTS_M[0] * storeys) & (storeys > 1),
        height_m > _STOREY_HEIGHTS_M[1] * storeys,
    )
    both = np.count_nonzero(storeys * height_m > 0)
    if both >= 10 and (squat | lofty).sum() > both / 2:
        raise InputError(
            f"{table.label}: {listing(read['height'][1])} disagrees with the storeys of most buildings. "
            f"Give their height "
            "above the ground in metres, not an elevation."
        )
    if np.count_nonzero(height_m > 0) >= 10 and np.nanmin(height_m) > _LOWEST_OF_ANY_TOWN_M:
        warn(f"{table.label}: every building is over {_LOWEST_OF_ANY_TOWN_M} m tall. Is the height an elevation?")
    if np.isnan([storeys, height_m]).all():
        warn(
            f"{table.label}: no storeys or heights were found among {listing(table.header, 12)}. "
            f'Name a column with storeys = "...".'
        )
    remarks.note(squat, "a height of under 2 m a storey is ignored")
    remarks.note(lofty, "at over 8 m a storey, the storeys are taken from the height")
    height_m[squat] = storeys[lofty] = np.nan
    perimeter_m, no_section = shapely.length(outlines), np.full(len(table), -1)
    stock = Stock(
        length_m,
        width_m,
        perimeter_m,
        azimuth_deg,
        storeys,
        height_m,
        material,
        year,
        sector,
        _range_widths(table, knowledge),
        no_section,
    )
    return stock, [f"{name} from {', '.join(columns)}" for name, (_, columns) in read.items() if columns]
