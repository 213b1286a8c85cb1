"""The map as a piece of HTML that holds its own style, data and script."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from jinja2 import StrictUndefined, Template

from geosite.fusion.maps import AMPLIFICATION, SIGMA
from geosite.grid.grid import Bounds, Grid
from geosite.grid.maps import Ramp
from geosite.hazards.hazard import Features
from geosite.jobs.workers import Workers
from geosite.outputs.context import MapContext
from geosite.outputs.explorer.cells import PackedMaps
from geosite.outputs.explorer.lattice import lattice
from geosite.outputs.explorer.overlays import Overlays
from geosite.outputs.explorer.packing import Json, PackedBand
from geosite.outputs.explorer.still import still_picture
from geosite.outputs.map_order import leading_first
from geosite.outputs.raster_file import WrittenRaster
from geosite.shaking.maps import SHAKING, SHAKING_SIGMA

_FOLDER = Path(__file__).parent
# In the order in which they run.
_SCRIPTS = (
    "unpacking",
    "words",
    "coordinates",
    "view",
    "gestures",
    "painting",
    "shapes",
    "overlays",
    "zones",
    "frame",
    "legend",
    "chart",
    "place",
    "main",
)
_SPECTRA = ((AMPLIFICATION, SIGMA), (SHAKING, SHAKING_SIGMA))  # a median, and the sigma of its ln
_LATTICE_TOLERANCE = 0.02  # of a cell, but no more than a few metres
_COARSEST_TOLERANCE_M = 2.0
_SURROUNDINGS = 3  # how far coordinates are known around the map and the rupture, in their longer side


def _topics(files: list[WrittenRaster]) -> dict[str, list[WrittenRaster]]:
    topics: dict[str, list[WrittenRaster]] = {}
    for file in files:
        topics.setdefault(file.map.topic, []).append(file)
    return topics


def _with_rupture(grid: Grid, context: MapContext) -> Bounds:
    if context.rupture is None:
        return grid.bounds
    corners = np.reshape([grid.bounds, context.rupture.total_bounds], (-1, 2))
    return (*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())


def _lattices(grid: Grid, extent: Bounds) -> list[Json]:
    """A fine one for the map, and a coarse one for what is seen around it."""
    west, south, east, north = extent
    margin = _SURROUNDINGS * max(east - west, north - south)
    surroundings = (west - margin, south - margin, east + margin, north + margin)
    tolerance_m = min(_LATTICE_TOLERANCE * grid.cell_m, _COARSEST_TOLERANCE_M)
    return [lattice(grid.crs, grid.bounds, tolerance_m), lattice(grid.crs, surroundings, margin / 20_000)]


def _crs_in_words(grid: Grid) -> str:
    return "the study's own CRS" if grid.crs.name in ("unknown", "unnamed") else grid.crs.name


@cache
def _template() -> Template:
    """Whatever goes into it is escaped, so users' text stays text."""
    text = (_FOLDER / "explorer.html").read_text("utf-8")
    return Template(text, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def explorer_html(
    rasters: list[WrittenRaster],
    context: MapContext,
    features: dict[str, Features],
    tables: dict[str, pd.DataFrame],
    workers: Workers,
) -> str:
    """The fragment has no heading, and its styles reach nothing outside it."""
    files = leading_first([file for file in rasters if file.layer is None])
    first_bands = files[0].bands
    grid = first_bands[0].grid
    guides = [file for file in files if file.is_of_hazard] or files[:1]
    cells = PackedMaps.of(files, grid.shape, guides, workers)
    opening = first_bands[cells.opening]
    overlays = Overlays.of(context, features, tables, [file.map for file in files], grid)
    shade = None
    if context.hillshade is not None:
        shade = cells.strips.add(PackedBand.of(context.hillshade.brightness.round(2), Ramp("gray")))
    extent = _with_rupture(grid, context)
    step = cells.step
    data = {
        "bounds": grid.bounds,
        "extent": extent,
        "cell": [step * grid.transform.a, -step * grid.transform.e],
        "lattices": _lattices(grid, extent),
        "maps": cells.maps,
        "spectra": [{"median": median.name, "sigma": sigma.name, "title": median.topic} for median, sigma in _SPECTRA],
        "shade": shade,
        "overlays": overlays.drawn,
        "strips": cells.strips.texts,
    }
    return _template().render(
        data=data,
        style=(_FOLDER / "explorer.css").read_text("utf-8"),
        script="\n".join((_FOLDER / "script" / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
        topics=_topics(files),
        opening=opening,
        still=still_picture(opening.legend, cells.opening_values),
        grid=grid,
        crs=_crs_in_words(grid),
        step=step,
        keeps_the_worst=files[0].is_of_hazard,
        files_left_out=overlays.files_left_out,
    )
