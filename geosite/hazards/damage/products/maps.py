"""Buildings' damage on the grid."""

from dataclasses import dataclass

import numpy as np
import shapely

from geosite._arrays import Floats, Ints
from geosite.grid.crs import apply_affine
from geosite.grid.polygons import PolygonIndex
from geosite.grid.sites import Sites
from geosite.hazards.damage.city import City


def median_state(reached: Floats) -> Ints:
    """The worst state that is at least as likely as not, from the chances of reaching each, a row a state."""
    return (reached >= 0.5).sum(axis=0)


@dataclass(frozen=True, eq=False)
class BuiltCells:
    """A cell takes the mean, by built area, of the buildings centred in it; with none, of what lies over its centre."""

    polygons: PolygonIndex
    centres: Floats
    area_m2: Floats
    reached: Floats  # state by place, and a last column of NaN

    @classmethod
    def of(cls, outlines: np.ndarray, reached: Floats) -> "BuiltCells":
        """From footprints in the grid's CRS and their chances of reaching each state, a row a state."""
        centres = shapely.get_coordinates(shapely.point_on_surface(outlines))
        return cls._by_place(outlines, centres, shapely.area(outlines), reached)

    @classmethod
    def of_city(cls, city: City, reached: Floats) -> "BuiltCells":
        """A row weighs as much as its buildings cover. One that has an area is mapped all over it."""
        built = city.counts > 0
        polygons = np.where(shapely.is_missing(city.areas), city.outlines, city.areas)
        area_m2 = shapely.area(city.outlines) * city.counts
        return cls._by_place(polygons[built], city.centres.xy[built], area_m2[built], reached[:, built])

    @classmethod
    def _by_place(cls, polygons: np.ndarray, centres: Floats, area_m2: Floats, reached: Floats) -> "BuiltCells":
        """Rows at one place are merged, or one of them would hide the others."""
        _, first, place = np.unique(centres, axis=0, return_index=True, return_inverse=True)
        merged_m2 = np.bincount(place, area_m2)
        merged = np.stack([np.bincount(place, chances * area_m2 / merged_m2[place]) for chances in reached])
        return cls(
            polygons=PolygonIndex(polygons[first], np.arange(first.size)),
            centres=centres[first],
            area_m2=merged_m2,
            reached=np.pad(merged, ((0, 0), (0, 1)), constant_values=np.nan),
        )

    def probability(self, sites: Sites) -> Floats:
        return sites.once(self, lambda: self._probability(sites))

    def _probability(self, sites: Sites) -> Floats:
        assert sites.tile is not None
        cells, (height, width) = sites.tile
        column, row = (np.floor(axis + 1e-6).astype(int) for axis in apply_affine(~cells, *self.centres.T))
        inside = np.flatnonzero((row >= 0) & (row < height) & (column >= 0) & (column < width))
        cell = row[inside] * width + column[inside]
        area = self.area_m2[inside]
        built = np.bincount(cell, area, len(sites))
        sums = np.stack([np.bincount(cell, area * chances[inside], len(sites)) for chances in self.reached])
        over_centre = self.reached[:, self.polygons.labels_at(sites)]
        return np.where(built > 0, sums / np.maximum(built, 1e-9), over_centre)

    def zones(self, sites: Sites) -> Floats:
        reached = self.probability(sites).astype(np.float32)
        return np.where(np.isnan(reached[0]), np.nan, median_state(reached))
