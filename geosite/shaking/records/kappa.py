"""Kappa, the decay exp(-π κ f) of a record's high frequencies, and kappa0, its part that belongs to the site."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.signal.windows import tukey

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.geostats.regression import Line
from geosite.shaking.records.arguments import as_interval, as_number, as_numbers
from geosite.shaking.records.peak_scaling import RecordedPeaks, fit_kappa0
from geosite.shaking.records.record import Record, require_record

_FEWEST_FREQUENCIES = 10
_TAPERED_SHARE = 0.1


class Kappa0(NamedTuple):
    """A site's kappa0 and its standard error, both in seconds."""

    kappa0_s: float
    standard_error_s: float


def _samples_within(record: Record, window_s: tuple[float, float] | None) -> Floats:
    if window_s is None:
        return record.acceleration_g
    start_s, end_s = as_interval(window_s, "window_s")
    time_s = np.arange(record.acceleration_g.size) * record.dt_s
    return record.acceleration_g[(time_s >= start_s) & (time_s <= end_s)]


def record_kappa_s(
    record: Record,
    band_hz: tuple[float, float],
    *,
    spectrum: Literal["acceleration", "displacement"] = "acceleration",
    window_s: tuple[float, float] | None = None,
) -> float:
    """Kappa of one record, from the decay of its Fourier spectrum.

    As in Anderson & Hough (1984), the line ln A(f) = ln A₀ - π κ f is fitted by least squares to the amplitudes A
    at the frequencies f of a band. The samples' mean is removed first, and 5 % of each end is tapered.

    Parameters
    ----------
    record : Record
        One channel.
    band_hz : (float, float)
        The lowest and highest frequency in Hz, above 0 and up to half the sampling rate.
    spectrum : {"acceleration", "displacement"}, default "acceleration"
        The spectrum that would be flat without kappa. That is acceleration if the band lies well above the source's
        corner frequency, and displacement if it lies well below, as with small earthquakes.
    window_s : (float, float), optional
        The start and end of the S waves, in seconds after the first sample. By default the whole record is used.

    Returns
    -------
    float
        Kappa in seconds. It includes the path's share, which `kappa0_from_distance` removes.

    Examples
    --------
    >>> import geosite
    >>> record = geosite.simulate_record(6, 5, kappa_s=0.04)
    >>> round(geosite.record_kappa_s(record, (10, 40)), 2)
    0.04
    """
    require_record(record, "record")
    if not isinstance(spectrum, str) or spectrum not in ("acceleration", "displacement"):
        raise InputError(f'spectrum is "{spectrum}". Give "acceleration" or "displacement".')
    low_hz, high_hz = as_interval(band_hz, "band_hz")
    nyquist_hz = 0.5 / record.dt_s
    if not 0 < low_hz < high_hz <= nyquist_hz:
        raise InputError(
            f"the band is {low_hz:g}-{high_hz:g} Hz. Give a rising one, above 0 and up to {nyquist_hz:g} Hz."
        )

    samples = _samples_within(record, window_s)
    frequencies_hz = fft.rfftfreq(max(samples.size, 1), record.dt_s)
    in_band = (frequencies_hz >= low_hz) & (frequencies_hz <= high_hz)
    if in_band.sum() < _FEWEST_FREQUENCIES or np.ptp(samples) == 0:
        raise InputError(
            f"the band {low_hz:g}-{high_hz:g} Hz holds too little of the record. Give a wider band or a longer window."
        )

    tapered = (samples - samples.mean()) * tukey(samples.size, _TAPERED_SHARE)
    amplitudes = np.abs(fft.rfft(tapered))[in_band]
    if spectrum == "displacement":
        amplitudes = amplitudes / frequencies_hz[in_band] ** 2
    slope = Line.fit(frequencies_hz[in_band], np.log(amplitudes)).b1
    return -slope / np.pi


def _one_value_a_record(fewest: int, **columns: ArrayLike) -> list[Floats]:
    """The columns as flat arrays of one length, with nothing missing."""
    arrays = [as_numbers(values, name).ravel() for name, values in columns.items()]
    sizes = {array.size for array in arrays}
    if len(sizes) > 1 or min(sizes) < fewest or not np.isfinite(arrays).all():
        raise InputError(f"kappa0 needs {fewest} records or more, with every value given for each.")
    return arrays


def kappa0_from_distance(kappa_s: ArrayLike, distance_km: ArrayLike) -> Kappa0:
    """A site's kappa0, from the kappas of its records at several distances.

    As in Anderson & Hough (1984), the line κ = κ₀ + b R is fitted by least squares, and read at the distance R = 0.

    Parameters
    ----------
    kappa_s : array_like
        The kappa of each of 3 or more records, in seconds, as `record_kappa_s` gives it.
    distance_km : array_like
        Each record's distance from its earthquake, in km.

    Returns
    -------
    Kappa0
        A named tuple of `kappa0_s` and its `standard_error_s`, in seconds.

    Examples
    --------
    >>> import geosite
    >>> fit = geosite.kappa0_from_distance([0.025, 0.027, 0.031, 0.037], [20, 40, 60, 80])
    >>> round(fit.kappa0_s, 4), round(fit.standard_error_s, 4)
    (0.02, 0.0017)
    """
    kappas_s, distances_km = _one_value_a_record(3, kappa_s=kappa_s, distance_km=distance_km)
    if distances_km.min() < 0:
        raise InputError("a distance is negative. Give each in km, from 0 up.")
    if np.ptp(distances_km) == 0:
        raise InputError("the records are all at one distance. Add others, nearer or farther.")
    line = Line.fit(distances_km, kappas_s)
    return Kappa0(kappa0_s=line.b0, standard_error_s=float(np.sqrt(line.covariance[0, 0])))


def kappa0_from_peaks(
    magnitude: ArrayLike,
    distance_km: ArrayLike,
    pga_g: ArrayLike,
    pgv_cmps: ArrayLike,
    *,
    stress_bar: float = 172.0,
    vs30_mps: float = 3000.0,
) -> Kappa0:
    """A site's kappa0, from the growth of its peak motions with magnitude.

    Kappa holds down small earthquakes' peaks more than large ones'. The result is the kappa0, from 0.001 to 0.15 s,
    that minimises Σ (ln recorded - ln modelled - c)² over PGA and PGV, with the stochastic model that Boore &
    Campbell (2017) use. Each of the two has a free level c, so only the trend with magnitude is fitted.

    Parameters
    ----------
    magnitude : array_like
        The moment magnitude of each of 6 or more records. They must span a unit or more, and reach down to 4 or less.
    distance_km : array_like
        Each record's distance to the rupture, in km.
    pga_g : array_like
        Each record's peak acceleration, in g.
    pgv_cmps : array_like
        Each record's peak velocity, in cm/s.
    stress_bar : float, default 172
        The earthquakes' stress parameter, in bar. Kappa0 trades off against it.
    vs30_mps : {760, 2000, 3000}, default 3000
        The Vs30 in m/s of the generic site whose crustal amplification the model uses.

    Returns
    -------
    Kappa0
        A named tuple of `kappa0_s` and its `standard_error_s`, in seconds. The error takes the stress as known.

    Examples
    --------
    >>> import geosite
    >>> import numpy as np
    >>> magnitudes = np.linspace(2, 5, 40)
    >>> records = [geosite.simulate_record(m, 10, kappa_s=0.03, seed=i) for i, m in enumerate(magnitudes)]
    >>> pga_g = [record.pga_g for record in records]
    >>> pgv_cmps = [record.pgv_cmps for record in records]
    >>> round(geosite.kappa0_from_peaks(magnitudes, [10] * 40, pga_g, pgv_cmps).kappa0_s, 2)
    0.03
    """
    magnitudes, distances_km, pgas_g, pgvs_cmps = _one_value_a_record(
        6, magnitude=magnitude, distance_km=distance_km, pga_g=pga_g, pgv_cmps=pgv_cmps
    )
    all_positive = np.min([distances_km, pgas_g, pgvs_cmps]) > 0
    if not (all_positive and np.ptp(magnitudes) >= 1 and 0 <= magnitudes.min() <= 4):
        raise InputError(
            "kappa0 from peaks needs positive peaks and distances, and magnitudes from 0 up that span a unit or "
            "more and reach below 4. Add small earthquakes."
        )
    if magnitudes.max() > 10:
        raise InputError(f"a magnitude is {magnitudes.max():g}, beyond any earthquake. Check the arguments' order.")
    if as_number(stress_bar, "stress_bar") <= 0:
        raise InputError(f"stress_bar is {stress_bar:g}. Give it in bar, above 0.")
    vs30_mps = as_number(vs30_mps, "vs30_mps")
    recorded = RecordedPeaks(magnitudes, distances_km, ln_peaks=np.log([pgas_g, pgvs_cmps]).T)
    kappa0_s, standard_error_s = fit_kappa0(recorded, vs30_mps=vs30_mps, stress_bar=stress_bar)
    return Kappa0(kappa0_s, standard_error_s)
