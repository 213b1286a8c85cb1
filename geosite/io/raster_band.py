"""One band of a raster, whatever holds it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from affine import Affine

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.grid import Window

CLASS_ATTRS = ("flag_values", "flag_meanings", "classes")  # the attributes that name a raster's classes


@dataclass(frozen=True, eq=False, kw_only=True)
class Band(ABC):
    """What a band says of itself. `attrs` describe its values: their units, long_name, and the names of classes."""

    crs: Any
    transform: Affine
    shape: tuple[int, int]
    name: str | None
    attrs: dict[str, Any]

    @abstractmethod
    def read(self, window: Window, nodata: float | None) -> Floats:
        """With scale and offset applied, and NaN at gaps. `nodata` is a fill value that the band does not declare."""


def unpacked(stored: np.ma.MaskedArray, nodata: float | None, *, scale: float, offset: float) -> Floats:
    """The values that stored numbers stand for."""
    values = stored.data.astype(float)
    missing = np.ma.getmaskarray(stored) | ~np.isfinite(values)
    if nodata is not None:
        missing |= np.isclose(values, nodata, rtol=1e-5, atol=0)
    return np.where(missing, np.nan, values * scale + offset)


def choose_band(label: str, count: int, band: int | None) -> int:
    """The number of the band to read, counted from 1."""
    if band is None and count == 1:
        return 1
    if band is None or band > count:
        raise InputError(f"{label} has {count} bands. Name one with band = 1, or export it by itself.")
    return band
