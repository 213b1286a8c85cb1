"""A rupture from any file or shape. Formats that are not read are called by their names."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from geosite.errors import InputError, listing, warn
from geosite.grid.crs import LON_LAT, parse_crs
from geosite.io.text import label_of
from geosite.io.vectors.files import NotVectorDataError
from geosite.io.vectors.reading import read_vectors
from geosite.io.xml_files import tag_of, xml_root
from geosite.shaking.ruptures.openquake import openquake_rupture
from geosite.shaking.ruptures.rupture import Rupture
from geosite.shaking.ruptures.shakemap import AxisOrder, point_of_event, read_fault_text, with_shakemap_metadata

_DRAW_IT = "Give the rupture's outline as seen from above, as polygons or lines in GeoJSON or a GeoPackage."
_UNREAD_FORMATS = {
    ".fsp": "a SRCMOD slip model",
    ".param": "a USGS finite-fault model",
    ".srf": "in the Standard Rupture Format",
    ".inp": "a Coulomb input file",
}
_UNREAD_XML = {
    "quakeml": "QuakeML",
    "shakemap_grid": "ShakeMap's grid.xml",
    "stationlist": "ShakeMap's station list",
    "shakemap-data": "ShakeMap's station list",
}


def _from_xml(path: Path) -> Rupture | None:
    """None for XML that may be vector data, as GML is."""
    root = xml_root(path)
    if name := _UNREAD_XML.get(tag_of(root)):
        raise InputError(f"{path.name} is {name}, which is not a rupture. {_DRAW_IT} For a point, give epicentre.")
    if tag_of(root) == "nrml":
        return openquake_rupture(root, path.name)
    if tag_of(root) == "earthquake":
        return point_of_event(root.attrib, path.name)
    return None


def _from_vectors(source: Any, stated_crs: Any) -> Rupture:
    label = label_of(source, "[scenario] rupture")
    if isinstance(source, shapely.Geometry):
        source = gpd.GeoSeries([source], crs=parse_crs(stated_crs or LON_LAT))
    try:
        features = read_vectors(source, label, crs=stated_crs)
    except NotVectorDataError:
        if name := _UNREAD_FORMATS.get(source.suffix.lower()):
            raise InputError(f"{label} is {name}, which is not read as a rupture. {_DRAW_IT}") from None
        raise
    if "station_type" in features.columns:
        raise InputError(f"{label} is a list of stations, and not a rupture. Give it as stations.")
    shape = shapely.GeometryCollection(features.geometry.dropna().tolist())
    if shape.is_empty:
        raise InputError(f"{label} holds no geometry. Give the rupture's outline as seen from above.")
    if (undrawn := np.flatnonzero(shapely.is_missing(features.geometry.to_numpy())) + 1).size:
        warn(f"{label}: features {listing(undrawn)} have no geometry, and are no part of the rupture.")
    return Rupture(label=label, shape=shape, crs=parse_crs(features.crs), is_vector_data=True)


def is_fault_text(source: Any) -> bool:
    return isinstance(source, Path) and source.suffix.lower() == ".txt"


def read_rupture(source: Any, *, crs: Any = None, order: AxisOrder | None = None) -> Rupture:
    """From a file, a GeoDataFrame or a shapely geometry. `crs` is for vector data, and `order` for fault.txt."""
    if is_fault_text(source):
        return read_fault_text(source, order)
    suffix = source.suffix.lower() if isinstance(source, Path) else ""
    if suffix in (".xml", ".nrml") and (rupture := _from_xml(source)):
        return rupture
    rupture = _from_vectors(source, crs)
    return with_shakemap_metadata(rupture, source) if suffix in (".json", ".geojson") else rupture
