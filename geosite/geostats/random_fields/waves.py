"""An unconditional random field as a sum of plane waves (the spectral method of Shinozuka & Jan 1972).

The field is a function of position, so it is the same on any grid or tile, and at samples between cells.
"""

from dataclasses import dataclass
from math import factorial

import numpy as np

from geosite._arrays import Floats, Ints
from geosite._compiled import inlined, kernel
from geosite.geostats.random_fields.spectrum import WavenumberSpectrum
from geosite.geostats.variograms.models import Variogram

WAVES = 512
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
# Taylor's series of sin(2π t) / t in t², highest power first. It is good to 1e-9 within a quarter turn.
SINE_SERIES = tuple((-1) ** n * (2 * np.pi) ** (2 * n + 1) / factorial(2 * n + 1) for n in reversed(range(7)))


def choose_waves(shares: Floats, random: np.random.Generator) -> tuple[Ints, Floats, Floats]:
    """Each wave's band in a spectrum with these shares, the chance that it had of that band, and its direction."""
    # Drawn by their share of the sill, short waves would be so few as to show as stripes.
    # They are drawn more often, and each must be made weaker to match.
    chance = np.cbrt(shares)
    chance /= chance.sum()
    quantiles = (np.arange(WAVES) + random.random(WAVES)) / WAVES
    band = np.searchsorted(np.cumsum(chance)[:-1], quantiles, side="right")
    # Steps of the golden angle spread the waves of each length evenly round the compass.
    direction = random.uniform(0, 2 * np.pi) + _GOLDEN_ANGLE * np.arange(WAVES)
    return band, chance[band], direction


@dataclass(frozen=True, eq=False)
class Waves:
    """The sum of amplitude · cos 2π(x_frequency · x + y_frequency · y + phase), in turns and metres."""

    amplitude: Floats
    x_frequency: Floats
    y_frequency: Floats
    phase: Floats

    @classmethod
    def draw(cls, variogram: Variogram, spectrum: WavenumberSpectrum, random: np.random.Generator) -> "Waves":
        """Over many draws the covariance is the variogram's, without its nugget."""
        band, chance, direction = choose_waves(spectrum.shares, random)
        variance = variogram.sill * spectrum.shares[band] / (WAVES * chance)
        frequency = spectrum.wavenumbers[band] / (2 * np.pi) * np.array([np.cos(direction), np.sin(direction)])
        x_frequency, y_frequency = variogram.anisotropy.matrix.T @ frequency
        amplitude = random.rayleigh(np.sqrt(variance))  # with a uniform phase, this makes each wave Gaussian
        return cls(amplitude, x_frequency, y_frequency, phase=random.random(WAVES))

    def at(self, x: Floats, y: Floats) -> Floats:
        """The field at points."""
        return _sum_of_waves(self.amplitude, self.x_frequency, self.y_frequency, self.phase, x, y)

    def on_lattice(self, x: Floats, y: Floats) -> Floats:
        """The field at rows `y` and columns `x`: by cos(a + b) = cos a cos b - sin a sin b, a matrix product."""
        across = _cosines_and_sines(x, self.x_frequency, self.phase)
        down = _cosines_and_sines(y, self.y_frequency, np.zeros(WAVES))
        down *= np.concatenate([self.amplitude, -self.amplitude])
        return down @ across.T


@inlined
def _cosine(turns: float) -> float:
    """As a polynomial, which the processor evaluates for several waves at once, unlike the library's cosine."""
    to_quarter = 0.25 - abs(turns - np.rint(turns))
    squared = to_quarter * to_quarter
    series = 0.0
    for coefficient in SINE_SERIES:
        series = series * squared + coefficient
    return series * to_quarter


@kernel(nogil=True, fastmath={"contract"})
def _cosines_and_sines(positions: Floats, frequency: Floats, phase: Floats) -> Floats:
    """A row a position: every wave's cosine, and then every wave's sine."""
    count = frequency.size
    table = np.empty((positions.size, 2 * count))
    for point in range(positions.size):
        position = positions[point]
        cosines = table[point, :count]
        sines = table[point, count:]
        for wave in range(count):
            turns = frequency[wave] * position + phase[wave]
            cosines[wave] = _cosine(turns)
            sines[wave] = _cosine(turns - 0.25)
    return table


@kernel(nogil=True, fastmath={"contract", "reassoc"})
def _sum_of_waves(
    amplitude: Floats, x_frequency: Floats, y_frequency: Floats, phase: Floats, x: Floats, y: Floats
) -> Floats:
    field = np.empty(x.size)
    for point in range(x.size):
        total = 0.0
        for wave in range(amplitude.size):
            turns = x_frequency[wave] * x[point] + y_frequency[wave] * y[point] + phase[wave]
            total += amplitude[wave] * _cosine(turns)
        field[point] = total
    return field
