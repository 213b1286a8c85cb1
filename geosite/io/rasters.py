"""Raster files and DataArrays, opened for reading by window."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.errors import RasterioError

from geosite._arrays import Floats
from geosite.errors import InputError, listing
from geosite.grid.extent import Extent
from geosite.grid.grid import Window
from geosite.grid.raster import blocks_under
from geosite.io.stated_crs import resolve_crs
from geosite.io.text import label_of, require_file

_DAMAGED = "is truncated, damaged or not a raster. Download or export it again."


class _Band(Protocol):
    def read(self, window: Window, nodata: float | None) -> Floats: ...


@dataclass(frozen=True)
class _FileBand:
    """Opened anew for each read, so that threads and processes share nothing."""

    path: Path
    band: int

    def read(self, window: Window, nodata: float | None) -> Floats:
        if not self.path.exists():
            raise InputError(f"{self.path} is gone, or a worker cannot see it. Every worker needs it at that path.")
        try:
            with rasterio.open(self.path) as file:
                raw = file.read(self.band, window=rasterio.windows.Window.from_slices(*window), masked=True)
                return _unpack(raw, nodata, file.scales[self.band - 1], file.offsets[self.band - 1])
        except RasterioError:
            raise InputError(f"{self.path.name} {_DAMAGED}") from None


@dataclass(frozen=True, eq=False)
class _ArrayBand:
    array: Any

    def read(self, window: Window, nodata: float | None) -> Floats:
        raw = self.array[window].compute(scheduler="synchronous").to_numpy()
        fill, attributes = self.array.rio.nodata, self.array.attrs
        masked = np.ma.array(raw, mask=fill is not None and raw == fill)
        return _unpack(masked, nodata, attributes.get("scale_factor", 1.0), attributes.get("add_offset", 0.0))


def _unpack(raw: Any, nodata: float | None, scale: float, offset: float) -> Floats:
    values = raw.data.astype(float)
    missing = np.ma.getmaskarray(raw) | ~np.isfinite(values)
    if nodata is not None:
        missing |= np.isclose(values, nodata, rtol=1e-5, atol=0)
    return np.where(missing, np.nan, values * scale + offset)


@dataclass(frozen=True, eq=False)
class InputRaster:
    label: str
    crs: CRS
    transform: Affine
    shape: tuple[int, int]
    unit: str
    band: _Band
    nodata: float | None
    factor: float = 1.0
    read_side = 2048

    def read(self, window: Window) -> Floats:
        return self.band.read(window, self.nodata) * self.factor

    @property
    def extent(self) -> Extent:
        return Extent.of_cells(self.label, self.crs, self.transform, self.shape)

    def scan(self, area: Extent) -> Iterator[Floats]:
        """Every value under an area, so that a damaged file fails before any work is done."""
        found = False
        for _, values in blocks_under(self, area):
            if (known := values[~np.isnan(values)]).size:
                found = True
                yield known
        if not found:
            raise InputError(f"{self.label} has only nodata where it overlaps the map. Check the file and the bounds.")

    def value_range(self, area: Extent) -> tuple[float, float]:
        extremes = np.array([(values.min(), values.max()) for values in self.scan(area)])
        return float(extremes.min()), float(extremes.max())


def _choose_band(label: str, count: int, band: int | None) -> int:
    if (count != 1 and band is None) or (band or 1) > count:
        raise InputError(f"{label} has {count} bands. Name one with band = 1, or export it by itself.")
    return band or 1


def _open_file(path: Path, crs: Any, band: int | None, nodata: float | None) -> InputRaster:
    require_file(path)
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path) as file:
            if not file.count and file.subdatasets:
                names = listing(name.rsplit(":", 1)[-1] for name in file.subdatasets)
                raise InputError(f"{path.name} holds several grids ({names}). Export one as a GeoTIFF.")
            band = _choose_band(path.name, file.count, band)
            own, cells, shape, unit = file.crs, file.transform, file.shape, file.units[band - 1]
    except RasterioError:
        raise InputError(f"{path.name} {_DAMAGED}") from None
    source = _FileBand(path.resolve(), band)
    if cells.is_identity:
        raise InputError(
            f"{path.name} has no CRS or position: it is damaged, or a plain image. Export it as a GeoTIFF."
        )
    source.read((slice(shape[0] - 1, shape[0]), slice(shape[1] - 1, shape[1])), None)  # a cut file lacks its end
    return InputRaster(path.name, resolve_crs(path.name, own, crs), cells, shape, unit or "", source, nodata)


def _open_array(array: Any, label: str, crs: Any, band: int | None, nodata: float | None) -> InputRaster:
    import rioxarray  # noqa: F401  (adds .rio)
    import xarray as xr

    if not isinstance(array, xr.DataArray):
        raise InputError(f"{label}: a {type(array).__name__} is not a raster. Give a path or a DataArray.")
    names = {str(name).lower(): name for name in array.dims if name in array.coords}
    x = next((names[name] for name in ("x", "lon", "longitude", "easting") if name in names), None)
    y = next((names[name] for name in ("y", "lat", "latitude", "northing") if name in names), None)
    if x is None or y is None or array.ndim > 3:
        raise InputError(f"{label}: the DataArray needs dimensions x and y with coordinates. Select or rename them.")
    own = array.rio.crs
    array = array.transpose(..., y, x)
    if array.ndim == 3:
        array = array[_choose_band(label, len(array), band) - 1]
    # The coordinates rule: the transform that rioxarray keeps goes stale when an array is sliced.
    steps, corner = [], []
    for centres in (array[x].to_numpy().astype(float), array[y].to_numpy().astype(float)):
        step = (centres[-1] - centres[0]) / max(centres.size - 1, 1)
        if step == 0 or np.abs(np.diff(centres) / step - 1).max() > 0.05:
            raise InputError(f"{label}: the DataArray's coordinates are not evenly spaced. Resample it first.")
        steps.append(step)
        corner.append(centres[0] - step / 2)
    cells = Affine(steps[0], 0, corner[0], 0, steps[1], corner[1])
    unit = str(array.attrs.get("units", ""))
    return InputRaster(label, resolve_crs(label, own, crs), cells, array.shape, unit, _ArrayBand(array), nodata)


def open_raster(
    source: Any, role: str, *, crs: Any = None, band: int | None = None, nodata: float | None = None
) -> InputRaster:
    """`nodata` is a fill value that the source does not declare."""
    if isinstance(source, Path):
        raster = _open_file(source, crs, band, nodata)
    else:
        raster = _open_array(source, label_of(source, role), crs, band, nodata)
    if raster.crs.is_geographic and np.abs(raster.extent.y).max() > 91:
        raise InputError(f"{raster.label}: its CRS is in degrees but its coordinates are not. Give it its true CRS.")
    return raster


def band_names(source: Any) -> list[str]:
    """Each band's description, or a DataArray's labels along its third dimension; "" where there is none."""
    if isinstance(source, Path):
        require_file(source)
        try:
            with warnings.catch_warnings(action="ignore"), rasterio.open(source) as file:
                return [name or "" for name in file.descriptions]
        except RasterioError:
            raise InputError(f"{source.name} {_DAMAGED}") from None
    if getattr(source, "ndim", 2) < 3:
        return [""]
    return [label if isinstance(label, str) else "" for label in source[source.dims[0]].to_numpy().tolist()]
