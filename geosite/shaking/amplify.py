"""`amplify`: site amplification from a user's map of Vs30, with or without its uncertainty."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.grid.extent import Extent
from geosite.grid.sites import Sites
from geosite.grid.tiled import Variable
from geosite.io.arguments import RasterArguments, checked, path_or_data
from geosite.io.rasters.gaps import Gaps, Nodata
from geosite.io.rasters.opening import InputRaster, open_raster
from geosite.io.rasters.units import declared_unit, in_unit
from geosite.io.rasters.values import refuse_beyond
from geosite.library.estimate import Estimate, Estimator
from geosite.library.given_maps import (
    CheckedRaster,
    Extremes,
    estimate_and_sigma,
    is_marked_as_log,
    is_number,
    open_one_band,
)
from geosite.library.like import grid_of_raster, lazy_dataset
from geosite.library.overlap import grid_extent
from geosite.shaking.measure import LARGEST_ACCELERATION_G, Measure
from geosite.shaking.models.kinds import DEFAULT_MODEL, SITE_MODELS
from geosite.shaking.models.model import LARGEST_SD_LN, VS30_LIMITS_MPS, SiteModel
from geosite.shaking.scenario import WEAK_MOTION
from geosite.shaking.site_amplification import Vs30Amplification, rock_pga_of
from geosite.shaking.site_scatter import site_to_site_variance
from geosite.shaking.vs30_raster import as_vs30

_POSITIVE = (1e-30, np.inf)


class _Arguments(RasterArguments):
    nodata: Nodata = None


def _with_conversion_told(raster: InputRaster, unit: str) -> InputRaster:
    """A DataArray keeps its `units` through arithmetic, so the user may have converted it already."""
    if raster.factor != 1:
        warn(f"{raster.label} is converted to {unit}. If it is in {unit} already, correct its units.")
    return raster


def _check_vs30(site_model: SiteModel, raster: InputRaster, extremes: Extremes) -> None:
    refuse_beyond(raster, extremes, _POSITIVE, "Vs30 cannot be zero or negative.")
    refuse_beyond(raster, extremes, VS30_LIMITS_MPS, "not a Vs30 in m/s. If it is in km/s, multiply by 1000.")
    low_mps, high_mps = site_model.vs30_range_mps
    softest_mps, stiffest_mps = np.round(extremes, 3)  # a map that is held at a limit is not beyond it
    if softest_mps < low_mps or stiffest_mps > high_mps:
        warn(
            f"{raster.label}: Vs30 is outside {low_mps:g}-{high_mps:g} m/s in places, "
            f"where {site_model.citation} is extrapolated."
        )


def _check_sd_ln(raster: InputRaster, extremes: Extremes) -> None:
    if extremes[0] < 0 or extremes[1] > LARGEST_SD_LN:
        raise InputError(
            f"{raster.label} runs from {extremes[0]:g} to {extremes[1]:g}: not a standard deviation of ln Vs30. "
            "If it is in m/s, divide it by the estimate."
        )


def _check_sd_mps(raster: InputRaster, extremes: Extremes) -> None:
    if extremes[0] < 0:
        raise InputError(f"{raster.label} holds {extremes[0]:g}, but cannot be negative. Set its gaps to NaN.")
    if 0 < extremes[1] <= LARGEST_SD_LN:
        warn(f"{raster.label} is taken in m/s, but is as small as that of ln Vs30. If it is that, fuse with log=True.")


def _check_rock_pga(raster: InputRaster, extremes: Extremes) -> None:
    if extremes[0] <= 0 or extremes[1] > LARGEST_ACCELERATION_G:
        raise InputError(
            f"{raster.label} runs from {extremes[0]:g} to {extremes[1]:g}: not a PGA in g. "
            "Convert it to g, and set its gaps to NaN."
        )


@dataclass(frozen=True, eq=False)
class _GivenVs30(Estimator):
    vs30_mps: CheckedRaster
    sigma: CheckedRaster | None = None
    sigma_is_in_mps: bool = False

    def _estimate(self, sites: Sites) -> Estimate:
        vs30_mps = self.vs30_mps.at(sites)
        sigma = np.zeros(len(sites)) if self.sigma is None else self.sigma.at(sites)
        sd_ln = sigma / vs30_mps if self.sigma_is_in_mps else sigma
        return Estimate(np.log(vs30_mps)[None], np.square(sd_ln)[None])


def _read_vs30(source: Any, site_model: SiteModel, arguments: RasterArguments) -> _GivenVs30:
    open_band = partial(open_raster, crs=arguments.crs, band=arguments.band, nodata=arguments.nodata)
    sigma = None
    if isinstance(source, xr.Dataset):
        source, sigma_source = estimate_and_sigma(source, "vs30")
        sigma = open_band(sigma_source, "the sigma of vs30", nodata=Gaps.of(arguments.nodata).fills)
    raster = _with_conversion_told(as_vs30(open_band(path_or_data(source), "vs30")), "m/s")

    vs30_mps = CheckedRaster.under(raster.extent, raster, partial(_check_vs30, site_model))
    if sigma is None:
        return _GivenVs30(vs30_mps)
    is_in_mps = is_marked_as_log(sigma) is False
    if is_in_mps:
        sigma = in_unit(sigma, "m/s")
    checked_sigma = CheckedRaster.under(raster.extent, sigma, _check_sd_mps if is_in_mps else _check_sd_ln)
    return _GivenVs30(vs30_mps, checked_sigma, sigma_is_in_mps=is_in_mps)


def _read_rock_pga(rock_pga_g: Any, area: Extent) -> tuple[Callable[[Sites], Floats], str]:
    """Its logarithm at any sites, and the end of the sentence "Amplification is ..."."""
    if rock_pga_g is None:
        return rock_pga_of(WEAK_MOTION), "for weak motion (under 0.03 g on rock)"
    if is_number(rock_pga_g):
        if not 0 < rock_pga_g <= LARGEST_ACCELERATION_G:
            raise InputError(f"rock_pga_g is {rock_pga_g}. Give it in g: above 0, up to {LARGEST_ACCELERATION_G:g}.")
        ln_pga_g = np.log(float(rock_pga_g))
        return lambda sites: np.full(len(sites), ln_pga_g), f"for a PGA of {rock_pga_g:g} g on rock"
    raster = open_one_band(rock_pga_g, "rock_pga_g")
    if raster.unit and declared_unit(raster, like="g") is None:
        raise InputError(f"{raster.label} is in {raster.unit}. Convert it to g, and set its units to g.")
    raster = _with_conversion_told(in_unit(raster, "g"), "g")
    pga_g = CheckedRaster.under(area, raster, _check_rock_pga)
    return lambda sites: np.log(pga_g.at(sites)), f"for the PGA on rock in {raster.label}"


def _site_model(name: Any) -> SiteModel:
    if isinstance(name, SiteModel):
        return name
    if not isinstance(name, str) or name not in SITE_MODELS:
        raise InputError(f"model {name!r:.60} is unknown. Give one of {', '.join(SITE_MODELS)}.")
    return SITE_MODELS[name]


def _measures(periods: Any, site_model: SiteModel) -> tuple[Measure, ...]:
    measures = Measure.parse_all(periods)
    if not measures:
        raise InputError('no period is given. Give one or more, such as ["PGA", 1.0].')
    if repeated := [measure for measure in measures if measures.count(measure) > 1]:
        raise InputError(f"periods: {repeated[0]} is listed twice. Keep one.")
    site_model.require_measures(measures)
    site_to_site_variance(measures)  # refuses a period beyond its table before any tile is computed
    return measures


def amplify(
    vs30: Any,
    periods: Iterable[str | float] | float = ("PGA", 0.2, 0.5, 1.0, 2.0),
    *,
    model: str | SiteModel = DEFAULT_MODEL,
    rock_pga_g: Any = None,
    band: int | None = None,
    nodata: float | list[float] | dict[str, float] | None = None,
    crs: Any = None,
) -> xr.DataArray | xr.Dataset:
    """Map the factor by which the ground amplifies the motion on rock, from its Vs30.

    Parameters
    ----------
    vs30 : path, DataArray or Dataset
        A raster of Vs30 in any CRS, in m/s unless it declares another unit; or a Dataset of `estimate` and `sigma`,
        as `krige` and `fuse` return.
        `sigma` is the standard deviation of ln Vs30. Where those functions worked without `log` it is in m/s,
        and is converted to first order: divided by the estimate.
    periods : list of str or float, default ("PGA", 0.2, 0.5, 1.0, 2.0)
        "PGA", "PGV", or the periods of spectral acceleration in seconds.
    model : str or CustomModel, default "boore_atkinson"
        The site model: any that `site_model` may name in a study. A Vs30 beyond its range, or a map outside its
        part of the world, gives a warning.
    rock_pga_g : float, path or DataArray, optional
        The PGA on the model's reference rock, in g. Soft ground amplifies strong motion less. A raster may have any
        CRS and grid, and may declare another unit.
        By default the motion is weak (0.027 g), as in a study without a scenario.
    band : int, optional
        The band of `vs30` to read, counted from 1, if it has several.
    nodata : float, list of float or dict, optional
        What marks gaps, if `vs30` does not declare it: values, or limits such as ``{"below": 20}``.
    crs : str, int or pyproj.CRS, optional
        The CRS of `vs30`, if it does not declare one.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        For a raster, the median factors, with dimensions (measure, y, x) on the grid of `vs30`. For a Dataset, those
        factors as `estimate`, and as `sigma` the standard deviation of their natural logarithm. It holds the
        uncertainty of Vs30 and the scatter between sites of equal Vs30 (Weatherill et al. 2020).
        ``attrs["reference_vs30_mps"]`` is the rock that the factors refer to. Cells are computed when they are used,
        and are NaN where `vs30` or `rock_pga_g` has no value. The values of a very large raster are checked only then.

    Examples
    --------
    >>> import geosite
    >>> vs30 = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000) + 380
    >>> factors = geosite.amplify(vs30, periods=["PGA", 1.0])
    >>> round(float(factors.sel(measure="SA(1.0)").mean()), 2), factors.attrs["reference_vs30_mps"]
    (1.62, 760.0)
    """
    site_model = _site_model(model)
    measures = _measures(periods, site_model)
    given = _read_vs30(vs30, site_model, checked(_Arguments, band=band, nodata=nodata, crs=crs))
    grid = grid_of_raster(given.vs30_mps.raster)
    area = grid_extent(grid)
    site_model.warn_of_place(Sites(area.x, area.y, area.crs))
    ln_rock_pga_g, motion = _read_rock_pga(rock_pga_g, area)
    amplification = Vs30Amplification(vs30=given, site_model=site_model, measures=measures, ln_rock_pga_g=ln_rock_pga_g)

    def median(sites: Sites) -> Floats:
        return np.exp(amplification.at(sites).mean)

    def sigma(sites: Sites) -> Floats:
        return np.sqrt(amplification.at(sites).total_variance)

    attrs = {"reference_vs30_mps": site_model.reference_vs30_mps, "site_model": site_model.citation, "motion": motion}
    coords = {"measure": [str(measure) for measure in measures]}
    factors = Variable(("measure",), {"long_name": "median amplification", **attrs}, median)
    if given.sigma is None:
        return lazy_dataset(grid, {"amplification": factors}, coords)["amplification"]
    sigmas = Variable(
        ("measure",), {"long_name": "standard deviation of ln amplification", "sigma_of": "ln", **attrs}, sigma
    )
    return lazy_dataset(grid, {"estimate": factors, "sigma": sigmas}, coords).assign_attrs(attrs)
