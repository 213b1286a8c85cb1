"""A variogram that allows for not knowing the variogram.

A linear estimate's mean squared error is linear in the covariance function. So its error averaged over
all plausible variograms is its error under their average, and kriging with that average gives the best
such estimate with a variance that includes the doubt, at the cost of one kriging.
Matérn models are averaged by their restricted likelihood under the samples' trend, on a grid of parameters.
"""

from functools import lru_cache

import numpy as np

from geosite._arrays import Floats
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.correlations import Correlations
from geosite.geostats.variograms.models import MaternSum, Variogram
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


def averaged_variogram(samples: Samples) -> Variogram:
    """The likelihood-weighted average of Matérn models."""
    if len(samples) > _MOST_STATIONS:
        return fit_matern(samples)
    correlations = _correlations(samples.xy.tobytes(), range_limits_m(samples))
    values = samples.detrended
    columns = np.column_stack([values - values.mean(), samples.independent_drift])
    if samples.error_variance.any():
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


@lru_cache(maxsize=4)  # every period of a study is observed at much the same stations
def _correlations(positions: bytes, ranges_m: tuple[float, float]) -> Correlations:
    shapes = [(float(range_m), nu) for range_m in np.geomspace(*ranges_m, _RANGE_STEPS) for nu in _SMOOTHNESSES]
    return Correlations.of(np.frombuffer(positions).reshape(-1, 2), shapes)


def _restricted_terms(spectra: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """The determinant term and the weighted misfit of diagonal covariances.

    `spectra` is by basis, covariance and eigenvalue. `columns` is by basis, eigenvalue and column: the values
    first, and then the drift terms.
    """
    bases, count, width = columns.shape
    pairs = (columns[..., :, None] * columns[..., None, :]).reshape(bases, count, -1)
    products = ((1 / spectra) @ pairs).reshape(bases, -1, width, width)
    return _without_drift(products, np.log(spectra).sum(axis=-1))


def _without_drift(products: Floats, determinant: Floats) -> tuple[Floats, Floats]:
    """The same, from the columns' weighted products with each other, which are the last two axes."""
    for term in range(1, products.shape[-1]):  # Gaussian elimination takes each drift term out of the other columns
        precision = products[..., term, term]
        determinant += np.log(precision)
        products = products - products[..., :, [term]] * products[..., [term], :] / precision[..., None, None]
    return determinant, np.maximum(products[..., 0, 0], 1e-300)


def _integrate_exact(correlations: Correlations, columns: Floats) -> tuple[Floats, Floats]:
    """Deviance with the total variance integrated out, and that variance's mean: both are closed forms."""
    variances, uncorrelated = correlations.decorrelate(columns, _NUGGET_SHARES)
    products = np.einsum("ri...,rj...->...ij", uncorrelated / variances[:, None], uncorrelated)
    determinant, misfit = _without_drift(products, np.log(variances).sum(axis=0))
    drift_count = columns.shape[1] - 1
    degrees_of_freedom = len(columns) - drift_count
    return determinant + degrees_of_freedom * np.log(misfit), misfit / max(degrees_of_freedom - 2, 1)


def _integrate_with_errors(
    correlations: Correlations, columns: Floats, error_variance: Floats
) -> tuple[Floats, Floats]:
    """The same by quadrature, in the basis where both the model and the errors are diagonal."""
    correlation_spectra, bases = correlations.spectra_and_bases
    shares = _NUGGET_SHARES[:, None]
    spectra = (1 - shares) * correlation_spectra[:, None, :] + shares  # shape, nugget share, eigenvalue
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
