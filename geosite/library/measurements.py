"""A table's column of measurements, read and checked for `krige`, `cross_validate` and `simulate`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, listing, warn
from geosite.geostats.processes.kriging import OrdinaryKriging
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.reml import require_fittable
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.io.arguments import path_or_data
from geosite.io.tables.points import Points, locate
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.library.distances import crs_for_distances, warn_if_north_is_turned, within_reach
from geosite.library.given_variogram import given_variogram
from geosite.library.kriged import KrigedField
from geosite.library.trend import Trend, open_trend_rasters

_LARGEST_SD_LN = 3.0
_NINES = (99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0, 999999.0)


@dataclass(frozen=True, eq=False)
class Measurements:
    """`sites`, `values` and `error_variance` have an element for each row of `points`. Values are as kriged."""

    column: str
    points: Points
    sites: Sites
    values: Floats
    error_variance: Floats
    field: KrigedField

    def fitted_kriging(self) -> OrdinaryKriging:
        """Fit at once, so that a fault shows at the call and not when a lazy result is used."""
        with concerning(self.points.table.label):
            kriging = self.field.kriging
        assert kriging is not None  # read_measurements refuses too few points
        return kriging


def _column_named(table: Table, name: Any, argument: str) -> str:
    if not isinstance(name, str):
        raise InputError(f"{argument} must be a column's name, as text. Choose from {table.nearest(argument)}.")
    return table.require(argument, named=name)


def _warn_of_fill_values(table: Table, column: str, values: Floats) -> None:
    """The quantity is unknown here, so a run of nines far beyond all other values is named, and not left out."""
    is_nines = np.isin(np.abs(values), _NINES)
    others = values[~is_nines]
    if not others.size:
        return
    span = np.ptp(others)
    far_beyond = is_nines & ((values > others.max() + span) | (values < others.min() - span))
    if far_beyond.any():
        warn(
            f"{table.label}, {table.rows_where(far_beyond)}: {column} is {values[far_beyond][0]:g}, far beyond all "
            'other values, and is used. If it is a mark for "missing", leave the cell empty.'
        )


def _values(table: Table, column: str, log: bool) -> Floats:
    values = table.numbers(column)
    _warn_of_fill_values(table, column, values)
    if not log:
        return values
    table.refuse(values <= 0, f"{column} is zero or negative, and has no logarithm. Mend it, or use log=False.")
    return np.log(values)


def _error_variance(table: Table, sd_column: str | None, log: bool) -> Floats:
    if sd_column is None:
        return np.zeros(len(table))
    sd_column = _column_named(table, sd_column, "sd_column")
    sd = table.numbers(sd_column)
    table.refuse(~(sd >= 0), f"{sd_column} is missing or negative. Give a standard deviation, or 0 for an exact value.")
    if log:
        table.refuse(
            sd > _LARGEST_SD_LN,
            f"{sd_column} is too large for the sd of a logarithm. With log=True, give 0.1 for an error of 10 %.",
        )
    return sd**2


def _field(samples: Samples, trend: Trend | None, variogram: Any, label: str) -> KrigedField:
    if variogram is None:
        with concerning(label):
            require_fittable(samples)
    if trend is not None and not samples.determine_the_mean:
        raise InputError(
            f"{listing(raster.label for raster in trend.rasters)} are collinear at the points of {label}: "
            "one follows from the others. Leave it out of the trend, or add points."
        )
    return KrigedField(
        samples,
        variogram=None if variogram is None else given_variogram(variogram, samples),
        trend=None if trend is None else trend.at,
    )


def read_measurements(
    source: Any,
    column: str,
    *,
    grid: Grid | None,
    log: bool,
    trend: Any,
    variogram: Any,
    sd_column: str | None,
    crs: Any,
    layer: str | None,
) -> Measurements:
    """The arguments are those of `krige`. With a `grid`, points too far from it are left out."""
    if not isinstance(log, bool | np.bool_):
        raise InputError(f"log is {log!r}. Give True or False.")
    table = read_table(path_or_data(source), "points", crs=crs, layer=layer)
    column = _column_named(table, column, "column")
    points = locate(table, crs)
    points = points.leave_out(np.isnan(points.table.numbers(column)), f"has no {column}")
    if grid is not None:
        points = within_reach(points, grid)
    table = points.table
    sites = points.sites(crs_for_distances(points, grid))

    values = _values(table, column, log)
    error_variance = _error_variance(table, sd_column, log)
    rasters = open_trend_rasters(trend)
    scaled_trend = Trend.scaled_to(rasters, sites, table) if rasters else None
    trend_at_points = None if scaled_trend is None else scaled_trend.at(sites)
    samples = Samples.of(sites.x, sites.y, values, error_variance, trend_at_points)
    if copies := len(sites) - len(samples):
        warn(f"{table.label}: rows that repeat another's position and {column} count once ({copies} of them).")

    field = _field(samples, scaled_trend, variogram, table.label)
    if field.variogram is not None and field.variogram.anisotropy.ratio > 1:
        warn_if_north_is_turned(sites)
    return Measurements(column, points, sites, values=values, error_variance=error_variance, field=field)
