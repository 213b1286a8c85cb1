"""A raster that waits on disk, uncompressed, between being computed and being written to its files."""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from geosite._arrays import Floats
from geosite.grid.grid import Window, window_shape, windows

BLOCK_SIDE = 256


def blocks_of(shape: tuple[int, int]) -> list[Window]:
    """Row by row."""
    return list(windows(slice(0, shape[0]), slice(0, shape[1]), BLOCK_SIDE, BLOCK_SIDE))


def _spans_over(cells: slice, length: int) -> Iterator[tuple[slice, slice, slice]]:
    """Along one axis, each block that holds some of the cells, and where those lie in it and among the cells."""
    for start in range(cells.start - cells.start % BLOCK_SIDE, cells.stop, BLOCK_SIDE):
        block = slice(start, min(start + BLOCK_SIDE, length))
        first, stop = max(block.start, cells.start), min(block.stop, cells.stop)
        yield block, slice(first - start, stop - start), slice(first - cells.start, stop - cells.start)


class ScratchRaster:
    """Planes of floats, with NaN for nodata. Any window can be read or written, and a whole block is the quickest.

    One thread writes it, and then any may read it together. Cells that were never written hold arbitrary values.
    The system removes its file when that is closed, so a run that is killed leaves nothing of it behind.
    """

    def __init__(self, folder: Path, plane_count: int, shape: tuple[int, int], dtype: str = "float32") -> None:
        self.plane_count = plane_count
        self.shape = shape
        self.dtype = np.dtype(dtype)
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115  (`close` closes it)
        self._lock = threading.Lock()

    def close(self) -> None:
        with suppress(OSError):  # what a full disk refused has been reported, and is not needed any more
            self._file.close()

    def _position(self, block: Window, plane: int) -> int:
        """Blocks follow each other row by row, and each holds one plane after another."""
        rows, columns = block
        height, width = window_shape(block)
        cells_before = rows.start * self.shape[1] + height * columns.start
        return (cells_before * self.plane_count + plane * height * width) * self.dtype.itemsize

    def _read_block(self, block: Window, planes: range) -> Floats:
        values = np.empty((len(planes), *window_shape(block)), self.dtype)
        with self._lock:
            self._file.seek(self._position(block, planes.start))
            self._file.readinto(values.data)
        return values

    def _write_block(self, block: Window, values: Floats) -> None:
        with self._lock:
            self._file.seek(self._position(block, 0))
            self._file.write(np.ascontiguousarray(values, self.dtype).data)

    def _overlaps(self, window: Window) -> Iterator[tuple[Window, Window, Window]]:
        """Each block under the window, and where their overlap lies in the block and in the window."""
        for rows, rows_in_block, rows_in_window in _spans_over(window[0], self.shape[0]):
            for columns, columns_in_block, columns_in_window in _spans_over(window[1], self.shape[1]):
                yield (rows, columns), (rows_in_block, columns_in_block), (rows_in_window, columns_in_window)

    def write(self, window: Window, values: Floats) -> None:
        for block, in_block, in_window in self._overlaps(window):
            part = values[:, *in_window]
            if part.shape[1:] != window_shape(block):
                whole = self._read_block(block, range(self.plane_count))
                whole[:, *in_block] = part
                part = whole
            self._write_block(block, part)

    def read_plane(self, plane: int, window: Window) -> Floats:
        return self.read(window, range(plane, plane + 1))[0]

    def read(self, window: Window, planes: range | None = None) -> Floats:
        """By default, every plane."""
        if planes is None:
            planes = range(self.plane_count)
        overlaps = list(self._overlaps(window))
        first_block, _, _ = overlaps[0]
        if first_block == window:
            return self._read_block(window, planes)
        values = np.empty((len(planes), *window_shape(window)), self.dtype)
        for block, in_block, in_window in overlaps:
            values[:, *in_window] = self._read_block(block, planes)[:, *in_block]
        return values
