"""The two forms of input motion to a column: a time series, and a spectrum for random vibration theory."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import G_MPS2, PGV, Measure
from geosite.shaking.random_vibration import expected_peak, measure_filters, moment_weights
from geosite.shaking.records.record import Record, histories
from geosite.soil.waves import CHUNK

# Evenly spaced within each of the wave kernel's chunks, which makes it several times faster.
_EDGES_HZ = (0.02, 0.5, 3.0, 15.0, 80.0)
RANDOM_FREQUENCIES_HZ = np.linspace(_EDGES_HZ[:-1], _EDGES_HZ[1:], CHUNK, endpoint=False).T.ravel()


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A random motion: the Fourier amplitudes of its acceleration in g·s, and the duration of its strong part."""

    frequencies_hz: Floats
    fourier_gs: Floats
    duration_s: float

    def __post_init__(self) -> None:
        frequencies, amplitudes = (np.array(values, dtype=float) for values in (self.frequencies_hz, self.fourier_gs))
        whole = frequencies.ndim == 1 and frequencies.size > 8 and frequencies.shape == amplitudes.shape
        if not (
            whole
            and frequencies[0] >= 0
            and (np.diff(frequencies) > 0).all()
            and (amplitudes >= 0).all()
            and self.duration_s > 0
        ):
            raise InputError("a spectrum needs rising frequencies, an amplitude for each, and a duration above zero.")
        object.__setattr__(self, "frequencies_hz", frequencies)
        object.__setattr__(self, "fourier_gs", amplitudes)


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """`size` is the length of the transform: the record, and zeros for the site to ring into."""

    record: Record
    size: int

    @cached_property
    def frequencies_hz(self) -> Floats:
        return fft.rfftfreq(self.size, self.record.dt_s)

    @cached_property
    def acceleration(self) -> Floats:
        return fft.rfft(self.record.acceleration_g, self.size)

    @property
    def pgv_mps(self) -> float:
        return self.record.pgv_cmps / 100

    def peaks(self, spectra: Floats) -> Floats:
        series = fft.irfft(spectra, self.size, overwrite_x=True)
        return np.maximum(series.max(axis=-1), -series.min(axis=-1))

    def filtered(self, transfer: Floats) -> Record:
        return Record(fft.irfft(transfer * self.acceleration, self.size), self.record.dt_s)

    def intensities(self, measures: tuple[Measure, ...], transfer: Floats | None = None) -> Floats:
        record = self.record if transfer is None else self.filtered(transfer)
        return np.array([max(history.max(), -history.min()) for history in histories(record, measures)])


@dataclass(frozen=True, eq=False)
class RandomVibration:
    spectrum: Spectrum

    @property
    def frequencies_hz(self) -> Floats:
        return self.spectrum.frequencies_hz

    @property
    def acceleration(self) -> Floats:
        return self.spectrum.fourier_gs

    @cached_property
    def pgv_mps(self) -> float:
        return float(self.intensities((PGV,))[0]) / 100

    @cached_property
    def _weights(self) -> Floats:
        return moment_weights(self.frequencies_hz)

    def peaks(self, spectra: Floats) -> Floats:
        duration_s = self.spectrum.duration_s
        return expected_peak(self._weights @ np.square(np.abs(spectra), dtype=float).T, duration_s, duration_s)

    def intensities(self, measures: tuple[Measure, ...], transfer: Floats | None = None) -> Floats:
        """An oscillator rings on after the shaking, which spreads its energy (Boore & Joyner 1984)."""
        spectrum = self.acceleration if transfer is None else np.abs(transfer) * self.acceleration
        cycles = np.array([measure.period_s for measure in measures]) / self.spectrum.duration_s
        ringing = 1 + cycles / (2 * np.pi * 0.05) / (1 + cycles**3 / 3)
        return self.peaks(measure_filters(measures, self.frequencies_hz) * spectrum) / np.sqrt(ringing)


Excitation = TimeSeries | RandomVibration


def excitation_of(motion: Record | Spectrum, travel_time_s: float) -> Excitation:
    """A record is given room for three of the site's own periods."""
    if isinstance(motion, Spectrum):
        return RandomVibration(motion)
    size = motion.acceleration_g.size + int((1 + 12 * travel_time_s) / motion.dt_s)
    return TimeSeries(motion, fft.next_fast_len(size, real=True))


def velocity_spectrum_m(excitation: Excitation) -> Floats:
    omega = 2 * np.pi * excitation.frequencies_hz
    return -1j * G_MPS2 * excitation.acceleration / np.where(omega > 0, omega, np.inf)


def spectrum_of(record: Record) -> Spectrum:
    """With the time from 5 to 75 % of the Arias intensity as its duration."""
    return Spectrum(*record.fourier_spectrum(), record.duration_s(0.05, 0.75))
