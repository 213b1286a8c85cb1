"""Tables without geometry in the formats of a GIS: a GeoPackage's, a dBASE file and plain Parquet."""

import warnings
from pathlib import Path

import pandas as pd
import pyogrio

from geosite.errors import InputError, listing
from geosite.io.choices import how_to_choose
from geosite.io.text import require_file

_DATABASES = {".gpkg", ".sqlite", ".gdb"}
_FAULTS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeDecodeError)


def _name_of_table(path: Path, layer: str | None) -> str | None:
    """None where a layer with geometry is meant."""
    geometry_of = dict(pyogrio.list_layers(path).tolist())
    if layer:
        return layer if layer in geometry_of and geometry_of[layer] is None else None
    if not geometry_of or any(geometry_of.values()):
        return None
    first, *others = geometry_of
    if others:
        choice = how_to_choose(path, "layer", f'"{first}"')
        raise InputError(f"{path.name} holds the tables {listing(geometry_of)}. Name one with layer, as in {choice}.")
    return str(first)


def _plain_parquet(path: Path) -> pd.DataFrame | None:
    try:
        import pyarrow.parquet

        has_geometry = b"geo" in (pyarrow.parquet.read_schema(path).metadata or {})
        return None if has_geometry else pd.read_parquet(path)
    except (ImportError, ValueError, OSError):
        return None


def attribute_table(path: Path, layer: str | None) -> pd.DataFrame | None:
    """None for a file with geometry, and for a damaged one, whose fault the reader of vectors names."""
    require_file(path)
    suffix = path.suffix.lower()
    if suffix == ".parquet":
        return _plain_parquet(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            if suffix == ".dbf":
                return pyogrio.read_dataframe(path, read_geometry=False)
            if suffix in _DATABASES and (name := _name_of_table(path, layer)):
                return pyogrio.read_dataframe(path, layer=name, read_geometry=False)
    except _FAULTS:
        return None
    return None
