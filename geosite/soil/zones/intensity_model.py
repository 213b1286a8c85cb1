"""Amplification and its scatter as functions of the rock motion (Groningen paper, Eq. 2-3)."""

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


def _weighted_solution(design: Floats, weights: Floats, values: Floats) -> Floats:
    """A two-term least-squares fit for each measure; a tiny ridge settles a term that no analysis bears on."""
    normal = np.einsum("inm,jnm,nm->mij", design, design, weights)
    normal += 1e-12 * np.trace(normal, axis1=1, axis2=2)[:, None, None] * np.array([[1, -1], [-1, 1]])
    return np.linalg.solve(normal, np.einsum("inm,nm->mi", design, weights * values)[..., None])[..., 0].T


def fit_intensity_model(rock: Floats, ln_af: Floats, weights: Floats, thresholds: Thresholds) -> IntensityFit:
    """By maximum likelihood, with Fisher scoring. Arrays are analysis by measure; `weights` is by analysis."""
    trend = np.stack([np.ones_like(rock), np.log1p(rock / thresholds.f3)])
    share = high_share(rock, thresholds.low, thresholds.high)
    blend = np.stack([1 - share, share])
    ends = np.tile(ln_af.std(axis=0) + _LEAST_SIGMA, (2, 1))
    for _ in range(_SCORING_STEPS):
        sigma = np.einsum("inm,im->nm", blend, ends)
        precision = weights[:, None] / sigma**2
        terms = _weighted_solution(trend, precision, ln_af)
        residual = ln_af - np.einsum("inm,im->nm", trend, terms)
        scored = _weighted_solution(blend, precision, (sigma + residual**2 / sigma) / 2)
        previous, ends = ends, np.clip(scored, np.maximum(ends / 2, _LEAST_SIGMA), 2 * ends)
        if np.abs(ends - previous).max() < 1e-6:
            break
    return IntensityFit(terms[0], terms[1], ends)


def best_f3(rock: Floats, ln_af_by_zone: list[Floats]) -> Floats:
    """One f3 for all zones, by least squares, among the middle of the motions, so that both sides have some."""
    candidates = np.quantile(rock, np.linspace(0.4, 0.85, 10), axis=0)
    centred = np.stack([ln_af - ln_af.mean(axis=0) for ln_af in ln_af_by_zone])
    explained = []
    for f3 in candidates:
        x = np.log1p(rock / f3)
        x -= x.mean(axis=0)
        explained.append((np.einsum("znm,nm->zm", centred, x) ** 2).sum(axis=0) / (x**2).sum(axis=0))
    return np.take_along_axis(candidates, np.argmax(explained, axis=0)[None], axis=0)[0]
