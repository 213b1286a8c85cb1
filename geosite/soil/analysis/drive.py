"""An input motion as the waves need it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from geosite._arrays import Floats
from geosite._cached import cached_property
from geosite.shaking.measure import G_MPS2
from geosite.soil.analysis.lanes import WIDTH

_EVEN_WITHIN = 1e-12  # of a frequency
_LONGEST_RUN = 256 * WIDTH  # bounds the search, which uneven frequencies repeat at every block

# A run is a stretch of whole blocks of frequencies that rise by one `step`. A block that is uneven is a run of its own,
# with a step of 0.
_RUN = np.dtype([("start", np.int64), ("stop", np.int64), ("step", float)])


@dataclass(frozen=True, eq=False)
class Frequencies:
    """What follows from a motion's frequencies alone, and so serves every motion that has the same."""

    hz: Floats

    @cached_property
    def omega(self) -> Floats:
        return 2 * np.pi * self.hz

    @cached_property
    def to_velocity_mps(self) -> Floats:
        """The factors on a transform of acceleration in g. The velocity is taken as zero at 0 Hz."""
        return -1j * G_MPS2 * np.divide(1, self.omega, out=np.zeros(self.omega.size), where=self.omega > 0)

    @cached_property
    def runs(self) -> np.ndarray:
        """They cover the frequencies, a block of lanes at a time. The last steps back, so as not to overrun."""
        runs = []
        stop = 0
        while stop < self.omega.size:
            start = min(stop, self.omega.size - WIDTH)
            step = (self.omega[start + WIDTH - 1] - self.omega[start]) / (WIDTH - 1)
            even_blocks = _count_even(self.omega[start : start + _LONGEST_RUN], step) // WIDTH
            stop = start + WIDTH * max(even_blocks, 1)
            runs.append((start, stop, step if even_blocks else 0.0))
        return np.array(runs, _RUN)


@lru_cache(maxsize=64)
def frequencies_of_series(size: int, dt_s: float) -> Frequencies:
    """Those of the transform of so many samples."""
    return Frequencies(np.fft.rfftfreq(size, dt_s))


@dataclass(frozen=True, eq=False)
class Drive:
    """A motion's frequencies, and the transform of its velocity in m/s."""

    frequencies: Frequencies
    velocity_spectrum: Floats

    @classmethod
    def of(cls, frequencies: Frequencies, acceleration_spectrum_g: Floats) -> "Drive":
        return cls(frequencies, frequencies.to_velocity_mps * acceleration_spectrum_g)


def _count_even(omega: Floats, step: float) -> int:
    """How many of the first frequencies rise by `step`."""
    is_off = np.abs(omega[0] + step * np.arange(omega.size) - omega) > _EVEN_WITHIN * omega
    return int(is_off.argmax()) if is_off.any() else omega.size
