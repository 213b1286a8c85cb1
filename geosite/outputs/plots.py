"""Maps on paper."""

import io
import os
import textwrap
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from geosite.errors import InputError, listing
from geosite.grid.crs import crs_name, in_metres
from geosite.io.results_folder import file_stem
from geosite.io.writing import whole_files, writing_to
from geosite.outputs.bands import Band, bands_of_array
from geosite.outputs.legends import Legend
from geosite.outputs.map_set import MapSource, map_set

_SIDE = 1600
_FORMATS = ("png", "pdf", "svg")


class _MapFigure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a bare Figure only once pyplot has been used."""
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=80, bbox_inches="tight")
        return picture.getvalue()


def _literal(text: str) -> str:
    """matplotlib reads text between dollar signs as mathematics."""
    return text.replace("$", r"\$")


def _draw_cells(axes: Axes, band: Band) -> None:
    crs = band.grid.crs
    west, south, east, north = band.grid.bounds
    aspect = 1.0
    if in_metres(crs):
        west, south, east, north = (side / 1000 for side in band.grid.bounds)
        across, up = "easting (km)", "northing (km)"
    elif crs.is_geographic:
        across, up = "longitude (°)", "latitude (°)"
        aspect = 1 / np.cos(np.radians((south + north) / 2))
    else:
        across, up = (f"{axis} ({crs.axis_info[0].unit_name})" for axis in ("easting", "northing"))
    axes.imshow(band.picture(), extent=(west, east, south, north), aspect=aspect, interpolation="nearest")
    axes.set(xlabel=f"{across}, {crs_name(crs)}", ylabel=up)
    axes.ticklabel_format(useOffset=False)


def _draw_scale_bar(axes: Axes, band: Band) -> None:
    share, length = band.scale_bar
    axes.plot([0.04, 0.04 + share], [0.04, 0.04], "k", linewidth=4, solid_capstyle="butt", transform=axes.transAxes)
    axes.text(0.04, 0.06, length, transform=axes.transAxes, bbox={"color": "white", "alpha": 0.8, "pad": 1})


def _draw_legend(figure: Figure, axes: Axes, legend: Legend) -> None:
    colours = [stop.colour for stop in legend.stops]
    labels = [_literal(stop.label) for stop in legend.stops]
    if legend.classed:
        axes.legend([Patch(color=colour) for colour in colours], labels)
    else:
        bar = figure.colorbar(ScalarMappable(cmap=LinearSegmentedColormap.from_list("", colours)), ax=axes)
        bar.set_ticks(np.linspace(0, 1, len(labels)).tolist(), labels=labels)


def _figure(band: Band, title: str) -> Figure:
    figure = _MapFigure(figsize=(8.5, 7.5), layout="compressed", dpi=150)
    axes = figure.subplots()
    _draw_cells(axes, band)
    _draw_scale_bar(axes, band)
    _draw_legend(figure, axes, band.legend)
    axes.set_title(_literal(f"{textwrap.fill(title, 70)}\n{band.caption}".strip()))
    return figure


def plot(
    results: MapSource,
    maps: str | Iterable[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    format: str = "png",
) -> dict[str, Figure]:
    """Draw maps, each band as a figure with its legend and scale bar.

    Parameters
    ----------
    results : Result, path, xarray.Dataset or xarray.DataArray
        A study's results or their folder, any gridded xarray with a CRS, or a raster file.
    maps : str or list of str, optional
        Which maps, such as "sigma". By default, all.
    out : path, optional
        A folder to save the figures in. Without it, nothing is written.
    format : {"png", "pdf", "svg"}, default "png"
        That of the files.

    Returns
    -------
    dict of matplotlib.figure.Figure
        Each by the name that its file has, without the ending.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> layer = {"kind": "vs30", "raster": grid + 300, "sd_ln": 0.3, "synthetic": True}
    >>> study = {"layer": [layer], "amplification": {"periods": [1.0]}}
    >>> list(geosite.plot(geosite.run(study), ["amplification", "vs30"]))
    ['amplification_sa_1_0', 'vs30']
    """
    if format not in _FORMATS:
        raise InputError(f'format is "{format}". Give one of {", ".join(_FORMATS)}.')
    found = map_set(results)
    by_name = {each.name: each for each in found.maps}
    wanted = [maps] if isinstance(maps, str) else list(maps or by_name)
    if unknown := [name for name in wanted if name not in by_name]:
        raise InputError(f"there is no map {listing(unknown)}. Choose from {', '.join(by_name)}.")
    figures = {}
    for name in wanted:
        for band in bands_of_array(by_name[name], found.arrays[name], _SIDE):
            stem = file_stem(name if band.map.bands is None else f"{name} {band.name}")
            figures[stem] = _figure(band, found.title)
    if out is not None:
        with writing_to(out) as folder, whole_files(folder) as scratch:
            for stem, figure in figures.items():
                figure.savefig(scratch / f"{stem}.{format}", bbox_inches="tight")
    return figures
