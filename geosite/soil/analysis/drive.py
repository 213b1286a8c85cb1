"""An input motion as the waves need it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.measure import G_MPS2
from geosite.soil.analysis.lanes import WIDTH

_EVEN_WITHIN = 1e-12  # of a frequency
_LONGEST_RUN = 256 * WIDTH  # bounds the search, which uneven frequencies repeat at every block

# A run is a stretch of whole blocks of frequencies that rise by one `step`. A block that is uneven is a run of its own,
# with a step of 0.
_RUN = np.dtype([("start", np.int64), ("stop", np.int64), ("step", float)])


@dataclass(frozen=True, eq=False)
class Drive:
    """A motion's frequencies, and the transform of its velocity in m/s."""

    frequencies_hz: Floats
    velocity_spectrum: Floats

    @classmethod
    def of(cls, frequencies_hz: Floats, acceleration_spectrum_g: Floats) -> "Drive":
        """The velocity is taken as zero at 0 Hz."""
        omega = 2 * np.pi * frequencies_hz
        over_omega = np.divide(1, omega, out=np.zeros(omega.size), where=omega > 0)
        return cls(frequencies_hz, -1j * G_MPS2 * over_omega * acceleration_spectrum_g)

    @cached_property
    def omega(self) -> Floats:
        return 2 * np.pi * self.frequencies_hz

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


def _count_even(omega: Floats, step: float) -> int:
    """How many of the first frequencies rise by `step`."""
    is_off = np.abs(omega[0] + step * np.arange(omega.size) - omega) > _EVEN_WITHIN * omega
    return int(is_off.argmax()) if is_off.any() else omega.size
