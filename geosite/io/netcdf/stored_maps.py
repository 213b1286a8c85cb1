"""study.nc as a lazy Dataset that holds no file open, and never shows a later run's values."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.io.netcdf.access import BAND_KEY, netcdf_lock

if TYPE_CHECKING:
    import xarray as xr

_TILE_SIDE = 1024
_MOST_BYTES_KEPT = 64_000_000


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_size, status.st_mtime_ns


@dataclass(frozen=True)
class _File:
    """One version of a file. A small one is kept in memory, and so outlives its replacement."""

    path: Path
    stamp: tuple[int, ...] | None
    content: bytes | None = field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        """A cluster's workers read the file, which spares sending it with every graph."""
        return vars(replace(self, content=None))

    def _require_unchanged(self) -> None:
        if self.content is None and _stamp(self.path) != self.stamp:
            raise InputError(
                f"{self.path} was replaced or moved after these results were opened. Open them again with "
                "geosite.open_results. To compare two runs, give each its own folder."
            )

    @contextmanager
    def opened(self) -> Iterator[netCDF4.Dataset]:
        self._require_unchanged()
        # Even with the content at hand, the library looks at a file of the name that it is given.
        name = self.path if self.content is None else "geosite-in-memory.nc"
        try:
            with netcdf_lock(), netCDF4.Dataset(name, memory=self.content) as file:
                yield file
        except (RuntimeError, OSError):
            self._require_unchanged()
            raise InputError(f"{self.path} is damaged, or cannot be read. Run the study again.") from None
        self._require_unchanged()


@dataclass(frozen=True)
class _StoredArray:
    """What dask needs of an array."""

    file: _File
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __getitem__(self, key: Any) -> Floats:
        with self.file.opened() as file:
            file.set_auto_mask(False)  # nodata is NaN
            return file[self.name][key]


def _lazy(file: _File, name: str, variable: "xr.Variable") -> tuple[Any, ...]:
    """Its dimensions, values, attributes and encoding."""
    import dask.array as da
    from dask.base import tokenize

    stored_chunks = variable.encoding.get("chunksizes") or (1,) * variable.ndim
    values = da.from_array(
        _StoredArray(file, name, variable.shape, variable.dtype),
        chunks=(*stored_chunks[:-2], _TILE_SIDE, _TILE_SIDE),  # bands that are stored together are read together
        name=f"geosite-{name}-{tokenize(object())}",
        fancy=False,
        meta=np.empty((0,) * variable.ndim, variable.dtype),
    )
    attrs = {key: value for key, value in variable.attrs.items() if key != BAND_KEY}
    encoding = {key: value for key, value in variable.encoding.items() if key not in ("coordinates", "source")}
    return variable.dims, values, attrs, encoding


def _loaded(coordinate: "xr.Variable") -> tuple[Any, ...]:
    values = coordinate.to_numpy()
    return coordinate.dims, values.astype(str) if values.dtype.kind == "O" else values, coordinate.attrs


def _dataset(file: _File) -> "xr.Dataset":
    import rioxarray  # noqa: F401  (adds .rio)
    import xarray as xr

    with file.opened() as opened:
        store = xr.backends.NetCDF4DataStore(xr.backends.DummyFileManager(opened), lock=False)  # the lock is held
        stored = xr.open_dataset(store, decode_coords="all")
        coords = {name: _loaded(stored.variables[name]) for name in stored.coords}
    maps = {name: _lazy(file, str(name), stored.variables[name]) for name in stored.data_vars}
    return xr.Dataset(maps, coords, stored.attrs)


def open_netcdf(path: Path) -> "xr.Dataset | Callable[[], xr.Dataset]":
    """The Dataset, or for a file that is kept in memory, what makes it: xarray and dask take a second to start."""
    path = path.absolute()
    stamp = _stamp(path)
    if path.stat().st_size > _MOST_BYTES_KEPT:
        return _dataset(_File(path, stamp, None))
    file = _File(path, stamp, path.read_bytes())
    with file.opened():  # a damaged one is refused at once
        return partial(_dataset, file)
