"""Maps that a user hands to a library function: their values checked, and what their sigma is of."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from geosite._arrays import Floats
from geosite.errors import InputError, listing
from geosite.grid.extent import Extent
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.io.arguments import path_or_data
from geosite.io.choices import how_to_choose
from geosite.io.rasters.arrays import ArrayBand
from geosite.io.rasters.opening import InputRaster, band_names, open_raster
from geosite.library.overlap import require_overlap

Extremes = tuple[float, float]
Check = Callable[[InputRaster, Extremes], None]
_MOST_STORED_CELLS_SCANNED = 25_000_000
_MOST_LAZY_CELLS_SCANNED = 1_000_000


@dataclass(frozen=True, eq=False)
class CheckedRaster:
    """A raster whose values are checked beforehand where that is cheap, and otherwise as they are read."""

    raster: InputRaster
    pending_check: Check | None

    @classmethod
    def under(cls, area: Extent, raster: InputRaster, check: Check) -> "CheckedRaster":
        require_overlap(raster.extent, area)
        is_lazy = isinstance(raster.band, ArrayBand) and raster.band.array.chunks is not None
        raster = replace(raster, most_cells_scanned=_MOST_LAZY_CELLS_SCANNED if is_lazy else _MOST_STORED_CELLS_SCANNED)
        is_large = raster.is_only_sampled(area)
        if not (is_lazy and is_large):  # even a sample of such an array would compute many whole tiles
            check(raster, raster.value_range(area))
        return cls(raster, pending_check=check if is_large else None)

    def at(self, sites: Sites) -> Floats:
        values = nearest(self.raster, sites)
        known = values[~np.isnan(values)]
        if self.pending_check is not None and known.size:
            self.pending_check(self.raster, (known.min(), known.max()))
        return values


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def open_one_band(source: Any, role: str) -> InputRaster:
    """For an argument that has no `band` beside it."""
    source = path_or_data(source)
    first_band = open_raster(source, role, band=1)
    height, width = first_band.shape
    count = source.size // (height * width) if isinstance(source, xr.DataArray) else len(band_names(source))
    if count > 1:
        remedy = how_to_choose(source, "band", "1") if isinstance(source, Path) else ".sel"
        raise InputError(f"{first_band.label} has {count} bands. Select one, with {remedy}.")
    return first_band


def estimate_and_sigma(dataset: xr.Dataset, role: str) -> tuple[xr.DataArray, xr.DataArray]:
    if not {"estimate", "sigma"} <= set(dataset.data_vars):
        raise InputError(
            f"{role}: the Dataset needs the variables estimate and sigma, and has "
            f"{listing(dataset.data_vars) or 'none'}. Rename them."
        )
    return dataset["estimate"], dataset["sigma"]


def is_marked_as_log(sigma: InputRaster | float) -> bool | None:
    """Whether a sigma is that of a logarithm; None if it does not say."""
    mark = sigma.band.attrs.get("sigma_of") if isinstance(sigma, InputRaster) else None
    return None if mark is None else mark == "ln"


def estimate_attrs(quantity: str, unit: str = "", *, log: bool) -> tuple[dict[str, str], dict[str, str]]:
    """Those of an estimate and of its sigma, whose mark lasts through `to_grid` and `write_geotiff`."""
    units = {"units": unit} if unit else {}
    if log:
        of_sigma = {"long_name": f"standard deviation of ln {quantity}", "sigma_of": "ln"}
        return {"long_name": f"median of {quantity}", "quantity": quantity, **units}, of_sigma
    of_sigma = {"long_name": f"standard deviation of {quantity}", "sigma_of": "value", **units}
    return {"long_name": f"estimate of {quantity}", "quantity": quantity, **units}, of_sigma
