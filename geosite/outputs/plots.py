"""A map on paper."""

import textwrap

from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from geosite.grid.crs import crs_name
from geosite.outputs.bands import Band

_SIDE = 1600


def _literal(text: str) -> str:
    return text.replace("$", r"\$")


def map_figure(sheet: Band, title: str, quantity: str) -> Figure:
    figure = Figure(figsize=(8.5, 7.5), layout="compressed", dpi=150)
    axes, (west, south, east, north) = figure.subplots(), (side / 1000 for side in sheet.bounds)
    axes.imshow(sheet.picture(_SIDE), extent=(west, east, south, north), interpolation="nearest")
    axes.set_title(_literal(f"{textwrap.fill(title, 70)}\n{quantity}"))
    axes.set(xlabel=f"easting (km), {crs_name(sheet.crs)}", ylabel="northing (km)")
    axes.ticklabel_format(useOffset=False)
    share, length = sheet.scale_bar
    axes.plot([0.04, 0.04 + share], [0.04, 0.04], "k", linewidth=4, solid_capstyle="butt", transform=axes.transAxes)
    axes.text(0.04, 0.06, length, transform=axes.transAxes, bbox={"color": "white", "alpha": 0.8, "pad": 1})
    _, colours, labels = zip(*sheet.legend, strict=True)
    if sheet.classed:
        axes.legend([Patch(color=colour) for colour in colours], [_literal(label) for label in labels])
    else:
        bar = figure.colorbar(ScalarMappable(cmap=LinearSegmentedColormap.from_list("", colours)), ax=axes)
        bar.set_ticks([i / (len(labels) - 1) for i in range(len(labels))], labels=labels)
    return figure
