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
from geosite.shaking.models.kinds import DEFAULT_MODEL, GROUND_MOTION_MODELS
from geosite.shaking.models.model import USUAL_HYPOCENTRE_KM, GroundMotionModel, SourceToSite
from geosite.shaking.ruptures.as_point import warn_of_point
from geosite.shaking.shakemap.mapped import ShakeMap

USUAL_TOP_KM = 3.0
_FARTHEST_CREDIBLE_KM = 1000.0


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


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario:
    """`source` is a place, or one Joyner-Boore distance in km for every site. A NaN rake is unspecified."""

    magnitude: float
    rake_deg: float
    source: Source | float | None
    depth_km: float = USUAL_TOP_KM  # of the rupture's top
    hypocentre_depth_km: float | None = None
    model: GroundMotionModel = GROUND_MOTION_MODELS[DEFAULT_MODEL]
    shakemap: ShakeMap | None = None  # its shaking at the surface, if that is mapped already
    has_recordings: bool = False  # the shaking is then conditioned on them

    @property
    def has_place(self) -> bool:
        return isinstance(self.source, Source)

    @property
    def focal_depth_km(self) -> float:
        """That of the hypocentre: as stated, or else the usual one, but no shallower than the rupture's top."""
        if self.hypocentre_depth_km is None:
            return max(USUAL_HYPOCENTRE_KM, self.depth_km)
        return self.hypocentre_depth_km

    def require_location(self) -> Source | float:
        if self.source is None:
            raise InputError("[scenario] has no location. Add epicentre = { lon = ..., lat = ... } or rupture.")
        return self.source

    def rjb_km(self, sites: Sites) -> Floats:
        source = self.require_location()
        if isinstance(source, Source):
            return sites.once(source, lambda: source.rjb_km(sites))
        return np.full(len(sites), source)

    def rupture_distance_km(self, sites: Sites) -> Floats:
        return np.hypot(self.rjb_km(sites), self.depth_km if self.has_place else 0.0)

    def seen_from(self, sites: Sites) -> SourceToSite:
        return SourceToSite(
            magnitude=self.magnitude,
            rjb_km=self.rjb_km(sites),
            rake_deg=self.rake_deg,
            hypocentre_depth_km=self.focal_depth_km,
            top_depth_km=self.depth_km,
        )

    def ln_rock_motion(self, measure: Measure, sites: Sites) -> Floats:
        return self.model.ln_rock_motion(measure, self.seen_from(sites))

    def between_and_within(self, measure: Measure, sites: Sites) -> tuple[Floats, Floats]:
        """The model's tau and phi at each site, in ln units. Phi holds the scatter from site to site."""
        tau, phi = self.model.tau_and_phi(measure, self.seen_from(sites))
        return np.broadcast_to(tau, len(sites)), np.broadcast_to(phi, len(sites))

    def total_sigma(self, measure: Measure, sites: Sites) -> Floats:
        return np.broadcast_to(self.model.total_sigma(measure, self.seen_from(sites)), len(sites))

    def require_near(self, sites: Sites) -> None:
        rjb_km = self.rjb_km(sites)
        if rjb_km.size and rjb_km.min() > _FARTHEST_CREDIBLE_KM:
            raise InputError(
                f"[scenario]: the earthquake is {rjb_km.min():,.0f} km from the map. Check its lon and lat."
            )

    def warn_of_range(self, sites: Sites) -> None:
        """`sites` are an even sample of the map."""
        self.model.warn_of_earthquake(self.seen_from(sites))
        self.model.warn_of_place(sites)
        if isinstance(self.source, Source) and isinstance(self.source.shape, shapely.Point):
            warn_of_point(self.model, self.magnitude, self.seen_from(sites), has_shakemap=self.shakemap is not None)


# The slope model of Thompson et al. (2011) has no linear limit, so weak motion must be a definite one. This gives
# 0.027 g on rock, where the site models no longer depend on intensity.
WEAK_MOTION = Scenario(magnitude=6.0, rake_deg=0.0, source=70.0)
