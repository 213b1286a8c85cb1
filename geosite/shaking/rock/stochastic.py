"""The point-source stochastic model for central and eastern North America, as Boore & Campbell (2017) run it.

The source is Brune's, the path Boatwright & Seekins's (2011), and the durations and the finite-fault factor
Boore & Thompson's (2015) for stable regions.
"""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy import fft

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.coefficients import packaged
from geosite.shaking.measure import G_CMPS2, Measure
from geosite.shaking.records.record import Record
from geosite.shaking.rock.random_vibration import expected_peak, measure_filters, moment_weights

HARD_ROCK_KAPPA_S = 0.006
MAGNITUDES = (2.0, 8.0)
DISTANCES_KM = (2.0, 1200.0)
FREQUENCIES_HZ = np.geomspace(0.002, 400.0, 1536)

_SOURCE_VS_KMPS = 3.7
_SOURCE_DENSITY_GCM3 = 2.8
_RADIATION_PATTERN = 0.55
_SHARE_OF_ONE_HORIZONTAL = 0.707
_FREE_SURFACE = 2.0
_KM4_TO_CM4 = 1e20  # for the source's Vs³ times the distance

_SPREADING_HINGE_KM = 50.0
_QUALITY_AT_1_HZ = 410.0
_PATH_VS_KMPS = 3.5

_PATH_DURATION_KNOTS_KM = [0, 15, 35, 50, 125, 200, 392, 600]
_PATH_DURATIONS_S = [0, 2.6, 17.5, 25.1, 25.1, 28.5, 46.0, 69.1]
_FAR_PATH_DURATION_S_PER_KM = 0.111

_DAMPING = 0.05


def require_in_range(what: str, values: Floats | float, limits: tuple[float, float], unit: str = "") -> None:
    """Refuse values outside the model's limits. `unit` starts with its space."""
    low, high = limits
    for value in np.ravel(values):
        if not low <= value <= high:
            raise InputError(
                f"{what} {value:g}{unit} is outside the range of the stochastic model. Give {low:g} to {high:g}{unit}."
            )


def generic_site(vs30_mps: float) -> tuple[Floats, Floats]:
    """Frequencies in Hz, and the crust's amplification at them: Boore & Campbell (2017), Table 2."""
    table = packaged("cena_crustal_amplification.csv")
    return table["frequency_hz"].to_numpy(), table[f"{vs30_mps:.0f}"].to_numpy()


def _moment_dyne_cm(magnitude: Floats | float) -> Floats | float:
    return 10 ** (1.5 * magnitude + 16.05)


def _finite_fault_factor_km(magnitude: float) -> float:
    """Boore & Thompson's (2015) h: two straight lines in log h, and a parabola between them from M 5.744 to 7.744."""
    past_hinge = magnitude - 5.744
    if past_hinge <= 0:
        return 10 ** (0.6421 + 0.43 * past_hinge)
    if past_hinge < 2:
        return 10 ** (0.6421 + 0.43 * past_hinge - 0.04875 * past_hinge**2)
    return 10 ** (-0.5126 + 0.235 * magnitude)


def _point_distance_km(magnitude: float, rrup_km: Floats | float) -> Floats:
    """The distance of the point source that stands for the rupture."""
    return np.asarray(np.hypot(rrup_km, _finite_fault_factor_km(magnitude)))


def _path_term(frequencies_hz: Floats, distance_km: Floats) -> Floats:
    """Boatwright & Seekins (2011): spreading as 1/R to 50 km and as 1/√R beyond, and Q = 410 √f."""
    far_spreading = np.sqrt(_SPREADING_HINGE_KM / distance_km) / _SPREADING_HINGE_KM
    spreading = np.where(distance_km <= _SPREADING_HINGE_KM, 1 / distance_km, far_spreading)
    frequency_over_quality = np.sqrt(frequencies_hz) / _QUALITY_AT_1_HZ
    travel_time_s = distance_km / _PATH_VS_KMPS
    return spreading * np.exp(-np.pi * frequency_over_quality * travel_time_s)


def _path_duration_s(distance_km: Floats) -> Floats:
    """Boore & Thompson (2015), for stable regions."""
    past_last_knot_km = np.maximum(distance_km - _PATH_DURATION_KNOTS_KM[-1], 0)
    to_last_knot_s = np.interp(distance_km, _PATH_DURATION_KNOTS_KM, _PATH_DURATIONS_S)
    return to_last_knot_s + _FAR_PATH_DURATION_S_PER_KM * past_last_knot_km


@cache
def _rms_duration_table() -> tuple[Floats, Floats, Floats]:
    """Magnitudes, distances in km, and the coefficients c1 to c7 by magnitude and distance, with an axis for period."""
    table = packaged("stable_rms_duration.csv").sort_values(["magnitude", "distance_km"])
    magnitudes = table["magnitude"].unique()
    distances_km = table["distance_km"].unique()
    coefficients = table.loc[:, "c1":"c7"].to_numpy().T
    return magnitudes, distances_km, coefficients.reshape(7, magnitudes.size, distances_km.size, 1)


def _rms_duration_ratio(eta: Floats, coefficients: Floats) -> Floats:
    """An oscillator's rms duration over the ground's (Boore & Thompson 2015). `eta` is its period over the latter."""
    c1, c2, c3, c4, c5, c6, c7 = coefficients
    level = c1 + c2 * (1 - eta**c3) / (1 + eta**c3)
    ringing = 1 + c4 / (2 * np.pi * _DAMPING) * (eta / (1 + c5 * eta**c6)) ** c7
    return level * ringing


def _envelope(share_of_window: Floats) -> Floats:
    """Saragoni & Hart's shape, as in Boore (2003), of any height. It peaks a fifth of the way, and ends at 5 %."""
    peak_at = 0.2
    end_level = 0.05
    power = -peak_at * np.log(end_level) / (1 + peak_at * (np.log(peak_at) - 1))
    return share_of_window**power * np.exp(-power * share_of_window / peak_at)


@dataclass(frozen=True, eq=False)
class StochasticModel:
    """Ground motion as the product of source, path and site. `site` is frequencies and the crust's gain at them."""

    site: tuple[Floats, Floats] = field(default_factory=lambda: generic_site(3000))
    kappa_s: float = HARD_ROCK_KAPPA_S
    stress_bar: float = 172.0

    def site_term(self, frequencies_hz: Floats) -> Floats:
        """The crust's amplification, interpolated in logs, times exp(-π κ f)."""
        ln_site_frequencies, ln_site_amplification = np.log(self.site)
        ln_frequencies = np.log(np.maximum(frequencies_hz, 1e-9))  # a record's spectrum starts at 0 Hz
        ln_amplification = np.interp(ln_frequencies, ln_site_frequencies, ln_site_amplification)
        return np.exp(ln_amplification - np.pi * self.kappa_s * frequencies_hz)

    def _corner_hz(self, magnitude: Floats | float) -> Floats | float:
        return 4.906e6 * _SOURCE_VS_KMPS * (self.stress_bar / _moment_dyne_cm(magnitude)) ** (1 / 3)

    def _source_term_cmps(self, frequencies_hz: Floats, magnitude: float) -> Floats:
        """Brune's spectrum of acceleration at 1 km, as Boore (2003) writes it."""
        radiation = _RADIATION_PATTERN * _SHARE_OF_ONE_HORIZONTAL * _FREE_SURFACE
        medium = 4 * np.pi * _SOURCE_DENSITY_GCM3 * _SOURCE_VS_KMPS**3 * _KM4_TO_CM4
        plateau = radiation * _moment_dyne_cm(magnitude) / medium
        displacement = plateau / (1 + (frequencies_hz / self._corner_hz(magnitude)) ** 2)
        return (2 * np.pi * frequencies_hz) ** 2 * displacement

    def fourier_gs(self, frequencies_hz: Floats, magnitude: float, rrup_km: Floats | float) -> Floats:
        """The amplitude spectrum of acceleration, in g·s; a row per distance if there are several."""
        source = self._source_term_cmps(frequencies_hz, magnitude) / G_CMPS2
        path = _path_term(frequencies_hz, _point_distance_km(magnitude, rrup_km)[..., None])
        return source * self.site_term(frequencies_hz) * path

    def _point_duration_s(self, magnitude: Floats | float, distance_km: Floats) -> Floats:
        source_duration_s = 1 / self._corner_hz(magnitude)
        return source_duration_s + _path_duration_s(distance_km)

    def duration_s(self, magnitude: float, rrup_km: Floats | float) -> Floats:
        """The duration of the ground's motion: the source's plus the path's."""
        return self._point_duration_s(magnitude, _point_distance_km(magnitude, rrup_km))

    def rms_duration_s(self, periods_s: Floats, magnitude: float, rrup_km: Floats) -> Floats:
        """Distance by period. The durations are interpolated, not their coefficients, which would be 2 % off."""
        from scipy.interpolate import RegularGridInterpolator

        node_magnitudes, node_distances_km, coefficients = _rms_duration_table()
        ground_s = self._point_duration_s(node_magnitudes[:, None], node_distances_km)[..., None]
        at_nodes_s = ground_s * _rms_duration_ratio(periods_s / ground_s, coefficients)
        ln_duration_at = RegularGridInterpolator((node_magnitudes, np.log(node_distances_km)), np.log(at_nodes_s))
        distance_km = np.clip(_point_distance_km(magnitude, rrup_km), node_distances_km[0], node_distances_km[-1])
        return np.exp(ln_duration_at((np.clip(magnitude, *MAGNITUDES), np.log(distance_km))))

    def peaks(
        self, measures: tuple[Measure, ...], magnitude: float, rrup_km: Floats, gain: Floats | float = 1.0
    ) -> Floats:
        """Expected peaks, distance by measure, in g or cm/s. `gain` multiplies the spectrum at FREQUENCIES_HZ."""
        ground_power = (gain * self.fourier_gs(FREQUENCIES_HZ, magnitude, rrup_km)) ** 2
        filter_power = measure_filters(measures, FREQUENCIES_HZ) ** 2
        moments = (moment_weights(FREQUENCIES_HZ)[:, None] * ground_power) @ filter_power.T

        periods_s = np.array([measure.period_s for measure in measures])
        ground_s = self.duration_s(magnitude, rrup_km)[:, None]
        oscillator_s = self.rms_duration_s(periods_s, magnitude, rrup_km)
        rms_duration_s = np.where(periods_s > 0, oscillator_s, ground_s)
        return expected_peak(moments, ground_s, rms_duration_s)

    def simulate(self, magnitude: float, rrup_km: float, random: np.random.Generator, dt_s: float) -> Record:
        """A synthetic record: windowed noise that is given the model's spectrum (Boore 2003)."""
        window_s = 2 * float(self.duration_s(magnitude, rrup_km))
        lead_s = max(1.0, 1.5 / float(self._corner_hz(magnitude)))  # room for the acausal filter, at both ends
        count = fft.next_fast_len(int((1.2 * window_s + 2 * lead_s) / dt_s), real=True)
        since_onset_s = np.maximum(np.arange(count) * dt_s - lead_s, 0)

        noise = fft.rfft(random.standard_normal(count) * _envelope(since_onset_s / window_s))
        unit_noise = noise / np.sqrt(np.mean(np.abs(noise) ** 2))
        spectrum_gs = self.fourier_gs(fft.rfftfreq(count, dt_s), magnitude, rrup_km)
        samples_g = fft.irfft(spectrum_gs * unit_noise, count) / dt_s
        return Record(samples_g, dt_s, component=f"synthetic M {magnitude:g} at {rrup_km:g} km")
