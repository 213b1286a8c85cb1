"""`fuse`: one map, with its uncertainty, from several maps of the same quantity."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.fusion.given_estimates import are_logs, common_unit, open_estimates
from geosite.fusion.weighting import Fusion
from geosite.grid.sites import Sites
from geosite.grid.tiled import Variable
from geosite.library.given_maps import estimate_attrs
from geosite.library.like import grid_of, grid_of_raster, lazy_dataset
from geosite.library.overlap import grid_extent

_LEAST_VARIANCE = 1e-200  # the quantity may have any scale, so this only keeps an exact input from dividing by zero
_ROUNDING = 1e-6


def _in_order_of(names: list[str | int], table: pd.DataFrame) -> pd.DataFrame:
    if not set(table.index) == set(table.columns) == set(names):
        raise InputError("correlation: the table's labels are not the names of the estimates. Give .to_numpy().")
    return table.loc[names, names]


def _correlation_matrix(correlation: Any, names: list[str | int]) -> Floats:
    count = len(names)
    if isinstance(correlation, pd.DataFrame):
        correlation = _in_order_of(names, correlation)
    wrong_form = f"correlation: give a number from -1 to 1, or a {count} by {count} matrix of them."
    try:
        matrix = np.array(correlation, dtype=float)
    except (TypeError, ValueError):
        raise InputError(wrong_form) from None
    if matrix.shape not in ((), (count, count)) or not np.all(np.abs(matrix) <= 1 + _ROUNDING):
        raise InputError(wrong_form)
    if matrix.ndim == 0:
        matrix = np.full((count, count), matrix)
        np.fill_diagonal(matrix, 1.0)
    if not (np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1)):
        raise InputError("correlation: the matrix must be symmetric, with ones on its diagonal.")
    if np.linalg.eigvalsh(matrix).min() < -_ROUNDING:
        raise InputError(f"correlation: no {count} errors can be so correlated. Give a positive semi-definite matrix.")
    return matrix


def fuse(estimates: Any, *, correlation: Any = 1.0, like: Any = None, log: bool | None = None) -> xr.Dataset:
    """Combine several maps of one quantity, trusting each as far as its sigma allows.

    The estimate is the inverse-variance mean of Thompson et al. (2011), Eq. 9. With weights w, sigmas s and
    correlations ρ, its variance is Σᵢⱼ wᵢ wⱼ ρᵢⱼ sᵢ sⱼ. Where the maps disagree by more than their sigmas explain,
    the excess is added to that variance.

    Parameters
    ----------
    estimates : list, or dict by name
        Each is a Dataset of `estimate` and `sigma`, as `krige` returns, or a pair ``(estimate, sigma)`` of paths or
        DataArrays, in which sigma may be one number. They may differ in CRS and grid, but not in unit. A map is
        left out where it is NaN or does not reach.
    correlation : float or matrix, default 1.0
        The correlation between the maps' errors: one number for all pairs, or a matrix in the order of `estimates`.
        By default the errors are fully correlated, so that agreement never narrows sigma. Give 0 only for maps that
        share neither data nor assumptions. It changes sigma, and not the weights.
    like : path, DataArray or Dataset, optional
        A raster, or a grid from `make_grid`, on whose cells to answer. By default it is the first estimate. Each
        cell takes the values under its centre; to average or interpolate a map, pass it through `to_grid` first.
    log : bool, optional
        True if each estimate is a median, and its sigma the standard deviation of its natural logarithm. The
        logarithms are then fused. Results of `krige` and `fuse` say which they are, also once `write_geotiff` has
        saved them, and the two kinds cannot be mixed. Other maps are plain values by default.

    Returns
    -------
    xarray.Dataset
        `estimate` and `sigma`, with the same meaning as in the inputs, and `weight`, which sums to 1 along the
        dimension `input`. All are in single precision, and NaN where no map has a value. Cells are computed when
        they are used, and the values of a very large raster are checked only then.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> fused = geosite.fuse({"wells": (grid + 20, 3.0), "gravity": (grid + 25, 4.0)}, correlation=0)
    >>> round(float(fused.estimate.mean()), 1), round(float(fused.sigma.mean()), 1)
    (21.8, 2.4)
    >>> round(float(fused.weight.sel(input="wells").mean()), 2)
    0.64
    """
    given = open_estimates(estimates)
    names = [each.name for each in given]
    in_logs = are_logs(given, log)
    unit = common_unit(given, log=in_logs)
    matrix = _correlation_matrix(correlation, names)
    grid = grid_of_raster(given[0].estimate) if like is None else grid_of(like)
    members = [each.estimator(grid_extent(grid), log=in_logs) for each in given]
    fusion = Fusion(members, correlation=matrix[:, :, None], least_variance=_LEAST_VARIANCE)

    def estimate(sites: Sites) -> Floats:
        mean = fusion.at(sites).mean
        return np.exp(mean) if in_logs else mean

    def sigma(sites: Sites) -> Floats:
        variance = fusion.at(sites).variance
        return np.sqrt(np.maximum(variance, 0.0))  # errors that cancel can round to just below zero

    quantity = given[0].estimate.band.attrs.get("quantity", "value")
    of_estimate, of_sigma = estimate_attrs(quantity, unit, log=in_logs)
    variables = {
        "estimate": Variable((), of_estimate, estimate),
        "sigma": Variable((), of_sigma, sigma),
        "weight": Variable(("input",), {"long_name": "weight"}, fusion.weights),
    }
    return lazy_dataset(grid, variables, {"input": names})
