"""Kappa, the decay exp(-π κ f) of high frequencies, and kappa0, its part that belongs to the site."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.optimize import minimize_scalar
from scipy.signal.windows import tukey

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.geostats.regression import Line
from geosite.shaking.measure import PGA, PGV
from geosite.shaking.records.record import Record
from geosite.shaking.reference_rock import rock_model

_FEWEST_FREQUENCIES = 10
_SEARCHED_KAPPAS_S = (0.001, 0.15)


class Kappa0(NamedTuple):
    kappa0_s: float
    standard_error_s: float


def record_kappa_s(
    record: Record,
    band_hz: tuple[float, float],
    *,
    spectrum: Literal["acceleration", "displacement"] = "acceleration",
    window_s: tuple[float, float] | None = None,
) -> float:
    """The slope of ln Fourier amplitude against frequency, over -π (Anderson & Hough 1984).

    The band must lie well above the source's corner frequency for `"acceleration"`, and well below it for
    `"displacement"`, which suits small events. `window_s` picks the S waves; by default the whole record.
    """
    if spectrum not in ("acceleration", "displacement"):
        raise InputError(f'spectrum is "{spectrum}". Give "acceleration" or "displacement".')
    samples = record.acceleration_g
    if window_s is not None:
        time_s = np.arange(samples.size) * record.dt_s
        samples = samples[(time_s >= window_s[0]) & (time_s <= window_s[1])]
    frequencies_hz = fft.rfftfreq(max(samples.size, 1), record.dt_s)
    inside = (frequencies_hz >= band_hz[0]) & (frequencies_hz <= band_hz[1])
    nyquist_hz = 0.5 / record.dt_s
    if not 0 < band_hz[0] < band_hz[1] <= nyquist_hz:
        raise InputError(
            f"the band is {band_hz[0]:g}-{band_hz[1]:g} Hz. Give a rising one, above 0 and up to {nyquist_hz:g} Hz."
        )
    if inside.sum() < _FEWEST_FREQUENCIES or not np.ptp(samples):
        raise InputError(
            f"the band {band_hz[0]:g}-{band_hz[1]:g} Hz holds too little of the record. "
            f"Give a wider band or a longer window."
        )
    amplitudes = np.abs(fft.rfft((samples - samples.mean()) * tukey(samples.size, 0.1)))[inside]
    frequencies_hz = frequencies_hz[inside]
    if spectrum == "displacement":
        amplitudes = amplitudes / frequencies_hz**2
    return -Line.fit(frequencies_hz, np.log(amplitudes)).b1 / np.pi


def _columns(fewest: int, *columns: ArrayLike) -> list[Floats]:
    arrays = [np.ravel(np.asarray(column, dtype=float)) for column in columns]
    if len({array.size for array in arrays}) > 1 or arrays[0].size < fewest or not np.isfinite(arrays).all():
        raise InputError(f"kappa0 needs {fewest} records or more, with every value given for each.")
    return arrays


def kappa0_from_distance(kappa_s: ArrayLike, distance_km: ArrayLike) -> Kappa0:
    """The straight line through records' kappas, at zero distance."""
    kappas, distances = _columns(3, kappa_s, distance_km)
    if not np.ptp(distances):
        raise InputError("the records are all at one distance. Add others, nearer or farther.")
    line = Line.fit(distances, kappas)
    return Kappa0(line.b0, float(np.sqrt(line.covariance[0, 0])))


def kappa0_from_peaks(
    magnitude: ArrayLike,
    distance_km: ArrayLike,
    pga_g: ArrayLike,
    pgv_cmps: ArrayLike,
    *,
    stress_bar: float = 172.0,
    vs30_mps: float = 3000.0,
) -> Kappa0:
    """The kappa0 at which the stochastic model best follows the growth of a station's peaks with magnitude.

    Kappa holds down small earthquakes' peaks more than large ones'. Only that trend is fitted: the levels of
    PGA and PGV are free. It trades off against `stress_bar`, which the standard error does not include.
    """
    magnitudes, distances, *peaks = _columns(6, magnitude, distance_km, pga_g, pgv_cmps)
    if np.ptp(magnitudes) < 1 or not 0 <= magnitudes.min() <= 4 or min(np.min(peaks), distances.min()) <= 0:
        raise InputError(
            "kappa0 from peaks needs positive peaks and distances, and magnitudes from 0 up that span a unit or "
            "more and reach below 4. Add small earthquakes."
        )
    # The model is smooth in magnitude, so it is run at a few and interpolated.
    nodes = np.linspace(magnitudes.min(), magnitudes.max(), 16)
    shares = np.maximum(1 - np.abs(magnitudes - nodes[:, None]) / (nodes[1] - nodes[0]), 0)

    def residuals(kappa_s: float) -> Floats:
        model = rock_model(vs30_mps, kappa_s, stress_bar)
        misfit = np.log(peaks).T
        for node, share in zip(nodes, shares, strict=True):
            if (near := share > 0).any():
                misfit[near] -= share[near, None] * np.log(model.peaks((PGA, PGV), node, distances[near]))
        return misfit - misfit.mean(axis=0)

    fit = minimize_scalar(
        lambda ln: np.sum(residuals(np.exp(ln)) ** 2), bounds=np.log(_SEARCHED_KAPPAS_S), options={"xatol": 1e-3}
    )
    kappa_s = float(np.exp(fit.x))
    if not 1.02 * _SEARCHED_KAPPAS_S[0] < kappa_s < 0.98 * _SEARCHED_KAPPAS_S[1]:
        raise InputError("no kappa0 from 0.001 to 0.15 s fits these peaks. Check stress_bar and the magnitudes.")
    misfit = residuals(kappa_s)
    slope = (residuals(1.01 * kappa_s) - misfit) / (0.01 * kappa_s)
    # A record's PGA and PGV err together, so each record counts as one piece of evidence.
    return Kappa0(kappa_s, float(np.linalg.norm((slope * misfit).sum(axis=1)) / np.sum(slope**2)))
