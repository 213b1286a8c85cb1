"""The files that lie in a user's folder, and the keys that a layer or a hazard drafts for those it knows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pyogrio

from geosite.errors import InputError
from geosite.io.results_folder import MANIFEST
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.vectors.reading import VECTOR_SUFFIXES

_RASTER_SUFFIXES = {".tif", ".tiff", ".asc", ".grd", ".nc", ".img", ".vrt", ".hgt"}
_TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".txt"}
# What a raster holds, by the words in its name. The first match counts: vs30_sigma.tif is no Vs30.
_RASTER_WORDS = {
    "uncertainty": "sigma|uncert|_sd",
    "vs30": "vs_?30",
    "slope": "slope",
    "heights": r"(?<![a-z])d[est]m|elev|srtm|topo|height|^[ns]\d\d_?[ew]\d{3}|\.hgt",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class FoundFile:
    """A raster, a table, or one layer of a GeoPackage that has several."""

    name: str  # relative to the folder
    layer: str | None = None
    raster_of: str | None = None
    table: Table | None = None
    problem: str = ""

    @property
    def has_polygons(self) -> bool:
        shapes = None if self.table is None else self.table.geometry
        return shapes is not None and bool(shapes.geom_type.str.contains("Polygon").any())

    def keys(self, key: str) -> dict[str, str | list[str]]:
        """Those that name it in a study."""
        return {key: self.name} if self.layer is None else {key: self.name, "layer": self.layer}


@dataclass(frozen=True)
class Draft:
    """One section of a study. `notes` are further lines for it, which the user may take into use."""

    keys: dict[str, str | list[str]]
    used: list[FoundFile]
    notes: tuple[str, ...] = ()
    unfinished: str = ""  # what the user must do before the section can be used; until then it is a comment


def _layer_names(path: Path) -> list[str | None]:
    if path.suffix.lower() != ".gpkg":
        return [None]
    names = [name for name, geometry in pyogrio.list_layers(path) if geometry]
    return names if len(names) > 1 else [None]


def _inspect(path: Path, name: str) -> list[FoundFile]:
    if path.suffix.lower() in _RASTER_SUFFIXES:
        matches = (quantity for quantity, words in _RASTER_WORDS.items() if re.search(words, path.name.lower()))
        return [FoundFile(name=name, raster_of=next(matches, None))]
    try:
        return [
            FoundFile(name=name, layer=layer, table=read_table(path, "", layer=layer)) for layer in _layer_names(path)
        ]
    except (InputError, pyogrio.errors.DataSourceError) as error:
        return [FoundFile(name=name, problem=str(error))]


def paths_in(folder: Path) -> Iterator[Path]:
    """In the folder and those directly within it, without earlier results and programs' hidden files."""
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        is_result = (path.parent / MANIFEST).exists()
        if not is_result and not path.name.startswith((".", "~")):
            yield path


def find_files(folder: Path) -> Iterator[FoundFile]:
    """The rasters, tables and vector files among `paths_in` the folder."""
    readable = _RASTER_SUFFIXES | _TABLE_SUFFIXES | VECTOR_SUFFIXES
    for path in paths_in(folder):
        if path.suffix.lower() in readable:
            yield from _inspect(path, path.relative_to(folder).as_posix())
