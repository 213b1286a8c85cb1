"""Bands of raster files."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError

from geosite._arrays import Floats
from geosite.errors import InputError, listing
from geosite.grid.grid import Window
from geosite.io.raster_band import Band, choose_band, unpacked
from geosite.io.text import require_file


@contextmanager
def _opened(path: Path) -> Iterator[rasterio.DatasetReader]:
    try:
        with rasterio.open(path) as file:
            yield file
    except RasterioError:
        raise InputError(f"{path.name} is truncated, damaged or not a raster. Download or export it again.") from None


@dataclass(frozen=True, eq=False, kw_only=True)
class FileBand(Band):
    """Opened anew for each read, so that threads and processes share nothing."""

    path: Path
    number: int

    def read(self, window: Window, nodata: float | None) -> Floats:
        if not self.path.exists():
            raise InputError(f"{self.path} is gone, or a worker cannot see it. Every worker needs it at that path.")
        with _opened(self.path) as file:
            stored = file.read(self.number, window=rasterio.windows.Window.from_slices(*window), masked=True)
            return unpacked(stored, nodata, scale=file.scales[self.number - 1], offset=file.offsets[self.number - 1])


def _attrs(file: rasterio.DatasetReader, number: int) -> dict[str, Any]:
    tags = file.tags() | file.tags(number)
    attrs: dict[str, Any] = {
        key: tags[key] for key in ("flag_meanings", "classes", "quantity", "sigma_of") if key in tags
    }
    if "flag_meanings" in attrs:
        codes = tags.get("flag_values", "").strip("[]{}()").replace(",", " ").split()
        if codes and all(code.lstrip("-").replace(".", "", 1).isdecimal() for code in codes):
            attrs["flag_values"] = np.array(codes, dtype=np.float32)
    if unit := file.units[number - 1]:
        attrs["units"] = unit
    return attrs


def open_file_band(path: Path, band: int | None) -> FileBand:
    with warnings.catch_warnings(action="ignore"), _opened(path) as file:
        if not file.count and file.subdatasets:
            names = listing(name.rsplit(":", 1)[-1] for name in file.subdatasets)
            raise InputError(f"{path.name} holds several grids ({names}). Export one as a GeoTIFF.")
        number = choose_band(path.name, file.count, band)
        opened = FileBand(
            crs=file.crs,
            transform=file.transform,
            shape=file.shape,
            name=file.descriptions[number - 1] or path.stem,
            attrs=_attrs(file, number),
            path=path.resolve(),
            number=number,
        )
    if opened.transform.is_identity:
        raise InputError(
            f"{path.name} has no CRS or position: it is damaged, or a plain image. Export it as a GeoTIFF."
        )
    height, width = opened.shape
    opened.read((slice(height - 1, height), slice(width - 1, width)), None)  # a cut file lacks its end
    return opened


def band_descriptions(path: Path) -> list[str]:
    """Empty for a band that has none."""
    require_file(path)
    with warnings.catch_warnings(action="ignore"), _opened(path) as file:
        return [description or "" for description in file.descriptions]
