"""The maps that a user gives to `fuse`, read and checked against each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from geosite.errors import InputError, listing, warn
from geosite.grid.extent import Extent
from geosite.grid.sites import Sites
from geosite.io.rasters.opening import InputRaster
from geosite.library.estimate import Estimate, Estimator
from geosite.library.given_maps import (
    CheckedRaster,
    Extremes,
    estimate_and_sigma,
    is_marked_as_log,
    is_number,
    open_one_band,
)

_LARGEST_VALUE = 1e38  # maps are in single precision, whose very largest number usually marks a gap
_LARGEST_SD_LN = 10.0  # a factor of 22,000: such a sigma is in the estimate's unit
_USUAL_FILL_VALUES = (-999, -9999, -32768, -99999)
_MARK_GAPS = "If it marks gaps, set them to NaN, as geosite.to_grid(nodata=...) does."


def _check_estimate(raster: InputRaster, extremes: Extremes, *, log: bool) -> None:
    least = extremes[0]
    largest = max(extremes, key=abs)
    if abs(largest) > _LARGEST_VALUE:
        raise InputError(f"{raster.label} holds {largest:g}, which is too large for a map. {_MARK_GAPS}")
    if log and least <= 0:
        raise InputError(f"{raster.label} holds {least:g}, which has no logarithm. {_MARK_GAPS}")
    if least in _USUAL_FILL_VALUES:
        warn(f"{raster.label} holds {least:g}, which is fused as a value. {_MARK_GAPS}")


def _require_sigma(label: str, extremes: Extremes, *, log: bool) -> None:
    for value in extremes:
        if not 0 <= value <= _LARGEST_VALUE:
            raise InputError(f"{label} holds {value:g}: not a standard deviation. Give zero or more, and NaN at gaps.")
        if log and value > _LARGEST_SD_LN:
            raise InputError(
                f"{label} holds {value:g}: not the standard deviation of a logarithm. "
                "If it is in the estimate's unit, divide it by the estimate."
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class _MappedEstimate(Estimator):
    role: str
    estimate: CheckedRaster
    sigma: CheckedRaster | float
    log: bool

    def _estimate(self, sites: Sites) -> Estimate:
        values = self.estimate.at(sites)
        sigma = self.sigma.at(sites) if isinstance(self.sigma, CheckedRaster) else np.full(len(sites), self.sigma)
        if np.any(np.isnan(sigma) & ~np.isnan(values)):
            warn(f"{self.role} has an estimate but no sigma in places, and is left out there.")
        absent = np.isnan(values) | np.isnan(sigma)
        mean = np.where(absent, np.nan, np.log(values) if self.log else values)
        variance = np.where(absent, np.nan, sigma**2)
        return Estimate(mean[None], variance[None])


@dataclass(frozen=True, eq=False, kw_only=True)
class GivenEstimate:
    """`name` labels its weight, and `role` is what messages call it."""

    name: str | int
    role: str
    estimate: InputRaster
    sigma: InputRaster | float

    @classmethod
    def open(cls, name: str | int, source: Any) -> "GivenEstimate":
        role = f"estimates[{name!r}]"
        if isinstance(source, xr.Dataset):
            source = estimate_and_sigma(source, role)
        if not isinstance(source, tuple | list) or len(source) != 2:
            raise InputError(f"{role} is neither a Dataset of estimate and sigma nor a pair. Give (estimate, sigma).")
        estimate = open_one_band(source[0], role)
        sigma = float(source[1]) if is_number(source[1]) else open_one_band(source[1], f"the sigma of {role}")
        return cls(name=name, role=role, estimate=estimate, sigma=sigma)

    def estimator(self, area: Extent, *, log: bool) -> Estimator:
        """Its values are checked under the area."""

        def check_sigma(raster: InputRaster, extremes: Extremes) -> None:
            _require_sigma(raster.label, extremes, log=log)

        estimate = CheckedRaster.under(area, self.estimate, partial(_check_estimate, log=log))
        sigma: CheckedRaster | float
        if isinstance(self.sigma, InputRaster):
            sigma = CheckedRaster.under(area, self.sigma, check_sigma)
        else:
            sigma = self.sigma
            _require_sigma(f"the sigma of {self.role}", (sigma, sigma), log=log)
        return _MappedEstimate(role=self.role, estimate=estimate, sigma=sigma, log=log)


def open_estimates(estimates: Any) -> list[GivenEstimate]:
    if isinstance(estimates, xr.Dataset) or not isinstance(estimates, Mapping | list | tuple):
        raise InputError(f"estimates is a {type(estimates).__name__}. Give a list of estimates, or a dict by name.")
    if not estimates:
        raise InputError("estimates is empty. Give two or more.")
    if isinstance(estimates, Mapping):
        return [GivenEstimate.open(str(name), source) for name, source in estimates.items()]
    return [GivenEstimate.open(index, source) for index, source in enumerate(estimates)]


def are_logs(given: list[GivenEstimate], log: Any) -> bool:
    """Whether to fuse in logarithms. `log` speaks for the inputs that do not say."""
    if log is not None and not isinstance(log, bool | np.bool_):
        raise InputError(f"log is {log!r:.60}. Give True or False.")
    marks = {each.role: is_marked_as_log(each.sigma) for each in given}
    in_logs = [role for role, mark in marks.items() if mark is True]
    plain = [role for role, mark in marks.items() if mark is False]
    unmarked = [role for role, mark in marks.items() if mark is None]
    if in_logs and plain:
        raise InputError(f"{in_logs[0]} has the sigma of a logarithm, and {plain[0]} has not. Make both with one log=.")
    if log is None:
        if in_logs and unmarked:
            raise InputError(
                f"{in_logs[0]} has the sigma of a logarithm, and {unmarked[0]} does not say. "
                "If its sigma is that of its natural logarithm too, give log=True."
            )
        return bool(in_logs)
    if contrary := (plain if log else in_logs):
        raise InputError(f"log is {log}, but {contrary[0]} was made with log={not log}. Make it again, or drop log.")
    return bool(log)


def common_unit(given: list[GivenEstimate], *, log: bool) -> str:
    """That of the inputs that state one, or "" if none does."""
    rasters = [each.estimate for each in given]
    if not log:
        rasters += [each.sigma for each in given if isinstance(each.sigma, InputRaster)]
    label_by_unit = {raster.unit.strip(): raster.label for raster in rasters if raster.unit.strip()}
    if len(label_by_unit) > 1:
        stated = listing(f"{label} is in {unit}" for unit, label in label_by_unit.items())
        raise InputError(f'the units differ: {stated}. Convert them to one, and state it in attrs["units"].')
    return next(iter(label_by_unit), "")
