"""ShakeMap's ruptures: the metadata of rupture.json, the point of event.xml, and the older fault.txt."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import shapely

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.io.text import read_text
from geosite.shaking.ruptures.rupture import (
    DEEPEST_KM,
    MAGNITUDE_LIMITS,
    Rupture,
    require_on_globe,
    stated_hypocentre,
    stated_number,
)

AxisOrder = Literal["lon lat", "lat lon"]

_RAKE_OF_MECHANISM_DEG = {"SS": 0.0, "RS": 90.0, "NM": -90.0}


def _rake_deg(origin: dict[str, Any], label: str) -> float | None:
    """ShakeMap writes a rake of 0 where it knows none, so that only the mechanism can say strike-slip."""
    rake_deg = stated_number(origin.get("rake"), "rake", label, (-180, 360))
    if rake_deg is not None and rake_deg != 0:
        return rake_deg
    mechanism = str(origin.get("mech") or origin.get("type") or "")
    return _RAKE_OF_MECHANISM_DEG.get(mechanism.strip().upper())


def _with_origin(rupture: Rupture, origin: dict[str, Any]) -> Rupture:
    return replace(
        rupture,
        magnitude=stated_number(origin.get("mag"), "mag", rupture.label, MAGNITUDE_LIMITS),
        rake_deg=_rake_deg(origin, rupture.label),
        hypocentre=stated_hypocentre(origin, rupture.label),
    )


def _top_km(features: list[Any]) -> float | None:
    """None for a point, whose depth is that of the hypocentre, and for polygons without depths in km."""
    shapes = shapely.from_geojson([json.dumps(feature) for feature in features], on_invalid="ignore")
    depths_km = shapely.get_coordinates(shapes[shapely.get_dimensions(shapes) == 2], include_z=True)[:, 2]
    is_in_km = depths_km.size > 0 and 0 < depths_km.max() <= DEEPEST_KM
    return float(depths_km.min()) if is_in_km else None


def with_shakemap_metadata(rupture: Rupture, path: Path) -> Rupture:
    """A rupture that was read from GeoJSON, with whatever ShakeMap added to that file."""
    text = read_text(path)
    try:
        content = json.loads(text)
    except ValueError as error:
        if '"metadata"' in text:
            warn(f"{path.name} is not valid JSON ({error}), so only its outline is read. Correct it.")
        return rupture
    metadata = content.get("metadata") if isinstance(content, dict) else None
    if not isinstance(metadata, dict) or not metadata.keys() & {"mag", "mech", "reference"}:
        return rupture
    return replace(_with_origin(rupture, metadata), top_km=_top_km(content.get("features") or []))


def point_of_event(origin: dict[str, Any], label: str) -> Rupture:
    """From the attributes of event.xml."""
    hypocentre = stated_hypocentre(origin, label)
    if hypocentre is None:
        raise InputError(f"{label} is ShakeMap's event.xml, but lacks lon or lat. Give both.")
    return _with_origin(Rupture(label=label, shape=shapely.Point(hypocentre.lon, hypocentre.lat)), origin)


def _segments(path: Path) -> list[Floats]:
    """Lines of three numbers; a line that starts with > parts two segments."""
    segments: list[list[Floats]] = [[]]
    for number, line in enumerate(read_text(path).split("\n"), 1):
        content = line.partition("#")[0].strip()
        if content.startswith(">"):
            segments.append([])
        elif content:
            try:
                vertex = np.array(re.split(r"[\s,;]+", content), dtype=float)
            except ValueError:
                vertex = np.empty(0)
            if vertex.size != 3 or not np.isfinite(vertex).all():
                raise InputError(
                    f"{path.name}, line {number}: not two coordinates and a depth, as ShakeMap's fault.txt has. "
                    "Correct it, start it with # if it is a comment, or give the outline as GeoJSON."
                )
            segments[-1].append(vertex)
    return [np.array(segment) for segment in segments if segment]


def _evident_order(vertices: Floats, label: str) -> AxisOrder:
    """ShakeMap 3 has latitude first and ShakeMap 4 longitude, and converted files keep their old comments."""
    if np.abs(vertices[:, 0]).max() > 90:
        return "lon lat"
    if np.abs(vertices[:, 1]).max() > 90:
        return "lat lon"
    raise InputError(
        f"{label}: either of {vertices[0, 0]:g} and {vertices[0, 1]:g} could be the latitude. "
        'Give rupture_order = "lat lon" (ShakeMap 3) or "lon lat" (ShakeMap 4) under [scenario].'
    )


def read_fault_text(path: Path, order: AxisOrder | None) -> Rupture:
    segments = _segments(path)
    if not segments:
        raise InputError(f"{path.name} holds no points. Give the corners of the rupture, as ShakeMap's fault.txt does.")
    if (order or _evident_order(np.vstack(segments), path.name)) == "lat lon":
        segments = [segment[:, [1, 0, 2]] for segment in segments]
    outlines = []
    for segment in segments:
        require_on_globe(segment, "a corner", path.name)
        is_one_edge = np.ptp(segment[:, 2]) == 0 and len(segment) > 1
        around = segment if is_one_edge else np.vstack([segment, segment[:1]])
        outlines.append(shapely.LineString(around[:, :2]))
    top_km = float(np.abs(np.vstack(segments)[:, 2]).min())
    return Rupture(label=path.name, shape=shapely.GeometryCollection(outlines), top_km=top_km)
