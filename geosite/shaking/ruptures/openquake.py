"""OpenQuake's ruptures, in its XML format NRML."""

from xml.etree.ElementTree import Element

import numpy as np
import shapely

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.io.xml_files import tag_of
from geosite.shaking.ruptures.rupture import (
    DEEPEST_KM,
    MAGNITUDE_LIMITS,
    Rupture,
    require_on_globe,
    stated_hypocentre,
    stated_number,
)
from geosite.shaking.ruptures.surfaces import above_mesh, below_trace, between_edges, strike_deg

_CORNERS_IN_TURN = ("topLeft", "topRight", "bottomRight", "bottomLeft")

_Surface = tuple[shapely.Geometry, float]  # as seen from above, and the depth of its top in km, or NaN


def _number(parent: Element, tag: str, label: str, limits: tuple[float, float]) -> float | None:
    return stated_number(parent.findtext("{*}" + tag), tag, label, limits)


def _required_number(parent: Element, tag: str, label: str, limits: tuple[float, float]) -> float:
    number = _number(parent, tag, label, limits)
    if number is None:
        raise InputError(f"{label}: its {tag_of(parent)} lacks {tag}. Add it.")
    return number


def _position_lists(surface: Element, label: str, *, fields: tuple[str, ...], fewest: int = 1) -> list[Floats]:
    """The vertices of each posList."""
    lists = []
    for element in surface.findall(".//{*}posList"):
        try:
            vertices = np.array((element.text or "").split(), dtype=float).reshape(-1, len(fields))
        except ValueError:
            vertices = np.empty((0, len(fields)))
        if len(vertices) < 2:
            raise InputError(
                f"{label}: a posList of its {tag_of(surface)} is not two or more points. "
                f"Give {', '.join(fields)} for each, with spaces between the numbers."
            )
        require_on_globe(vertices, f"a point of its {tag_of(surface)}", label)
        lists.append(vertices)
    if len(lists) < fewest:
        raise InputError(f"{label}: its {tag_of(surface)} lacks a posList. Download or export it again.")
    return lists


def _plane(surface: Element, label: str) -> _Surface:
    given = {tag_of(corner): corner.attrib for corner in surface}
    corners = []
    depths_km = []
    for name in _CORNERS_IN_TURN:
        try:
            corner = np.array([given[name]["lon"], given[name]["lat"]], dtype=float)
        except (KeyError, ValueError):
            raise InputError(f"{label}: a planarSurface lacks the lon or lat of {name}. Give both.") from None
        require_on_globe(corner[None], name, label)
        corners.append(corner)
        depths_km.append(stated_number(given[name].get("depth"), f"{name}'s depth in km", label, (-10, DEEPEST_KM)))
    top_edge, bottom_edge = np.split(np.array(corners), 2)
    return between_edges([top_edge, bottom_edge]), np.array(depths_km, dtype=float).min()


def _simple_fault(surface: Element, label: str) -> _Surface:
    """It dips to the right of its trace, by the rule of Aki & Richards."""
    trace = _position_lists(surface, label, fields=("lon", "lat"))[0]
    dip_deg = _required_number(surface, "dip", label, (1, 90))
    top_km = _required_number(surface, "upperSeismoDepth", label, (0, DEEPEST_KM))
    bottom_km = _required_number(surface, "lowerSeismoDepth", label, (top_km, DEEPEST_KM))
    shape = below_trace(trace, dip_deg=dip_deg, towards_deg=strike_deg(trace) + 90, top_km=top_km, bottom_km=bottom_km)
    return shape, top_km


def _edges_or_profiles(surface: Element, label: str) -> _Surface:
    """A complex fault has lines along its strike, and a kite has them down its dip."""
    lines = _position_lists(surface, label, fields=("lon", "lat", "depth"), fewest=2)
    return between_edges(lines), np.vstack(lines)[:, 2].min()


def _mesh(surface: Element, label: str) -> _Surface:
    nodes = np.vstack(_position_lists(surface, label, fields=("lon", "lat", "depth")))
    return above_mesh(nodes), nodes[:, 2].min()


_READERS = {
    "planarSurface": _plane,
    "simpleFaultGeometry": _simple_fault,
    "complexFaultGeometry": _edges_or_profiles,
    "kiteSurface": _edges_or_profiles,
    "griddedSurface": _mesh,
}


def openquake_rupture(root: Element, label: str) -> Rupture:
    ruptures = [element for element in root if tag_of(element).endswith("Rupture")]
    if len(ruptures) != 1:
        raise InputError(f"{label} is OpenQuake's XML, but not that of one rupture. Give a scenario's rupture model.")
    (rupture,) = ruptures
    surfaces = [_READERS[tag_of(part)](part, label) for part in rupture.iter() if tag_of(part) in _READERS]
    if not surfaces:
        raise InputError(f"{label} is OpenQuake's {tag_of(rupture)}, but has no surface. Download or export it again.")
    shapes, tops_km = zip(*surfaces, strict=True)
    top_km = float(np.min(tops_km))
    hypocentre = rupture.find("{*}hypocenter")
    return Rupture(
        label=label,
        shape=shapely.GeometryCollection(shapes),
        magnitude=_number(rupture, "magnitude", label, MAGNITUDE_LIMITS),
        rake_deg=_number(rupture, "rake", label, (-180, 360)),
        top_km=None if np.isnan(top_km) else top_km,
        hypocentre=None if hypocentre is None else stated_hypocentre(hypocentre.attrib, label),
    )
