"""What is drawn with every map of a study, to find one's way by: the relief, the stations and the rupture."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
from pyproj import CRS

from geosite.errors import InputError, warn
from geosite.grid.grid import Grid
from geosite.grid.hillshade import Hillshade, Topography
from geosite.io.geotiff.writing import GeoTiff
from geosite.io.vectors.reading import read_vectors
from geosite.outputs.qgis.styles import BRIGHTEST, hillshade_renderer, style_text

HILLSHADE_FILE = "hillshade.tif"
STATIONS_FILE = "stations.gpkg"
RUPTURE_FILE = "scenario_rupture.gpkg"


@dataclass(frozen=True, eq=False, kw_only=True)
class MapContext:
    """All in the CRS of the study's grid.

    A run has it as `Findings.context`, and afterwards `result.context_of` gives it.
    """

    hillshade: Hillshade | None = None
    stations: gpd.GeoDataFrame | None = None  # points, with the columns `source` and `name`, which may be empty
    rupture: gpd.GeoSeries | None = None  # one shape: an epicentre, a trace, or an area seen from above


def station_points(stations: pd.DataFrame, crs: CRS) -> gpd.GeoDataFrame:
    points = gpd.points_from_xy(stations["x"], stations["y"], crs=crs)
    return gpd.GeoDataFrame(stations.drop(columns=["x", "y"]), geometry=points)


def _named(stations: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Soundings have a `name`, recordings a `station`, and the others get an empty name."""
    either = stations.reindex(columns=["name", "station"]).astype("string")
    return stations.assign(name=either["name"].fillna(either["station"]).fillna(""))


def context_from(
    grid: Grid, topography: Topography | None, stations: pd.DataFrame | None, rupture: gpd.GeoSeries | None
) -> MapContext:
    return MapContext(
        hillshade=None if topography is None else topography.hillshade(grid),
        stations=None if stations is None else _named(station_points(stations, grid.crs)),
        rupture=rupture,
    )


def write_hillshade(hillshade: Hillshade, folder: Path, study_title: str) -> Path:
    path = folder / HILLSHADE_FILE
    title = f"{study_title}: hillshade"
    levels = np.round(BRIGHTEST * hillshade.values)[np.newaxis]
    geotiff = GeoTiff(
        grid=hillshade.grid, bands=["hillshade"], units=[""], tags={"title": title}, dtype="uint8", classes=False
    )
    geotiff.write(path, lambda window: levels[:, *window])
    path.with_suffix(".qml").write_text(style_text(title, hillshade_renderer()), "utf-8")
    return path


def _read_hillshade(path: Path) -> Hillshade:
    with rasterio.open(path) as file:
        grid = Grid(CRS.from_user_input(file.crs), file.transform, file.shape)
        return Hillshade(grid, file.read(1, masked=True).astype(np.float32).filled(np.nan) / BRIGHTEST)


def _read_stations(path: Path) -> gpd.GeoDataFrame:
    return _named(read_vectors(path, path.name).explode(ignore_index=True))


def _read_rupture(path: Path) -> gpd.GeoSeries:
    return read_vectors(path, path.name).geometry


def read_context(folder: Path, files: list[str]) -> MapContext:
    """From those of the `files` of a run that are still there. The maps are of use without them."""
    readers = {
        "hillshade": (HILLSHADE_FILE, _read_hillshade),
        "stations": (STATIONS_FILE, _read_stations),
        "rupture": (RUPTURE_FILE, _read_rupture),
    }
    parts = {}
    for part, (name, read) in readers.items():
        if name in files and (folder / name).exists():
            try:
                parts[part] = read(folder / name)
            except (InputError, OSError):
                warn(f"{folder / name} cannot be read, so maps are drawn without it. Run the study again.")
    return MapContext(**parts)
