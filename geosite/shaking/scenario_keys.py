"""[scenario]: its keys, and the earthquake that they describe."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from geosite.errors import InputError
from geosite.grid.crs import LON_LAT, parse_crs
from geosite.io.section import Input, Number, Section
from geosite.io.text import label_of
from geosite.io.vectors import read_vectors
from geosite.shaking.models.kinds import DEFAULT_MODEL, GROUND_MOTION_MODELS
from geosite.shaking.scenario import Scenario, Source

if TYPE_CHECKING:
    ModelName = str
else:
    ModelName = Literal[tuple(GROUND_MOTION_MODELS)]


class Epicentre(Section):
    lon: Annotated[Number, Field(ge=-180, le=360)]
    lat: Annotated[Number, Field(ge=-90, le=90)]


def _read_rupture(rupture: Any, stated_crs: Any) -> Source:
    """From a vector file, a GeoDataFrame or a shapely geometry."""
    label = label_of(rupture, "[scenario] rupture")
    crs = stated_crs or LON_LAT
    if not isinstance(rupture, shapely.Geometry):
        features = read_vectors(rupture, label, crs=stated_crs)
        rupture = shapely.geometrycollections(features.geometry.to_numpy())
        crs = features.crs
    if rupture.is_empty:
        raise InputError(f"{label} holds no geometry. Give the rupture's outline as seen from above.")
    segments = shapely.make_valid(shapely.get_parts(shapely.force_2d(rupture)))
    return Source.of(shapely.union_all(segments), parse_crs(crs))


class ScenarioKeys(Section):
    magnitude: Annotated[Number, Field(ge=2, le=9.5)]
    epicentre: Epicentre | None = None
    rupture: Input = None
    rake_deg: Annotated[Number, Field(ge=-180, le=360)] | None = None
    depth_km: Annotated[Number, Field(ge=0.5, le=100)] = 3.0
    model: ModelName | None = None
    crs: object = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.refuse_beside("epicentre", "rupture", "crs")
        return self

    def _source(self) -> Source | None:
        if self.epicentre is not None:
            return Source.of(shapely.Point(self.epicentre.lon, self.epicentre.lat), LON_LAT)
        if self.rupture is not None:
            return _read_rupture(self.rupture, self.crs)
        return None

    def read(self) -> Scenario:
        return Scenario(
            magnitude=self.magnitude,
            rake_deg=np.nan if self.rake_deg is None else self.rake_deg,
            source=self._source(),
            depth_km=self.depth_km,
            model=GROUND_MOTION_MODELS[self.model or DEFAULT_MODEL],
        )
