"""A Gaussian process on very many samples, as a smooth blend of overlapping local systems."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from scipy.linalg import qr
from scipy.spatial import KDTree

from geosite._arrays import Floats, Ints
from geosite.geostats.processes.gaussian_process import GaussianProcess, MeanAndVariance
from geosite.geostats.processes.places import Places
from geosite.geostats.processes.prior import Prior
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.reml import MOST_AT_ONCE

_OWN_SAMPLES = 128
_BLEND_SHARE = 0.15  # of a box's size, on each side of its edges
_CANDIDATES = 3000
# A system holds the samples nearest its box, and ever fewer of those beyond, which carry the regional level.
_RANKS = np.concatenate([np.arange(300), np.geomspace(302, _CANDIDATES - 1, 50).astype(int)])
_ANCHOR_ROUNDS = 10
_SCATTERED_SAMPLES = 1000

# Given a local system, the indices of its samples, and some places: rows of answers at those places.
_Question = Callable[[GaussianProcess, Ints, Places], Floats | MeanAndVariance]


def _boxes(xy: Floats, members: Ints, box: Floats) -> Iterator[tuple[Ints, Floats]]:
    """Boxes that tile the whole plane, each as its lower and upper corner, with its samples."""
    spans = np.ptp(xy[members], axis=0)
    if members.size <= _OWN_SAMPLES or not spans.any():
        yield members, box
        return
    axis = spans.argmax()
    first, second = np.array_split(members[np.argsort(xy[members, axis], kind="stable")], 2)
    cut = (xy[first[-1], axis] + xy[second[0], axis]) / 2
    below = box.copy()
    below[1, axis] = cut
    above = box.copy()
    above[0, axis] = cut
    yield from _boxes(xy, first, below)
    yield from _boxes(xy, second, above)


def _neighbourhood(tree: KDTree, members: Ints, box: Floats) -> Ints:
    """The samples of a box's system."""
    low, high = np.clip(box, tree.mins, tree.maxes)
    _, nearest = tree.query((low + high) / 2, min(_CANDIDATES, tree.n))
    candidates = np.union1d(nearest, members)
    xy = tree.data[candidates]
    outside_m = np.hypot(*np.maximum(np.maximum(low - xy, xy - high), 0).T)
    ranked = candidates[np.argsort(outside_m, kind="stable")]
    return ranked[_RANKS[ranked.size > _RANKS]]


def _trend_anchors(samples: Samples) -> Ints:
    """Samples at the trend's extremes. Every system has them, as a trend may not vary within one neighbourhood."""
    drift = samples.independent_drift.copy()
    anchors = []
    for _ in range(_ANCHOR_ROUNDS):
        *_, most_independent_first = qr(drift.T, mode="r", pivoting=True)
        chosen = most_independent_first[: drift.shape[1]]
        anchors.append(chosen)
        drift[chosen] = 0.0
    return np.concatenate(anchors)


class LocalProcess:
    """Answers as `GaussianProcess` does.

    The boxes and their weights depend on the samples alone, so that a map has no seam at any tile's edge.
    """

    def __init__(self, samples: Samples, prior: Prior, *, exact: bool = True) -> None:
        self.samples = samples
        self.prior = prior
        self.far_variance = float(prior.variance(Places.of(samples)).mean())
        self._exact = exact
        xy = samples.xy
        tree = KDTree(xy)
        plane = np.array([[-np.inf, -np.inf], [np.inf, np.inf]])
        boxes = list(_boxes(xy, np.arange(len(samples)), plane))
        self._systems = [_neighbourhood(tree, members, box) for members, box in boxes]
        if samples.trend is not None and prior.coefficient_sd is None:
            anchors = _trend_anchors(samples)
            self._systems = [np.union1d(system, anchors) for system in self._systems]
        sizes_m = np.array([np.ptp(xy[members], axis=0) for members, _ in boxes])
        corners = np.array([box for _, box in boxes])
        self._blend_m = np.maximum(_BLEND_SHARE * sizes_m, 1.0)
        self._low = corners[:, 0] - self._blend_m
        self._high = corners[:, 1] + self._blend_m

    def _reached(self, x: Floats, y: Floats) -> Iterator[tuple[int, Ints, Floats]]:
        """Each box that reaches any of the points, with those points and its weight at them."""
        xy = np.column_stack([x, y])
        by_x = np.argsort(x, kind="stable")
        rising_x = x[by_x]
        overlaps = (self._low < xy.max(axis=0, initial=-np.inf)) & (self._high > xy.min(axis=0, initial=np.inf))
        for box in np.flatnonzero(overlaps.all(axis=1)):
            low = self._low[box]
            high = self._high[box]
            strip = by_x[slice(*np.searchsorted(rising_x, [low[0], high[0]]))]
            points = strip[(y[strip] > low[1]) & (y[strip] < high[1])]
            if points.size:
                from_edge_m = np.minimum(xy[points] - low, high - xy[points])
                inside = np.minimum(from_edge_m / (2 * self._blend_m[box]), 1)
                smooth_step = inside**2 * (3 - 2 * inside)
                yield int(box), points, smooth_step.prod(axis=1)

    def _blended(self, places: Places, ask: _Question, rows: int) -> Floats:
        sums = np.zeros((rows, len(places)))
        weights = np.zeros(len(places))
        for box, reached, weight in self._reached(places.x, places.y):
            members = self._systems[box]
            system = GaussianProcess(self.samples.take(members), self.prior, exact=self._exact)
            sums[:, reached] += weight * np.asarray(ask(system, members, places.take(reached)))
            weights[reached] += weight
        return sums / weights

    @cached_property
    def coefficients(self) -> Floats:
        """Those of the whole region, from a scattered part of the samples. Each box has its own."""
        scattered = np.random.default_rng(0).permutation(len(self.samples))[:_SCATTERED_SAMPLES]
        return GaussianProcess(self.samples.take(scattered), self.prior).coefficients

    def at(self, places: Places) -> MeanAndVariance:
        mean, variance = self._blended(places, lambda system, _, reached: system.at(reached), rows=2)
        return mean, variance

    def means_for(self, values: Floats, places: Places) -> Floats:
        def ask(system: GaussianProcess, members: Ints, reached: Places) -> Floats:
            return system.means_for(values[:, members], reached)

        return self._blended(places, ask, rows=len(values))

    def on_lattice(self, cells: Places, width: int) -> MeanAndVariance:
        return self.at(cells)

    def blind_at(self, places: Places, within_m: float) -> MeanAndVariance:
        mean, variance = self._blended(places, lambda system, _, reached: system.blind_at(reached, within_m), rows=2)
        return mean, variance

    def blind_for(self, values: Floats, places: Places, within_m: float) -> MeanAndVariance:
        def ask(system: GaussianProcess, members: Ints, reached: Places) -> Floats:
            return np.vstack(system.blind_for(values[:, members], reached, within_m))

        answers = self._blended(places, ask, rows=len(values) + 1)
        return answers[:-1], answers[-1]


def conditioned_on(samples: Samples, prior: Prior, *, exact: bool = True) -> GaussianProcess | LocalProcess:
    method = GaussianProcess if len(samples) <= MOST_AT_ONCE else LocalProcess
    return method(samples, prior, exact=exact)
