"""A variogram that a user gives for Vs30 stations, which are kriged as slowness."""

from dataclasses import replace
from typing import Any

import numpy as np

from geosite.errors import InputError, concerning, warn
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Matern, Variogram, as_variogram, rescaled
from geosite.library.given_variogram import check_variogram


def _slowness_variogram(model: Any, ln_vs30: Samples) -> Variogram:
    """A user's variogram, in (s/m)² against metres."""
    slowness = np.exp(-ln_vs30.values)
    if isinstance(model, Matern):
        if model.sill + model.nugget > 100 * slowness.max() ** 2:
            raise InputError("the variogram's sill is far too large. Give it for slowness in s/m: about 1e-6.")
        return model
    as_given = as_variogram(model)
    own_span = np.ptp(model.coordinates, axis=0).max()
    if np.ptp(model.coordinates) <= 360 and own_span < 0.01 * np.ptp(ln_vs30.xy, axis=0).max():
        raise InputError("the variogram's coordinates are not in metres. Make it from projected coordinates.")
    is_of_slowness = np.median(np.abs(model.values)) < 0.05
    if is_of_slowness:
        return as_given
    warn("The variogram given is not of slowness in s/m. Its shape is kept, and its sill scaled to the stations' own.")
    return as_variogram(model, scale=float(slowness.var() / np.var(model.values)))


def checked_variogram(given: Any, ln_vs30: Samples) -> Variogram:
    model = _slowness_variogram(given, ln_vs30)
    slowness = np.exp(-ln_vs30.values)
    samples = replace(ln_vs30, values=slowness, error_variance=ln_vs30.error_variance * slowness**2)
    with concerning("variogram"):
        check_variogram(model, samples, kriged="slowness in s/m")
    return model


def in_logarithms(of_slowness: Variogram, ln_vs30: Samples) -> Variogram:
    """To first order, the variance of a logarithm is the variance over the squared mean."""
    return rescaled(of_slowness, float(np.exp(-ln_vs30.values).mean()) ** -2)
