"""Kriging of very many samples, as a smooth blend of overlapping local systems."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg import qr
from scipy.spatial import KDTree

from geosite._arrays import Floats, Ints
from geosite.geostats.kriging import MeanAndVariance, OrdinaryKriging
from geosite.geostats.samples import Samples, trend_at
from geosite.geostats.variogram import Variogram

_OWN_SAMPLES = 128
_BLEND_SHARE = 0.15  # of a box's size, on each side of its edges
_CANDIDATES = 3000
# A system holds the samples nearest its box, and ever fewer of those beyond, which carry the regional level.
_RANKS = np.concatenate([np.arange(300), np.geomspace(302, _CANDIDATES - 1, 50).astype(int)])
_ANCHOR_ROUNDS = 10

# Given a local system, the indices of its samples and those of some points: rows of answers at these points.
_Question = Callable[[OrdinaryKriging, Ints, Ints], Floats | MeanAndVariance]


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


class LocalKriging:
    """Answers as `OrdinaryKriging` does.

    The boxes and their weights depend on the samples alone, so that a map has no seam at any tile's edge.
    """

    def __init__(self, samples: Samples, variogram: Variogram, *, exact: bool = True) -> None:
        self.samples = samples
        self.variogram = variogram
        self.far_variance = variogram.sill + variogram.nugget
        self._exact = exact
        xy = samples.xy
        tree = KDTree(xy)
        plane = np.array([[-np.inf, -np.inf], [np.inf, np.inf]])
        boxes = list(_boxes(xy, np.arange(len(samples)), plane))
        self._systems = [_neighbourhood(tree, members, box) for members, box in boxes]
        if samples.trend is not None:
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

    def _blended(self, x: Floats, y: Floats, ask: _Question, rows: int) -> Floats:
        sums = np.zeros((rows, x.size))
        weights = np.zeros(x.size)
        for box, points, weight in self._reached(x, y):
            members = self._systems[box]
            system = OrdinaryKriging(self.samples.take(members), self.variogram, exact=self._exact)
            sums[:, points] += weight * np.asarray(ask(system, members, points))
            weights[points] += weight
        return sums / weights

    def predict(self, x: Floats, y: Floats, trend: Floats | None = None) -> MeanAndVariance:
        def ask(system: OrdinaryKriging, members: Ints, points: Ints) -> MeanAndVariance:
            return system.predict(x[points], y[points], trend_at(trend, points))

        mean, variance = self._blended(x, y, ask, rows=2)
        return mean, variance

    def interpolate(self, values: Floats, x: Floats, y: Floats, trend: Floats | None = None) -> Floats:
        def ask(system: OrdinaryKriging, members: Ints, points: Ints) -> Floats:
            return system.interpolate(values[:, members], x[points], y[points], trend_at(trend, points))

        return self._blended(x, y, ask, rows=len(values))

    def predict_lattice(self, x: Floats, y: Floats, trend: Floats | None = None) -> MeanAndVariance:
        mean, variance = self.predict(np.tile(x, y.size), np.repeat(y, x.size), trend)
        return mean.reshape(y.size, -1), variance.reshape(y.size, -1)

    def predict_blind(self, x: Floats, y: Floats, within_m: float, trend: Floats | None = None) -> MeanAndVariance:
        def ask(system: OrdinaryKriging, members: Ints, points: Ints) -> MeanAndVariance:
            return system.predict_blind(x[points], y[points], within_m, trend_at(trend, points))

        mean, variance = self._blended(x, y, ask, rows=2)
        return mean, variance
