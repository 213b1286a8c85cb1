"""Bands of raster files."""

import math
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import CRSError, RasterioError

from geosite._arrays import Floats
from geosite.errors import InputError, listing
from geosite.grid.grid import Window
from geosite.io.choices import how_to_choose
from geosite.io.netcdf.access import netcdf_lock
from geosite.io.rasters.band import Band, choose_band, unit_among
from geosite.io.rasters.gaps import Gaps
from geosite.io.text import require_file

_MOST_CELLS_KEPT = 2**21
_MOST_BANDS_KEPT = 4
_NETCDF_SIGNATURES = (b"\x89HDF", b"CDF")


def _lock_for(path: Path) -> AbstractContextManager[Any]:
    """The NetCDF and HDF5 libraries serve one thread at a time, and GDAL may share them with xarray."""
    if not path.is_file():
        return nullcontext()
    with path.open("rb") as file:
        if not file.read(4).startswith(_NETCDF_SIGNATURES):
            return nullcontext()
    return netcdf_lock()


@contextmanager
def _opened(path: Path, grid_address: str | None = None) -> Iterator[rasterio.DatasetReader]:
    try:
        with _lock_for(path), rasterio.open(grid_address or path) as file:
            yield file
    except (RasterioError, CRSError):
        raise InputError(f"{path.name} is truncated, damaged or not a raster. Download or export it again.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a file that you may open.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path.name} has a unit or a name that is not UTF-8. Export it again from a GIS.") from None


def _grid_address(path: Path, layer: str | None) -> str | None:
    """How GDAL opens one grid of a file that has several, such as a NetCDF variable. None for the file itself."""
    with _opened(path.resolve()) as file:
        addresses = [value for key, value in file.tags(ns="SUBDATASETS").items() if key.endswith("_NAME")]
        own_name = file.tags(1).get("NETCDF_VARNAME", file.tags().get("IDENTIFIER")) if file.count else None
        if file.count and layer in (None, own_name):
            return None
    grids = {address.rsplit(":", 1)[-1].strip('/"'): address for address in addresses}
    if layer in grids:
        return grids[layer]
    if not grids:
        fault = "holds no grid. Export it as a GeoTIFF" if layer is None else f'has no grid "{layer}". Remove layer'
        raise InputError(f"{path.name} {fault}.")
    fault = "holds several grids" if layer is None else f'has no "{layer}" among its grids'
    remedy = how_to_choose(path, "layer", f'"{next(iter(grids))}"')
    raise InputError(f"{path.name} {fault} ({listing(grids)}). Name one with {remedy}.")


@dataclass(frozen=True, eq=False, kw_only=True)
class FileBand(Band):
    """The file is not kept open, so that threads and processes share nothing."""

    path: Path
    grid_address: str | None
    number: int

    def read(self, window: Window, gaps: Gaps) -> Floats:
        if not self.path.exists():
            raise InputError(f"{self.path} is gone, or a worker cannot see it. Every worker needs it at that path.")
        is_small = math.prod(self.shape) <= _MOST_CELLS_KEPT
        return self._unpacked(_all_stored(self)[window] if is_small else self.stored(window), gaps)

    def stored(self, window: Window) -> np.ma.MaskedArray:
        with _opened(self.path, self.grid_address) as file:
            return file.read(self.number, window=rasterio.windows.Window.from_slices(*window), masked=True)


@lru_cache(maxsize=_MOST_BANDS_KEPT)
def _all_stored(band: FileBand) -> np.ma.MaskedArray:
    """A run reads a raster hundreds of times, and opening it takes longer than most readings."""
    height, width = band.shape
    return band.stored((slice(0, height), slice(0, width)))


def _attrs(file: rasterio.DatasetReader, number: int) -> dict[str, Any]:
    tags = file.tags() | file.tags(number)
    attrs: dict[str, Any] = {
        key: tags[key] for key in ("flag_meanings", "classes", "quantity", "sigma_of") if key in tags
    }
    if "flag_meanings" in attrs:
        codes = tags.get("flag_values", "").strip("[]{}()").replace(",", " ").split()
        if codes and all(code.lstrip("-").replace(".", "", 1).isdecimal() for code in codes):
            attrs["flag_values"] = np.array(codes, dtype=np.float32)
    if unit := file.units[number - 1] or unit_among(file.tags(number)) or unit_among(file.tags()):
        attrs["units"] = unit
    return attrs


def open_file_band(path: Path, band: int | None, layer: str | None = None) -> FileBand:
    with warnings.catch_warnings(action="ignore"):
        grid_address = _grid_address(path, layer)
    with warnings.catch_warnings(action="ignore"), _opened(path, grid_address) as file:
        number = choose_band(path.name, file.count, band, path)
        opened = FileBand(
            crs=file.crs,
            transform=file.transform,
            shape=file.shape,
            name=file.descriptions[number - 1] or layer or path.stem,
            attrs=_attrs(file, number),
            scale=file.scales[number - 1],
            offset=file.offsets[number - 1],
            path=Path(path).resolve(),
            grid_address=grid_address,
            number=number,
        )
    if opened.transform.is_identity:
        raise InputError(
            f"{path.name} has no CRS or position: it is damaged, or a plain image. Export it as a GeoTIFF."
        )
    height, width = opened.shape
    opened.stored((slice(height - 1, height), slice(width - 1, width)))  # a cut file lacks its end
    return opened


def band_descriptions(path: Path, layer: str | None = None) -> list[str]:
    """Empty for a band that has none."""
    require_file(path)
    with warnings.catch_warnings(action="ignore"), _opened(path, _grid_address(path, layer)) as file:
        return [description or "" for description in file.descriptions]
