"""Ruptures in the formats of seismology: OpenQuake's planes are read, and the others are called by their names."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import shapely

from geosite.errors import InputError
from geosite.io.text import read_text

_DRAW_IT = "Give the rupture's outline as seen from above, as polygons or lines in GeoJSON or a GeoPackage."
_CORNERS_IN_TURN = ("topLeft", "topRight", "bottomRight", "bottomLeft")
_UNREAD_FORMATS = {
    ".txt": "text, such as ShakeMap's fault.txt",
    ".fsp": "a SRCMOD slip model",
    ".param": "a USGS finite-fault model",
    ".srf": "in the Standard Rupture Format",
    ".inp": "a Coulomb input file",
}
_UNREAD_XML = {"quakeml": "QuakeML", "earthquake": "ShakeMap's event.xml", "shakemap_grid": "ShakeMap's grid.xml"}


@dataclass(frozen=True, kw_only=True)
class OpenQuakeRupture:
    """`planes` are in longitude and latitude."""

    planes: shapely.Geometry
    magnitude: float | None
    rake_deg: float | None


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _xml_root(path: Path) -> ElementTree.Element:
    text = re.sub(r"^\s*<\?xml.*?\?>", "", read_text(path))  # it is decoded already, whatever it declares
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{path.name} is damaged XML ({error}). Download or save it again.") from None


def _plane(surface: ElementTree.Element, label: str) -> shapely.Polygon:
    given = {_tag(corner): corner.attrib for corner in surface}
    corners = []
    for name in _CORNERS_IN_TURN:
        try:
            lon, lat = float(given[name]["lon"]), float(given[name]["lat"])
        except (KeyError, ValueError):
            raise InputError(f"{label}: a planarSurface lacks the lon or lat of {name}. Give both.") from None
        if not (abs(lon) <= 360 and abs(lat) <= 90):
            raise InputError(f"{label}: {name} at lon {lon:g}, lat {lat:g} is not on the globe. Correct it.")
        corners.append((lon, lat))
    return shapely.Polygon(corners)


def _number(rupture: ElementTree.Element, tag: str) -> float | None:
    try:
        return float(rupture.findtext("{*}" + tag, ""))
    except ValueError:
        return None


def _openquake_rupture(root: ElementTree.Element, label: str) -> OpenQuakeRupture:
    ruptures = [element for element in root if _tag(element).endswith("Rupture")]
    if len(ruptures) != 1:
        raise InputError(f"{label} is OpenQuake's XML, but not that of one rupture. {_DRAW_IT}")
    (rupture,) = ruptures
    planes = [_plane(surface, label) for surface in rupture.findall(".//{*}planarSurface")]
    if not planes:
        raise InputError(f"{label} is OpenQuake's {_tag(rupture)}; only its planar ruptures are read. {_DRAW_IT}")
    return OpenQuakeRupture(
        planes=shapely.GeometryCollection(planes),
        magnitude=_number(rupture, "magnitude"),
        rake_deg=_number(rupture, "rake"),
    )


def read_openquake_rupture(path: Path) -> OpenQuakeRupture | None:
    """None for other files, and an error for XML that is known to hold no outline."""
    if path.suffix.lower() not in (".xml", ".nrml"):
        return None
    root = _xml_root(path)
    if name := _UNREAD_XML.get(_tag(root)):
        raise InputError(f"{path.name} is {name}, which is not read. {_DRAW_IT} For a point, give epicentre.")
    return _openquake_rupture(root, path.name) if _tag(root) == "nrml" else None


def refuse_unread_format(path: Path) -> None:
    """For a file that could not be read as vector data."""
    if name := _UNREAD_FORMATS.get(path.suffix.lower()):
        raise InputError(f"{path.name} is {name}, which is not read as a rupture. {_DRAW_IT}") from None
