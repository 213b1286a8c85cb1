"""What is drawn over a map. Each function gives the entries that it needs in the key."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from geosite.grid.grid import Grid
from geosite.outputs.qgis.styles import RECORDED, RECORDED_COLOUR

Entries = dict[str, Artist]  # by label

_MOST_FOOTPRINTS = 200_000  # more would be finer than the picture's dots
_FOOTPRINT: dict[str, Any] = {"facecolor": "black", "alpha": 0.3, "linewidth": 0}
_MARKER_POINTS = 4.2
_CROWD = 60  # of stations: more than these are drawn smaller
_THRONG = 250  # more than these would hide the map, unless they were specks
_SPECK: dict[str, Any] = {"linestyle": "", "marker": "o", "color": "black", "markeredgewidth": 0}
_OUTLINED: dict[str, Any] = {"linestyle": "", "markeredgecolor": "black"}
# From the lowest to the topmost.
_STATION_MARKERS: dict[str, dict[str, Any]] = {
    "Station": {"marker": "D", "color": "white"},
    "Measured Vs30": {"marker": "o", "color": "white"},
    "Sounding": {"marker": "v", "color": "white"},
    "Observed amplification": {"marker": "^", "color": "black", "markeredgecolor": "white"},
    "Recording station": {"marker": "^", "color": RECORDED_COLOUR},
}
_STATIONS_BY_SOURCE = {RECORDED: "Recording station", "observed": "Observed amplification", "soundings": "Sounding"}


def _draw_markers(axes: Axes, xy: np.ndarray, style: dict[str, Any]) -> Line2D:
    """Gives one for the key, at its full size."""
    if len(xy) > _THRONG:
        axes.plot(*xy.T, **_SPECK, markersize=1.1)
        return Line2D([], [], **_SPECK, markersize=1.6)
    size = _MARKER_POINTS * min((_CROWD / len(xy)) ** (1 / 3), 1)
    outlined = _OUTLINED | style
    axes.plot(*xy.T, **outlined, markersize=size, markeredgewidth=size / 10)
    return Line2D([], [], **outlined, markersize=_MARKER_POINTS, markeredgewidth=_MARKER_POINTS / 10)


def _within(shapes: gpd.GeoSeries, grid: Grid) -> pd.Series:
    return shapes.intersects(shapely.box(*grid.bounds))


def draw_points(axes: Axes, points: gpd.GeoSeries, label: str) -> Entries:
    xy = shapely.get_coordinates(points.to_numpy())
    marker = _draw_markers(axes, xy, {"marker": "o", "color": "white"})
    return {label: marker} if label else {}


def draw_stations(axes: Axes, stations: gpd.GeoDataFrame, grid: Grid) -> Entries:
    shown = stations[_within(stations.geometry, grid)]
    columns = shown.reindex(columns=["source", "vs30"])
    kinds = columns["source"].map(_STATIONS_BY_SOURCE).astype(object).fillna("Station")
    kinds[columns["vs30"].notna()] = "Measured Vs30"
    entries: Entries = {}
    for kind, style in _STATION_MARKERS.items():
        xy = shapely.get_coordinates(shown.geometry[kinds == kind].to_numpy())
        if len(xy):
            entries[kind] = _draw_markers(axes, xy, style)
    return entries


def _lines(shapes: Any) -> list[np.ndarray]:
    return [shapely.get_coordinates(line) for line in shapely.get_parts(shapes)]


def draw_rupture(axes: Axes, rupture: gpd.GeoSeries, grid: Grid) -> Entries:
    shape = shapely.union_all(rupture.to_numpy())
    if not _within(rupture, grid).any():
        return {}
    dimension = shapely.get_dimensions(shape)
    if dimension == 0:
        x, y = shapely.get_coordinates(shape).T
        (star,) = axes.plot(x, y, "k*", markersize=10, markeredgecolor="white", markeredgewidth=0.4)
        return {"Epicentre": star}
    lines = _lines(shape if dimension == 1 else shape.boundary)
    axes.add_collection(LineCollection(lines, colors="white", linewidths=1.8))
    axes.add_collection(LineCollection(lines, colors="black", linewidths=1.0))
    return {"Rupture, from above": Line2D([], [], color="black", linewidth=1.0)}


def _polygons(shapes: gpd.GeoSeries, grid: Grid) -> np.ndarray:
    parts = shapely.get_parts(shapes.to_crs(grid.crs).to_numpy())
    return parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]


def draw_footprints(axes: Axes, buildings: gpd.GeoSeries, grid: Grid) -> Entries:
    """As a picture even in a PDF, which a city's outlines would make slow to open."""
    if len(buildings) > _MOST_FOOTPRINTS:
        return {}
    rings = shapely.get_rings(shapely.orient_polygons(_polygons(buildings, grid)))
    if not rings.size:
        return {}
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    steps = np.where(np.diff(ring, prepend=-1) > 0, Path.MOVETO, Path.LINETO)
    axes.add_collection(PathCollection([Path(xy, steps)], rasterized=True, **_FOOTPRINT))
    return {"Building": Patch(**_FOOTPRINT)}


def draw_zone_outlines(axes: Axes, zones: gpd.GeoSeries, grid: Grid) -> Entries:
    lines = _lines(shapely.boundary(_polygons(zones, grid)))
    if not lines:
        return {}
    axes.add_collection(LineCollection(lines, colors="#222222", linewidths=0.3, joinstyle="round"))
    return {"Edge of a zone": Line2D([], [], color="#222222", linewidth=0.5)}
