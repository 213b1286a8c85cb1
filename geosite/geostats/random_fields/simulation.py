"""Conditional simulation: a random field, plus its kriged misfit at the samples (Journel & Huijbregts 1978)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from geosite._arrays import Floats
from geosite.geostats.processes.kriging import OrdinaryKriging
from geosite.geostats.random_fields.position_noise import position_keys, white_noise
from geosite.geostats.random_fields.spectrum import WavenumberSpectrum
from geosite.geostats.random_fields.waves import Waves
from geosite.geostats.samples import COINCIDENT_M


@dataclass(frozen=True, eq=False)
class _Draw:
    """All that is random in one realisation."""

    waves: Waves
    noise_key: np.uint64
    nugget_at_positions: Floats  # the mean over the samples at each distinct position
    misfit: Floats  # each sample's value, less what would be measured there in the unconditional field


@dataclass(frozen=True, eq=False)
class Realisations:
    """Fields with the kriging's mean and variance. Each depends on the seed and on its own number alone."""

    kriging: OrdinaryKriging
    spectrum: WavenumberSpectrum
    seed: int
    numbers: range

    @cached_property
    def _draws(self) -> list[_Draw]:
        samples = self.kriging.samples
        variogram = self.kriging.variogram
        error_sd = np.sqrt(self.kriging.prior.uncorrelated_variance(samples) - variogram.nugget)
        repeats = np.bincount(samples.position)
        draws = []
        for number in self.numbers:
            random = np.random.default_rng([number, self.seed])
            waves = Waves.draw(variogram, self.spectrum, random)
            noise_key = random.integers(2**64, dtype=np.uint64)
            nugget = random.normal(0.0, np.sqrt(variogram.nugget), len(samples))
            measured = waves.at(samples.x, samples.y) + nugget + random.normal(0.0, error_sd)
            nugget_at_positions = np.bincount(samples.position, nugget) / repeats
            draws.append(_Draw(waves, noise_key, nugget_at_positions, misfit=samples.values - measured))
        return draws

    def at(self, x: Floats, y: Floats, trend: Floats | None = None) -> Floats:
        """A row a realisation, and a column a point."""
        fields = self._misfit_and_nugget(x, y, trend)
        for field, draw in zip(fields, self._draws, strict=True):
            field += draw.waves.at(x, y)
        return fields

    def on_lattice(self, x: Floats, y: Floats, trend: Floats | None = None) -> Floats:
        """As `at`, at every crossing of the columns `x` with the rows `y`, row by row, and several times faster."""
        fields = self._misfit_and_nugget(np.tile(x, y.size), np.repeat(y, x.size), trend)
        for field, draw in zip(fields, self._draws, strict=True):
            field += draw.waves.on_lattice(x, y).ravel()
        return fields

    def _misfit_and_nugget(self, x: Floats, y: Floats, trend: Floats | None) -> Floats:
        fields = self.kriging.interpolate(np.array([draw.misfit for draw in self._draws]), x, y, trend)
        if self.kriging.variogram.nugget > 0:
            self._add_nugget(fields, x, y)
        return fields

    def _add_nugget(self, fields: Floats, x: Floats, y: Floats) -> None:
        """A point at a sample's very position has that sample's nugget; at repeats, their mean and a part afresh."""
        samples = self.kriging.samples
        apart, nearest = KDTree(samples.xy).query(np.column_stack([x, y]), p=1, distance_upper_bound=2 * COINCIDENT_M)
        sampled = np.flatnonzero(apart <= COINCIDENT_M)
        position = samples.position[nearest[sampled]]
        fresh_share = np.ones(x.size)
        fresh_share[sampled] = 1 - 1 / np.bincount(samples.position)[position]
        fresh_sd = np.sqrt(self.kriging.variogram.nugget * fresh_share)
        keys = position_keys(x, y)
        for field, draw in zip(fields, self._draws, strict=True):
            field += fresh_sd * white_noise(keys, draw.noise_key)
            field[sampled] += draw.nugget_at_positions[position]
