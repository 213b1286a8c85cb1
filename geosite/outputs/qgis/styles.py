"""QGIS styles: the .qml beside each file, and the same renderers within a project."""

import math
import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from geosite.grid.hillshade import SHADE_OPACITY
from geosite.grid.maps import Classes
from geosite.outputs.legends import Legend, Stop, class_legend

BRIGHTEST = 254  # in the bytes of a hillshade, where 255 is nodata
RECORDED = "recorded"  # the source of those stations that recorded the scenario's earthquake
RECORDED_COLOUR = "#56b4e9"
_NO_RESULT_COLOUR = "#ffffff"
_SMALL_DOT = {"name": "circle", "size": "1.6"}
# Its outline sets it off from a map of its own colours.
_LARGE_DOT = {"name": "circle", "size": "3.4", "outline_color": "#000000", "outline_width": "0.3"}
_OVERLAY_OPACITY = 205  # of 255


def xml_text(root: Element) -> str:
    """XML cannot hold control characters, which users' text may."""
    indent(root)
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", tostring(root, encoding="unicode")) + "\n"


def style_text(title: str, renderer: Element) -> str:
    root = Element("qgis", version="3.22", styleCategories="AllStyleCategories")
    SubElement(SubElement(root, "resourceMetadata"), "title").text = title
    root.append(renderer)
    return xml_text(root)


def band_renderer(number: int, legend: Legend, *, opacity: float = 1) -> Element:
    pipe = Element("pipe")
    renderer = SubElement(pipe, "rasterrenderer", band=str(number), opacity=str(opacity))
    if legend.classed and not legend.stepped:
        renderer.set("type", "paletted")
        palette = SubElement(renderer, "colorPalette")
        for stop in legend.stops:
            SubElement(
                palette, "paletteEntry", value=f"{stop.value:.0f}", color=stop.colour, alpha="255", label=stop.label
            )
        return pipe
    finite = [stop.value for stop in legend.stops if math.isfinite(stop.value)]  # the last step has no end
    low, high = repr(finite[0]), repr(finite[-1])
    renderer.attrib |= {"type": "singlebandpseudocolor", "classificationMin": low, "classificationMax": high}
    limits = {
        "colorRampType": "DISCRETE" if legend.stepped else "INTERPOLATED",
        "minimumValue": low,
        "maximumValue": high,
    }
    shader = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", limits)
    for stop in legend.stops:
        SubElement(shader, "item", value=repr(stop.value), color=stop.colour, alpha="255", label=stop.label)
    return pipe


def hillshade_renderer() -> Element:
    """Faint greys."""
    greys = [Stop(0.0, "#000000", "in shadow"), Stop(float(BRIGHTEST), "#ffffff", "level or sunlit")]
    pipe = band_renderer(1, Legend(greys, classed=False), opacity=SHADE_OPACITY)
    SubElement(pipe, "rasterresampler", zoomedInResampler="bilinear", zoomedOutResampler="bilinear")
    return pipe


def _add_symbol(symbols: Element, number: int, kind: str, painter: str, properties: dict[str, str]) -> None:
    symbol = SubElement(symbols, "symbol", name=str(number), type=kind, alpha="1")
    layer = SubElement(symbol, "layer", {"class": painter})
    for key, value in properties.items():
        SubElement(layer, "prop", k=key, v=value)


def _single_symbol(kind: str, painter: str, properties: dict[str, str]) -> Element:
    renderer = Element("renderer-v2", type="singleSymbol")
    _add_symbol(SubElement(renderer, "symbols"), 0, kind, painter, properties)
    return renderer


def _categories(column: str, entries: list[tuple[str, str]]) -> tuple[Element, Element]:
    """A renderer with a category for each value and label, and the element that takes their symbols."""
    renderer = Element("renderer-v2", type="categorizedSymbol", attr=column)
    categories = SubElement(renderer, "categories")
    for number, (value, label) in enumerate(entries):
        SubElement(categories, "category", value=value, symbol=str(number), label=label, render="true")
    return renderer, SubElement(renderer, "symbols")


def _triangle(colour: str) -> dict[str, str]:
    return {"name": "triangle", "color": colour, "outline_color": "#000000", "size": "2.4"}


def station_renderer(sources: list[str]) -> Element:
    """White triangles, and blue ones for the stations that recorded the earthquake."""
    if RECORDED not in sources:
        return _single_symbol("marker", "SimpleMarker", _triangle("#ffffff"))
    renderer, symbols = _categories("source", [(source, source) for source in sources])
    for number, source in enumerate(sources):
        colour = RECORDED_COLOUR if source == RECORDED else "#ffffff"
        _add_symbol(symbols, number, "marker", "SimpleMarker", _triangle(colour))
    return renderer


def rupture_renderer(dimension: int) -> Element:
    """A star for an epicentre (0), a line for a trace (1), and an outline for an area (2)."""
    if dimension == 0:
        star = {"name": "star", "color": "#000000", "outline_color": "#ffffff", "size": "6"}
        return _single_symbol("marker", "SimpleMarker", star)
    if dimension == 1:
        return _single_symbol("line", "SimpleLine", {"line_color": "#000000", "line_width": "0.7"})
    return _single_symbol("fill", "SimpleFill", {"style": "no", "outline_color": "#000000", "outline_width": "0.7"})


def category_renderer(column: str, classes: Classes, *, points: bool = False, large: bool = False) -> Element:
    """Polygons or points by a column of classes; those without one are white."""
    stops = class_legend(classes).stops
    entries = [(f"{stop.value:.0f}", stop.label) for stop in stops]
    renderer, symbols = _categories(column, [*entries, ("", "no result")])
    for number, colour in enumerate([*(stop.colour for stop in stops), _NO_RESULT_COLOUR]):
        paint = {"color": colour, "outline_color": "#555555", "outline_width": "0.05"}
        if points:
            _add_symbol(symbols, number, "marker", "SimpleMarker", paint | (_LARGE_DOT if large else _SMALL_DOT))
        else:
            _add_symbol(symbols, number, "fill", "SimpleFill", paint)
    return renderer


def overlay_renderer(column: str, classes: Classes) -> Element:
    """Polygons through which the layers beneath show. Their solid outlines keep the smallest visible from afar."""
    stops = class_legend(classes).stops
    renderer, symbols = _categories(column, [(f"{stop.value:.0f}", stop.label) for stop in stops])
    for number, stop in enumerate(stops):
        red, green, blue = bytes.fromhex(stop.colour.removeprefix("#"))
        fill = f"{red},{green},{blue},{_OVERLAY_OPACITY}"
        paint = {"color": fill, "outline_color": stop.colour, "outline_width": "0.6", "joinstyle": "round"}
        _add_symbol(symbols, number, "fill", "SimpleFill", paint)
    return renderer
