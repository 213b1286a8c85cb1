"""A variogram that a user gives, checked against the samples that it is to describe."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from numbers import Real
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from geosite.errors import InputError, concerning, listing, warn
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import (
    Exponential,
    Gaussian,
    Matern,
    Spherical,
    Variogram,
    as_variogram,
    semivariance,
)
from geosite.geostats.variograms.reml import range_limits_m

_MODELS = {"matern": Matern, "exponential": Exponential, "spherical": Spherical, "gaussian": Gaussian}
_FEWEST_TO_JUDGE_BY = 5
_MOST_TO_JUDGE_BY = 300
_MOST_VARIANCE_RATIO = 30.0


def _from_keys(given: Mapping[str, Any]) -> Variogram:
    numbers = {key: value for key, value in given.items() if value is not None}
    name = str(numbers.pop("model", "matern")).lower()
    if name not in _MODELS:
        raise InputError(f'"{name}" is not a model. Choose from {listing(_MODELS)}.')
    keys = fields(_MODELS[name])
    known = [key.name for key in keys]
    if unknown := [key for key in numbers if key not in known]:
        raise InputError(f"the {name} model has no {listing(unknown)}. Its keys are {listing(known)}.")
    if missing := [key.name for key in keys if key.default is MISSING and key.name not in numbers]:
        raise InputError(f"the {name} model needs {listing(missing)} too. Its keys are {listing(known)}.")
    for key, value in numbers.items():
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{key} is {value!r}. Give a number.")
    return _MODELS[name](**{key: float(value) for key, value in numbers.items()})


def _has_faded(model: Variogram, distance_m: float) -> bool:
    return bool(model.covariance(np.array([distance_m]))[0] < 0.1 * model.sill)


def _check_range(model: Variogram, samples: Samples) -> None:
    """A range in kilometres or degrees gives a flat map, with a spike at each point."""
    spacing_m, _ = range_limits_m(samples)
    if _has_faded(model, min(spacing_m / 4, 1000.0)):
        raise InputError(
            f"its range is far shorter than the {spacing_m:.0f} m between neighbouring points. "
            "Give it in metres, not in kilometres or degrees."
        )
    extent_m = np.ptp(samples.xy, axis=0).max()
    if _has_faded(model, min(extent_m / 1000, 1000.0)):
        warn("The variogram's range is under a thousandth of the points' extent. Check that it is in metres.")


def _check_sill(model: Variogram, samples: Samples, kriged: str) -> None:
    """The sill of another quantity, or of values in place of their logarithms, gives a false sigma."""
    chosen = np.random.default_rng(0).permutation(len(samples))[:_MOST_TO_JUDGE_BY]
    stretched = np.column_stack(model.anisotropy.stretched(samples.x[chosen], samples.y[chosen]))
    usual_lags_m = np.quantile(pdist(stretched), np.linspace(0.05, 0.95, 10))
    expected = semivariance(model, usual_lags_m).mean() + samples.error_variance.mean()
    found = samples.detrended.var(ddof=1)
    if not expected / _MOST_VARIANCE_RATIO < found < expected * _MOST_VARIANCE_RATIO:
        warn(
            f"The variogram implies a variance of {expected:.3g} among the points, but theirs is {found:.3g}, so sigma "
            f"may be far off. Give the variogram of what is kriged: {kriged}."
        )


def check_variogram(model: Variogram, samples: Samples, *, kriged: str) -> None:
    """Refuse a range that cannot be in metres, and warn of an unlikely sill. `kriged` names the quantity."""
    if len(samples.distinct_xy) > 1:
        _check_range(model, samples)
    if len(samples.distinct_xy) >= _FEWEST_TO_JUDGE_BY + samples.trend_count:
        _check_sill(model, samples, kriged)


def given_variogram(given: Any, samples: Samples) -> Variogram:
    """From a dict of parameters or a `skgstat.Variogram`."""
    with concerning("variogram"):
        model = _from_keys(given) if isinstance(given, Mapping) else as_variogram(given)
        check_variogram(model, samples, kriged="with log=True, of the natural logarithms")
    return model
