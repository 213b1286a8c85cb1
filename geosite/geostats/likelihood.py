"""The likelihood of a covariance's parameters, and Newton's steps to its peak."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri

from geosite._arrays import Floats

_MOST_STEPS = 80
_OVERSHOOT = 1.5  # times the expected curvature; at 2, Newton's steps would zigzag for ever


class Evaluation(NamedTuple):
    """At some parameters. The information is the curvature to expect, with its sign turned."""

    ln_density: float
    gradient: Floats
    information: Floats

    @classmethod
    def impossible(cls, parameter_count: int) -> "Evaluation":
        return cls(-np.inf, np.zeros(parameter_count), np.zeros((parameter_count, parameter_count)))

    @classmethod
    def of(cls, ln_density: float, precision: Floats, duals: Floats, pulls: Floats, traces: Floats) -> "Evaluation":
        """With the average information of Gilmour et al. (1995).

        `duals` is the precision times the values. With D the covariance's derivative by a parameter, that parameter's
        row of `pulls` is D times the duals, and its trace is that of the precision times D.
        """
        return cls(ln_density, gradient=(pulls @ duals - traces) / 2, information=pulls @ precision @ pulls.T / 2)


def joint(independent: Sequence[Evaluation]) -> Evaluation:
    return Evaluation(*(reduce(add, of_all) for of_all in zip(*independent, strict=True)))


def precision_and_determinant(covariance: Floats) -> tuple[Floats, float] | None:
    """The inverse and the ln of the determinant, or None if it is not positive definite. It is overwritten."""
    factor, failed = dpotrf(covariance.T, lower=True, overwrite_a=True)
    if failed:
        return None
    ln_determinant = 2 * float(np.log(factor.diagonal()).sum())
    half, _ = dpotri(factor, lower=True, overwrite_c=True)
    precision = np.add(half, half.T, order="C")
    np.fill_diagonal(precision, half.diagonal())
    return precision, ln_determinant


def _curvature(information: Floats, last_step: Floats, fall_of_gradient: Floats) -> Floats:
    """Where the last step met a much sharper curve than expected, the BFGS formula puts that in."""
    expected_fall = information @ last_step
    expected, met = last_step @ expected_fall, last_step @ fall_of_gradient
    if met <= _OVERSHOOT * expected or expected <= 0:
        return information
    without_expected = information - np.outer(expected_fall, expected_fall) / expected
    return without_expected + np.outer(fall_of_gradient, fall_of_gradient) / met


def _step_within(room_below: Floats, room_above: Floats, gradient: Floats, curvature: Floats) -> Floats:
    """Newton's step. A parameter that is at its limit, and that the step would take past it, is held there."""
    free = np.where(gradient < 0, room_below, room_above) > 0
    while True:
        step = np.zeros(free.size)
        step[free] = np.linalg.solve(curvature[np.ix_(free, free)], gradient[free])
        blocked = (step != 0) & (np.where(step < 0, room_below, room_above) <= 0)
        if not blocked.any():
            return step
        free &= ~blocked


def climb(
    evaluate: Callable[[Floats], Evaluation],
    start: Floats,
    *,
    longest_step: float,
    settled_step: float,
    limits: Floats | None = None,
) -> tuple[Floats, float]:
    """The nearest peak and its ln density. Each step is halved until it gains. `limits` is a low row and a high one."""
    best = start
    here = evaluate(best)
    curvature = here.information
    share = 1.0
    for _ in range(_MOST_STEPS):
        if limits is None:
            step = np.linalg.solve(curvature, here.gradient)
        else:
            step = _step_within(best - limits[0], limits[1] - best, here.gradient, curvature)
        step *= share * longest_step / max(np.abs(step).max(), longest_step)
        if np.abs(step).max() < settled_step:
            break
        tried = best + step if limits is None else np.clip(best + step, *limits)
        there = evaluate(tried)
        last_step = tried - best
        fall_of_gradient = here.gradient - there.gradient
        if there.ln_density > here.ln_density:
            best, here = tried, there
            share = 1.0
        else:
            share /= 2
        if np.isfinite(there.ln_density):
            curvature = _curvature(here.information, last_step, fall_of_gradient)
    return best, here.ln_density
