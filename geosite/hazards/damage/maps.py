"""Buildings' damage on the grid."""

from dataclasses import dataclass

import numpy as np
import shapely

from geosite._arrays import Floats, Ints
from geosite.grid.crs import apply_affine
from geosite.grid.polygons import PolygonIndex
from geosite.grid.sites import Sites
from geosite.grid.tiled import Variable
from geosite.hazards.damage.typology import STATES


def median_state(reached: Floats) -> Ints:
    """The worst state that is at least as likely as not, from the chances of reaching each, a row a state."""
    return (reached >= 0.5).sum(axis=0)


@dataclass(frozen=True, eq=False)
class _BuiltCells:
    """A cell is the mean, by footprint area, of the buildings centred in it; with none, the building over its
    centre.
    """

    polygons: PolygonIndex
    centres: Floats
    area_m2: Floats
    reached: Floats  # state by building, and a last column of NaN

    def probability(self, sites: Sites) -> Floats:
        return sites.once(self, lambda: self._probability(sites))

    def _probability(self, sites: Sites) -> Floats:
        assert sites.tile is not None
        cells, (height, width) = sites.tile
        column, row = (np.floor(axis + 1e-6).astype(int) for axis in apply_affine(~cells, *self.centres.T))
        inside = np.flatnonzero((row >= 0) & (row < height) & (column >= 0) & (column < width))
        cell, area = row[inside] * width + column[inside], self.area_m2[inside]
        built = np.bincount(cell, area, len(sites))
        sums = np.stack([np.bincount(cell, area * chances[inside], len(sites)) for chances in self.reached])
        return np.where(built > 0, sums / np.maximum(built, 1e-9), self.reached[:, self.polygons.labels_at(sites)])

    def zones(self, sites: Sites) -> Floats:
        reached = self.probability(sites).astype(np.float32)
        return np.where(np.isnan(reached[0]), np.nan, median_state(reached))


def damage_variables(outlines: np.ndarray, reached: Floats) -> dict[str, Variable]:
    """From footprints in the grid's CRS and their chances of reaching each state, a row a state."""
    cells = _BuiltCells(
        PolygonIndex(outlines, np.arange(outlines.size)),
        shapely.get_coordinates(shapely.point_on_surface(outlines)),
        shapely.area(outlines),
        np.pad(reached, ((0, 0), (0, 1)), constant_values=np.nan),
    )
    zones = {
        "long_name": "median damage state",
        "flag_values": np.arange(len(STATES), dtype=np.float32),
        "flag_meanings": " ".join(STATES),
    }
    return {
        "damage_zones": Variable((), zones, cells.zones),
        "damage_probability": Variable(
            ("damage_state",), {"long_name": "probability of reaching the state", "units": "1"}, cells.probability
        ),
    }


DAMAGE_COLOURS = ("#c6d6d4", "#fecc5c", "#fd8d3c", "#e31a1c", "#67000d")  # darker with each state
