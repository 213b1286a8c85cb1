"""For `init`: the lines of [scenario] that name a folder's rupture, recordings or ShakeMap."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from geosite.errors import InputError
from geosite.io.found_files import FoundFile, paths_in
from geosite.io.tables.points import has_positions
from geosite.io.text import first_bytes
from geosite.shaking.ruptures.files import read_rupture
from geosite.shaking.shakemap.files import UNCERTAINTY
from geosite.shaking.stations.columns import has_motions
from geosite.shaking.stations.keys import StationKeys

_RUPTURE_NAME = r".*rupture.*\.(json|geojson|gpkg|shp|xml)|(.*_)?fault\.txt"
_STATION_LIST_NAME = r".*stationlist.*\.(json|xml)|.*_dat\.xml"
_EXAMPLE_MAGNITUDE = "magnitude = 6.5   # an example: give your earthquake's"


def _is_named(name: str, pattern: str) -> bool:
    return re.fullmatch(pattern, Path(name).name.lower()) is not None


def _is_shakemap(path: Path) -> bool:
    is_likely = path.suffix.lower() == ".xml" and UNCERTAINTY not in path.name.lower()
    try:
        return is_likely and b"<shakemap_grid" in first_bytes(path)
    except (InputError, OSError):
        return False


def _holds_recordings(file: FoundFile) -> bool:
    try:
        return file.table is not None and has_positions(file.table) and has_motions(file.table, StationKeys())
    except InputError:
        return False


def _states_magnitude(rupture: Path) -> bool:
    try:
        return read_rupture(rupture).magnitude is not None
    except InputError:
        return False  # geosite check says what is wrong with it


def _choices(key: str, names: list[str]) -> list[str]:
    return [f"{key} = {json.dumps(name, ensure_ascii=False)}" for name in names]


def _first_of(choices: list[str]) -> list[str]:
    """The others stay comments when the section is taken into use."""
    return [*choices[:1], *(f"# or {choice}" for choice in choices[1:])]


@dataclass(frozen=True, kw_only=True)
class EarthquakeFiles:
    """Names are relative to the folder."""

    folder: Path
    ruptures: list[str]
    shakemaps: list[str]
    recordings: list[str]

    @classmethod
    def among(cls, folder: Path, found: list[FoundFile]) -> "EarthquakeFiles":
        names = [path.relative_to(folder).as_posix() for path in paths_in(folder)]
        station_lists = [name for name in names if _is_named(name, _STATION_LIST_NAME)]
        tables = [file.name for file in found if file.layer is None and _holds_recordings(file)]
        return cls(
            folder=folder,
            ruptures=[name for name in names if _is_named(name, _RUPTURE_NAME)],
            shakemaps=[name for name in names if _is_shakemap(folder / name)],
            recordings=list(dict.fromkeys(station_lists + tables)),
        )

    def lines(self, lon: float, lat: float) -> list[str]:
        """What no file states is an example, at that place."""
        shaking = _first_of(_choices("shakemap", self.shakemaps) + _choices("stations", self.recordings))
        ruptures = _first_of(_choices("rupture", self.ruptures))
        if self.shakemaps or (self.ruptures and _states_magnitude(self.folder / self.ruptures[0])):
            return ruptures + shaking
        place = ruptures or [f"epicentre = {{ lon = {lon:.2f}, lat = {lat:.2f} }}"]
        return [_EXAMPLE_MAGNITUDE, *place, *shaking]
