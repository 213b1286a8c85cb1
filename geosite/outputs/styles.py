"""Colour-blind-safe QGIS styles."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

_STOPS = 9
# Okabe & Ito's palette.
CLASS_COLOURS = ("#E69F00", "#009E73", "#0072B2", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")


@dataclass(frozen=True)
class Ramp:
    colours: str  # a matplotlib colour map
    logarithmic: bool = False
    limits: tuple[float, float] | None = None

    def stops(self, least: float, most: float) -> list[tuple[float, str]]:
        from matplotlib import colormaps
        from matplotlib.colors import to_hex

        least, most = self.limits or ((least, most) if least <= most else (1.0, 1.0))
        if most - least < 1e-3 * abs(most):
            least, most = 0.9 * least, 1.1 * most
        values = (np.geomspace if self.logarithmic else np.linspace)(least, most, _STOPS)
        # The palest end is left off: it could be taken for nodata on a white page.
        colours = colormaps[self.colours](np.linspace(0.04, 0.96, _STOPS))
        return [(float(value), to_hex(colour)) for value, colour in zip(values, colours, strict=True)]


RAMPS = {
    "amplification": Ramp("inferno_r", logarithmic=True),
    "vs30": Ramp("viridis_r", logarithmic=True),
    "sigma": Ramp("BuPu"),
    "vs30_sigma": Ramp("BuPu"),
    "damage_probability": Ramp("YlOrRd", limits=(0.0, 1.0)),
    "liquefaction": Ramp("PuRd", limits=(0.0, 24.0)),
    "weight": Ramp("YlGnBu", limits=(0.0, 1.0)),
}


def _document(title: str) -> Element:
    root = Element("qgis", version="3.22", styleCategories="AllStyleCategories")
    SubElement(SubElement(root, "resourceMetadata"), "title").text = title
    return root


def xml_text(root: Element) -> str:
    """XML cannot hold control characters, which users' text may."""
    indent(root)
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", tostring(root, encoding="unicode")) + "\n"


def band_renderer(band: int, legend: list[tuple[float, str, str]], *, classed: bool) -> Element:
    pipe, low, high = Element("pipe"), repr(legend[0][0]), repr(legend[-1][0])
    renderer = SubElement(pipe, "rasterrenderer", band=str(band), opacity="1", type="paletted")
    if classed:
        entries, tag = SubElement(renderer, "colorPalette"), "paletteEntry"
    else:
        renderer.attrib |= {"type": "singlebandpseudocolor", "classificationMin": low, "classificationMax": high}
        limits = {"colorRampType": "INTERPOLATED", "minimumValue": low, "maximumValue": high}
        entries, tag = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", limits), "item"
    for value, colour, label in legend:
        SubElement(entries, tag, value=str(int(value) if classed else value), color=colour, alpha="255", label=label)
    return pipe


def raster_style(title: str, legend: list[tuple[float, str, str]], *, classed: bool) -> str:
    root = _document(title)
    root.append(band_renderer(1, legend, classed=classed))
    return xml_text(root)


def point_style(title: str) -> str:
    root = _document(title)
    symbols = SubElement(SubElement(root, "renderer-v2", type="singleSymbol"), "symbols")
    marker = SubElement(SubElement(symbols, "symbol", name="0", type="marker"), "layer", {"class": "SimpleMarker"})
    for key, value in (("name", "triangle"), ("color", "#ffffff"), ("outline_color", "#000000"), ("size", "2.4")):
        SubElement(marker, "prop", k=key, v=value)
    return xml_text(root)


def category_style(title: str, column: str, labels: list[str], colours: tuple[str, ...]) -> str:
    """Polygons by a column of classes counted from 0; those without one are white."""
    root = _document(title)
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr=column)
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for i, (label, colour) in enumerate(zip([*labels, "no result"], [*colours, "#ffffff"], strict=True)):
        SubElement(
            categories, "category", value=str(i) if i < len(labels) else "", symbol=str(i), label=label, render="true"
        )
        fill = SubElement(
            SubElement(symbols, "symbol", name=str(i), type="fill", alpha="1"), "layer", {"class": "SimpleFill"}
        )
        for key, value in (("color", colour), ("outline_color", "#555555"), ("outline_width", "0.05")):
            SubElement(fill, "prop", k=key, v=value)
    return xml_text(root)
