"""A first study file, from what lies in a folder."""

import json
import os
import re
from pathlib import Path

import pyogrio

from geosite.errors import InputError, OutputError, collect_warnings
from geosite.io.points import has_positions
from geosite.io.results_folder import MANIFEST
from geosite.io.table import Table, read_table
from geosite.io.vectors import VECTOR_SUFFIXES
from geosite.io.writing import writing_to
from geosite.layers.geology.layer import unit_column
from geosite.soil.vs30_tables import find_vs30_column

_RASTERS = {".tif", ".tiff", ".asc", ".grd", ".nc", ".img", ".vrt", ".hgt"}
_TABLES = {".csv", ".tsv", ".xlsx", ".txt"}
_RASTER_ROLES = {
    "": "sigma|uncert|_sd",
    "vs30": "vs_?30",
    "slope": "slope",
    "dem": r"(?<![a-z])d[est]m|elev|srtm|topo|height|^[ns]\d\d_?[ew]\d{3}|\.hgt",
}
_OPENING = """# Written by geosite init from the files' names and columns. Read it, then run: geosite check study.toml
title = {title}

# [grid]
# bounds = [-120.7, 35.6, -120.1, 36.2]   # west, south, east, north; by default the inputs' extent
# resolution_m = 100

# [scenario]                              # without it, the maps are for weak motion
# magnitude = 6.5
# epicentre = {{ lon = -120.3, lat = 36.2 }}

[amplification]
periods = ["PGA", 0.2, 0.5, 1.0, 2.0]
"""


def _quoted(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)


def _role(table: Table) -> tuple[str, dict[str, str]]:
    """The key that would name the table, and further keys."""
    if table.geometry is not None and table.geometry.geom_type.str.contains("Polygon").any():
        if table.matching("stor(ey|ie)s|floors|(building_)?(levels|height)|building"):
            return "buildings", {}
        return "polygons", {"unit": unit_column(table, None)}
    if (column := find_vs30_column(table)) and has_positions(table):
        return "stations", {"column": column}
    return "units" if column and table.matching(".*unit") else "", {}


def _inspect(path: Path) -> list[tuple[str, dict[str, str]]]:
    if path.suffix.lower() in _RASTERS:
        return [(next((role for role, words in _RASTER_ROLES.items() if re.search(words, path.name.lower())), ""), {})]
    try:
        layers = [name for name, kind in pyogrio.list_layers(path) if kind] if path.suffix.lower() == ".gpkg" else []
        named: list[dict[str, str]] = [{"layer": name} for name in layers] if len(layers) > 1 else [{}]
        found = [(_role(read_table(path, "", layer=keys.get("layer"))), keys) for keys in named]
        return [(role, keys | more) for (role, more), keys in found]
    except (InputError, pyogrio.errors.DataSourceError) as error:
        return [("", {"why": str(error)})]


def _layer(kind: str, keys: dict[str, str | list[str]], *notes: str) -> str:
    return "\n".join(["[[layer]]", f'kind = "{kind}"', *(f"{k} = {_quoted(v)}" for k, v in keys.items()), *notes, ""])


def study_text(folder: Path) -> str:
    readable = _RASTERS | _TABLES | VECTOR_SUFFIXES
    paths = sorted(p for depth in ("*", "*/*") for p in folder.glob(depth) if p.suffix.lower() in readable)
    with collect_warnings():
        found = [
            (role, path.relative_to(folder).as_posix(), keys)
            for path in paths
            if not (path.parent / MANIFEST).exists() and not path.name.startswith((".", "~"))
            for role, keys in _inspect(path)
        ]
    dems, units = ([name for role, name, _ in found if role == wanted] for wanted in ("dem", "units"))
    layers = [_layer("slope", {"dem": dems if len(dems) > 1 else dems[0]})] if dems else []
    rest = []
    for role, name, keys in found:
        if role == "slope" and not dems:
            layers.append(_layer("slope", {"slope": name}, '# slope_unit = "m/m"   # or "degrees", "percent"'))
        elif role == "polygons":
            table = {"units": units[0]} if len(units) == 1 else {}
            note = '# units = "units.csv"   # columns unit, vs30, sd_ln; without it, Californian units'
            layers.append(_layer("geology", {"polygons": name, **keys, **table}, *[note] * (not table)))
        elif role in ("stations", "vs30"):
            keys = {"stations" if role == "stations" else "raster": name, **keys}
            layers.append(
                _layer("vs30", {**keys}, '# crs = "EPSG:32610"   # if the file has none and is not in degrees')
            )
        elif role == "buildings":
            rest.append(f"# [damage]   # needs a [scenario]\n# buildings = {_quoted(name)}")
        elif role != "dem" and not (role == "units" and len(units) == 1):
            rest.append(f"# Not used: {_quoted(name)}. {' '.join(keys.get('why', '').split())}".rstrip())
    if not layers:
        layers = [
            "# No input was recognised. With bounds under [grid], "
            'this gives a first map anywhere:\n# [[layer]]\n# kind = "slope"\n# dem = "copernicus"\n'
        ]
    return "\n".join([_OPENING.format(title=_quoted(folder.resolve().name)), *layers, *rest]).rstrip() + "\n"


def init(folder: str | os.PathLike[str] = ".") -> Path:
    """Draft a study.toml from the names and columns of the files in a folder.

    Parameters
    ----------
    folder : path, default "."
        It is searched one folder deep. A study.toml that is there already is never replaced.

    Returns
    -------
    pathlib.Path
        The study file. Its comments name each file that was not used.

    Examples
    --------
    >>> import geosite, pathlib, tempfile
    >>> folder = pathlib.Path(tempfile.mkdtemp())
    >>> _ = (folder / "synthetic.csv").write_text("lon,lat,vs30\\n7.6,45.0,300\\n7.7,45.1,420\\n")
    >>> 'stations = "synthetic.csv"' in geosite.init(folder).read_text()
    True
    """
    with writing_to(folder) as place:
        path = place / "study.toml"
        if not place.is_dir():
            raise InputError(f"{place} is not a folder. Give the one that holds your files.")
        if path.exists():
            raise OutputError(f"{path} exists, and is not replaced. Rename it first.")
        path.write_text(study_text(place), "utf-8")
    return path
