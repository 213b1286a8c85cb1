"""ShakeMap's stationlist.xml and *_dat.xml, as the features that its stationlist.json would hold."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from geosite.errors import InputError
from geosite.io.xml_files import tag_of, xml_root

_NEWER_NAMES = {"acc": "pga", "vel": "pgv"}
_NETWORKS_OF_FELT_REPORTS = {"MMI", "CIIM", "DYFI", "INTENSITY"}


def _channel(component: Element) -> dict[str, Any]:
    amplitudes = [{**peak.attrib, "name": _NEWER_NAMES.get(tag_of(peak), tag_of(peak))} for peak in component]
    return {**component.attrib, "amplitudes": amplitudes}


def _feature(station: Element, earthquake: dict[str, str]) -> dict[str, Any]:
    network = station.get("netid", "")
    properties = {
        "code": station.get("code") or station.get("name"),
        "network": network,
        "location": station.get("loc"),
        "station_type": "macroseismic" if network.upper() in _NETWORKS_OF_FELT_REPORTS else "seismic",
        "channels": [_channel(component) for component in station.findall("{*}comp")],
        "earthquake": earthquake,
    }
    return {"properties": properties, "geometry": {"coordinates": [station.get("lon"), station.get("lat")]}}


def stations_in_xml(path: Path) -> list[dict[str, Any]] | None:
    """None for any other XML."""
    root = xml_root(path)
    if tag_of(root) == "shakemap_grid":
        raise InputError(
            f"{path.name} is a ShakeMap's grid, and has no stations. Give it as shakemap under [scenario], "
            "or give that ShakeMap's stationlist.json here."
        )
    if tag_of(root) not in ("stationlist", "shakemap-data"):
        return None
    earthquake = root.find("{*}earthquake")
    stations = root.findall(".//{*}station")
    if not stations:
        raise InputError(f"{path.name} is a ShakeMap station list without stations. Give one that has some.")
    return [_feature(station, {} if earthquake is None else earthquake.attrib) for station in stations]
