"""Least squares: a straight line with its prediction variance, and several regressors at once."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from geosite._arrays import Floats


@dataclass(frozen=True)
class LeastSquares:
    """y = design @ coefficients + e, where e has variance s²/weight."""

    coefficients: Floats
    covariance: Floats
    s: float
    residuals: Floats
    leverage: Floats

    @classmethod
    def fit(cls, design: Floats, y: Floats, weights: Floats | None = None) -> "LeastSquares":
        root = np.ones_like(y) if weights is None else np.sqrt(weights)
        q, r = np.linalg.qr(design * root[:, None])
        inverse = np.linalg.inv(r)
        coefficients = inverse @ (q.T @ (y * root))
        residuals = y - design @ coefficients
        s = float(np.sqrt(((residuals * root) ** 2).sum() / (len(y) - design.shape[1])))
        covariance = s**2 * inverse @ inverse.T
        return cls(coefficients, covariance, s=s, residuals=residuals, leverage=(q**2).sum(axis=1))

    @property
    def p_values(self) -> Floats:
        """Two-sided, for each coefficient being zero."""
        with np.errstate(divide="ignore", invalid="ignore"):
            t = self.coefficients / np.sqrt(np.diag(self.covariance))
        return 2 * stdtr(self.residuals.size - self.coefficients.size, -np.abs(t))

    @property
    def deleted_residuals(self) -> Floats:
        """Each residual from the fit without its own point; NaN where that fit does not exist."""
        return self.residuals / np.where(self.leverage < 1 - 1e-9, 1 - self.leverage, np.nan)


@dataclass(frozen=True)
class Line:
    """y = b0 + b1 x. Weights are scaled to a mean of one, so that `s` is a typical point's scatter."""

    b0: float
    b1: float
    covariance: Floats
    weight_scale: float
    solution: LeastSquares

    @classmethod
    def fit(cls, x: Floats, y: Floats, weights: Floats | None = None, *, intercept: bool = True) -> "Line":
        """Where x does not vary, the line is level."""
        weights = np.ones_like(y) if weights is None else weights
        scale = float(weights.mean())
        has_slope = not intercept or np.ptp(x) > 1e-9
        terms = np.array([intercept, has_slope])
        solution = LeastSquares.fit(np.column_stack([np.ones_like(x), x])[:, terms], y, weights / scale)
        coefficients = np.zeros(2)
        coefficients[terms] = solution.coefficients
        covariance = np.zeros((2, 2))
        covariance[np.ix_(terms, terms)] = solution.covariance
        b0, b1 = coefficients.tolist()
        return cls(b0, b1, covariance=covariance, weight_scale=scale, solution=solution)

    @property
    def s(self) -> float:
        return self.solution.s

    def predict(
        self,
        x: Floats,
        *,
        x_variance: Floats | float = 0.0,
        weights: Floats | None = None,
        independent_coefficients: bool = False,
    ) -> tuple[Floats, Floats]:
        """Mean and variance of a new observation at an x that is itself uncertain:

            s² + var(b0) + (x² + σ²) var(b1) + b1² σ² + 2 x cov(b0, b1)

        σ² is `x_variance`. This is the closed form of what Thompson et al. (2011), Eq. 6-8, find by sampling.
        `independent_coefficients` drops the last term, as drawing b0 and b1 separately does.
        """
        (b0_variance, covariance), (_, b1_variance) = self.covariance
        scatter = self.s**2 * (1.0 if weights is None else self.weight_scale / weights)
        variance = scatter + b0_variance + (x**2 + x_variance) * b1_variance + self.b1**2 * x_variance
        if not independent_coefficients:
            variance = variance + 2 * x * covariance
        return self.b0 + self.b1 * x, variance


def correlation(x: Floats, y: Floats, expected_sign: int) -> tuple[float, float]:
    """Pearson's r, and its p-value on the expected side."""
    if np.ptp(x) <= 1e-9 or np.ptp(y) == 0:
        return np.nan, np.nan
    r = float(np.corrcoef(x, y)[0, 1])
    t = r * np.sqrt((x.size - 2) / max(1 - r**2, 1e-300))
    return r, float(stdtr(x.size - 2, -expected_sign * t))
