"""A rupture as its file gives it: a shape seen from above, and what is stated of its earthquake."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.crs import LON_LAT

MAGNITUDE_LIMITS = (2.0, 9.5)
DEEPEST_KM = 700.0


@dataclass(frozen=True, kw_only=True)
class Hypocentre:
    lon: float
    lat: float
    depth_km: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Rupture:
    """None for whatever the file does not state."""

    label: str
    shape: shapely.Geometry
    crs: CRS = LON_LAT
    magnitude: float | None = None
    rake_deg: float | None = None
    top_km: float | None = None
    hypocentre: Hypocentre | None = None
    is_vector_data: bool = False  # and so an outline in its own right, whatever else it states


def stated_number(written: Any, what: str, label: str, limits: tuple[float, float]) -> float | None:
    """None where nothing is written."""
    text = "" if written is None else str(written).strip()
    if text.lower() in ("", "null", "none", "nan"):
        return None
    low, high = limits
    try:
        number = float(text)
    except ValueError:
        number = np.nan
    if not low <= number <= high:
        raise InputError(f'{label}: {what} is "{text:.30}". Give a number from {low:g} to {high:g}.')
    return number


def stated_hypocentre(fields: dict[str, Any], label: str) -> Hypocentre | None:
    """From lon, lat and depth, as both ShakeMap and OpenQuake call them."""
    lon = stated_number(fields.get("lon"), "the hypocentre's lon", label, (-180, 360))
    lat = stated_number(fields.get("lat"), "the hypocentre's lat", label, (-90, 90))
    depth_km = stated_number(fields.get("depth"), "the hypocentre's depth in km", label, (-10, DEEPEST_KM))
    if lon is None or lat is None:
        return None
    return Hypocentre(lon=lon, lat=lat, depth_km=depth_km)


def require_on_globe(vertices: Floats, what: str, label: str) -> None:
    """`vertices` have a row of longitude and latitude, and may have depth in km."""
    for lon, lat, *depths_km in vertices:
        if not (abs(lon) <= 360 and abs(lat) <= 90):
            raise InputError(f"{label}: {what} at lon {lon:g}, lat {lat:g} is not on the globe. Correct it.")
        if any(abs(depth_km) > DEEPEST_KM for depth_km in depths_km):
            raise InputError(f"{label}: {what} has a depth of {depths_km[0]:g}. Give depths in km.")


def rupture_length_km(magnitude: float) -> float:
    """The median length under the surface, for all mechanisms: Wells & Coppersmith (1994), Table 2A."""
    return float(10 ** (-2.44 + 0.59 * magnitude))
