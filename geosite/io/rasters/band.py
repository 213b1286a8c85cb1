"""One band of a raster, whatever holds it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.grid import Window
from geosite.io.choices import how_to_choose
from geosite.io.rasters.gaps import Gaps

CLASS_ATTRS = ("flag_values", "flag_meanings", "classes")  # the attributes that name a raster's classes
_UNIT_TAGS = ("units", "unit", "unittype", "unit_type", "vertical_units", "vertical_unit", "z_units", "zunits")


@dataclass(frozen=True, eq=False, kw_only=True)
class Band(ABC):
    """What a band says of itself. `attrs` describe its values: their units, long_name, and the names of classes."""

    crs: Any
    transform: Affine
    shape: tuple[int, int]
    name: str | None
    attrs: dict[str, Any]
    scale: float = 1.0
    offset: float = 0.0

    @abstractmethod
    def read(self, window: Window, gaps: Gaps) -> Floats:
        """With scale and offset applied, and NaN at gaps. `gaps` are those that the band does not declare."""

    def _unpacked(self, stored: np.ma.MaskedArray, gaps: Gaps) -> Floats:
        """The values that stored numbers stand for."""
        numbers = stored.data.astype(float)
        values = numbers * self.scale + self.offset
        missing = np.ma.getmaskarray(stored) | ~np.isfinite(numbers) | gaps.among(numbers, values)
        return np.where(missing, np.nan, values)


def unit_among(tags: Mapping[Any, Any]) -> Any:
    """The unit that tags or attributes declare under any usual name, or None."""
    by_name = {str(key).casefold(): value for key, value in tags.items()}
    return next((by_name[name] for name in _UNIT_TAGS if name in by_name), None)


def choose_band(label: str, count: int, band: int | None, path: Path | None = None) -> int:
    """The number of the band to read, counted from 1."""
    if band is None and count == 1:
        return 1
    if band is None or band > count:
        remedy = "band = 1, or select it" if path is None else how_to_choose(path, "band", "1")
        raise InputError(f"{label} has {count} {'band' if count == 1 else 'bands'}. Name one with {remedy}.")
    return band
