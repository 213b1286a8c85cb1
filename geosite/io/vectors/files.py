"""One layer of a vector file, as far as it can be read."""

import json
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError

from geosite.errors import InputError, listing, warn
from geosite.io.choices import how_to_choose
from geosite.io.text import read_text, require_file
from geosite.io.vectors.broken_shapes import shapes_from_wkb
from geosite.io.vectors.shapefiles import require_companions, with_text_mended

PARQUET_SUFFIXES = {".parquet", ".geoparquet"}
_JSON_SUFFIXES = {".geojson", ".json"}
_MOST_BYTES_RECOUNTED = 500_000_000
_ZIPPED_SUFFIXES = {".shp", ".gpkg", ".geojson", ".fgb", ".gml", ".kml"}
_OTHER_KINDS = {
    "a raster": (".tif", ".tiff", ".asc", ".grd", ".nc", ".img", ".hgt", ".png", ".jpg"),
    "a QGIS project or style": (".qgz", ".qgs", ".qml", ".qlr"),
    "an ArcGIS project or layer file": (".mxd", ".aprx", ".lyr", ".lyrx", ".lpk", ".lpkx", ".mpk"),
    "an AutoCAD drawing": (".dwg",),
    "an archive that is not read": (".7z", ".rar"),
}


class NotVectorDataError(InputError):
    """A file holds no geometry in a format that is read."""


@dataclass(frozen=True, kw_only=True)
class _Layer:
    source: str | bytes  # what GDAL opens: an address, or the contents
    name: str
    has_geometry: bool

    @property
    def selector(self) -> str | None:
        """Contents are one layer, which GDAL names anew each time."""
        return None if isinstance(self.source, bytes) else self.name


def _unreadable(path: Path) -> NotVectorDataError:
    for kind, suffixes in _OTHER_KINDS.items():
        if path.suffix.lower() in suffixes:
            return NotVectorDataError(f"{path.name} is {kind}. Give a vector file, such as a GeoPackage.")
    return NotVectorDataError(
        f"{path.name} cannot be read as vector data: it is damaged, incomplete or in another format. "
        "Export it again as a GeoPackage."
    )


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (DataSourceError, DataLayerError, zipfile.BadZipFile, CRSError, OSError):
        raise _unreadable(path) from None
    except UnicodeDecodeError:
        raise InputError(f"{path.name} is not in the encoding that it declares. Save it as UTF-8.") from None


def _zipped_sources(path: Path) -> list[str]:
    """GDAL by itself looks only at the top of an archive."""
    with zipfile.ZipFile(path) as archive:
        members = [PurePosixPath(name) for name in archive.namelist() if not name.startswith("__MACOSX")]
    found = [member for member in members if member.suffix.lower() in _ZIPPED_SUFFIXES]
    found += sorted({folder for member in members for folder in member.parents if folder.suffix.lower() == ".gdb"})
    return [f"/vsizip/{path.resolve().as_posix()}/{member}" for member in found]


def _layers_of(source: str | bytes) -> list[_Layer]:
    return [_Layer(source=source, name=name, has_geometry=bool(kind)) for name, kind in pyogrio.list_layers(source)]


def _layers(path: Path) -> list[_Layer]:
    suffix = path.suffix.lower()
    if suffix == ".shp":
        require_companions(path)
    try:
        return _layers_of(str(path))
    except (DataSourceError, UnicodeDecodeError):
        if suffix in _JSON_SUFFIXES:
            return _layers_of(read_text(path).strip().encode() or b" ")  # GDAL takes only UTF-8
        if suffix == ".zip" and (sources := _zipped_sources(path)):
            return [layer for source in sources for layer in _layers_of(source)]
        raise


def _choose_layer(path: Path, wanted: str | None) -> _Layer:
    layers = _layers(path)
    drawn = [layer for layer in layers if layer.has_geometry]
    if not layers:
        raise _unreadable(path)
    if not drawn:
        raise NotVectorDataError(
            f"{path.name} is a table without geometry; columns of coordinates are not read here. Give a vector file "
            "such as a GeoPackage, or a CSV with each shape in a column called WKT."
        )
    candidates = [layer for layer in drawn if layer.name == wanted] if wanted else drawn
    if len(candidates) == 1:
        return candidates[0]
    names = listing(layer.name for layer in drawn)
    remedy = "Name one of them with " + how_to_choose(path, "layer", f'"{drawn[0].name}"')
    if len(candidates) > 1 and wanted:
        raise InputError(f'{path.name} holds several layers called "{wanted}". Unpack it, and name one file.')
    if wanted:
        raise InputError(f'{path.name} has no layer "{wanted}" with geometry, only {names}. {remedy}.')
    raise InputError(f"{path.name} holds {len(drawn)} layers with geometry ({names}). {remedy}.")


def _features(layer: _Layer, label: str, encoding: str | None = None) -> gpd.GeoDataFrame:
    try:
        return pyogrio.read_dataframe(layer.source, layer=layer.selector, encoding=encoding)
    except (shapely.errors.GEOSException, NotImplementedError):
        table = pyogrio.read_dataframe(layer.source, layer=layer.selector, encoding=encoding, read_geometry=False)
        about, _, wkb, _ = pyogrio.raw.read(layer.source, layer=layer.selector, columns=[])
        return gpd.GeoDataFrame(table, geometry=shapes_from_wkb(wkb, label), crs=about["crs"])


def _warn_of_skipped_features(path: Path, count_read: int) -> None:
    """GDAL passes over a member of a GeoJSON collection whose type is missing or misspelt."""
    if path.stat().st_size > _MOST_BYTES_RECOUNTED or path.read_bytes().count(b'"geometry"') == count_read:
        return
    with suppress(ValueError, KeyError, TypeError):  # it is no collection
        members = json.loads(read_text(path))["features"]
        if len(members) > count_read:
            warn(f'{path.name}: only {count_read} of {len(members)} features can be read. Give each "type": "Feature".')


def _read_layer(layer: _Layer, path: Path) -> gpd.GeoDataFrame:
    try:
        features = _features(layer, path.name)
    except UnicodeDecodeError:
        warn(f"{path.name} is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8.")
        return _features(layer, path.name, encoding="cp1252")
    if path.suffix.lower() in _JSON_SUFFIXES:
        _warn_of_skipped_features(path, len(features))
    if path.suffix.lower() in (".shp", ".zip"):
        about = pyogrio.read_info(layer.source, layer=layer.selector)
        if about["driver"] == "ESRI Shapefile":
            return with_text_mended(features, path.name, declares_encoding=about["encoding"] == "UTF-8")
    return features


def _parquet_with_broken_shapes(path: Path) -> gpd.GeoDataFrame:
    import pyarrow.parquet

    about = json.loads(pyarrow.parquet.read_schema(path).metadata[b"geo"])
    column = about["primary_column"]
    table = pd.read_parquet(path)
    shapes = shapes_from_wkb(table.pop(column).to_numpy(), path.name)
    return gpd.GeoDataFrame(table, geometry=shapes, crs=about["columns"][column].get("crs", "OGC:CRS84"))


def _read_parquet(path: Path) -> gpd.GeoDataFrame:
    try:
        return gpd.read_parquet(path)
    except shapely.errors.GEOSException:
        return _parquet_with_broken_shapes(path)
    except (ValueError, OSError, CRSError):
        raise InputError(f"{path.name} is damaged, or is Parquet without geometry. Export it as GeoParquet.") from None


def read_vector_file(path: Path, layer: str | None) -> gpd.GeoDataFrame:
    """The layer that is named, or the only one with geometry."""
    require_file(path)
    if path.suffix.lower() in PARQUET_SUFFIXES:
        return _read_parquet(path)
    with _reading(path):
        return _read_layer(_choose_layer(path, layer), path)
