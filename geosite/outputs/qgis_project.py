"""project.qgs: every output in one QGIS project, grouped and styled, a layer a band."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, fromstring

from pyproj import CRS

from geosite.outputs.bands import MAIN_MAPS, Band, bands_of, main_maps
from geosite.outputs.styles import band_renderer, xml_text


def _add_crs(parent: Element, tag: str, crs: CRS) -> None:
    system = SubElement(SubElement(parent, tag), "spatialrefsys")
    SubElement(system, "wkt").text = crs.to_wkt()
    SubElement(system, "authid").text = ":".join(crs.to_authority() or ())


class _Project:
    def __init__(self, folder: Path, title: str, like: Band) -> None:
        self._folder, self.root = folder, Element("qgis", version="3.22.0", projectname=title)
        SubElement(self.root, "title").text = title
        _add_crs(self.root, "projectCrs", like.crs)
        self.tree = SubElement(self.root, "layer-tree-group")
        canvas = SubElement(self.root, "mapcanvas", name="theMapCanvas")
        extent = SubElement(canvas, "extent")
        for side, value in zip(("xmin", "ymin", "xmax", "ymax"), like.bounds, strict=True):
            SubElement(extent, side).text = str(value)
        _add_crs(canvas, "destinationsrs", like.crs)
        self._layers, properties = SubElement(self.root, "projectlayers"), SubElement(self.root, "properties")
        SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
        SubElement(SubElement(properties, "SpatialRefSys"), "ProjectionsEnabled", type="int").text = "1"

    def add(self, group: Element, path: Path, name: str, crs: CRS, style: Element, *, shown: bool) -> None:
        raster, key = path.suffix == ".tif", f"geosite_layer_{len(self._layers):04}"
        source, provider = f"./{path.relative_to(self._folder).as_posix()}", "gdal" if raster else "ogr"
        SubElement(group, "layer-tree-layer", _state(shown), id=key, name=name, source=source, providerKey=provider)
        layer = SubElement(self._layers, "maplayer", type="raster" if raster else "vector")
        for tag, text in (("id", key), ("datasource", source), ("layername", name), ("provider", provider)):
            SubElement(layer, tag).text = text
        _add_crs(layer, "srs", crs)
        layer.append(style)

    def add_bands(self, parent: Element, title: str, sheets: list[Band], *, shown: bool) -> None:
        group = SubElement(parent, "layer-tree-group", _state(shown), name=title)
        group.set("mutually-exclusive", "1")
        group.set("mutually-exclusive-child", "0")
        for sheet in sheets:
            style = band_renderer(sheet.band, sheet.legend, classed=sheet.classed)
            self.add(group, sheet.path, sheet.name, sheet.crs, style, shown=sheet.band == 1)


def _state(shown: bool) -> dict[str, str]:
    return {"checked": "Qt::Checked" if shown else "Qt::Unchecked", "expanded": str(int(shown))}


def write_project(folder: Path, title: str, vectors: dict[str, CRS]) -> None:
    """`vectors` are the GeoPackages by name, the topmost first. Each has its style beside it."""
    maps = main_maps(folder)
    project = _Project(folder, title, maps["amplification"][0])
    for name, crs in vectors.items():
        style = fromstring((folder / f"{name}.qml").read_text("utf-8")).findall("renderer-v2")[0]
        project.add(project.tree, folder / f"{name}.gpkg", name.capitalize(), crs, style, shown=True)
    for name, sheets in maps.items():
        project.add_bands(project.tree, MAIN_MAPS[name], sheets, shown=name == "amplification")
    alone = SubElement(project.tree, "layer-tree-group", _state(False), name="Each layer alone")
    for path in sorted(folder.glob("layers/*.tif")):
        project.add_bands(alone, path.stem.replace(".", ": "), bands_of(path), shown=False)
    (folder / "project.qgs").write_text(xml_text(project.root), "utf-8")
