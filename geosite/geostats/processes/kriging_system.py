"""The equations of a Gaussian process at its samples, factored once."""

import numpy as np
from scipy.linalg import LinAlgError, cholesky
from scipy.linalg.lapack import dtrtri

from geosite._arrays import Floats, slices
from geosite.errors import InputError
from geosite.geostats.processes.places import Places
from geosite.geostats.processes.prior import Prior
from geosite.geostats.samples import Samples, drift_terms

_PANEL_ROWS = 64
_SMALLEST_PIVOT = 1e-11  # of the variance; below it, rounding decides the weights

MeanAndReduction = tuple[Floats, Floats]  # the second is what the samples take off the prior's variance


def squared_lengths(columns: Floats) -> Floats:
    return np.einsum("ij,ij->j", columns, columns)


class KrigingSystem:
    """Let C = L Lᵀ be the samples' covariance, z their values, F their drift terms, and S the diagonal matrix of the
    coefficients' prior standard deviations. Let R be the triangle of the QR decomposition of L⁻¹F stacked on S⁻¹,
    and Q = L⁻¹F R⁻¹. At a place with drift terms f and covariance c to the samples, with b = R⁻¹ Qᵀ L⁻¹ z:

        mean     = fᵀb + cᵀ C⁻¹ (z - F b)
        variance = prior variance - |L⁻¹c|² + |R⁻ᵀf - Qᵀ L⁻¹c|²

    See Rasmussen & Williams (2006), Gaussian Processes for Machine Learning, section 2.7.
    """

    def __init__(self, samples: Samples, prior: Prior, *, exact: bool) -> None:
        self.prior = prior
        self.places = Places.of(samples)
        self.usual_variance = float(prior.variance(self.places).mean())
        self._exact = exact
        self.whitener = self._inverse_factor(samples)  # L⁻¹
        self._drift_basis, self.drift_whitener = self._factor_drift(samples)  # Q and R⁻ᵀ
        self.coefficients, value_duals = self.solve(samples.values)
        # `duals` times c, plus `of_drift` times f, is the mean in its first row and Qᵀ L⁻¹c - R⁻ᵀf in the others.
        self.duals = np.vstack([value_duals, self._drift_basis.T @ self.whitener])
        self.of_drift = np.vstack([self.coefficients, -self.drift_whitener])

    def _inverse_factor(self, samples: Samples) -> Floats:
        covariance = self.prior.covariance(self.places, self.places)
        np.fill_diagonal(covariance, self.prior.sill(self.places) + self.prior.uncorrelated_variance(samples))
        try:
            factor = cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)
            if np.diag(factor).min() ** 2 > _SMALLEST_PIVOT * self.usual_variance:
                return np.ascontiguousarray(dtrtri(factor, lower=True, overwrite_c=True)[0])
        except LinAlgError:
            pass
        raise InputError(
            "the variogram is too smooth for stations this close together. Give it a nugget, or let it be fitted."
        )

    def _factor_drift(self, samples: Samples) -> tuple[Floats, Floats]:
        rows = self.whitener @ drift_terms(len(samples), samples.trend)
        if self.prior.coefficient_sd is not None:
            rows = np.vstack([rows, np.diag(1 / self.prior.coefficient_sd)])
        basis, triangle = np.linalg.qr(rows)
        return basis[: len(samples)], np.linalg.inv(triangle).T

    def solve(self, values: Floats) -> tuple[Floats, Floats]:
        """b and C⁻¹ (z - F b), for values z or for each row of them."""
        whitened = values @ self.whitener.T
        along_drift = whitened @ self._drift_basis
        residual = whitened - along_drift @ self._drift_basis.T
        return along_drift @ self.drift_whitener, residual @ self.whitener

    def covariance(self, samples: Places, places: Places) -> Floats:
        """c, from some of the samples or all."""
        covariance = self.prior.covariance(samples, places)
        if self._exact:
            self.prior.add_nugget(covariance, samples, places)
        return covariance

    def whitened(self, covariance: Floats) -> Floats:
        """L⁻¹c. Panels skip the zero half of the triangle, and numpy's product, unlike scipy's, frees the GIL."""
        whitened = np.empty(covariance.shape)
        for panel in slices(len(covariance), _PANEL_ROWS):
            np.matmul(self.whitener[panel, : panel.stop], covariance[: panel.stop], out=whitened[panel])
        return whitened

    def from_covariance(self, covariance: Floats, places: Places) -> MeanAndReduction:
        sums = self.duals @ covariance + self.of_drift @ drift_terms(len(places), places.trend).T
        return sums[0], squared_lengths(self.whitened(covariance)) - squared_lengths(sums[1:])
