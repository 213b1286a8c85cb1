"""`cross_validate`: how well kriging predicts points that it has not seen."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geosite._arrays import Floats, Ints
from geosite.errors import InputError, concerning, warn
from geosite.geostats.intervals import Z_95
from geosite.geostats.samples import COINCIDENT_M, position_groups
from geosite.grid.crs import crs_name
from geosite.grid.sites import Sites
from geosite.library.estimate import SAME_SITE_M
from geosite.library.kriged import MOST_STATIONS_TO_REFIT
from geosite.library.measurements import Measurements, read_measurements

_MOST_BLOCK_FOLDS = 100


def _twin_distance_m(sites: Sites) -> float:
    """Points this close are one site. In a small survey, points 25 m apart are plainly not."""
    extent_m = np.hypot(np.ptp(sites.x), np.ptp(sites.y))
    return float(np.clip(extent_m / 100, COINCIDENT_M, SAME_SITE_M))


def _block_folds(sites: Sites, block_km: float) -> Ints:
    """A label for each point, shared within a square block. Very many blocks are dealt into fewer folds."""
    squares = np.floor((sites.xy - sites.xy.min(axis=0)) / (1000 * block_km))
    blocks, block_of_point = np.unique(squares, axis=0, return_inverse=True)
    if len(blocks) == 1:
        raise InputError(f"block_km is {block_km:g}, and one such block holds every point. Give fewer kilometres.")
    fold_of_block = np.random.default_rng(0).permutation(len(blocks)) % _MOST_BLOCK_FOLDS
    return fold_of_block[block_of_point.ravel()]


def _predict_folds(measured: Measurements, folds: Ints) -> tuple[Floats, Floats]:
    """Mean and variance at each point, from the points outside its fold that are not twins of any within it."""
    field = measured.field
    if len(field.samples) > MOST_STATIONS_TO_REFIT:
        field = replace(field, variogram=measured.fitted_kriging().variogram)
    twin_m = _twin_distance_m(measured.sites)
    trend = field.trend_at(measured.sites)
    mean, variance = np.full((2, len(folds)), np.nan)
    for fold in np.unique(folds):
        inside = folds == fold
        tested = measured.sites.take(inside)
        apart_m, _ = KDTree(tested.xy).query(field.samples.xy)
        kriging = replace(field, samples=field.samples.take(apart_m > twin_m), among=field.samples.xy).kriging
        if kriging is not None:
            tested_trend = None if trend is None else trend[inside]
            mean[inside], variance[inside] = kriging.predict(tested.x, tested.y, tested_trend)
    return mean, variance


def _predict_left_out(measured: Measurements, block_km: float | None) -> tuple[Floats, Floats]:
    sites = measured.sites
    field = measured.field
    if block_km is not None:
        return _predict_folds(measured, _block_folds(sites, block_km))
    if field.variogram is None and len(field.samples) <= MOST_STATIONS_TO_REFIT:
        return _predict_folds(measured, position_groups(sites.x, sites.y, COINCIDENT_M))
    return measured.fitted_kriging().predict_blind(sites.x, sites.y, _twin_distance_m(sites), field.trend_at(sites))


def _row_labels(source: Any, measured: Measurements) -> pd.Index:
    numbers = measured.points.table.row_numbers
    if isinstance(source, pd.DataFrame):
        return source.index[numbers - 1]
    return pd.Index(numbers, name="row")


def _scores(rows: pd.DataFrame) -> dict[str, float]:
    predicted = rows.dropna(subset="z")
    return {
        "count": len(predicted),
        "bias": float(predicted["residual"].mean()),
        "rmse": float(np.sqrt((predicted["residual"] ** 2).mean())),
        "rms_z": float(np.sqrt((predicted["z"] ** 2).mean())),
        "coverage_95": float((predicted["z"].abs() <= Z_95).mean()),
    }


def cross_validate(
    points: Any,
    column: str,
    *,
    block_km: float | None = None,
    log: bool = False,
    trend: Any = None,
    variogram: Any = None,
    sd_column: str | None = None,
    crs: Any = None,
    layer: str | None = None,
) -> pd.DataFrame:
    """Predict each point by `krige` from the others, to see how good the estimate and its sigma are.

    A point's repeats and twins leave with it: all points within 25 m, or within 1 % of the points' extent
    if that is less. Up to 100 points, the variogram is fitted again each time, without the points left out.
    With more, it is fitted once to all of them. A variogram that you give is never fitted.
    The trend's coefficients are always estimated without the points left out.

    Parameters
    ----------
    points : str, Path, DataFrame or GeoDataFrame
        A table or a layer of points, as in `krige`.
    column : str
        The column to predict, in any unit.
    block_km : float, optional
        Leave out whole squares of this side, in kilometres, which tests the map far from any point.
        More than 100 squares are dealt into 100 groups. By default one site is left out at a time.
    log : bool, default False
        Krige the natural logarithm.
    trend : raster or list of rasters, optional
        Rasters of which the mean is a linear function, as in `krige`.
    variogram : dict or skgstat.Variogram, optional
        As in `krige`. By default it is fitted.
    sd_column : str, optional
        A column with the standard deviation of each measurement's error (of its logarithm, with `log`).
    crs : str or CRS, optional
        The CRS of points that do not state their own.
    layer : str, optional
        The layer or sheet, where the file has several.

    Returns
    -------
    pandas.DataFrame
        A row for each point used, under a DataFrame's own index or a file's row numbers. `x` and `y` are the
        position as given, and `observed` the value. `estimate` and `sigma` are as in `krige`. `residual` is
        observed less estimate (with `log`, of their logarithms). `z` is the residual over its standard deviation,
        which counts the measurement's error too.

        `attrs["scores"]` sums these up: `count`; `bias` and `rmse` of the residuals; `rms_z`, which is near 1
        if sigma is honest; and `coverage_95`, the share of points within their 95 % interval.

    Examples
    --------
    >>> import geosite
    >>> import pandas as pd
    >>> wells = pd.DataFrame({"lon": [7.61, 7.69, 7.65], "lat": [45.01, 45.02, 45.07], "depth_m": [12, 30, 21]})
    >>> variogram = {"model": "spherical", "sill": 80, "range_m": 5000}
    >>> rows = geosite.cross_validate(wells, "depth_m", variogram=variogram)
    >>> rows[["observed", "estimate", "sigma"]].round(1)
       observed  estimate  sigma
    0      12.0      25.5   11.0
    1      30.0      16.5   11.0
    2      21.0      21.0   11.0
    >>> round(rows.attrs["scores"]["rmse"], 1)
    11.0
    """
    is_number = isinstance(block_km, Real) and not isinstance(block_km, bool)
    if block_km is not None and not (is_number and 0 < block_km < np.inf):
        raise InputError(f"block_km is {block_km!r}. Give the side of a block in kilometres, above zero.")
    measured = read_measurements(
        points, column, grid=None, log=log, trend=trend, variogram=variogram, sd_column=sd_column, crs=crs, layer=layer
    )
    table = measured.points.table
    with concerning(table.label):
        mean, variance = _predict_left_out(measured, block_km)
    unpredicted = np.isnan(mean)
    if unpredicted.all():
        raise InputError(
            f"{table.label}: too few points remain to predict any left out. Add points, or smaller blocks."
        )
    if unpredicted.any():
        warn(f"{table.label}, {table.rows_where(unpredicted)}: not scored, as the other points cannot predict there.")

    residual = measured.values - mean
    columns = {
        "x": measured.points.x,
        "y": measured.points.y,
        "observed": table.numbers(measured.column),
        "estimate": np.exp(mean) if log else mean,
        "sigma": np.sqrt(variance),
        "residual": residual,
        "z": residual / np.sqrt(variance + measured.error_variance),
    }
    rows = pd.DataFrame(columns, index=_row_labels(points, measured))
    rows.attrs = {"crs": crs_name(measured.points.crs), "scores": _scores(rows)}
    return rows
