"""Maps of any size as CF NetCDF."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import h5py
import netCDF4
import numpy as np

from geosite._arrays import Floats
from geosite.grid.grid import Window
from geosite.io.deflate import deflated
from geosite.io.netcdf.access import BAND_KEY, GRID_MAPPING, netcdf_lock
from geosite.io.netcdf.contents import Contents
from geosite.io.scratch_raster import BLOCK_SIDE, blocks_of
from geosite.io.writing import cut_short

# Bands, rows and columns: so few cells that deflate still remembers the band before. Its sides divide BLOCK_SIDE.
_SHARED_CHUNK = (8, 64, 64)

Shape = tuple[int, ...]


def _chunk_shape(shape: Shape, *, repetitive: bool) -> Shape:
    """It has one of each of the leading dimensions."""
    most = _SHARED_CHUNK if repetitive else (BLOCK_SIDE, BLOCK_SIDE)
    return (1,) * (len(shape) - len(most)) + tuple(map(min, shape[-len(most) :], most))


def _add_labels(file: netCDF4.Dataset, dimension: str, labels: list[str]) -> None:
    """As an array of characters (CF 1.8, section 6.1), since a coordinate variable must be numeric.

    It has its dimension's name, so that xarray selects by it: `.sel(measure="PGA")`.
    """
    encoded = np.array([label.encode() for label in labels])
    length = file.createDimension(f"{dimension}_strlen", encoded.itemsize)
    variable = file.createVariable(dimension, "S1", (dimension, length.name))
    variable[...] = encoded.view("S1").reshape(len(labels), -1)
    variable.setncatts({"long_name": dimension.replace("_", " "), "_Encoding": "utf-8"})


def _add_map(file: netCDF4.Dataset, name: str, contents: Contents, chunk_shape: Shape) -> None:
    stored = contents.maps[name]
    variable = file.createVariable(
        name, "f4", stored.dims, zlib=True, complevel=1, shuffle=True, chunksizes=chunk_shape, fill_value=np.nan
    )
    variable.setncatts(stored.attrs)
    if GRID_MAPPING in contents.coordinates:
        variable.grid_mapping = GRID_MAPPING
    if labelled := stored.dims[:-2]:
        variable.coordinates = " ".join(labelled)
        keys = [
            f"{dimension}={number}: {label}"
            for dimension in labelled
            for number, label in enumerate(contents.coordinates[dimension].values, 1)
        ]
        variable.setncattr(BAND_KEY, "; ".join(keys))


def _describe(file: netCDF4.Dataset, contents: Contents, chunk_shapes: dict[str, Shape]) -> None:
    """Everything but the maps' values."""
    file.setncatts(contents.attrs)
    for name, coordinate in contents.coordinates.items():
        if coordinate.dims == (name,):
            file.createDimension(name, coordinate.values.size)
        if coordinate.values.dtype.kind in "OU":
            _add_labels(file, name, coordinate.values.tolist())
        else:
            variable = file.createVariable(name, coordinate.values.dtype, coordinate.dims)
            variable.setncatts(coordinate.attrs)
            variable[...] = coordinate.values
    for name, chunk_shape in chunk_shapes.items():
        _add_map(file, name, contents, chunk_shape)


def _shuffled(chunk: Floats) -> np.ndarray:
    """HDF5's filter of that name: the first byte of every value, then the second, and so on."""
    return np.ascontiguousarray(chunk, np.float32).view(np.uint8).reshape(-1, 4).T


def _encoded_chunks(values: Floats, block: Window, chunk_shape: Shape) -> Iterator[tuple[Shape, bytes]]:
    """Those of one block, each with the place of its first value in the whole map."""
    padding = [(0, -length % side) for length, side in zip(values.shape, chunk_shape, strict=True)]
    if np.any(padding):
        values = np.pad(values, padding)
    rows, columns = block
    for corner in product(*(range(0, length, side) for length, side in zip(values.shape, chunk_shape, strict=True))):
        chunk = values[tuple(slice(start, start + side) for start, side in zip(corner, chunk_shape, strict=True))]
        *bands, row, column = corner
        yield (*bands, rows.start + row, columns.start + column), deflated(_shuffled(chunk))


@contextmanager
def _calling_hdf5(path: Path) -> Iterator[None]:
    """Around every call of netCDF4 or h5py: one thread at a time, and their errors as those of a full disk."""
    try:
        with netcdf_lock():
            yield
    except (RuntimeError, OSError):
        raise cut_short(path.name) from None


def write_netcdf(
    path: Path, contents: Contents, read: Callable[[str, Window], Floats], repetitive: Collection[str] = ()
) -> None:
    """`read` gives a window of any of the maps.

    The bands of a `repetitive` map are often equal. They share their chunks, where a repeat takes almost no room.
    """
    shapes = {name: contents.shape_of(name) for name in contents.maps}
    chunk_shapes = {name: _chunk_shape(shape, repetitive=name in repetitive) for name, shape in shapes.items()}
    with _calling_hdf5(path), netCDF4.Dataset(path, "w") as file:
        _describe(file, contents, chunk_shapes)

    # The netCDF library compresses slowly, and under its lock. Through h5py, the file takes chunks that are ready.
    with path.open("r+b") as content:
        with _calling_hdf5(path):
            file = h5py.File(content, "r+")
        try:
            for name, (*bands, height, width) in shapes.items():
                with _calling_hdf5(path):
                    stored = file[name].id
                for block in blocks_of((height, width)):
                    values = read(name, block)
                    values = values.reshape(*bands, *values.shape[-2:])
                    chunks = list(_encoded_chunks(values, block, chunk_shapes[name]))
                    with _calling_hdf5(path):
                        for corner, chunk in chunks:
                            stored.write_direct_chunk(corner, chunk)
        finally:
            with _calling_hdf5(path):
                file.close()
