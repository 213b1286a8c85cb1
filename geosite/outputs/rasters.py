"""A study's maps as GeoTIFFs with their styles, and as study.nc."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from geosite._arrays import Floats
from geosite.fusion.maps import WEIGHT
from geosite.grid.grid import Window, windows
from geosite.grid.tiled import TiledMaps
from geosite.io.netcdf.contents import Contents
from geosite.io.netcdf.writing import write_netcdf
from geosite.io.precision import rounded_for_storage
from geosite.io.scratch_raster import ScratchRaster
from geosite.jobs.progress import Progress
from geosite.jobs.workers import Workers
from geosite.outputs.raster_file import RasterFile, WrittenRaster

CONVENTIONS = {"Conventions": "CF-1.8"}


def _stored_blocks(tiled: TiledMaps, rounded: set[str], window: Window) -> dict[str, Floats]:
    """A tile of each variable, as it is stored."""
    blocks = tiled.blocks(window)
    return {name: rounded_for_storage(block) if name in rounded else block for name, block in blocks.items()}


@contextmanager
def computed_maps(
    tiled: TiledMaps, files: list[RasterFile], folder: Path, workers: Workers, progress: Progress
) -> Iterator[dict[str, ScratchRaster]]:
    """By variable. Each tile is computed once, and waits on disk for every file and page that takes it."""
    # Hazards keep every digit: they are read against limits, and beside their tables.
    rounded = {file.map.variable for file in files if not file.is_of_hazard}
    tiles = list(windows(*tiled.grid.whole, tiled.tile_cells, tiled.tile_cells))
    tiled.blocks((slice(0, 1), slice(0, 1)))  # whatever is still to be fitted is fitted here, and once
    with ExitStack() as scratch:
        computed = {
            name: scratch.enter_context(closing(ScratchRaster(folder, count, tiled.grid.shape)))
            for name, count in tiled.plane_counts.items()
        }
        with progress.stage("Mapping", len(tiles)) as advance:
            for number, blocks in workers.each(partial(_stored_blocks, tiled, rounded), tiles):
                for name, block in blocks.items():
                    computed[name].write(tiles[number], block)
                advance()
        yield computed


def write_rasters(
    computed: dict[str, ScratchRaster],
    tiled: TiledMaps,
    tags: dict[str, Any],
    files: list[RasterFile],
    folder: Path,
    workers: Workers,
    progress: Progress,
    beside: Callable[[], object],
) -> list[WrittenRaster]:
    """Every file gets the `tags`. The same threads do the work that goes `beside` them."""
    contents = Contents.of_study(tiled, CONVENTIONS | tags)
    # Without observed amplification, a layer has one weight for all measures.
    repetitive = {file.map.variable for file in files if file.map.name == WEIGHT.name}

    def read(name: str, window: Window) -> Floats:
        return computed[name].read(window)

    writings: list[Callable[[], Any]] = [
        partial(write_netcdf, folder / "study.nc", contents, read, repetitive),  # the longest begins first
        beside,
        *(partial(file.write, tiled.grid, tags, computed[file.map.variable]) for file in files),
    ]
    with progress.stage("Writing GeoTIFFs", len(writings)) as advance:
        _, _, *written = workers.here.all(lambda write: write(), writings, advance)
    return written
