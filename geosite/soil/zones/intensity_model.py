"""Amplification and its scatter as functions of the rock motion (Bahrampouri et al. (2019), Eq. 2-3)."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats

_LEAST_SIGMA = 1e-3
_SCORING_STEPS = 60


def high_share(rock: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """How far sigma has moved from its low- to its high-intensity value: linear in ln of the rock motion."""
    return np.log(np.clip(rock, low, high) / low) / np.log(high / low)


@dataclass(frozen=True)
class Thresholds:
    """For each measure: where nonlinearity sets in, and between which intensities sigma changes."""

    f3: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class IntensityFit:
    """ln AF = f1 + f2 ln(1 + rock/f3). `sigma` has a row for low and one for high intensity."""

    f1: Floats
    f2: Floats
    sigma: Floats


# In the subscripts below, i and j are the two terms of a fit, n is the analysis, m the measure and z the zone.


def _weighted_solution(design: Floats, weights: Floats, values: Floats) -> Floats:
    """A two-term least-squares fit for each measure: a row for each term."""
    normal_matrix = np.einsum("inm,jnm,nm->mij", design, design, weights)
    # A tiny ridge pulls the terms together, which settles one that no analysis bears on.
    ridge = 1e-12 * np.trace(normal_matrix, axis1=1, axis2=2)
    normal_matrix += ridge[:, None, None] * np.array([[1, -1], [-1, 1]])
    right_side = np.einsum("inm,nm->mi", design, weights * values)
    return np.linalg.solve(normal_matrix, right_side[..., None])[..., 0].T


def _predicted(design: Floats, terms: Floats) -> Floats:
    return np.einsum("inm,im->nm", design, terms)


def fit_intensity_model(rock: Floats, ln_af: Floats, weights: Floats, thresholds: Thresholds) -> IntensityFit:
    """By maximum likelihood, with Fisher scoring. Arrays are analysis by measure; `weights` is by analysis."""
    mean_design = np.stack([np.ones_like(rock), np.log1p(rock / thresholds.f3)])
    share = high_share(rock, thresholds.low, thresholds.high)
    sigma_design = np.stack([1 - share, share])

    sigma_terms = np.tile(ln_af.std(axis=0) + _LEAST_SIGMA, (2, 1))  # at low and at high intensity
    for _ in range(_SCORING_STEPS):
        sigma = _predicted(sigma_design, sigma_terms)
        precision = weights[:, None] / sigma**2
        mean_terms = _weighted_solution(mean_design, precision, ln_af)
        residual = ln_af - _predicted(mean_design, mean_terms)
        scored = _weighted_solution(sigma_design, precision, (sigma + residual**2 / sigma) / 2)
        # A step may at most halve or double a sigma, which keeps it above zero.
        previous = sigma_terms
        sigma_terms = np.clip(scored, np.maximum(previous / 2, _LEAST_SIGMA), 2 * previous)
        if np.abs(sigma_terms - previous).max() < 1e-6:
            break
    f1, f2 = mean_terms
    return IntensityFit(f1, f2, sigma_terms)


def best_f3(rock: Floats, ln_af_by_zone: list[Floats]) -> Floats:
    """One f3 for all zones, by least squares, among the middle of the motions, so that both sides have some."""
    candidates = np.quantile(rock, np.linspace(0.4, 0.85, 10), axis=0)
    centred_ln_af = np.stack([ln_af - ln_af.mean(axis=0) for ln_af in ln_af_by_zone])
    explained_squares = []
    for f3 in candidates:
        predictor = np.log1p(rock / f3)
        predictor -= predictor.mean(axis=0)
        products = np.einsum("znm,nm->zm", centred_ln_af, predictor)
        explained_squares.append((products**2).sum(axis=0) / (predictor**2).sum(axis=0))
    best = np.argmax(explained_squares, axis=0)
    return candidates[best, np.arange(best.size)]


def choose_thresholds(rock: Floats, ln_af_by_zone: list[Floats], rock_by_motion: Floats) -> Thresholds:
    """The best f3, with sigma changing over about the decade below it, as in V7 of the Groningen field's model."""
    f3 = best_f3(rock, ln_af_by_zone)
    # Some motions must lie below the low threshold, and it must stay clear of the high one.
    low = np.maximum(f3 / 10, np.quantile(rock_by_motion, 0.15, axis=0))
    return Thresholds(f3=f3, low=np.minimum(low, f3 / 1.5), high=f3)
