"""For `init` and the QGIS plugin: where the inputs lie, and the models that suit that place."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geosite.errors import InputError
from geosite.grid.crs import LON_LAT, centre_of
from geosite.grid.extent import Extent
from geosite.io.found_files import FoundFile
from geosite.io.rasters.opening import open_raster
from geosite.io.tables.points import locate
from geosite.io.vectors.reading import vector_extent
from geosite.shaking.models.regions import ACTIVE_CRUST, EASTERN_NORTH_AMERICA, EUROPE

_NONE_SUITS = "made for active regions: no model of a stable one is included"


@dataclass(frozen=True, kw_only=True)
class RegionalModels:
    """Each model comes with a reason for the reader of the study."""

    model: str
    why_model: str
    site_model: str
    why_site_model: str
    for_a_scenario: tuple[str, ...] = ()  # further lines that a scenario needs


_FOR_EUROPE = RegionalModels(
    model="eshm20",
    why_model="for shallow earthquakes in Europe",
    site_model="eshm20",
    why_site_model='for Europe, over rock of 800 m/s; a layer of kind "esrm20" needs no Vs30',
)
_FOR_EASTERN_NORTH_AMERICA = RegionalModels(
    model="boore_2014",
    why_model=_NONE_SUITS,
    site_model="nga_east",
    why_site_model="for central and eastern North America, over rock of 3,000 m/s",
    for_a_scenario=("[reference_rock]", "vs30_mps = 3000", 'conversion = "cena"', "kappa_s = 0.02"),
)


def _boore_2014(why: str) -> RegionalModels:
    return RegionalModels(model="boore_2014", why_model=why, site_model="boore_2014", why_site_model=why)


# The first region that holds a place counts.
MODELS_BY_REGION = (
    (EUROPE, _FOR_EUROPE),
    (EASTERN_NORTH_AMERICA, _FOR_EASTERN_NORTH_AMERICA),
    (ACTIVE_CRUST, _boore_2014("for shallow earthquakes in active regions")),
)


def _extent(folder: Path, file: FoundFile) -> Extent:
    if file.table is None:
        return open_raster(folder / file.name, file.name).extent
    if file.has_polygons and file.table.geometry.crs is not None:
        return vector_extent(file.table.geometry.to_frame("geometry"), file.name)
    return locate(file.table).extent


def place_of(folder: Path, files: list[FoundFile]) -> tuple[float, float] | None:
    """The longitude and latitude of the smallest file that says where it is, as a large one may span the globe."""
    candidates = []
    for file in files:
        try:
            lon, lat = _extent(folder, file).in_crs(LON_LAT)
        except InputError:
            continue  # geosite check says what is wrong with it
        if lon.size and np.abs(lat).max() <= 90.5:
            candidates.append((np.ptp(lat), centre_of(lon, lat)))
    if not candidates:
        return None
    _, centre = min(candidates)
    return centre


def models_for(place: tuple[float, float] | None) -> RegionalModels:
    if place is None:
        return _boore_2014('for active regions; in Europe, "eshm20"')
    lon, lat = np.transpose([place])
    for region, models in MODELS_BY_REGION:
        if region.holds_most_of(lon, lat):
            return models
    return _boore_2014(_NONE_SUITS)
