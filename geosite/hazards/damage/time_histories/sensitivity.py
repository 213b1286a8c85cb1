"""How much of the uncertainty in a building's damage lies in its shaking."""

import numpy as np
from scipy.special import ndtri

from geosite._arrays import Floats, Ints

_TRIED_SCATTERS = np.geomspace(3, 0.1, 24)


def _density_at(chance: Floats) -> Floats:
    return np.exp(-(ndtri(np.clip(chance, 1e-9, 1 - 1e-9)) ** 2) / 2) / np.sqrt(2 * np.pi)


def shaking_correlation(chances: Floats, deviates: Floats, sigma: Floats, groups: Ints) -> Floats:
    """Each building's ρ of `Damage`, for one state. The chances and the shaking's deviates are building by draw.

    Under a lognormal curve, the covariance of the chance with the deviate is ρ φ(Φ⁻¹(p)), where p is the mean chance.
    One building's draws are too few to show it, so each group gets the scatter β that gives the group's sum.
    """
    mean_chance = chances.mean(axis=1, dtype=float)
    covariance = (chances * deviates).mean(axis=1, dtype=float) - mean_chance * deviates.mean(axis=1, dtype=float)
    density = _density_at(mean_chance)
    scatter = np.empty(sigma.size)
    for group in np.unique(groups):
        rows = groups == group
        expected = [density[rows] @ (sigma[rows] / np.hypot(sigma[rows], tried)) for tried in _TRIED_SCATTERS]
        scatter[rows] = np.interp(covariance[rows].sum(), expected, _TRIED_SCATTERS)
    return sigma / np.hypot(sigma, scatter)
