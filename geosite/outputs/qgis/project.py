"""project.qgs: every output in one QGIS project, grouped and styled, with a layer for each band."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from pyproj import CRS

from geosite.grid.crs import crs_code
from geosite.grid.grid import Grid
from geosite.outputs.context import HILLSHADE_FILE
from geosite.outputs.map_order import leading_first
from geosite.outputs.qgis.styles import band_renderer, hillshade_renderer, xml_text
from geosite.outputs.raster_file import WrittenRaster

_MULTIPLY = "6"  # among QGIS's modes of blending


@dataclass(frozen=True)
class VectorFile:
    path: Path
    crs: CRS
    renderer: Element
    leads: bool = False


def _add_crs(parent: Element, tag: str, crs: CRS) -> None:
    system = SubElement(SubElement(parent, tag), "spatialrefsys")
    SubElement(system, "wkt").text = crs.to_wkt()
    SubElement(system, "authid").text = crs_code(crs)


def _state(shown: bool) -> dict[str, str]:
    return {"checked": "Qt::Checked" if shown else "Qt::Unchecked", "expanded": str(int(shown))}


class _Project:
    def __init__(self, folder: Path, title: str, grid: Grid) -> None:
        self._folder = folder
        self.root = Element("qgis", version="3.22.0", projectname=title)
        SubElement(self.root, "title").text = title
        _add_crs(self.root, "projectCrs", grid.crs)
        self.tree = SubElement(self.root, "layer-tree-group")
        self._add_canvas(grid)
        self._layers = SubElement(self.root, "projectlayers")
        properties = SubElement(self.root, "properties")
        SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
        SubElement(SubElement(properties, "SpatialRefSys"), "ProjectionsEnabled", type="int").text = "1"

    def _add_canvas(self, grid: Grid) -> None:
        canvas = SubElement(self.root, "mapcanvas", name="theMapCanvas")
        extent = SubElement(canvas, "extent")
        for side, value in zip(("xmin", "ymin", "xmax", "ymax"), grid.bounds, strict=True):
            SubElement(extent, side).text = str(value)
        _add_crs(canvas, "destinationsrs", grid.crs)

    def add(self, group: Element, path: Path, name: str, crs: CRS, renderer: Element, *, shown: bool) -> Element:
        kind, provider = ("raster", "gdal") if path.suffix == ".tif" else ("vector", "ogr")
        key = f"geosite_layer_{len(self._layers):04}"
        source = f"./{path.relative_to(self._folder).as_posix()}"
        SubElement(group, "layer-tree-layer", _state(shown), id=key, name=name, source=source, providerKey=provider)
        layer = SubElement(self._layers, "maplayer", type=kind)
        for tag, text in {"id": key, "datasource": source, "layername": name, "provider": provider}.items():
            SubElement(layer, tag).text = text
        _add_crs(layer, "srs", crs)
        layer.append(renderer)
        return layer

    def add_hillshade(self, crs: CRS) -> None:
        """It darkens the layers beneath it, if the run wrote one."""
        path = self._folder / HILLSHADE_FILE
        if path.exists():
            layer = self.add(self.tree, path, "Hillshade", crs, hillshade_renderer(), shown=True)
            SubElement(layer, "blendMode").text = _MULTIPLY

    def add_raster(self, parent: Element, title: str, file: WrittenRaster, *, shown: bool) -> None:
        """As a group that shows one band at a time."""
        group = SubElement(parent, "layer-tree-group", _state(shown), name=title)
        group.set("mutually-exclusive", "1")
        group.set("mutually-exclusive-child", "0")
        for number, band in enumerate(file.bands, 1):
            self.add(group, file.path, band.label, band.grid.crs, band_renderer(number, band.legend), shown=number == 1)


def write_project(
    folder: Path, title: str, grid: Grid, vectors: list[VectorFile], rasters: list[WrittenRaster]
) -> None:
    """The vectors lie on top. Where one leads it is the topmost; otherwise the foremost raster is shown too."""
    project = _Project(folder, title, grid)
    of_study = leading_first([file for file in rasters if file.layer is None])
    shown_raster = None if any(vector.leads for vector in vectors) else of_study[0]
    for vector in sorted(vectors, key=lambda vector: not vector.leads):
        name = vector.path.stem.replace("_", " ").capitalize()
        project.add(project.tree, vector.path, name, vector.crs, vector.renderer, shown=True)
    project.add_hillshade(grid.crs)
    for file in of_study:
        project.add_raster(project.tree, file.map.title, file, shown=file is shown_raster)
    alone = SubElement(project.tree, "layer-tree-group", _state(False), name="Each layer alone")
    for file in sorted(rasters, key=lambda file: file.path):
        if file.layer is not None:
            project.add_raster(alone, file.path.stem.replace(".", ": "), file, shown=False)
    (folder / "project.qgs").write_text(xml_text(project.root), "utf-8")
