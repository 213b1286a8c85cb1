"""The two forms of input motion to a column: a time series, and a spectrum for random vibration theory."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import fft

from geosite._arrays import Floats
from geosite._cached import cached_property
from geosite.errors import InputError
from geosite.shaking.measure import PGV, Measure
from geosite.shaking.records.histories import intensities
from geosite.shaking.records.record import Record
from geosite.shaking.rock.random_vibration import expected_peak, measure_filters, moment_weights
from geosite.soil.analysis.drive import Drive, Frequencies, frequencies_of_series
from geosite.soil.analysis.fourier_peaks import FourierPeaks
from geosite.soil.arguments import as_number, as_numbers

# Evenly spaced within each band, which makes the waves several times faster.
_EDGES_HZ = (0.02, 0.5, 3.0, 15.0, 80.0)
_FREQUENCIES_IN_A_BAND = 128
RANDOM_FREQUENCIES_HZ = np.linspace(_EDGES_HZ[:-1], _EDGES_HZ[1:], _FREQUENCIES_IN_A_BAND, endpoint=False).T.ravel()

_FEWEST_FREQUENCIES = 9
_OSCILLATOR_DAMPING = 0.05


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A motion given by its Fourier amplitudes, which `respond` analyses by random vibration theory.

    The parameters become attributes of the same names.

    Parameters
    ----------
    frequencies_hz : array_like
        Nine or more rising frequencies in Hz. They should span the motion, and be dense enough for a site's resonances.
    fourier_gs : array_like
        The Fourier amplitude of acceleration at each frequency, in g·s.
    duration_s : float
        The duration of strong shaking in seconds, such as the time from 5 to 75 % of the Arias intensity.

    Examples
    --------
    >>> import geosite
    >>> record = geosite.simulate_record(6.0, 20.0)  # synthetic
    >>> frequencies_hz, fourier_gs = record.fourier_spectrum()
    >>> spectrum = geosite.Spectrum(frequencies_hz, fourier_gs, duration_s=4.0)
    >>> profile = geosite.Profile([20, 0], [200, 800], damping=0.02)
    >>> geosite.respond(profile, spectrum, soils="linear").converged
    True
    """

    frequencies_hz: Floats
    fourier_gs: Floats
    duration_s: float

    def __post_init__(self) -> None:
        frequencies = as_numbers(self.frequencies_hz, "the spectrum's frequencies")
        amplitudes = as_numbers(self.fourier_gs, "the spectrum's amplitudes")
        duration_s = as_number(self.duration_s, "the spectrum's duration")
        if frequencies.ndim != 1 or frequencies.size < _FEWEST_FREQUENCIES:
            raise InputError(f"a spectrum needs a list of {_FEWEST_FREQUENCIES} frequencies or more. Give them in Hz.")
        if not (np.isfinite(frequencies).all() and frequencies[0] >= 0 and (np.diff(frequencies) > 0).all()):
            raise InputError("a spectrum needs rising frequencies, none negative or missing. Sort them.")
        if amplitudes.shape != frequencies.shape or not (np.isfinite(amplitudes) & (amplitudes >= 0)).all():
            raise InputError("a spectrum needs an amplitude of zero or more for each frequency. Give them in g·s.")
        if not 0 < duration_s < np.inf:
            raise InputError(f"the spectrum's duration is {duration_s:g}. Give seconds above zero.")
        object.__setattr__(self, "frequencies_hz", frequencies)
        object.__setattr__(self, "fourier_gs", amplitudes)


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """`size` is the length of the transform: the record, and zeros for the site to ring into."""

    record: Record
    size: int

    @property
    def frequencies_hz(self) -> Floats:
        return self.drive.frequencies.hz

    @cached_property
    def acceleration(self) -> Floats:
        """Its transform."""
        return fft.rfft(self.record.acceleration_g, self.size)

    @cached_property
    def drive(self) -> Drive:
        return Drive.of(frequencies_of_series(self.size, self.record.dt_s), self.acceleration)

    @cached_property
    def pgv_mps(self) -> float:
        return self.record.pgv_cmps / 100

    def peaks(self, spectra: Floats) -> Floats:
        """The largest absolute value of each row's time series. `spectra` may be overwritten."""
        series = fft.irfft(spectra, self.size, overwrite_x=True)
        return np.maximum(series.max(axis=-1), -series.min(axis=-1))

    def strain_peak_finder(self) -> Callable[[Floats], Floats]:
        """A faster `peaks` for one thread, and for rows of like size such as the strains of neighbouring layers."""
        return FourierPeaks(self.size)

    def filtered(self, transfer: Floats) -> Record:
        return Record(fft.irfft(transfer * self.acceleration, self.size), self.record.dt_s)

    def intensities(self, measures: tuple[Measure, ...], transfer: Floats | None = None) -> Floats:
        """Of the motion itself, or after a transfer function."""
        record = self.record if transfer is None else self.filtered(transfer)
        return intensities(record, measures)


@dataclass(frozen=True, eq=False)
class RandomVibration:
    """A spectrum, with the methods of a `TimeSeries` that need no phases."""

    spectrum: Spectrum
    _filters: dict[tuple[Measure, ...], Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def frequencies_hz(self) -> Floats:
        return self.spectrum.frequencies_hz

    @property
    def acceleration(self) -> Floats:
        return self.spectrum.fourier_gs

    @cached_property
    def drive(self) -> Drive:
        return Drive.of(Frequencies(self.frequencies_hz), self.acceleration)

    @cached_property
    def pgv_mps(self) -> float:
        return float(self.intensities((PGV,))[0]) / 100

    @cached_property
    def _weights(self) -> Floats:
        return moment_weights(self.frequencies_hz)

    def peaks(self, spectra: Floats) -> Floats:
        """The expected peak of each row's time series."""
        duration_s = self.spectrum.duration_s
        moments = self._weights @ np.square(np.abs(spectra), dtype=float).T
        return expected_peak(moments, duration_s, duration_s)

    def strain_peak_finder(self) -> Callable[[Floats], Floats]:
        return self.peaks

    def intensities(self, measures: tuple[Measure, ...], transfer: Floats | None = None) -> Floats:
        """Of the motion itself, or after a transfer function."""
        spectrum = self.acceleration if transfer is None else np.abs(transfer) * self.acceleration
        return self.peaks(self._filters_of(measures) * spectrum)

    def _filters_of(self, measures: tuple[Measure, ...]) -> Floats:
        """A row for each measure, by which to multiply the spectrum. They are kept, as a zone asks for them often."""
        if measures not in self._filters:
            # An oscillator rings on after the shaking, which spreads its energy over more time (Boore & Joyner 1984).
            relative_period = np.array([measure.period_s for measure in measures]) / self.spectrum.duration_s
            lengthening = 1 + relative_period / (2 * np.pi * _OSCILLATOR_DAMPING) / (1 + relative_period**3 / 3)
            self._filters[measures] = measure_filters(measures, self.frequencies_hz) / np.sqrt(lengthening)[:, None]
        return self._filters[measures]


Excitation = TimeSeries | RandomVibration


def excitation_of(motion: Record | Spectrum, travel_time_s: float) -> Excitation:
    """A record is given room to ring: a second, and three of the site's own periods (each four travel times)."""
    if isinstance(motion, Spectrum):
        return RandomVibration(motion)
    ringing_s = 1 + 12 * travel_time_s
    size = motion.acceleration_g.size + int(ringing_s / motion.dt_s)
    return TimeSeries(motion, fft.next_fast_len(size, real=True))


def spectrum_of(record: Record) -> Spectrum:
    """With the time from 5 to 75 % of the Arias intensity as its duration."""
    frequencies_hz, fourier_gs = record.fourier_spectrum()
    return Spectrum(frequencies_hz, fourier_gs, record.duration_s(0.05, 0.75))
