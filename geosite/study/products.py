"""The raster files of a results folder, and writing them from a lazy Dataset."""

import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

import rasterio
import xarray as xr

from geosite._arrays import Floats
from geosite.grid.grid import Grid, windows
from geosite.grid.tiled import TiledMaps
from geosite.hazards.damage.typology import STATES
from geosite.io.geotiff import CogWriter
from geosite.io.netcdf import NetcdfWriter
from geosite.outputs.bands import bands_of
from geosite.outputs.styles import RAMPS, raster_style
from geosite.study.progress import Progress
from geosite.study.workers import Workers

_GDAL_CACHE_BYTES = 128 * 2**20


def file_stem(layer_name: str) -> str:
    return re.sub(r"[\W_]+", "_", layer_name.casefold()).strip("_") or "layer"


@dataclass(frozen=True)
class _Product:
    path: str
    variable: str
    quantity: str
    title: str
    layer: int | None = None

    def planes(self, block: Floats) -> Floats:
        return (block if self.layer is None else block[self.layer]).reshape(-1, *block.shape[-2:])


def _products(maps: xr.Dataset) -> Iterator[_Product]:
    for name, array in maps.data_vars.items():
        variable, title = str(name), f"{maps.attrs['title']}: {array.attrs['long_name']}"
        quantity = variable.removeprefix("layer_")
        if quantity == variable:
            yield _Product(f"{variable}.tif", variable, quantity, title)
            continue
        for i, layer in enumerate(maps[array.dims[0]].to_numpy()):
            yield _Product(
                f"layers/{file_stem(layer)}.{quantity}.tif", variable, quantity, f"{title}, layer {layer}", i
            )


def _classes(product: _Product, layer_labels: list[str]) -> dict[int, str]:
    return dict(enumerate(STATES) if product.quantity == "damage_zones" else enumerate(layer_labels, 1))


def _open(product: _Product, maps: xr.Dataset, grid: Grid, folder: Path, layer_labels: list[str]) -> CogWriter:
    array = maps[product.variable]
    along = [dim for dim in array.dims if dim in ("measure", "damage_state", "liquefaction_band")]
    bands = maps[along[0]].to_numpy().tolist() if along else [product.quantity]
    tags = {key: str(value) for key, value in maps.attrs.items() if key != "Conventions"} | {"title": product.title}
    if classes := product.quantity not in RAMPS:
        tags |= {f"class_{i}": label for i, label in _classes(product, layer_labels).items()}
    unit = array.attrs.get("units", "1")
    return CogWriter(folder / product.path, grid, bands, classes=classes, unit="" if unit == "1" else unit, tags=tags)


def _finish(product: _Product, writer: CogWriter, advance: Callable[[], None]) -> None:
    writer.finish()
    first = bands_of(writer.path)[0]
    writer.path.with_suffix(".qml").write_text(
        raster_style(product.title, first.legend, classed=first.classed), "utf-8"
    )
    advance()


def write_maps(
    tiled: TiledMaps, maps: xr.Dataset, folder: Path, layer_labels: list[str], workers: Workers, progress: Progress
) -> None:
    """Each tile is computed once, and goes to every file before it is dropped. `maps` describes them."""
    grid = tiled.grid
    tiles = list(windows(*grid.whole, tiled.tile_cells, tiled.tile_cells))
    tiled.planes((slice(0, 1), slice(0, 1)))  # whatever is still to be fitted is fitted here, and once
    with rasterio.Env(GDAL_CACHEMAX=_GDAL_CACHE_BYTES), ExitStack() as files:
        netcdf = files.enter_context(closing(NetcdfWriter(folder / "study.nc", maps)))
        writers = {p: files.enter_context(closing(_open(p, maps, grid, folder, layer_labels))) for p in _products(maps)}
        with progress.stage("Mapping", len(tiles)) as advance:
            for number, planes in workers.each(tiled.planes, tiles):
                values = tiled.by_variable(planes)
                for name, block in values.items():
                    netcdf.write(name, tiles[number], block)
                for product, writer in writers.items():
                    writer.write(tiles[number], product.planes(values[product.variable]))
                advance()
        netcdf.close()
        with progress.stage("Writing GeoTIFFs", len(writers)) as advance, ThreadPoolExecutor(workers.threads) as pool:
            list(pool.map(lambda product: _finish(product, writers[product], advance), writers))
