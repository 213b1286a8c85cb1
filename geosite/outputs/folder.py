"""What a run has found, and writing all of it into a results folder."""

import json
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import geopandas as gpd
import pandas as pd
import shapely

from geosite.grid.hillshade import Topography
from geosite.grid.maps import Map
from geosite.grid.tiled import TiledMaps
from geosite.hazards.hazard import Features
from geosite.io.results_folder import MANIFEST, files_in
from geosite.io.tables.csv_out import write_csv
from geosite.io.vectors.geopackage import is_whole
from geosite.io.vectors.writing import write_geopackage
from geosite.io.writing import cut_short, is_from_gdal
from geosite.jobs.progress import Progress
from geosite.jobs.workers import Workers
from geosite.outputs.context import (
    RUPTURE_FILE,
    STATIONS_FILE,
    MapContext,
    context_from,
    station_points,
    write_hillshade,
)
from geosite.outputs.explorer.fragment import explorer_html
from geosite.outputs.qgis.project import VectorFile, write_project
from geosite.outputs.qgis.stored_style import store_style
from geosite.outputs.qgis.styles import (
    category_renderer,
    overlay_renderer,
    rupture_renderer,
    station_renderer,
    style_text,
)
from geosite.outputs.raster_file import WrittenRaster, raster_files
from geosite.outputs.rasters import CONVENTIONS, computed_maps, write_rasters
from geosite.outputs.report import report_page
from geosite.outputs.result import FEATURES, PICTURE_SIDE, Result

FILES_OF_EVERY_RUN = (MANIFEST, "study.nc", "amplification.tif", "sigma.tif", "project.qgs", "report.html")
_FILES_OF_MULTIPOINTS = ("stations", "scenario_rupture")


@dataclass(frozen=True, kw_only=True)
class Findings:
    maps: list[Map]
    tiled: TiledMaps
    attrs: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    validation: Callable[[], dict[str, pd.DataFrame]] = dict  # waits for the tables that are still to come
    features: dict[str, Features]
    pages: dict[str, Callable[[str], str]]
    pictures: dict[str, Callable[[str], str]]
    stations: pd.DataFrame | None  # with x and y in the grid's CRS
    rupture: gpd.GeoDataFrame | None = None
    topography: Topography | None = None

    @property
    def title(self) -> str:
        return self.attrs["title"]

    def validated(self) -> "Findings":
        return replace(self, tables=self.validation() | self.tables, validation=dict)

    @cached_property
    def context(self) -> MapContext:
        return self._context_when_asked()

    @property
    def _context_when_asked(self) -> Callable[[], MapContext]:
        rupture = None if self.rupture is None else self.rupture.geometry
        return partial(context_from, self.tiled.grid, self.topography, self.stations, rupture)

    @property
    def labelled_maps(self) -> TiledMaps:
        """A map that is taken out of the dataset still says that it is synthetic."""
        if "synthetic" not in self.attrs:
            return self.tiled
        label = {"synthetic": self.attrs["synthetic"]}
        variables = {name: replace(each, attrs=each.attrs | label) for name, each in self.tiled.variables.items()}
        return replace(self.tiled, variables=variables)

    def lazy_result(self, manifest: dict[str, Any]) -> Result:
        features = {name: self.features[name].table for name in FEATURES if name in self.features}
        coarse = replace(self.tiled, grid=self.tiled.grid.thinned(PICTURE_SIDE))
        return Result(
            maps=self.labelled_maps.dataset().assign_attrs(CONVENTIONS | self.attrs),
            tables=self.tables,
            record=manifest,
            _coarse_maps=coarse.dataset(),
            _context=self._context_when_asked,
            **features,
        )


def _write_whole_geopackage(table: gpd.GeoDataFrame, path: Path, title: str) -> None:
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # GDAL's account of a failure
            write_geopackage(table, path, title, keep_points=path.stem not in _FILES_OF_MULTIPOINTS)
    except Exception as error:
        if is_from_gdal(error) or isinstance(error, OSError):
            raise cut_short(path.name) from None
        raise
    if not is_whole(path, len(table)):
        raise cut_short(path.name)


def _write_vectors(table: gpd.GeoDataFrame, path: Path, title: str, renderer: Element) -> VectorFile:
    _write_whole_geopackage(table, path, title)
    if path.with_suffix(".tif").exists():  # the .qml is the raster's
        store_style(path, style_text(title, renderer))
    else:
        path.with_suffix(".qml").write_text(style_text(title, renderer), "utf-8")
    return VectorFile(path, table.crs, renderer)


def _renderer(features: Features) -> Element:
    if features.leads:
        return overlay_renderer(features.column, features.classes)
    dimensions = shapely.get_dimensions(features.table.geometry.to_numpy())  # -1 where there is no shape
    return category_renderer(
        features.column, features.classes, points=dimensions.max() == 0, large=features.marks_stations
    )


def _write_features(findings: Findings, folder: Path) -> list[VectorFile]:
    """The topmost first."""
    files = []
    if findings.stations is not None:
        stations = station_points(findings.stations, findings.tiled.grid.crs)
        renderer = station_renderer(stations["source"].unique().tolist())
        files.append(_write_vectors(stations, folder / STATIONS_FILE, findings.title, renderer))
    if (rupture := findings.rupture) is not None:
        renderer = rupture_renderer(shapely.get_dimensions(rupture.geometry.iloc[0]))
        files.append(_write_vectors(rupture, folder / RUPTURE_FILE, findings.title, renderer))
    for name, features in findings.features.items():
        file = _write_vectors(features.table, folder / f"{name}.gpkg", findings.title, _renderer(features))
        files.insert(0 if features.marks_stations else len(files), replace(file, leads=features.leads))
    return files


def _write_tables_and_pages(findings: Findings, folder: Path) -> None:
    for name, table in findings.tables.items():
        write_csv(table, folder / f"{name}.csv")
    for name, page in findings.pages.items():
        (folder / f"{name}.html").write_text(page(findings.title), "utf-8")
    for name, picture in findings.pictures.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / f"{name}.svg").write_text(picture(findings.title), "utf-8", errors="replace")


def _write_relief(findings: Findings, folder: Path) -> None:
    if findings.context.hillshade is not None:
        write_hillshade(findings.context.hillshade, folder, findings.title)


def _report(
    findings: Findings, context: MapContext, manifest: dict[str, Any], rasters: list[WrittenRaster], workers: Workers
) -> str:
    return report_page(
        findings.title,
        manifest,
        [file.bands for file in rasters if file.layer is None],
        findings.tables,
        explorer_html(rasters, context, findings.features, findings.tables, workers.here),
        rock_vs30_mps=findings.attrs.get("reference_vs30_mps"),
        magnitude=None if findings.rupture is None else findings.rupture["magnitude"].iloc[0],
    )


def write_results(
    findings: Findings, manifest: dict[str, Any], folder: Path, workers: Workers, progress: Progress
) -> None:
    title = findings.title
    grid = findings.tiled.grid
    files = list(raster_files(findings.maps, folder, title))
    with computed_maps(findings.tiled, files, folder, workers, progress) as computed:
        relief = partial(_write_relief, findings, folder)
        rasters = write_rasters(
            computed, findings.labelled_maps, findings.attrs, files, folder, workers, progress, beside=relief
        )
        context = findings.context
        findings = findings.validated()
        with progress.stage("Writing tables and pages"):
            vectors = _write_features(findings, folder)
            _write_tables_and_pages(findings, folder)
        with progress.stage("Writing the report"):
            write_project(folder, title, grid, vectors, rasters)
            report = _report(findings, context, manifest, rasters, workers)
            (folder / "report.html").write_text(report, "utf-8", errors="replace")
    listed = manifest | {"files": files_in(folder)}
    text = json.dumps(listed, indent=2, ensure_ascii=False) + "\n"
    (folder / MANIFEST).write_text(text, "utf-8", errors="backslashreplace")  # an input's name may not be UTF-8
