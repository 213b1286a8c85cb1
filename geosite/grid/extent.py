"""Where an input lies on the globe."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats, Mask
from geosite.grid.crs import LON_LAT, apply_affine, centre_of, transform, wrap_longitude

_LATTICE_SIDE = 33


@dataclass(frozen=True)
class Extent:
    """Points that span an input, in its own CRS. An input with an area covers their convex hull."""

    label: str
    crs: CRS
    x: Floats
    y: Floats
    has_area: bool = True

    @classmethod
    def of_cells(cls, label: str, crs: CRS, cells: Affine, shape: tuple[int, int]) -> "Extent":
        """A lattice over a raster, because its edges bend in another CRS."""
        height, width = shape
        rows, columns = np.meshgrid(np.linspace(0, height, _LATTICE_SIDE), np.linspace(0, width, _LATTICE_SIDE))
        x, y = apply_affine(cells, columns.ravel(), rows.ravel())
        return cls(label, crs, x, y)

    @classmethod
    def of_box(cls, label: str, crs: CRS, bounds: tuple[float, ...]) -> "Extent":
        west, south, east, north = bounds
        one_cell = Affine(east - west, 0, west, 0, north - south, south)
        return cls.of_cells(label, crs, one_cell, shape=(1, 1))

    def in_crs(self, crs: CRS) -> tuple[Floats, Floats]:
        """Those of the points that the CRS reaches."""
        x, y = transform(self.crs, crs, self.x, self.y)
        placed = np.isfinite(x) & np.isfinite(y)
        return x[placed], y[placed]

    @cached_property
    def hull(self) -> shapely.Geometry:
        return shapely.multipoints(np.column_stack([self.x, self.y])).convex_hull

    @cached_property
    def _outline(self) -> shapely.Geometry:
        return self.hull.buffer(1e-3 * self.hull.length + 1e-9)  # sheets that abut belong together

    def holds(self, other: "Extent") -> Mask:
        """Which of the other's points lie within this one."""
        x, y = transform(other.crs, self.crs, other.x, other.y)
        if self.crs.is_geographic:
            x = wrap_longitude(x, self._outline.bounds[0])
        return shapely.intersects_xy(self._outline, x, y)

    def overlaps(self, other: "Extent") -> bool:
        return bool(self.holds(other).any() or other.holds(self).any())

    @property
    def place(self) -> str:
        """Where it lies, for a message."""
        lon, lat = self.in_crs(LON_LAT)
        if not lon.size or np.abs(lat).max() > 90.5:
            return "nowhere on the globe"
        middle_lon, middle_lat = centre_of(lon, lat)
        return f"around lon {middle_lon:.2f}, lat {middle_lat:.2f}"
