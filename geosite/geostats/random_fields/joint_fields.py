"""Unconditional random fields of several quantities that are correlated with each other, as sums of plane waves.

Realisations of one batch share their waves' frequencies, and differ in amplitudes and phases. The cosines are then
found once, and a batch is a matrix product. Given the frequencies the fields are Gaussian and independent.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from geosite._arrays import Floats, Ints
from geosite._compiled import inlined, kernel
from geosite.geostats.random_fields.position_noise import position_keys, scrambled
from geosite.geostats.random_fields.spectrum import WavenumberSpectrum
from geosite.geostats.random_fields.waves import SINE_SERIES, WAVES, choose_waves
from geosite.geostats.variograms.models import Variogram

BATCH = 50
_POINTS_PER_TABLE = 192  # keeps the cosines in the processor's cache
# Noise is looked up among this many quantiles of the normal distribution, which reach to 4.3 sigma.
_NOISE_BITS = 16
_NOISE_QUANTILES = ndtri((np.arange(2**_NOISE_BITS) + 0.5) / 2**_NOISE_BITS)
_SINGLE_SINE_SERIES = tuple(np.float32(coefficient) for coefficient in SINE_SERIES)


@lru_cache(maxsize=64)
def _spectrum_of(variogram: Variogram) -> WavenumberSpectrum:
    return WavenumberSpectrum.of(variogram)


@dataclass(frozen=True, eq=False, kw_only=True)
class JointFields:
    """One batch of realisations. `mixing` times its transpose is the correlation between the quantities.

    It is lower triangular.
    """

    mixing: Floats
    x_frequency: Floats  # turns a metre
    y_frequency: Floats
    band: Ints  # of each wave, in any spectrum
    chance: Floats  # that each wave had of its band
    wave_deviates: Floats  # quantity; realisation; every wave's cosine and then every wave's sine
    noise_keys: Ints  # quantity, realisation

    @classmethod
    def draw(cls, variograms: list[Variogram], mixing: Floats, random: np.random.Generator) -> "JointFields":
        """The waves are chosen to suit all of some isotropic variograms."""
        spectra = [_spectrum_of(variogram) for variogram in variograms]
        band, chance, direction = choose_waves(np.mean([spectrum.shares for spectrum in spectra], axis=0), random)
        frequency = spectra[0].wavenumbers[band] / (2 * np.pi)
        return cls(
            mixing=mixing,
            x_frequency=frequency * np.cos(direction),
            y_frequency=frequency * np.sin(direction),
            band=band,
            chance=chance,
            wave_deviates=correlated_deviates(mixing, 2 * WAVES, random),
            noise_keys=random.integers(2**64, size=(len(mixing), BATCH), dtype=np.uint64),
        )

    def _amplitudes(self, quantity: int, variogram: Variogram) -> Floats:
        shares = _spectrum_of(variogram).shares[self.band] / self.chance
        sd = np.sqrt(variogram.sill * shares / shares.sum())
        return self.wave_deviates[quantity] * np.tile(sd, 2)

    def smooth_at(self, wanted: list[tuple[int, Variogram]], x: Floats, y: Floats) -> Floats:
        """Each wanted quantity under its variogram, without the nugget: by that pair, realisation and point."""
        amplitudes = np.vstack([self._amplitudes(quantity, variogram) for quantity, variogram in wanted])
        amplitudes = amplitudes.astype(np.float32)  # twice as fast, and good to a millionth of a sigma
        fields = np.empty((len(amplitudes), x.size))
        for start in range(0, x.size, _POINTS_PER_TABLE):
            part = slice(start, start + _POINTS_PER_TABLE)
            fields[:, part] = amplitudes @ _cosines_and_sines(self.x_frequency, self.y_frequency, x[part], y[part]).T
        return fields.reshape(len(wanted), BATCH, x.size)

    def noise_at(self, quantity_count: int, x: Floats, y: Floats) -> Floats:
        """Standard normal, and a function of position: by the first quantities, realisation and point."""
        positions = position_keys(x, y)
        white = np.empty((quantity_count, BATCH, x.size))
        for each in np.ndindex(quantity_count, BATCH):
            top_bits = scrambled(positions + self.noise_keys[each]) >> np.uint64(64 - _NOISE_BITS)
            white[each] = _NOISE_QUANTILES[top_bits.view(np.int64)]
        return np.tensordot(self.mixing[:quantity_count, :quantity_count], white, axes=1)


def correlated_deviates(mixing: Floats, count: int, random: np.random.Generator) -> Floats:
    """`count` standard normal numbers for each quantity and each realisation of a batch, in that order of axes."""
    return np.tensordot(mixing, random.standard_normal((len(mixing), BATCH, count)), axes=1)


@inlined
def _single_cosine(turns: float) -> np.float32:
    """Whole turns come off in double precision, which a position in metres needs. The series needs only single."""
    to_quarter = np.float32(0.25 - abs(turns - np.rint(turns)))
    squared = to_quarter * to_quarter
    series = np.float32(0.0)
    for coefficient in _SINGLE_SINE_SERIES:
        series = series * squared + coefficient
    return series * to_quarter


@kernel(nogil=True, fastmath={"contract"})
def _cosines_and_sines(x_frequency: Floats, y_frequency: Floats, x: Floats, y: Floats) -> Floats:
    """A row a point: every wave's cosine, and then every wave's sine."""
    count = x_frequency.size
    table = np.empty((x.size, 2 * count), dtype=np.float32)
    for point in range(x.size):
        east = x[point]
        north = y[point]
        cosines = table[point, :count]
        sines = table[point, count:]
        for wave in range(count):
            turns = x_frequency[wave] * east + y_frequency[wave] * north
            cosines[wave] = _single_cosine(turns)
            sines[wave] = _single_cosine(turns - 0.25)
    return table
