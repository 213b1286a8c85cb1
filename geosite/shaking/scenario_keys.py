"""[scenario]: its keys, and the earthquake that they describe."""

from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from geosite.errors import InputError
from geosite.grid.crs import LON_LAT, parse_crs
from geosite.io.section import Input, Number, Section
from geosite.io.text import label_of
from geosite.io.vectors import read_vectors
from geosite.shaking.scenario import Scenario, Source


class Epicentre(Section):
    lon: Annotated[Number, Field(ge=-180, le=360)]
    lat: Annotated[Number, Field(ge=-90, le=90)]


class ScenarioKeys(Section):
    magnitude: Annotated[Number, Field(ge=2, le=9.5)]
    epicentre: Epicentre | None = None
    rupture: Input = None
    rake_deg: Annotated[Number, Field(ge=-180, le=360)] | None = None
    depth_km: Annotated[Number, Field(ge=0.5, le=100)] = 3.0
    crs: object = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.refuse_beside("epicentre", "rupture", "crs")
        return self


def read_scenario(keys: ScenarioKeys) -> Scenario:
    source = None
    if keys.epicentre is not None:
        source = Source.of(shapely.Point(keys.epicentre.lon, keys.epicentre.lat), LON_LAT)
    elif keys.rupture is not None:
        label = label_of(keys.rupture, "[scenario] rupture")
        rupture, crs = keys.rupture, keys.crs or LON_LAT
        if not isinstance(rupture, shapely.Geometry):
            features = read_vectors(rupture, label, crs=keys.crs)
            rupture, crs = shapely.geometrycollections(features.geometry.to_numpy()), features.crs
        if rupture.is_empty:
            raise InputError(f"{label} holds no geometry. Give the rupture's outline as seen from above.")
        source = Source.of(
            shapely.union_all(shapely.make_valid(shapely.get_parts(shapely.force_2d(rupture)))), parse_crs(crs)
        )
    return Scenario(keys.magnitude, np.nan if keys.rake_deg is None else keys.rake_deg, source, keys.depth_km)
