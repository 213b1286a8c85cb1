"""Variogram models. Ranges and sills follow scikit-gstat: the sill is partial, and the range is the effective one."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from scipy.special import gammaln, kv

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.geostats.variograms.anisotropy import ISOTROPIC, Anisotropy
from geosite.geostats.variograms.tabulated import DistanceTable

_FARTHEST_U = 150.0  # as good as no correlation at any smoothness, and arithmetic on numbers that underflow is slow


class Variogram(Protocol):
    """gamma(h) = nugget + sill - covariance(h), for h > 0 along the long axis of the anisotropy."""

    def __hash__(self) -> int: ...

    @property
    def sill(self) -> float: ...

    @property
    def nugget(self) -> float: ...

    @property
    def anisotropy(self) -> Anisotropy: ...

    def covariance(self, distance_m: Floats) -> Floats: ...


def semivariance(model: Variogram, distance_m: Floats) -> Floats:
    return model.sill + model.nugget - model.covariance(distance_m)


def matern_correlation(scaled_distance: Floats, smoothness: float) -> Floats:
    """2^(1-ν)/Γ(ν) u^ν K_ν(u), with u = 4√ν times distance over range."""
    u = np.clip(4 * np.sqrt(smoothness) * np.asarray(scaled_distance, dtype=float), 1e-300, _FARTHEST_U)
    with np.errstate(over="ignore", invalid="ignore"):
        value = np.exp((1 - smoothness) * np.log(2) - gammaln(smoothness)) * u**smoothness * kv(smoothness, u)
    # At tiny distances the Bessel function overflows or the power underflows; the correlation there is 1.
    computable = np.isfinite(value) & ((u > 1) | (value > 0))
    return np.where(computable, np.minimum(value, 1.0), 1.0)


@lru_cache(maxsize=16)
def _matern_table(smoothness: float) -> DistanceTable:
    """The correlation against distance over range."""
    return DistanceTable.of(lambda scaled: matern_correlation(scaled, smoothness))


def matern_correlations(squared_distance: Floats, ranges_m: Floats, smoothnesses: Floats) -> Floats:
    """From the tables, with a first axis over the pairs of a range and a smoothness."""
    correlations = np.empty((len(ranges_m), *np.shape(squared_distance)))
    for smoothness in set(smoothnesses.tolist()):
        alike = smoothnesses == smoothness
        correlations[alike] = _matern_table(smoothness).at_squared(
            np.multiply.outer(ranges_m[alike] ** -2, squared_distance)
        )
    return correlations


@dataclass(frozen=True, kw_only=True)
class _OneStructure:
    """If anisotropic, `range_m` holds along `azimuth_deg`, clockwise from north, and `minor_range_m` across it."""

    sill: float
    range_m: float
    nugget: float = 0.0
    azimuth_deg: float | None = None
    minor_range_m: float | None = None

    def __post_init__(self) -> None:
        has_variance = self.sill >= 0 and self.nugget >= 0 and 0 < self.sill + self.nugget < np.inf
        if not (has_variance and 0 < self.range_m < np.inf):
            raise InputError(
                f"sill {self.sill:g}, range_m {self.range_m:g} and nugget {self.nugget:g} is not a variogram. "
                "Give a positive range and sill, and a nugget of 0 or more."
            )
        if self.azimuth_deg is None and self.minor_range_m is None:
            return
        if self.azimuth_deg is None or self.minor_range_m is None:
            raise InputError("an anisotropic variogram needs both azimuth_deg and minor_range_m. Give both or neither.")
        if not -360 <= self.azimuth_deg <= 360:
            raise InputError(f"azimuth_deg is {self.azimuth_deg:g}. Give degrees clockwise from north, up to 360.")
        if not self.range_m / 500 <= self.minor_range_m <= self.range_m:
            raise InputError(
                f"minor_range_m is {self.minor_range_m:g} and range_m is {self.range_m:g}. "
                "Give both in metres: range_m along the long axis, and minor_range_m across it."
            )

    @property
    def anisotropy(self) -> Anisotropy:
        if self.azimuth_deg is None or self.minor_range_m is None:
            return ISOTROPIC
        return Anisotropy(self.azimuth_deg, ratio=self.range_m / self.minor_range_m)


@dataclass(frozen=True, kw_only=True)
class Matern(_OneStructure):
    """The Whittle-Matérn model.

    Smoothness 0.5 is an exponential model, exp(-√8 h / range):

    >>> Matern(sill=2.0, range_m=8**0.5, smoothness=0.5).covariance(np.array([0.0, 1.0])).round(4)
    array([2.    , 0.7358])
    """

    smoothness: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.smoothness <= 50:
            raise InputError(
                f"a model of smoothness {self.smoothness:g} is not a variogram. Give a smoothness above 0 and up to 50."
            )

    def covariance(self, distance_m: Floats) -> Floats:
        return self.sill * matern_correlation(np.asarray(distance_m) / self.range_m, self.smoothness)


class Exponential(_OneStructure):
    def covariance(self, distance_m: Floats) -> Floats:
        return self.sill * np.exp(-3 * distance_m / self.range_m)


class Gaussian(_OneStructure):
    def covariance(self, distance_m: Floats) -> Floats:
        return self.sill * np.exp(-4 * (distance_m / self.range_m) ** 2)


class Spherical(_OneStructure):
    def covariance(self, distance_m: Floats) -> Floats:
        scaled = np.minimum(distance_m / self.range_m, 1.0)
        return self.sill * (1 - 1.5 * scaled + 0.5 * scaled**3)


@dataclass(frozen=True)
class MaternSum:
    """A sum of Matérn structures, each given as (sill, range_m, smoothness)."""

    structures: tuple[tuple[float, float, float], ...]
    nugget: float
    anisotropy = ISOTROPIC

    @property
    def sill(self) -> float:
        return sum(sill for sill, _, _ in self.structures)

    def covariance(self, distance_m: Floats) -> Floats:
        sills, ranges_m, smoothnesses = np.reshape(self.structures, (-1, 3)).T
        distinct_m, places = np.unique(distance_m, return_inverse=True)  # among stations, each occurs twice
        covariances = sills @ matern_correlations(np.square(distinct_m), ranges_m, smoothnesses)
        return covariances[places].reshape(np.shape(distance_m))


@dataclass(frozen=True)
class _FromSkgstat:
    """Any fitted `skgstat.Variogram`, through its own model function."""

    fitted_model: Any
    scale: float
    sill: float
    nugget: float
    anisotropy = ISOTROPIC

    def covariance(self, distance_m: Floats) -> Floats:
        gamma = self.scale * np.array([self.fitted_model(h) for h in np.ravel(distance_m)], dtype=float)
        # Its Matérn overflows at tiny lags, where the true value is the nugget.
        gamma = np.where(np.isfinite(gamma), gamma, self.nugget)
        return (self.sill + self.nugget - gamma).reshape(np.shape(distance_m))


def rescaled(model: Variogram, factor: float) -> Variogram:
    """The same shape, with `factor` times the variance."""
    sizes = {"sill": factor * model.sill, "nugget": factor * model.nugget}
    if isinstance(model, _FromSkgstat):
        sizes["scale"] = factor * model.scale
    return replace(model, **sizes)  # type: ignore[type-var]


def as_variogram(model: Any, *, scale: float = 1.0) -> Variogram:
    """Accept geosite's models and scikit-gstat's; `scale` multiplies the latter's semivariance."""
    if isinstance(model, Matern | Exponential | Gaussian | Spherical | MaternSum | _FromSkgstat):
        return model
    if not hasattr(type(model), "fitted_model"):
        raise InputError(
            f"a {type(model).__name__} is not a variogram. "
            "Give a dict of sill, range_m, smoothness and nugget, or a skgstat.Variogram."
        )
    import skgstat  # takes seconds, but whoever made the model has it already

    if isinstance(model, skgstat.DirectionalVariogram):
        raise InputError(
            "a directional variogram describes one direction only. Give an isotropic skgstat.Variogram, "
            "or a dict of sill, range_m, smoothness, nugget, azimuth_deg and minor_range_m."
        )
    if model.fit_method is None:
        raise InputError("the skgstat.Variogram has no fitted model. Make it with a fit_method.")
    fitted_model = model.fitted_model  # not to_gstools(), which takes the nugget off the sill twice
    described = model.describe()
    nugget = float(sum(value for key, value in described.items() if key.startswith("nugget")))
    sill = float(sum(value for key, value in described.items() if key.startswith("sill")))
    return _FromSkgstat(fitted_model, scale, sill=scale * sill, nugget=scale * nugget)
