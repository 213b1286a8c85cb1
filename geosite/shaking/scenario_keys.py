"""[scenario]: its keys, and the earthquake that they describe."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import geopandas as gpd
import numpy as np
import shapely
from pydantic import Field, WrapValidator, model_validator
from pyproj import CRS

from geosite.errors import InputError, listing, warn
from geosite.grid.crs import LON_LAT, parse_crs
from geosite.io.section import Input, Number, Section
from geosite.io.text import label_of
from geosite.io.vector_files import NotVectorDataError
from geosite.io.vectors import read_vectors
from geosite.shaking.measure import Measure
from geosite.shaking.models.kinds import GROUND_MOTION_MODELS, ground_motion_model, or_own_model
from geosite.shaking.recorded_motion import RecordedMotion, read_recorded_motion
from geosite.shaking.rupture_files import OpenQuakeRupture, read_openquake_rupture, refuse_unread_format
from geosite.shaking.rupture_outline import surface_projection
from geosite.shaking.scenario import Scenario, Source
from geosite.shaking.shakemap import ShakeMap
from geosite.shaking.shakemap_keys import MAGNITUDE_LIMITS, ShakeMapKeys, epicentre_of, magnitude_of
from geosite.shaking.station_keys import StationKeys

if TYPE_CHECKING:
    ModelName = str
else:
    ModelName = Annotated[Literal[tuple(GROUND_MOTION_MODELS)], WrapValidator(or_own_model)]


class Epicentre(Section):
    lon: Annotated[Number, Field(ge=-180, le=360)]
    lat: Annotated[Number, Field(ge=-90, le=90)]


def _drawn_rupture(rupture: Any, label: str, stated_crs: Any) -> tuple[shapely.Geometry, CRS]:
    """From a vector file, a GeoDataFrame or a shapely geometry."""
    if isinstance(rupture, shapely.Geometry):
        rupture = gpd.GeoSeries([rupture], crs=parse_crs(stated_crs or LON_LAT))
    try:
        features = read_vectors(rupture, label, crs=stated_crs)
    except NotVectorDataError:
        refuse_unread_format(rupture)
        raise
    shape = shapely.GeometryCollection(features.geometry.dropna().tolist())
    if shape.is_empty:
        raise InputError(f"{label} holds no geometry. Give the rupture's outline as seen from above.")
    if (undrawn := np.flatnonzero(shapely.is_missing(features.geometry.to_numpy())) + 1).size:
        warn(f"{label}: features {listing(undrawn)} have no geometry, and are no part of the rupture.")
    return shape, parse_crs(features.crs)


class ScenarioKeys(StationKeys, ShakeMapKeys):
    magnitude: Annotated[Number, Field(ge=MAGNITUDE_LIMITS[0], le=MAGNITUDE_LIMITS[1])] | None = None
    epicentre: Epicentre | None = None
    rupture: Input = None
    rake_deg: Annotated[Number, Field(ge=-180, le=360)] | None = None
    depth_km: Annotated[Number, Field(ge=0.5, le=100)] = 3.0
    hypocentre_depth_km: Annotated[Number, Field(ge=0, le=700)] | None = None
    model: ModelName | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.stations is not None and self.shakemap is not None:
            raise ValueError("give stations or shakemap, not both: a ShakeMap holds its recordings already")
        if self.magnitude is None and self.shakemap is None:
            raise ValueError("magnitude is missing. Add it")
        self.require_with(shakemap_sigma="shakemap", shakemap_unit="shakemap")
        self.refuse_beside("epicentre", "rupture")
        if self.stations is None:
            self.refuse_beside("epicentre", "crs")
            self.refuse_keys_of_stations()
        return self

    def _warn_of_differences(self, stated: OpenQuakeRupture, label: str) -> None:
        if stated.magnitude is not None and self.magnitude and abs(stated.magnitude - self.magnitude) > 0.05:
            warn(f"{label} states magnitude {stated.magnitude:g}; the study's {self.magnitude:g} is used.")
        if stated.rake_deg is not None and stated.rake_deg != self.rake_deg:
            warn(f"{label} states a rake, which is not used. To use it, give rake_deg = {stated.rake_deg:g}.")

    def _read_rupture(self) -> Source:
        label = label_of(self.rupture, "[scenario] rupture")
        if isinstance(self.rupture, Path) and (stated := read_openquake_rupture(self.rupture)):
            self._warn_of_differences(stated, label)
            shape, crs = stated.planes, LON_LAT
        else:
            shape, crs = _drawn_rupture(self.rupture, label, self.crs)
        return Source.of(surface_projection(shape, crs), crs)

    def _source(self, shakemap: ShakeMap | None) -> Source | None:
        if self.epicentre is not None:
            return Source.of(shapely.Point(self.epicentre.lon, self.epicentre.lat), LON_LAT)
        if self.rupture is not None:
            return self._read_rupture()
        if shakemap is not None:
            return Source.of(shapely.Point(epicentre_of(shakemap)), LON_LAT)
        return None

    def read(self) -> Scenario:
        shakemap = self.read_shakemap()
        return Scenario(
            magnitude=magnitude_of(shakemap, self.magnitude),
            shakemap=shakemap,
            rake_deg=np.nan if self.rake_deg is None else self.rake_deg,
            source=self._source(shakemap),
            depth_km=self.depth_km,
            hypocentre_depth_km=self.hypocentre_depth_km,
            model=ground_motion_model(self.model),
        )

    def read_stations(self, measures: tuple[Measure, ...] = ()) -> RecordedMotion | None:
        """None without `stations`. A table gives the measures that it has, and record files give `measures`."""
        if self.stations is None:
            return None
        return read_recorded_motion(self.stations, self, measures=measures)
