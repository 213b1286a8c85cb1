"""Bands of DataArrays."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from affine import Affine

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.grid import Window
from geosite.io.rasters.band import CLASS_ATTRS, Band, choose_band, unit_among
from geosite.io.rasters.gaps import Gaps
from geosite.jobs.lazy import computed_values

_X_NAMES = ("x", "lon", "longitude", "easting")
_Y_NAMES = ("y", "lat", "latitude", "northing")
_KEPT_ATTRS = ("quantity", "sigma_of", "long_name", "standard_name", *CLASS_ATTRS)
_MOST_UNEVENNESS = 0.05  # of a cell: coordinates are often stored in single precision


@dataclass(frozen=True, eq=False, kw_only=True)
class ArrayBand(Band):
    array: Any  # a DataArray with dimensions for y and x, in that order

    @property
    def coordinates(self) -> tuple[Floats, Floats]:
        y, x = self.array.dims
        return self.array[x].to_numpy(), self.array[y].to_numpy()

    def read(self, window: Window, gaps: Gaps) -> Floats:
        values = computed_values(self.array[window])
        fill = self.array.rio.nodata
        stored = np.ma.array(values) if fill is None else np.ma.array(values, mask=values == fill)
        return self._unpacked(stored, gaps)


def _axis(array: Any, usual_names: tuple[str, ...]) -> Hashable | None:
    """A dimension with coordinates, or else the single coordinate that selecting one row or column leaves."""
    dimensions = [name for name in array.dims if name in array.coords]
    single = [name for name in array.coords if array[name].ndim == 0]
    for candidates in (dimensions, single):
        by_lower_case = {str(name).lower(): name for name in candidates}
        for usual in usual_names:
            if usual in by_lower_case:
                return by_lower_case[usual]
    return None


def with_y_and_x_last(array: Any, label: str) -> Any:
    """The DataArray with any other dimensions first."""
    import rioxarray  # noqa: F401  (adds .rio)
    import xarray as xr

    if not isinstance(array, xr.DataArray):
        raise InputError(f"{label}: a {type(array).__name__} is not a raster. Give a path or a DataArray.")
    x = _axis(array, _X_NAMES)
    y = _axis(array, _Y_NAMES)
    if x is None or y is None or any(array[axis].dtype.kind not in "iuf" for axis in (x, y)):
        raise InputError(f"{label}: the DataArray needs dimensions x and y with coordinates. Select or rename them.")
    if not array.size:
        raise InputError(f"{label}: the DataArray has no cells. Check how it was sliced; y often runs downwards.")
    for axis in (y, x):
        if axis not in array.dims:
            array = array.expand_dims(axis)
    return array.transpose(..., y, x)


def _stored_transform(array: Any) -> Affine | None:
    """The one that rioxarray keeps. It goes stale when the array is sliced."""
    mapping = array.coords.get(array.rio.grid_mapping)
    if mapping is None or "GeoTransform" not in mapping.attrs:
        return None
    return Affine.from_gdal(*map(float, mapping.attrs["GeoTransform"].split()))


def _spacing(centres: Floats, label: str) -> float | None:
    """None for a single cell."""
    if centres.size == 1:
        return None
    step = (centres[-1] - centres[0]) / (centres.size - 1)
    if step == 0 or not np.abs(np.diff(centres) / step - 1).max() <= _MOST_UNEVENNESS:
        raise InputError(f"{label}: the DataArray's coordinates are not evenly spaced. Resample it first.")
    return float(step)


def _transform(array: Any, label: str) -> Affine:
    """From the coordinates. Only the size of a single row or column comes from elsewhere."""
    y, x = (array[axis].to_numpy().astype(float) for axis in array.dims)
    step_x = _spacing(x, label)
    step_y = _spacing(y, label)
    if step_x is None or step_y is None:
        if stored := _stored_transform(array):
            step_x = step_x or stored.a
            step_y = step_y or stored.e
        elif side := step_x or step_y:  # the cells are taken as square
            step_x = step_x or abs(side)
            step_y = step_y or -abs(side)
        else:
            raise InputError(f"{label}: the DataArray is one cell of unknown size. Give it with rio.write_transform.")
    return Affine(step_x, 0, x[0] - step_x / 2, 0, step_y, y[0] - step_y / 2)


def _attrs(array: Any, number: int) -> dict[str, Any]:
    attrs = {key: array.attrs[key] for key in _KEPT_ATTRS if key in array.attrs}
    unit = unit_among(array.attrs)
    if isinstance(unit, list | tuple):  # rioxarray lists those of a file's bands, and keeps them when one is selected
        band = array.coords.get("band")
        if band is not None and band.ndim == 0 and band.dtype.kind in "iu":
            number = int(band)
        unit = unit[number - 1] if 0 < number <= len(unit) else None
    return attrs if unit is None else attrs | {"units": unit}


def array_band_names(source: Any, label: str) -> list[str]:
    """The labels along the third dimension, or else the descriptions that rioxarray has read."""
    array = with_y_and_x_last(source, label)
    if array.ndim < 3:
        return [""]
    labels = array[array.dims[0]].to_numpy().tolist()
    if all(isinstance(label, str) for label in labels):
        return labels
    described = array.attrs.get("long_name")
    if isinstance(described, tuple) and all(label in range(1, len(described) + 1) for label in labels):
        return [described[int(label) - 1] or "" for label in labels]
    return [""] * len(labels)


def open_array_band(source: Any, label: str, band: int | None) -> ArrayBand:
    array = with_y_and_x_last(source, label)
    if array.ndim > 3:
        raise InputError(
            f"{label}: the DataArray has {array.ndim} dimensions. Select until x, y and one more are left."
        )
    if array.dtype.kind not in "biuf":
        raise InputError(f"{label}: the DataArray does not hold real numbers. Give classes as whole numbers.")
    number = choose_band(label, len(array) if array.ndim == 3 else 1, band)
    if array.ndim == 3:
        array = array[number - 1]
    return ArrayBand(
        crs=source.rio.crs,
        transform=_transform(array, label),
        shape=array.shape,
        name=None if array.name is None else str(array.name),
        attrs=_attrs(array, number),
        scale=array.attrs.get("scale_factor", 1.0),
        offset=array.attrs.get("add_offset", 0.0),
        array=array,
    )
