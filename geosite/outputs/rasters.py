"""A study's maps as GeoTIFFs with their styles, and as study.nc."""

import operator
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import xarray as xr

from geosite._arrays import Floats
from geosite.fusion.maps import GROUND_MAPS, WEIGHT
from geosite.grid.grid import Grid, Window, windows
from geosite.grid.maps import Classes, Map
from geosite.grid.tiled import TiledMaps
from geosite.io.geotiff.writing import CLASS_NODATA, OVERVIEWS_ABOVE_CELLS, GeoTiff
from geosite.io.netcdf import write_netcdf
from geosite.io.precision import rounded_for_storage
from geosite.io.results_folder import file_stem
from geosite.io.scratch_raster import ScratchRaster
from geosite.jobs.progress import Progress
from geosite.jobs.workers import Workers
from geosite.outputs.bands import Band, band_names, bands_of_file
from geosite.outputs.styles import band_renderer, style_text
from geosite.shaking.maps import SHAKING_MAPS

_LAYER_OVERVIEWS_ABOVE_CELLS = 2048**2  # these files are most of a run's bytes, and are seldom opened


@dataclass(frozen=True, eq=False)
class RasterFile:
    """The GeoTIFF of a map, or of one layer's part of it."""

    map: Map
    path: Path
    title: str
    layer: int | None = None

    @property
    def is_of_hazard(self) -> bool:
        return self.map.name not in {each.name for each in (*GROUND_MAPS, *SHAKING_MAPS)}

    def _geotiff(self, grid: Grid, tags: dict[str, object], float_dtype: str) -> GeoTiff:
        colours = self.map.colours
        classes = colours.by_value if isinstance(colours, Classes) else {}
        fits_a_byte = bool(classes) and min(classes) >= 0 and max(classes) < CLASS_NODATA
        text_tags = {key: str(value) for key, value in tags.items()} | self.map.marks | {"title": self.title}
        units = [self.map.band_units.get(band, self.map.unit) for band in band_names(self.map)]
        return GeoTiff(
            grid=grid,
            bands=band_names(self.map),
            dtype="uint8" if fits_a_byte else float_dtype,
            classes=bool(classes),
            units=["" if unit == "1" else unit for unit in units],
            tags=text_tags | {f"class_{value}": label for value, label in classes.items()},
            overviews_above_cells=OVERVIEWS_ABOVE_CELLS if self.layer is None else _LAYER_OVERVIEWS_ABOVE_CELLS,
        )

    @property
    def _planes(self) -> range:
        """Its own, among those of its map's variable."""
        count = len(band_names(self.map))
        first = 0 if self.layer is None else self.layer * count
        return range(first, first + count)

    def write(self, grid: Grid, tags: dict[str, object], variable: ScratchRaster) -> None:
        """With its style. QGIS shows one band of a raster that is opened by itself: the first."""
        self._geotiff(grid, tags, variable.dtype.name).write(self.path, partial(variable.read, planes=self._planes))
        renderer = band_renderer(1, self.bands[0].legend)
        self.path.with_suffix(".qml").write_text(style_text(self.title, renderer), "utf-8")

    @cached_property
    def bands(self) -> list[Band]:
        """With their legends, once the file is written."""
        return bands_of_file(self.map, self.path)


def raster_files(maps: list[Map], folder: Path, study_title: str) -> Iterator[RasterFile]:
    for each in maps:
        title = f"{study_title}: {each.long_name}"
        if each.for_each_layer is None:
            yield RasterFile(each, folder / f"{each.name}.tif", title)
            continue
        for number, layer in enumerate(each.for_each_layer.labels):
            path = folder / "layers" / f"{file_stem(layer)}.{each.name}.tif"
            yield RasterFile(each, path, f"{title}, layer {layer}", number)


def _stored_blocks(tiled: TiledMaps, rounded: set[str], window: Window) -> dict[str, Floats]:
    """A tile of each variable, as it is stored."""
    blocks = tiled.blocks(window)
    return {name: rounded_for_storage(block) if name in rounded else block for name, block in blocks.items()}


def _compute_maps(
    tiled: TiledMaps, rounded: set[str], into: dict[str, ScratchRaster], workers: Workers, progress: Progress
) -> None:
    tiles = list(windows(*tiled.grid.whole, tiled.tile_cells, tiled.tile_cells))
    tiled.blocks((slice(0, 1), slice(0, 1)))  # whatever is still to be fitted is fitted here, and once
    with progress.stage("Mapping", len(tiles)) as advance:
        for number, blocks in workers.each(partial(_stored_blocks, tiled, rounded), tiles):
            for name, block in blocks.items():
                into[name].write(tiles[number], block)
            advance()


def write_rasters(
    tiled: TiledMaps, dataset: xr.Dataset, files: list[RasterFile], folder: Path, workers: Workers, progress: Progress
) -> None:
    """Each tile is computed once, and waits on disk for every file that takes it. `dataset` describes study.nc."""
    grid = tiled.grid
    tags = {key: value for key, value in dataset.attrs.items() if key != "Conventions"}
    # Hazards keep every digit: they are read against limits, and beside their tables.
    rounded = {file.map.variable for file in files if not file.is_of_hazard}
    # Without observed amplification, a layer has one weight for all measures.
    repetitive = {file.map.variable for file in files if file.map.name == WEIGHT.name}
    with ExitStack() as scratch:
        computed = {
            name: scratch.enter_context(closing(ScratchRaster(folder, count, grid.shape)))
            for name, count in tiled.plane_counts.items()
        }
        _compute_maps(tiled, rounded, computed, workers, progress)

        def read(name: str, window: Window) -> Floats:
            return computed[name].read(window)

        writings = [partial(write_netcdf, folder / "study.nc", dataset, read, repetitive)]  # the longest comes first
        writings += [partial(file.write, grid, tags, computed[file.map.variable]) for file in files]
        with progress.stage("Writing GeoTIFFs", len(writings)) as advance:
            for _ in workers.here.each(operator.call, writings):
                advance()
