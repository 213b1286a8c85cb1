"""An earthquake's size, mechanism and depths: as the keys of [scenario] give them, or else as its rupture's file."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from geosite.errors import InputError, warn
from geosite.grid.crs import LON_LAT
from geosite.grid.sites import Sites
from geosite.io.section import Number
from geosite.shaking.ruptures.keys import RuptureKeys
from geosite.shaking.ruptures.outline import surface_projection
from geosite.shaking.ruptures.rupture import DEEPEST_KM, MAGNITUDE_LIMITS, Rupture
from geosite.shaking.scenario import USUAL_TOP_KM, Scenario, Source
from geosite.shaking.shakemap.keys import ShakeMapKeys, epicentre_of, magnitude_of
from geosite.shaking.shakemap.mapped import ShakeMap

_SHALLOWEST_TOP_KM = 0.5  # models take the logarithm of the distance from the rupture
_FARTHEST_HYPOCENTRE_KM = 50.0
_SAME_WITHIN = {"magnitude": 0.05, "rake_deg": 0.5, "depth_km": 0.5, "hypocentre_depth_km": 0.5}


def _key_or_else_file(key: str, given: float | None, stated: float | None, *, label: str) -> float | None:
    if given is None:
        return stated
    if stated is not None and abs(given - stated) > _SAME_WITHIN[key]:
        warn(f"{label} states {key} {stated:g}; the study's {given:g} is used.")
    return given


def _signed_deg(rake_deg: float | None) -> float | None:
    """Above -180 and up to 180."""
    if rake_deg is None or -180 < rake_deg <= 180:
        return rake_deg
    return rake_deg - 360 if rake_deg > 0 else rake_deg + 360


def _source_of(rupture: Rupture) -> Source:
    source = Source.of(surface_projection(rupture.shape, rupture.crs), rupture.crs)
    if hypocentre := rupture.hypocentre:
        (apart_km,) = source.rjb_km(Sites(np.array([hypocentre.lon]), np.array([hypocentre.lat]), LON_LAT))
        if apart_km > _FARTHEST_HYPOCENTRE_KM:
            warn(f"{rupture.label}: its hypocentre is {apart_km:,.0f} km from its rupture. Check each lon and lat.")
    return source


def _warn_of_another_place(shakemap: ShakeMap, source: Source) -> None:
    if shakemap.epicentre is None:
        return
    lon, lat = shakemap.epicentre
    (apart_km,) = source.rjb_km(Sites(np.array([lon]), np.array([lat]), LON_LAT))
    if apart_km > _FARTHEST_HYPOCENTRE_KM:
        warn(
            f"{shakemap.label} has its epicentre {apart_km:,.0f} km from the study's earthquake, and may be of "
            "another one. Its shaking is used as it is. Check the file, and the epicentre or rupture."
        )


class EarthquakeKeys(RuptureKeys, ShakeMapKeys):
    magnitude: Annotated[Number, Field(ge=MAGNITUDE_LIMITS[0], le=MAGNITUDE_LIMITS[1])] | None = None
    rake_deg: Annotated[Number, Field(ge=-180, le=360)] | None = None
    hypocentre_depth_km: Annotated[Number, Field(ge=0, le=DEEPEST_KM)] | None = None

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if not self.given("magnitude", "rupture", "shakemap"):
            raise ValueError("magnitude is missing. Add it, or a rupture whose file states it")
        return self

    def _outline_only(self, rupture: Rupture) -> Rupture:
        """Without the rake and depth that the keys do not give either. The user is told of those."""
        unused = []
        if self.rake_deg is None and rupture.rake_deg is not None:
            unused.append(f"rake_deg = {rupture.rake_deg:g}")
            rupture = replace(rupture, rake_deg=None)
        if self.given_top_km is None and rupture.top_km is not None:
            unused.append(f"depth_km = {rupture.top_km:g}")
            rupture = replace(rupture, top_km=None)
        if unused:
            warn(
                f"{rupture.label} states {' and '.join(unused)}, but only its outline is used, as the study gives "
                "magnitude and names no model. To use all that it states, name a model or remove magnitude."
            )
        return rupture

    def read_earthquake(self, *, names_model: bool) -> Scenario:
        """With the default model. The keys come first, then the rupture's file, and last the ShakeMap."""
        shakemap = self.read_shakemap()
        rupture = self.read_rupture()
        if rupture is None and shakemap is not None:
            rupture = Rupture(label=shakemap.label, shape=shapely.Point(epicentre_of(shakemap)))
        source = None if rupture is None else _source_of(rupture)
        if shakemap is not None and source is not None:
            _warn_of_another_place(shakemap, source)
        stated = rupture or Rupture(label="[scenario]", shape=shapely.Point())
        # A study that relies on the defaults of the first release keeps its results.
        if stated.is_vector_data and self.magnitude is not None and self.dip_deg is None and not names_model:
            stated = self._outline_only(stated)

        settled = partial(_key_or_else_file, label=stated.label)
        magnitude = settled("magnitude", self.magnitude, stated.magnitude)
        rake_deg = settled("rake_deg", _signed_deg(self.rake_deg), _signed_deg(stated.rake_deg))
        top_km = settled("depth_km", self.given_top_km, stated.top_km)
        stated_focus_km = None if stated.hypocentre is None else stated.hypocentre.depth_km
        focus_km = settled("hypocentre_depth_km", self.hypocentre_depth_km, stated_focus_km)
        if magnitude is None and shakemap is None:
            raise InputError(f"{stated.label} states no magnitude. Add magnitude under [scenario].")
        return Scenario(
            magnitude=magnitude_of(shakemap, magnitude),
            shakemap=shakemap,
            rake_deg=np.nan if rake_deg is None else rake_deg,
            source=source,
            depth_km=USUAL_TOP_KM if top_km is None else max(top_km, _SHALLOWEST_TOP_KM),
            hypocentre_depth_km=None if focus_km is None else max(focus_km, 0.0),  # catalogues count from sea level
        )
