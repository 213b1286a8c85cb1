"""The keys of [scenario] that place an earthquake."""

from typing import Annotated, Self

import shapely
from pydantic import BeforeValidator, Field, model_validator

from geosite.io.section import Input, Number, Section
from geosite.shaking.ruptures.files import is_fault_text, read_rupture
from geosite.shaking.ruptures.rupture import DEEPEST_KM, Hypocentre, Rupture
from geosite.shaking.ruptures.shakemap import AxisOrder
from geosite.shaking.ruptures.trace import as_azimuth_deg, with_dip
from geosite.shaking.scenario import USUAL_TOP_KM


class Epicentre(Section):
    lon: Annotated[Number, Field(ge=-180, le=360)]
    lat: Annotated[Number, Field(ge=-90, le=90)]


class RuptureKeys(Section):
    epicentre: Epicentre | None = None
    rupture: Input = None
    rupture_order: AxisOrder | None = None
    crs: object = None
    depth_km: Annotated[Number, Field(ge=0, le=100)] = USUAL_TOP_KM  # of the rupture's top
    bottom_km: Annotated[Number, Field(gt=0, le=DEEPEST_KM)] | None = None
    dip_deg: Annotated[Number, Field(ge=1, le=90)] | None = None
    dip_towards: Annotated[Annotated[Number, Field(ge=0, le=360)] | None, BeforeValidator(as_azimuth_deg)] = None

    @property
    def given_top_km(self) -> float | None:
        """None where the study leaves it to the rupture's file, or to the default."""
        return self.depth_km if "depth_km" in self.model_fields_set else None

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        self.refuse_beside("epicentre", "rupture")
        self.require_with(dip_deg="rupture", dip_towards="dip_deg", bottom_km="dip_deg")
        if self.dip_deg != 90:
            self.require_with(dip_deg="bottom_km")
        if self.bottom_km is not None and self.bottom_km <= (self.given_top_km or 0):
            raise ValueError("bottom_km must be deeper than depth_km, which is the rupture's top")
        if self.rupture_order is not None and not is_fault_text(self.rupture):
            raise ValueError("rupture_order is only for a rupture in ShakeMap's fault.txt. Remove it")
        return self

    def read_rupture(self) -> Rupture | None:
        """An epicentre is a rupture of one point. None if the keys give no place."""
        if self.epicentre is not None:
            hypocentre = Hypocentre(lon=self.epicentre.lon, lat=self.epicentre.lat, depth_km=None)
            return Rupture(
                label="epicentre", shape=shapely.Point(hypocentre.lon, hypocentre.lat), hypocentre=hypocentre
            )
        if self.rupture is None:
            return None
        rupture = read_rupture(self.rupture, crs=self.crs, order=self.rupture_order)
        if self.dip_deg is None:
            return rupture
        top_km = self.given_top_km or 0.0
        bottom_km = self.bottom_km or top_km  # an upright fault needs none
        return with_dip(rupture, dip_deg=self.dip_deg, towards_deg=self.dip_towards, top_km=top_km, bottom_km=bottom_km)
