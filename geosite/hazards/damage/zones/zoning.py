"""From buildings and their chances of damage to the zones, as polygons, as a table and on the grid."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geosite._arrays import Floats, Ints
from geosite.grid.crs import LON_LAT, apply_affine, transform
from geosite.grid.polygons import NO_POLYGON, PolygonIndex
from geosite.grid.sites import Sites
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.zones.built_up import settlements
from geosite.hazards.damage.zones.cutting import pieces_of
from geosite.hazards.damage.zones.described import FEWEST_BUILDINGS, SHARE_CLASSES, class_of
from geosite.hazards.damage.zones.merging import merged

_EXTENSIVE = STATES[1:].index("extensive")
_FEWEST_FOR_RANKING = 20


def _holders(polygons: np.ndarray, xy: Floats) -> Ints:
    """The polygon that holds each position; on a border, the later one."""
    holder = np.full(len(xy), NO_POLYGON)
    from_the_west = np.argsort(xy[:, 0])
    x = xy[from_the_west, 0]
    y = xy[from_the_west, 1]
    for number, (west, south, east, north) in enumerate(shapely.bounds(polygons)):
        start, stop = np.searchsorted(x, [west, np.nextafter(east, np.inf)])
        near = start + np.flatnonzero((y[start:stop] >= south) & (y[start:stop] <= north))
        held = near[shapely.intersects_xy(polygons[number], x[near], y[near])]
        holder[from_the_west[held]] = number
    assert (holder != NO_POLYGON).all(), "the built-up area holds every building"
    return holder


def _zones_of(settlement: shapely.Polygon, xy: Floats, counts: Floats, severe: Floats) -> list[shapely.Polygon]:
    pieces = pieces_of(settlement, xy, counts, severe)
    if len(pieces) == 1:
        return [settlement]
    piece = _holders(pieces, xy)
    return merged(pieces, np.bincount(piece, counts, len(pieces)), np.bincount(piece, severe, len(pieces)))


def _polygons(xy: Floats, counts: Floats, severe: Floats, outlines: np.ndarray) -> np.ndarray:
    """A settlement that is too small for two zones is one. Land without a building's centre is left out."""
    built_up = settlements(xy, counts, outlines)
    rows_by_settlement = pd.Series(counts).groupby(_holders(built_up, xy)).indices
    polygons = []
    for number, rows in rows_by_settlement.items():
        if counts[rows].sum() < 2 * FEWEST_BUILDINGS:
            polygons.append(built_up[number])
        else:
            polygons += _zones_of(built_up[number], xy[rows], counts[rows], severe[rows])
    return np.array(polygons)


def _worst_first(polygons: np.ndarray, buildings: Floats, severe: Floats) -> Ints:
    """By share, but the smallest zones count as larger ones, or lone weak houses would head the list."""
    west, south, _, _ = shapely.bounds(polygons).T
    damped_share = severe / np.maximum(buildings, _FEWEST_FOR_RANKING)
    return np.lexsort((south, west, -damped_share.round(9)))


def _heaviest(groups: Ints, labels: np.ndarray, weights: Floats) -> pd.Series:
    """For each group, the label that has the most weight in it; of equals, the first in order."""
    sums = pd.DataFrame({"group": groups, "label": labels, "weight": weights}).groupby(["group", "label"]).sum()
    ranked = sums.reset_index().sort_values("weight", ascending=False, kind="stable")
    return ranked.drop_duplicates("group").set_index("group")["label"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Zones:
    """The polygons, with the worst first, and the rows of buildings in them."""

    polygons: np.ndarray
    centres: Sites
    counts: Floats
    reached: Floats  # the chance of reaching each state but "none": state by row
    zone_of_row: Ints

    @classmethod
    def of(cls, centres: Sites, outlines: np.ndarray, counts: Floats, reached: Floats) -> "Zones":
        """The outlines are in the centres' CRS, which is in metres. Each count is above zero."""
        severe = counts * reached[_EXTENSIVE]
        polygons = _polygons(centres.xy, counts, severe, outlines)
        holder = _holders(polygons, centres.xy)
        order = _worst_first(polygons, np.bincount(holder, counts), np.bincount(holder, severe))
        zone_of_row = np.argsort(order)[holder]
        return cls(polygons=polygons[order], centres=centres, counts=counts, reached=reached, zone_of_row=zone_of_row)

    def _expected(self, chances: Floats | float) -> Floats:
        """The number of buildings in each zone, given each row's chance."""
        return np.bincount(self.zone_of_row, self.counts * chances)

    @cached_property
    def _shares(self) -> Floats:
        return (self._expected(self.reached[_EXTENSIVE]) / self._expected(1.0)).round(9)

    def table(self, districts: np.ndarray | None = None) -> gpd.GeoDataFrame:
        """A row a zone. `districts` names that of each row of buildings."""
        classes = class_of(self._shares)
        in_state = -np.diff(self.reached, axis=0, prepend=1, append=0)  # reached this state, but not the next
        inside = shapely.get_coordinates(shapely.point_on_surface(self.polygons))
        lon, lat = transform(self.centres.crs, LON_LAT, *inside.T)
        columns = {
            "zone": np.arange(1, len(self.polygons) + 1),
            "severe_class": classes,
            "severe_class_name": np.array(SHARE_CLASSES.labels)[classes],
            "severe_share": self._shares,
            "buildings": self._expected(1.0),
            "expected_severe": self._expected(self.reached[_EXTENSIVE]),
            **{f"expected_{state}": self._expected(chances) for state, chances in zip(STATES, in_state, strict=True)},
            "area_km2": shapely.area(self.polygons) / 1e6,
            "lon": lon,
            "lat": lat,
        }
        if districts is not None:
            columns["district"] = _heaviest(self.zone_of_row, districts, self.counts).sort_index().to_numpy()
        return gpd.GeoDataFrame(columns, geometry=self.polygons, crs=self.centres.crs)

    def on_the_grid(self) -> "ZoneCells":
        return ZoneCells(
            polygons=PolygonIndex(self.polygons, np.arange(len(self.polygons))),
            classes=class_of(self._shares),
            xy=self.centres.xy,
            counts=self.counts,
            zone_of_row=self.zone_of_row,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class ZoneCells:
    """A cell takes the class of the zone over its centre; with none, of the zone with most buildings in the cell."""

    polygons: PolygonIndex
    classes: Ints  # of each zone
    xy: Floats
    counts: Floats
    zone_of_row: Ints

    def __call__(self, sites: Sites) -> Floats:
        assert sites.tile is not None
        cells, (height, width) = sites.tile
        zone = self.polygons.labels_at(sites)
        column, row = (np.floor(axis + 1e-6).astype(int) for axis in apply_affine(~cells, *self.xy.T))
        inside = np.flatnonzero((row >= 0) & (row < height) & (column >= 0) & (column < width))
        cell = row[inside] * width + column[inside]
        missed = zone[cell] == NO_POLYGON
        fullest = _heaviest(cell[missed], self.zone_of_row[inside[missed]], self.counts[inside[missed]])
        zone[fullest.index] = fullest.to_numpy()
        return np.where(zone == NO_POLYGON, np.nan, self.classes[zone])
