"""One channel of ground acceleration, and what is measured on it."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.integrate import cumulative_trapezoid

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import G_MPS2, Measure
from geosite.shaking.records.oscillator import pseudo_acceleration, refined, refinement

_LARGEST_G = 12.0


@dataclass(frozen=True, eq=False)
class Record:
    """Evenly sampled acceleration in g. The azimuth, clockwise from north, is None if unknown or vertical.

    >>> seconds = np.arange(2000) * 0.01
    >>> sine = Record(0.1 * np.sin(2 * np.pi * seconds), 0.01)
    >>> sine.psa_g([1.0]).round(2)  # resonance at 5 % damping: tenfold
    array([1.])
    """

    acceleration_g: Floats
    dt_s: float
    _: KW_ONLY
    component: str = ""
    azimuth_deg: float | None = None
    vertical: bool = False
    highpass_hz: float | None = None

    def __post_init__(self) -> None:
        samples = np.array(self.acceleration_g, dtype=float)
        if samples.ndim != 1 or samples.size < 8 or not np.isfinite(samples).all():
            raise InputError("a record needs 8 samples or more, with none missing. Check that it is whole.")
        if not 0 < self.dt_s <= 0.5:
            raise InputError(f"the time step is {self.dt_s:g} s. Give it in seconds, above 0 and up to 0.5.")
        if (peak := np.abs(samples).max()) > _LARGEST_G:
            raise InputError(f"the record peaks at {peak:.3g} g, beyond any earthquake. Check its units.")
        samples.flags.writeable = False
        object.__setattr__(self, "acceleration_g", samples)

    @property
    def pga_g(self) -> float:
        return float(np.abs(self.acceleration_g).max())

    @property
    def velocity_cmps(self) -> Floats:
        """The trapezoidal integral from rest, unfiltered."""
        return cumulative_trapezoid(self.acceleration_g, dx=self.dt_s * 100 * G_MPS2, initial=0)

    @property
    def pgv_cmps(self) -> float:
        return float(np.abs(self.velocity_cmps).max())

    @property
    def arias_mps(self) -> float:
        return float(np.pi * G_MPS2 / 2 * np.trapezoid(self.acceleration_g**2, dx=self.dt_s))

    @property
    def usable_period_s(self) -> float | None:
        """The longest period that the high-pass filter leaves alone, if the file states its corner."""
        return 1 / (1.25 * self.highpass_hz) if self.highpass_hz else None

    def duration_s(self, start: float = 0.05, end: float = 0.95) -> float:
        """The time between two fractions of the Arias intensity."""
        energy = cumulative_trapezoid(self.acceleration_g**2, initial=0)
        first, last = np.interp([start * energy[-1], end * energy[-1]], energy, np.arange(energy.size))
        return float((last - first) * self.dt_s)

    def fourier_spectrum(self) -> tuple[Floats, Floats]:
        """Frequencies in Hz, and amplitudes in g·s."""
        return fft.rfftfreq(self.acceleration_g.size, self.dt_s), np.abs(fft.rfft(self.acceleration_g)) * self.dt_s

    def psa_g(self, periods_s: ArrayLike, damping: float = 0.05) -> Floats:
        measures = tuple(map(Measure.parse, np.ravel(periods_s)))
        return np.array([np.abs(history).max() for history in histories(self, measures, damping)])


def histories(record: Record, measures: tuple[Measure, ...], damping: float = 0.05) -> Iterator[Floats]:
    """The time series whose peak is each measure."""
    if not 0 <= damping < 1:
        raise InputError(f"damping is {damping:g}. Give a fraction: 0.05 for 5 %.")
    fine: dict[int, Floats] = {}
    for measure in measures:
        if measure.kind != "SA":
            yield record.acceleration_g if measure.kind == "PGA" else record.velocity_cmps
            continue
        factor = refinement(record.dt_s, measure.period_s)
        if factor not in fine:
            fine[factor] = refined(record.acceleration_g, factor)
        yield pseudo_acceleration(fine[factor], record.dt_s / factor, measure.period_s, float(damping))
