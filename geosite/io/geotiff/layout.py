"""The order of a Cloud Optimized GeoTIFF: all directories first, then the tiles from the smallest overview on.

It is that of https://gdal.org/drivers/raster/cog.html.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from geosite.io.geotiff.directories import BIG, CLASSIC, Directory, Format, Tag
from geosite.io.geotiff.overviews import Read
from geosite.io.geotiff.tiles import TileCode
from geosite.io.scratch_raster import blocks_of

_LARGEST_CLASSIC_BYTES = 4e9  # a larger file needs BigTIFF's longer offsets
_SUBFILE_TYPE, _WIDTH, _HEIGHT, _TILE_OFFSETS, _TILE_LENGTHS, _NODATA = 254, 256, 257, 324, 325, 42113
_FIRST_EXTENSION = 2**15  # the codes of GeoTIFF's and GDAL's tags are higher
_IS_OVERVIEW = Tag.of([1])
_PROMISES = (
    b"LAYOUT=IFDS_BEFORE_DATA\n"
    b"BLOCK_ORDER=ROW_MAJOR\n"
    b"BLOCK_LEADER=SIZE_AS_UINT4\n"
    b"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\n"
    b"KNOWN_INCOMPATIBLE_EDITION=NO\n "
)
# By this note, GDAL knows a file as cloud optimized.
_NOTE = b"GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n" % len(_PROMISES) + _PROMISES


@dataclass(frozen=True)
class Level:
    """The raster, or one of its overviews."""

    shape: tuple[int, int]
    read: Read


def _directory(level: Level, described: Directory, format: Format, *, is_overview: bool) -> Directory:
    """It has room for where each tile is, and how long."""
    if is_overview:  # it takes its place and its metadata from the raster
        described = {code: tag for code, tag in described.items() if code < _FIRST_EXTENSION or code == _NODATA}
        described[_SUBFILE_TYPE] = _IS_OVERVIEW
    height, width = level.shape
    blank = [0] * len(blocks_of(level.shape))
    size = {_HEIGHT: Tag.of([height]), _WIDTH: Tag.of([width])}
    return described | size | {_TILE_OFFSETS: Tag.of(blank, format.offset_type), _TILE_LENGTHS: Tag.of(blank)}


def _append_tiles(file: BinaryIO, level: Level, code: TileCode, format: Format) -> Directory:
    """Gives the tags that say where they are."""
    offsets, lengths = [], []
    for block in blocks_of(level.shape):
        tile = code.encoded(level.read(block))
        file.write(struct.pack("<I", len(tile)))
        offsets.append(file.tell())
        lengths.append(len(tile))
        file.write(tile + tile[-4:])
    return {_TILE_OFFSETS: Tag.of(offsets, format.offset_type), _TILE_LENGTHS: Tag.of(lengths)}


def lay_out(path: Path, levels: Sequence[Level], band_count: int, code: TileCode, described: Directory) -> None:
    """`levels` run from the raster to its smallest overview, and `described` has every tag but those of their size."""
    tile_count = sum(len(blocks_of(level.shape)) for level in levels)
    uncompressed_bytes = tile_count * code.side**2 * band_count * code.dtype.itemsize
    format = BIG if uncompressed_bytes > _LARGEST_CLASSIC_BYTES else CLASSIC
    directories = [_directory(level, described, format, is_overview=level is not levels[0]) for level in levels]
    with path.open("wb") as file:
        file.write(format.head(_NOTE, directories))
        for level, directory in zip(levels[::-1], directories[::-1], strict=True):
            directory.update(_append_tiles(file, level, code, format))
        file.seek(0)
        file.write(format.head(_NOTE, directories))
