"""A study's maps as GeoTIFFs with their styles, and as study.nc."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from geosite._arrays import Floats
from geosite.grid.grid import Grid, windows
from geosite.grid.maps import Classes, Map
from geosite.grid.tiled import TiledMaps
from geosite.io.geotiff import CLASS_NODATA, CogWriter, writing_geotiffs
from geosite.io.netcdf import NetcdfWriter
from geosite.io.results_folder import file_stem
from geosite.jobs.progress import Progress
from geosite.jobs.workers import Workers
from geosite.outputs.bands import band_names, bands_of_file
from geosite.outputs.styles import band_renderer, style_text


@dataclass(frozen=True, eq=False)
class RasterFile:
    """The GeoTIFF of a map, or of one layer's part of it."""

    map: Map
    path: Path
    title: str
    layer: int | None = None

    def open(self, grid: Grid, tags: dict[str, object], float_dtype: str = "float32") -> CogWriter:
        colours = self.map.colours
        classes = colours.by_value if isinstance(colours, Classes) else {}
        fits_a_byte = bool(classes) and min(classes) >= 0 and max(classes) < CLASS_NODATA
        text_tags = {key: str(value) for key, value in tags.items()} | self.map.marks | {"title": self.title}
        units = [self.map.band_units.get(band, self.map.unit) for band in band_names(self.map)]
        return CogWriter(
            self.path,
            grid,
            band_names(self.map),
            dtype="uint8" if fits_a_byte else float_dtype,
            classes=bool(classes),
            units=["" if unit == "1" else unit for unit in units],
            tags=text_tags | {f"class_{value}": label for value, label in classes.items()},
        )

    def planes(self, block: Floats) -> Floats:
        """Its own, from a tile of its map's variable."""
        own = block if self.layer is None else block[self.layer]
        return own.reshape(-1, *block.shape[-2:])

    def write_style(self) -> None:
        """QGIS shows one band of a raster that is opened by itself: the first."""
        first = bands_of_file(self.map, self.path)[0]
        self.path.with_suffix(".qml").write_text(style_text(self.title, band_renderer(1, first.legend)), "utf-8")


def raster_files(maps: list[Map], folder: Path, study_title: str) -> Iterator[RasterFile]:
    for each in maps:
        title = f"{study_title}: {each.long_name}"
        if each.for_each_layer is None:
            yield RasterFile(each, folder / f"{each.name}.tif", title)
            continue
        for number, layer in enumerate(each.for_each_layer.labels):
            path = folder / "layers" / f"{file_stem(layer)}.{each.name}.tif"
            yield RasterFile(each, path, f"{title}, layer {layer}", number)


def _finish(file: RasterFile, writer: CogWriter, advance: Callable[[], None]) -> None:
    writer.finish()
    file.write_style()
    advance()


def write_rasters(
    tiled: TiledMaps, dataset: xr.Dataset, files: list[RasterFile], folder: Path, workers: Workers, progress: Progress
) -> None:
    """Each tile is computed once, and goes to every file before it is dropped. `dataset` describes study.nc."""
    grid = tiled.grid
    tiles = list(windows(*grid.whole, tiled.tile_cells, tiled.tile_cells))
    tags = {key: value for key, value in dataset.attrs.items() if key != "Conventions"}
    tiled.planes((slice(0, 1), slice(0, 1)))  # whatever is still to be fitted is fitted here, and once
    with writing_geotiffs(), ExitStack() as opened:
        netcdf = opened.enter_context(closing(NetcdfWriter(folder / "study.nc", dataset)))
        writers = {file: opened.enter_context(closing(file.open(grid, tags))) for file in files}
        with progress.stage("Mapping", len(tiles)) as advance:
            for number, planes in workers.each(tiled.planes, tiles):
                blocks = tiled.by_variable(planes)
                for name, block in blocks.items():
                    netcdf.write(name, tiles[number], block)
                for file, writer in writers.items():
                    writer.write(tiles[number], file.planes(blocks[file.map.variable]))
                advance()
        netcdf.finish()
        with progress.stage("Writing GeoTIFFs", len(files)) as advance, ThreadPoolExecutor(workers.threads) as pool:
            list(pool.map(lambda file: _finish(file, writers[file], advance), files))
