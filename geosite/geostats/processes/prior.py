"""What a Gaussian process assumes before it sees any value: a trend, and a sum of random fields."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from geosite._arrays import Floats
from geosite.geostats.processes.places import Pairs, Places
from geosite.geostats.samples import COINCIDENT_M, Samples
from geosite.geostats.variograms.models import Exponential, Matern, MaternSum, Variogram
from geosite.geostats.variograms.tabulated import DistanceTable

_POINTS_WORTH_A_TABLE = 128  # validation fits many small systems, and a table takes longer than they do
_LEAST_EXPONENT = -100.0  # as good as no correlation, and arithmetic on numbers that underflow is slow


@lru_cache(maxsize=32)
def _table_of(variogram: Variogram) -> DistanceTable:
    return DistanceTable.of(variogram.covariance)


def _exponential(variogram: Exponential, distance_m: Floats) -> Floats:
    """Its covariance. numpy's exp takes several values at once, which a table's look-up cannot."""
    values = distance_m * (-3 / variogram.range_m)
    values.clip(_LEAST_EXPONENT, 0.0, out=values)
    np.exp(values, out=values)
    values *= variogram.sill
    return values


@dataclass(frozen=True, eq=False)
class Field:
    """A stationary field, or one whose size and kind vary from place to place.

    With `columns` of the places' amplitudes, the covariance of two places is the variogram's times the dot product
    of their amplitudes. One column scales the field. Two that turn with some property, as a cosine and a sine, make
    places that differ in it less alike.
    """

    variogram: Variogram
    columns: slice | None = None

    @cached_property
    def _table(self) -> DistanceTable:
        return _table_of(self.variogram)

    @property
    def is_smooth_far_off(self) -> bool:
        """A user's model may have a kink at its range."""
        return isinstance(self.variogram, Matern | MaternSum | Exponential)

    def amplitudes(self, places: Places) -> Floats:
        if self.columns is None or places.amplitudes is None:
            return np.ones((len(places), 1))
        return places.amplitudes[:, self.columns]

    def scale(self, places: Places) -> Floats:
        """The factor on the variogram's variances at each place."""
        if self.columns is None:
            return np.ones(len(places))
        amplitudes = self.amplitudes(places)
        return np.einsum("ij,ij->i", amplitudes, amplitudes)

    def unscaled_covariance(self, pairs: Pairs) -> Floats:
        anisotropy = self.variogram.anisotropy
        if isinstance(self.variogram, Exponential):
            return _exponential(self.variogram, pairs.distances_m(anisotropy))
        if isinstance(self.variogram, MaternSum) and max(len(pairs.first), len(pairs.second)) < _POINTS_WORTH_A_TABLE:
            return self.variogram.covariance(pairs.distances_m(anisotropy))
        return self._table.in_place(pairs.squared_distances(anisotropy))

    def covariance(self, pairs: Pairs) -> Floats:
        covariance = self.unscaled_covariance(pairs)
        if self.columns is not None:
            covariance *= self.amplitudes(pairs.first) @ self.amplitudes(pairs.second).T
        return covariance


@dataclass(frozen=True, eq=False)
class Prior:
    """`coefficient_sd` is that of the constant and of each trend column, about zero. Without it they are free."""

    fields: tuple[Field, ...]
    coefficient_sd: Floats | None = None

    def nugget(self, places: Places) -> Floats:
        return np.sum([field.variogram.nugget * field.scale(places) for field in self.fields], axis=0)

    def sill(self, places: Places) -> Floats:
        return np.sum([field.variogram.sill * field.scale(places) for field in self.fields], axis=0)

    def variance(self, places: Places) -> Floats:
        """About the trend."""
        variance = np.zeros(len(places))
        for field in self.fields:
            variance += (field.variogram.sill + field.variogram.nugget) * field.scale(places)
        return variance

    def covariance(self, first: Places, second: Places) -> Floats:
        """Without the nugget; a row for each of the first."""
        pairs = Pairs(first, second)
        total = self.fields[0].covariance(pairs)
        for field in self.fields[1:]:
            total += field.covariance(pairs)
        return total

    def add_nugget(self, covariance: Floats, samples: Places, places: Places) -> None:
        """It is shared among the samples that lie at a place's very position."""
        least_x, least_y, most_x, most_y = places.bounds
        in_box = np.flatnonzero(
            (samples.x >= least_x - COINCIDENT_M)
            & (samples.x <= most_x + COINCIDENT_M)
            & (samples.y >= least_y - COINCIDENT_M)
            & (samples.y <= most_y + COINCIDENT_M)
        )
        if in_box.size:
            in_line = np.flatnonzero(np.abs(samples.x[in_box, None] - places.x).min(axis=0) <= COINCIDENT_M)
            east = samples.x[in_box, None] - places.x[in_line]
            north = samples.y[in_box, None] - places.y[in_line]
            sample, found = np.nonzero(np.abs(east) + np.abs(north) <= COINCIDENT_M)
            if found.size:
                place = in_line[found]
                covariance[in_box[sample], place] += self.nugget(places.take(place)) / np.bincount(found)[found]

    def uncorrelated_variance(self, samples: Samples) -> Floats:
        """Of each sample: the nugget and its error, or more where repeats of its position differ by more."""
        places = Places.of(samples)
        position = samples.position
        repeats = np.bincount(position)
        deviation = samples.values - (np.bincount(position, samples.values) / repeats)[position]
        scatter = np.bincount(position, deviation**2) / np.maximum(repeats - 1, 1)
        least = 1e-8 * self.variance(places)  # keeps the system solvable where repeats agree
        of_repeats = np.where(repeats[position] > 1, np.maximum(scatter[position], least), 0.0)
        return np.maximum(self.nugget(places) + samples.error_variance, of_repeats)
