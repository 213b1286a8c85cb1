"""Related quantities on ground that is divided into units, through one Gaussian process.

    value = constant + the unit's effect + a regional field + a field that ends at the unit's boundary + nugget

The effects share one fitted standard deviation, so a unit with few samples is drawn toward the whole. The last two
terms are as large as the unit's scatter. The process is fitted once, and its weights serve every quantity. Its variance
is then scaled, for each quantity and unit, to the errors made at samples that are left out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial import KDTree

from geosite._arrays import Floats, Ints
from geosite.geostats.processes.gaussian_process import GaussianProcess
from geosite.geostats.processes.local_process import LocalProcess, conditioned_on
from geosite.geostats.processes.nested_model import Beliefs, fit_nested, nested_prior
from geosite.geostats.processes.places import Places
from geosite.geostats.samples import Samples

MeansAndSds = tuple[Floats, Floats]  # each is quantity by place

_FREE_CONSTANT_SD = 30.0  # in standard deviations of the samples
_UNIT_SHARE = 0.7  # before the fit, units are taken to explain half of the variance
_BORROWED_SAMPLES = 4  # what the scatter of the whole counts for in that of a part


def _beliefs(unit_count: int) -> Beliefs:
    """For values in standard units."""
    is_effect = np.arange(1 + unit_count) > 0
    return Beliefs(
        coefficient_sd=np.full(is_effect.size, _FREE_CONSTANT_SD),
        grouped=is_effect,
        gamma_mean=1.0,  # a unit's field is about as large as its samples' scatter
        gamma_sd=0.3,
        usual_sd=1.0,
        group_share=_UNIT_SHARE,
        long_field_heeds_kind=False,
    )


def _shrunk(total: Floats, count: Floats, toward: Floats) -> Floats:
    """A mean that borrows from another while its own terms are few."""
    return (np.maximum(total, 0) + _BORROWED_SAMPLES * toward) / (count + _BORROWED_SAMPLES)


def _ln_scatter(values: Floats, units: Ints) -> Floats:
    """Of each unit: the standard deviation about its own mean, over that of all units."""
    counts = np.bincount(units)
    departures = values - (np.bincount(units, values) / counts)[units]
    totals = np.bincount(units, departures**2)
    pooled = _shrunk(np.array([totals.sum()]), np.array([values.size - counts.size]), toward=np.ones(1))
    return np.log(_shrunk(totals, counts - 1, toward=pooled) / pooled) / 2


def _fitted(xy: Floats, units: Ints, guide: Floats) -> tuple[GaussianProcess | LocalProcess, Floats]:
    """The process, and each unit's amplitude. `units` count from 0 unbroken."""
    standard = (guide - guide.mean()) / (guide.std() or 1.0)
    ln_scatter = _ln_scatter(standard, units)
    unit_count = ln_scatter.size
    membership = np.eye(unit_count)[units]
    x, y = np.ascontiguousarray(xy.T)
    samples = Samples(x, y, standard, error_variance=np.zeros(len(xy)), trend=membership)
    beliefs = _beliefs(unit_count)
    parameters = fit_nested(samples, covariate=ln_scatter[units], kind=membership, beliefs=beliefs)
    amplitudes = np.exp(parameters.gamma * ln_scatter)
    scaled = replace(samples, amplitudes=membership * amplitudes)
    return conditioned_on(scaled, nested_prior(parameters, beliefs, unit_count)), amplitudes


def _same_site(xy: Floats, within_m: float) -> tuple[Ints, Ints]:
    """Every pair of samples within a distance, both ways round, and each sample with itself."""
    tree = KDTree(xy)
    pairs = tree.sparse_distance_matrix(tree, within_m, output_type="ndarray")
    return pairs["i"], pairs["j"]


@dataclass(frozen=True, eq=False)
class _Misses:
    """The errors at samples left out, squared and over the process's variance. `squares` is quantity by sample."""

    squares: Floats
    weights: Floats  # the samples of one site count as one
    units: Ints
    expected: Floats  # of each quantity's squares, before any is seen; a column

    def _sums_by_unit(self) -> tuple[Floats, Floats]:
        totals = np.array([np.bincount(self.units, self.weights * row) for row in self.squares])
        return totals, np.bincount(self.units, self.weights)

    def factors_by_unit(self) -> Floats:
        """On the process's variance: quantity by unit."""
        totals, counts = self._sums_by_unit()
        whole = _shrunk(totals.sum(axis=1, keepdims=True), counts.sum(), toward=self.expected)
        return _shrunk(totals, counts, toward=whole)

    def factors_without(self, sample: Ints, hidden: Ints) -> Floats:
        """The same at each sample, without the errors at those that are hidden from it."""
        totals, counts = self._sums_by_unit()
        shape = (self.units.size, self.units.size)
        lost = coo_array((self.weights[hidden], (hidden, sample)), shape=shape).tocsc()
        in_unit = self.units[hidden] == self.units[sample]
        lost_in_unit = coo_array((self.weights[hidden] * in_unit, (hidden, sample)), shape=shape).tocsc()
        whole_total = totals.sum(axis=1, keepdims=True) - self.squares @ lost
        whole = _shrunk(whole_total, counts.sum() - lost.sum(axis=0), toward=self.expected)
        unit_total = totals[:, self.units] - self.squares @ lost_in_unit
        return _shrunk(unit_total, counts[self.units] - lost_in_unit.sum(axis=0), toward=whole)


class UnitProcess:
    """`values` is quantity by sample, and the process is fitted to `guide`, which stands for them all.

    `units` may be any whole numbers. `left_out` is each sample as predicted without those within `same_site_m` of it.
    """

    def __init__(self, xy: Floats, units: Ints, values: Floats, *, guide: Floats, same_site_m: float) -> None:
        # A sample that is listed twice would feign a nugget of zero.
        rows = np.column_stack([xy, units, values.T])
        _, kept, copy_of = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        self.units, unit_numbers = np.unique(units[kept], return_inverse=True)
        self._process, self._amplitudes = _fitted(xy[kept], unit_numbers, guide[kept])
        self._centres = values[:, kept].mean(axis=1, keepdims=True)
        self._departures = values[:, kept] - self._centres

        means, variance = self._process.blind_for(self._departures, Places.of(self._process.samples), same_site_m)
        sample, hidden = _same_site(xy[kept], same_site_m)
        hidden_count = np.bincount(sample)
        has_others = hidden_count < kept.size
        misses = _Misses(
            squares=(self._departures - means) ** 2 / variance,
            weights=np.where(has_others, 1 / hidden_count, 0.0),
            units=unit_numbers,
            expected=self._departures.var(axis=1, keepdims=True),
        )
        self._factors = misses.factors_by_unit()
        means = np.where(has_others, self._centres + means, np.nan)
        sds = np.sqrt(misses.factors_without(sample, hidden) * variance)
        self.left_out: MeansAndSds = means[:, copy_of], sds[:, copy_of]

    def _places(self, xy: Floats, unit_number: int) -> Places:
        """All in one unit, so that their columns take no memory."""
        membership = np.eye(self.units.size)[unit_number]
        shape = (len(xy), self.units.size)
        x, y = np.ascontiguousarray(xy.T)
        amplitudes = np.broadcast_to(membership * self._amplitudes, shape)
        return Places(x, y, trend=np.broadcast_to(membership, shape), amplitudes=amplitudes)

    def at(self, xy: Floats, units: Ints) -> MeansAndSds:
        """NaN on a unit that has no sample."""
        means, sds = np.full((2, len(self._departures), len(xy)), np.nan)
        for number, unit in enumerate(self.units):
            inside = np.flatnonzero(units == unit)
            if inside.size:
                places = self._places(xy[inside], number)
                _, variance = self._process.at(places)
                means[:, inside] = self._centres + self._process.means_for(self._departures, places)
                sds[:, inside] = np.sqrt(np.outer(self._factors[:, number], variance))
        return means, sds
