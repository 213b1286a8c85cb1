"""One channel of ground acceleration, and what is measured on it."""

import os
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import G_CMPS2, G_MPS2, HIGHPASS_MARGIN, LARGEST_ACCELERATION_G, Measure
from geosite.shaking.records.arguments import as_number, as_numbers
from geosite.shaking.records.histories import intensities

_HOUSINGS = ("borehole", "building", "bridge", "dam", "structure")
_FEWEST_SAMPLES = 8
_LONGEST_STEP_S = 0.5


@dataclass(frozen=True, eq=False)
class Record:
    """One channel of evenly sampled ground acceleration.

    `read_records` makes Records from files. A Record never changes: it holds a read-only copy of the samples.

    Parameters
    ----------
    acceleration_g : array_like
        The samples in g: 8 or more, with none missing and none beyond 12 g.
    dt_s : float
        The time step in seconds, above 0 and up to 0.5.
    component : str, default ""
        The channel's name, such as "HNE" or "090".
    azimuth_deg : float, optional
        The direction of positive motion, in degrees clockwise from north. None if it is unknown or vertical.
    vertical : bool, default False
        Whether the channel is vertical.
    highpass_hz : float, optional
        The corner in Hz of the high-pass filter that the record has been through, if it is known.
    station, event : str, default ""
        What the header calls the station and the earthquake. They show when two channels are not one recording.
    housing : {"", "borehole", "building", "bridge", "dam", "structure"}, default ""
        What holds the sensor. It is empty on open ground, and where the header does not say.
    location : str, default ""
        The sensor's place at its station, such as "floor 42" or "100 m deep".
    problem : str, default ""
        A fault for which the header flags the channel.
    start_time_s : float, optional
        The time of the first sample, in seconds since 1970. Two channels that both have one are aligned by it.

    Examples
    --------
    >>> import geosite
    >>> import numpy as np
    >>> time_s = np.arange(2000) * 0.01
    >>> record = geosite.Record(0.1 * np.sin(2 * np.pi * time_s), 0.01, azimuth_deg=90)
    >>> record.pga_g
    0.1
    """

    acceleration_g: Floats
    dt_s: float
    _: KW_ONLY
    component: str = ""
    azimuth_deg: float | None = None
    vertical: bool = False
    highpass_hz: float | None = None
    station: str = ""
    event: str = ""
    housing: str = ""
    location: str = ""
    problem: str = ""
    start_time_s: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "acceleration_g", _checked_samples(self.acceleration_g))
        object.__setattr__(self, "dt_s", as_number(self.dt_s, "dt_s"))
        if not 0 < self.dt_s <= _LONGEST_STEP_S:
            raise InputError(f"the time step is {self.dt_s:g} s. Give it in seconds, above 0 and up to 0.5.")
        if self.azimuth_deg is not None:
            as_number(self.azimuth_deg, "azimuth_deg")
        if self.highpass_hz is not None and as_number(self.highpass_hz, "highpass_hz") < 0:
            raise InputError(f"the high-pass corner is {self.highpass_hz:g} Hz. Give one above 0, or none.")
        if not isinstance(self.housing, str) or self.housing not in ("", *_HOUSINGS):
            raise InputError(f'housing is {self.housing!r}. Give one of {", ".join(_HOUSINGS)}, or "" for open ground.')
        for name in ("station", "event", "location", "problem"):
            if not isinstance(getattr(self, name), str):
                raise InputError(f"{name} is {getattr(self, name)!r}. Give text.")
        if self.start_time_s is not None:
            as_number(self.start_time_s, "start_time_s")

    @property
    def pga_g(self) -> float:
        """The peak ground acceleration.

        Returns
        -------
        float
            The largest absolute sample, in g.

        Examples
        --------
        >>> import geosite
        >>> geosite.Record([0, 0.1, 0.2, 0, -0.3, -0.1, 0, 0], 0.01).pga_g
        0.3
        """
        return float(np.abs(self.acceleration_g).max())

    @property
    def velocity_cmps(self) -> Floats:
        """The ground velocity: the trapezoidal integral of acceleration, from rest.

        Nothing is filtered, so the velocity of an unprocessed record may drift.

        Returns
        -------
        numpy.ndarray
            The velocity at each sample, in cm/s.

        Examples
        --------
        >>> import geosite
        >>> geosite.Record([0.1] * 8, 0.1).velocity_cmps[:3].round(2).tolist()
        [0.0, 9.81, 19.61]
        """
        return _running_integral(self.acceleration_g, step=self.dt_s * G_CMPS2)

    @property
    def pgv_cmps(self) -> float:
        """The peak ground velocity.

        Returns
        -------
        float
            The largest absolute value of `velocity_cmps`, in cm/s.

        Examples
        --------
        >>> import geosite
        >>> round(geosite.Record([0.1] * 101, 0.01).pgv_cmps, 1)  # 0.1 g for a second
        98.1
        """
        return float(np.abs(self.velocity_cmps).max())

    @property
    def arias_mps(self) -> float:
        """The intensity of Arias (1970): π / (2 g) · ∫ a(t)² dt, with the acceleration a and gravity g in m/s².

        Returns
        -------
        float
            The intensity in m/s.

        Examples
        --------
        >>> import geosite
        >>> round(geosite.Record([0.1] * 101, 0.01).arias_mps, 3)
        0.154
        """
        return float(np.pi * G_MPS2 / 2 * np.trapezoid(self.acceleration_g**2, dx=self.dt_s))

    @property
    def usable_period_s(self) -> float | None:
        """The longest period that the high-pass filter leaves alone: 1 / (1.25 · `highpass_hz`).

        Returns
        -------
        float or None
            The period in seconds, or None if the filter's corner is unknown.

        Examples
        --------
        >>> import geosite
        >>> geosite.Record([0.1] * 8, 0.01, highpass_hz=0.2).usable_period_s
        4.0
        """
        return 1 / (HIGHPASS_MARGIN * self.highpass_hz) if self.highpass_hz else None

    def duration_s(self, start: float = 0.05, end: float = 0.95) -> float:
        """The significant duration of Trifunac & Brady (1975): the time between two fractions of the Arias intensity.

        Parameters
        ----------
        start, end : float, default 0.05 and 0.95
            The fractions, in rising order from 0 to 1.

        Returns
        -------
        float
            The duration in seconds.

        Examples
        --------
        >>> import geosite
        >>> steady = geosite.Record([0.1] * 1001, 0.01)  # ten seconds
        >>> round(steady.duration_s(0.05, 0.75), 2)
        7.0
        """
        if not 0 <= as_number(start, "start") <= as_number(end, "end") <= 1:
            raise InputError(f"start is {start:g} and end is {end:g}. Give rising fractions, such as 0.05 and 0.95.")
        energy = _running_integral(self.acceleration_g**2, step=1.0)
        total = energy[-1]
        first_sample, last_sample = np.interp([start * total, end * total], energy, np.arange(energy.size))
        return float((last_sample - first_sample) * self.dt_s)

    def fourier_spectrum(self) -> tuple[Floats, Floats]:
        """The Fourier amplitude spectrum |∫ a(t) exp(-2πi f t) dt|, without taper, padding or smoothing.

        Returns
        -------
        frequencies_hz : numpy.ndarray
            From 0 to half the sampling rate, in Hz.
        amplitudes_gs : numpy.ndarray
            The amplitude at each, in g·s.

        Examples
        --------
        >>> import geosite
        >>> import numpy as np
        >>> time_s = np.arange(1000) * 0.01
        >>> record = geosite.Record(0.1 * np.sin(2 * np.pi * 3 * time_s), 0.01)
        >>> frequencies_hz, amplitudes_gs = record.fourier_spectrum()
        >>> print(f"{amplitudes_gs.max():.2f} g·s at {frequencies_hz[amplitudes_gs.argmax()]:g} Hz")
        0.50 g·s at 3 Hz
        """
        frequencies_hz = fft.rfftfreq(self.acceleration_g.size, self.dt_s)
        amplitudes_gs = np.abs(fft.rfft(self.acceleration_g)) * self.dt_s
        return frequencies_hz, amplitudes_gs

    def psa_g(self, periods_s: ArrayLike, damping: float = 0.05) -> Floats:
        """The pseudo-spectral acceleration ω² · max |u| of linear oscillators.

        The displacement u solves u'' + 2 ζ ω u' + ω² u = -a(t) from rest, where ω = 2π / period and ζ is the
        damping. The record is first interpolated to a finer step, and the solution is exact between those samples.

        Parameters
        ----------
        periods_s : array_like
            The oscillators' periods in seconds, above 0 and up to 1000.
        damping : float, default 0.05
            The fraction of critical damping, from 0 to below 1.

        Returns
        -------
        numpy.ndarray
            The acceleration at each period, in g.

        Examples
        --------
        >>> import geosite
        >>> import numpy as np
        >>> time_s = np.arange(2000) * 0.01
        >>> record = geosite.Record(0.1 * np.sin(2 * np.pi * time_s), 0.01)
        >>> record.psa_g([1.0]).round(2)  # resonance at 5 % damping is tenfold
        array([1.])
        """
        measures = Measure.parse_all(np.array(periods_s, dtype=object).ravel())
        return intensities(self, measures, damping)


def _running_integral(samples: Floats, step: float) -> Floats:
    """By the trapezoidal rule, from zero. SciPy's would add the import of all its integrators to a run."""
    integral = np.zeros(samples.size)
    np.cumsum(step / 2 * (samples[1:] + samples[:-1]), out=integral[1:])
    return integral


def _checked_samples(acceleration_g: ArrayLike) -> Floats:
    """A read-only copy of the samples, if they can be an accelerogram in g."""
    if isinstance(acceleration_g, str | os.PathLike):
        raise InputError("a Record is made of samples, not of a path. Read a file with geosite.read_records(path).")
    samples = as_numbers(acceleration_g, "acceleration_g")
    if samples.ndim > 1:
        raise InputError(f"acceleration_g has the shape {samples.shape}. Give one channel, as a flat array.")
    if samples.size < _FEWEST_SAMPLES or not np.isfinite(samples).all():
        raise InputError("a record needs 8 samples or more, with none missing. Check that it is whole.")
    peak_g = np.abs(samples).max()
    if peak_g > LARGEST_ACCELERATION_G:
        raise InputError(f"the record peaks at {peak_g:.3g} g, beyond any earthquake. Check its units.")
    samples.flags.writeable = False
    return samples


def require_record(value: object, name: str) -> None:
    """Refuse an argument that is not one Record, such as a path or the whole list that `read_records` returns."""
    if not isinstance(value, Record):
        raise InputError(
            f"{name} must be a Record, not {type(value).__name__}. Pick one channel of geosite.read_records(file)."
        )
