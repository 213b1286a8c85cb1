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
from geosite.io.geotiff.tiles import TileEncoding
from geosite.io.scratch_raster import blocks_of

_LARGEST_CLASSIC_BYTES = 4e9  # a larger file needs BigTIFF's longer offsets
# The codes of tags.
_SUBFILE_TYPE = 254
_WIDTH, _HEIGHT = 256, 257
_TILE_OFFSETS, _TILE_LENGTHS = 324, 325
_NODATA = 42113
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


def _directory(level: Level, described: Directory, tiff: Format, *, is_overview: bool) -> Directory:
    """It has room for where each tile is, and how long."""
    if is_overview:  # it takes its place and its metadata from the raster
        described = {code: tag for code, tag in described.items() if code < _FIRST_EXTENSION or code == _NODATA}
        described[_SUBFILE_TYPE] = _IS_OVERVIEW
    height, width = level.shape
    blank = [0] * len(blocks_of(level.shape))
    size = {_HEIGHT: Tag.of([height]), _WIDTH: Tag.of([width])}
    return described | size | {_TILE_OFFSETS: Tag.of(blank, tiff.offset_type), _TILE_LENGTHS: Tag.of(blank)}


def _append_tiles(file: BinaryIO, level: Level, encoding: TileEncoding, tiff: Format) -> Directory:
    """Each between the leader and the trailer that the note promises. Gives the tags that say where they are."""
    offsets, lengths = [], []
    for block in blocks_of(level.shape):
        tile = encoding.encoded(level.read(block))
        file.write(struct.pack("<I", len(tile)))
        offsets.append(file.tell())
        lengths.append(len(tile))
        file.write(tile + tile[-4:])
    return {_TILE_OFFSETS: Tag.of(offsets, tiff.offset_type), _TILE_LENGTHS: Tag.of(lengths)}


def lay_out(path: Path, levels: Sequence[Level], band_count: int, encoding: TileEncoding, described: Directory) -> None:
    """`levels` run from the raster to its smallest overview, and `described` has every tag but those of their size."""
    tile_count = sum(len(blocks_of(level.shape)) for level in levels)
    uncompressed_bytes = tile_count * encoding.side**2 * band_count * encoding.dtype.itemsize
    tiff = BIG if uncompressed_bytes > _LARGEST_CLASSIC_BYTES else CLASSIC
    directories = [_directory(level, described, tiff, is_overview=level is not levels[0]) for level in levels]
    with path.open("wb") as file:
        file.write(tiff.head(_NOTE, directories))
        for level, directory in zip(levels[::-1], directories[::-1], strict=True):
            directory.update(_append_tiles(file, level, encoding, tiff))
        file.seek(0)  # the head is as long as before, and this time says where the tiles are
        file.write(tiff.head(_NOTE, directories))
