"""The earthquake that a map is drawn for, and its motion on rock."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.crs import LON_LAT, centre_of, equidistant_from, transform, transform_shapes
from geosite.grid.sites import Sites
from geosite.shaking.measure import Measure
from geosite.shaking.models.boore_atkinson import ln_rock_motion


@dataclass(frozen=True, eq=False)
class Source:
    """An epicentre, or a rupture seen from above, in a projection that keeps distances from it."""

    shape: shapely.Geometry
    crs: CRS

    @classmethod
    def of(cls, shape: shapely.Geometry, crs: CRS) -> "Source":
        x, y = shapely.get_coordinates(shape).T
        local = equidistant_from(*centre_of(*transform(crs, LON_LAT, x, y)))
        return cls(shapely.simplify(transform_shapes(crs, local, shape), 1.0), local)

    def rjb_km(self, sites: Sites) -> Floats:
        x, y = sites.in_crs(self.crs)
        if isinstance(self.shape, shapely.Point):
            return np.hypot(x - self.shape.x, y - self.shape.y) / 1000
        return shapely.distance(self.shape, shapely.points(x, y)) / 1000


@dataclass(frozen=True, eq=False)
class Scenario:
    """`source` is a place, or one Joyner-Boore distance in km for every site. A NaN rake is unspecified."""

    magnitude: float
    rake_deg: float
    source: Source | float | None
    depth_km: float = 3.0  # of the rupture's top

    def rjb_km(self, sites: Sites) -> Floats:
        source = self.source
        if source is None:
            raise InputError("[scenario] has no location. Add epicentre = { lon = ..., lat = ... } or rupture.")
        if isinstance(source, Source):
            return sites.once(source, lambda: source.rjb_km(sites))
        return np.full(len(sites), source)

    def rupture_distance_km(self, sites: Sites) -> Floats:
        return np.hypot(self.rjb_km(sites), self.depth_km if isinstance(self.source, Source) else 0.0)

    def ln_rock_motion(self, measure: Measure, sites: Sites) -> Floats:
        return ln_rock_motion(measure, self.magnitude, self.rjb_km(sites), self.rake_deg)


# Table 4 has no linear limit, so weak motion must be a definite one. This gives 0.027 g on rock,
# where the site terms of Boore & Atkinson and of Borcherdt no longer depend on intensity.
WEAK_MOTION = Scenario(magnitude=6.0, rake_deg=0.0, source=70.0)
