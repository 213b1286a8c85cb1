"""A variogram that allows for not knowing the variogram.

A linear estimate's mean squared error is linear in the covariance function. So its error averaged over
all plausible variograms is its error under their average, and kriging with that average gives the best
such estimate with a variance that includes the doubt, at the cost of one kriging.
Matérn models are averaged by their restricted likelihood under the samples' trend, on a grid of parameters.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from geosite._arrays import Floats
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import MaternSum, Variogram, matern_correlations
from geosite.geostats.variograms.reml import fit_matern, range_limits_m

# Past this many stations the likelihood is sharper than the grid, and the doubt is small: its peak serves.
_MOST_STATIONS = 150
_SMOOTHNESSES = (0.25, 0.5, 1.0, 2.5)
_RANGE_STEPS = 10
_NUGGET_EDGES = np.array([0, 2e-4, 0.002, 0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 1])
_NUGGET_SHARES = (_NUGGET_EDGES[1:] + _NUGGET_EDGES[:-1]) / 2
# The arcsine law, the usual neutral prior of a share.
_NUGGET_PRIOR = np.diff(np.arcsin(np.sqrt(_NUGGET_EDGES)))
_NEGLIGIBLE_SHARE = 1e-6
_MOST_RESTORED = 10  # many more columns would cost as much as a decomposition


class _Correlations(NamedTuple):
    """Those of the stations under each model, decomposed. A nugget changes the eigenvalues alone."""

    shapes: list[tuple[float, float]]  # a range in metres, and a smoothness
    spectra: Floats  # by shape, nugget share and eigenvalue
    bases: Floats  # by shape; the rows are eigenvectors


def _restored(xy: Floats, columns: Floats, among: Floats) -> tuple[Floats, Floats]:
    """The positions and columns with the stations that were left out of `among`, if those are few.

    Each comes back with a drift term of its own, so that it counts for nothing. Folds then share their decompositions.
    """
    kept = (among[:, None] == xy).all(axis=2).any(axis=1)
    if np.count_nonzero(~kept) > _MOST_RESTORED or not np.array_equal(among[kept], xy):
        return xy, columns
    of_all = np.zeros((len(among), columns.shape[1]))
    of_all[kept] = columns
    return among, np.hstack([of_all, np.eye(len(among))[:, ~kept]])


def averaged_variogram(samples: Samples, among: Floats | None = None) -> Variogram:
    """The likelihood-weighted average of Matérn models.

    In validation, `among` is the positions of all the stations. It changes nothing but the cost.
    """
    if len(samples) > _MOST_STATIONS:
        return fit_matern(samples)
    has_errors = samples.error_variance.any()
    values = samples.detrended
    xy, columns = samples.xy, np.column_stack([values - values.mean(), samples.independent_drift])
    if among is not None and not has_errors:
        xy, columns = _restored(xy, columns, among)
    correlations = _correlations(xy.tobytes(), range_limits_m(samples))
    if has_errors:
        deviance, total = _integrate_with_errors(correlations, columns, samples.error_variance)
    else:
        deviance, total = _integrate_exact(correlations, columns)
    weight = _NUGGET_PRIOR * np.exp(-(deviance - deviance.min()) / 2)
    variance = total * weight / weight.sum()
    sills = variance @ (1 - _NUGGET_SHARES)
    structures = [
        (float(sill), *shape)
        for sill, shape in zip(sills, correlations.shapes, strict=True)
        if sill > _NEGLIGIBLE_SHARE * sills.sum()
    ]
    return MaternSum(tuple(structures), nugget=float((variance @ _NUGGET_SHARES).sum()))


@lru_cache(maxsize=12)  # periods are observed at much the same stations, and folds have a few different ranges
def _correlations(positions: bytes, ranges_m: tuple[float, float]) -> _Correlations:
    xy = np.frombuffer(positions).reshape(-1, 2)
    shapes = [(float(range_m), nu) for range_m in np.geomspace(*ranges_m, _RANGE_STEPS) for nu in _SMOOTHNESSES]
    matrices = np.ones((len(shapes), len(xy), len(xy)))
    first, second = np.triu_indices(len(xy), 1)
    matrices[:, second, first] = matern_correlations(pdist(xy, "sqeuclidean"), *np.transpose(shapes))
    spectra, bases = np.linalg.eigh(matrices, UPLO="L")
    shares = _NUGGET_SHARES[:, None]
    return _Correlations(shapes, (1 - shares) * np.maximum(spectra, 0.0)[:, None] + shares, bases.swapaxes(1, 2))


def _restricted_terms(spectra: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """The determinant term and the weighted misfit of diagonal covariances.

    `spectra` is by basis, covariance and eigenvalue. `columns` is by basis, eigenvalue and column: the values
    first, and then the drift terms.
    """
    bases, count, width = columns.shape
    pairs = (columns[..., :, None] * columns[..., None, :]).reshape(bases, count, -1)
    products = ((1 / spectra) @ pairs).reshape(bases, -1, width, width)
    determinant = np.log(spectra).sum(axis=-1)
    for term in range(1, width):  # Gaussian elimination takes each drift term out of the other columns
        precision = products[..., term, term]
        determinant += np.log(precision)
        products = products - products[..., :, [term]] * products[..., [term], :] / precision[..., None, None]
    return determinant, np.maximum(products[..., 0, 0], 1e-300)


def _integrate_exact(correlations: _Correlations, columns: Floats) -> tuple[Floats, Floats]:
    """Deviance with the total variance integrated out, and that variance's mean: both are closed forms."""
    determinant, misfit = _restricted_terms(correlations.spectra, correlations.bases @ columns)
    drift_count = columns.shape[1] - 1
    degrees_of_freedom = len(columns) - drift_count
    return determinant + degrees_of_freedom * np.log(misfit), misfit / max(degrees_of_freedom - 2, 1)


def _integrate_with_errors(
    correlations: _Correlations, columns: Floats, error_variance: Floats
) -> tuple[Floats, Floats]:
    """The same by quadrature, in the basis where both the model and the errors are diagonal."""
    _, spectra, bases = correlations
    noisy = error_variance > 0
    totals = max(columns[:, 0].var(), error_variance.mean()) * np.geomspace(1e-3, 1e3, 70)
    # Errors alone may explain the data; this keeps the prior from then piling up at zero variance.
    prior = np.sqrt(totals / (totals + error_variance.mean()))
    deviance, total = np.empty((2, *spectra.shape[:2]))
    for shape, (spectrum, basis) in enumerate(zip(spectra, bases, strict=True)):
        whiteners = basis / np.sqrt(spectrum)[:, :, None]
        errors = whiteners[:, :, noisy] * np.sqrt(error_variance[noisy])
        error_spectra, rotations = np.linalg.eigh(errors @ errors.swapaxes(1, 2))
        rotated = rotations.swapaxes(1, 2) @ (whiteners @ columns)
        determinant, misfit = _restricted_terms(np.maximum(error_spectra, 0)[:, None] + totals[:, None], rotated)
        deviances = determinant + misfit + np.log(spectrum).sum(axis=1, keepdims=True)  # nugget share, total
        least = deviances.min(axis=1)
        weight = prior * np.exp(-(deviances - least[:, None]) / 2)
        deviance[shape] = least - 2 * np.log(weight.sum(axis=1))
        total[shape] = weight @ totals / weight.sum(axis=1)
    return deviance, total
