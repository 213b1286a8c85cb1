"""The point-source stochastic model for central and eastern North America, as Boore & Campbell (2017) run it.

The source is Brune's, the path Boatwright & Seekins's (2011), and the durations and the finite-fault factor
Boore & Thompson's (2015) for stable regions.
"""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy import fft
from scipy.interpolate import RegularGridInterpolator

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.coefficients import packaged
from geosite.shaking.measure import G_MPS2, Measure
from geosite.shaking.random_vibration import expected_peak, measure_filters, moment_weights
from geosite.shaking.records.record import Record

HARD_ROCK_KAPPA_S = 0.006
MAGNITUDES = (2.0, 8.0)
DISTANCES_KM = (2.0, 1200.0)
FREQUENCIES_HZ = np.geomspace(0.002, 400.0, 1536)
_SOURCE_VS_KMPS = 3.7
_SOURCE_DENSITY_GCM3 = 2.8
_PATH_DURATION = [0, 15, 35, 50, 125, 200, 392, 600], [0, 2.6, 17.5, 25.1, 25.1, 28.5, 46.0, 69.1]  # km, s
_DAMPING = 0.05


def require_in_range(what: str, values: Floats | float, limits: tuple[float, float], unit: str = "") -> None:
    for value in np.ravel(values):
        if not limits[0] <= value <= limits[1]:
            raise InputError(
                f"{what} {value:g}{unit} is outside the range of the stochastic model. "
                f"Give {limits[0]:g} to {limits[1]:g}{unit}."
            )


def generic_site(vs30_mps: float) -> tuple[Floats, Floats]:
    table = packaged("cena_crustal_amplification.csv")
    return table["frequency_hz"].to_numpy(), table[f"{vs30_mps:.0f}"].to_numpy()


def _point_distance_km(magnitude: float, rrup_km: Floats) -> Floats:
    excess = magnitude - 5.744
    log_depth = 0.6421 + 0.43 * excess - 0.04875 * max(excess, 0) ** 2 if excess < 2 else -0.5126 + 0.235 * magnitude
    return np.hypot(rrup_km, 10**log_depth)


@cache
def _rms_duration_table() -> tuple[Floats, Floats, Floats]:
    table = packaged("stable_rms_duration.csv").sort_values(["magnitude", "distance_km"])
    magnitudes, distances = table["magnitude"].unique(), table["distance_km"].unique()
    return magnitudes, distances, table.iloc[:, 2:].to_numpy().T.reshape(7, magnitudes.size, distances.size, 1)


@dataclass(frozen=True, eq=False)
class StochasticModel:
    """`site` is frequencies and the crust's amplification at them."""

    site: tuple[Floats, Floats] = field(default_factory=lambda: generic_site(3000))
    kappa_s: float = HARD_ROCK_KAPPA_S
    stress_bar: float = 172.0

    def site_term(self, frequencies_hz: Floats) -> Floats:
        ln_amplification = np.interp(np.log(np.maximum(frequencies_hz, 1e-9)), *np.log(self.site))
        return np.exp(ln_amplification - np.pi * self.kappa_s * frequencies_hz)

    def _corner_hz(self, magnitude: Floats | float) -> Floats | float:
        return 4.906e6 * _SOURCE_VS_KMPS * (self.stress_bar / 10 ** (1.5 * magnitude + 16.05)) ** (1 / 3)

    def fourier_gs(self, frequencies_hz: Floats, magnitude: float, rrup_km: Floats | float) -> Floats:
        """The amplitude spectrum of acceleration; a row per distance if there are several."""
        f, distance = frequencies_hz, _point_distance_km(magnitude, np.asarray(rrup_km))[..., None]
        radiated = 0.55 * 0.707 * 2 / (4 * np.pi * _SOURCE_DENSITY_GCM3 * _SOURCE_VS_KMPS**3) * 1e-20
        source = 10 ** (1.5 * magnitude + 16.05) * (2 * np.pi * f) ** 2 / (1 + (f / self._corner_hz(magnitude)) ** 2)
        spreading = np.where(distance <= 50, 1 / distance, np.sqrt(50 / distance) / 50)
        path = spreading * np.exp(-np.pi * np.sqrt(f) * distance / (410 * 3.5))
        return radiated * source * self.site_term(f) * path / (100 * G_MPS2)

    def _duration_s(self, magnitude: Floats | float, distance_km: Floats) -> Floats:
        path = np.interp(distance_km, *_PATH_DURATION) + 0.111 * np.maximum(distance_km - 600, 0)
        return 1 / self._corner_hz(magnitude) + path

    def duration_s(self, magnitude: float, rrup_km: Floats | float) -> Floats:
        return self._duration_s(magnitude, _point_distance_km(magnitude, np.asarray(rrup_km)))

    def rms_duration_s(self, periods_s: Floats, magnitude: float, rrup_km: Floats) -> Floats:
        """Distance by period. The durations are interpolated, not their coefficients, which would be 2 % off."""
        magnitudes, distances, (c1, c2, c3, c4, c5, c6, c7) = _rms_duration_table()
        duration = self._duration_s(magnitudes[:, None], distances)[..., None]
        n = periods_s / duration
        ringing = 1 + c4 / (2 * np.pi * _DAMPING) * (n / (1 + c5 * n**c6)) ** c7
        ln_rms = np.log(duration * (c1 + c2 * (1 - n**c3) / (1 + n**c3)) * ringing)
        distance = np.clip(_point_distance_km(magnitude, rrup_km), distances[0], distances[-1])
        between = RegularGridInterpolator((magnitudes, np.log(distances)), ln_rms)
        return np.exp(between((np.clip(magnitude, *MAGNITUDES), np.log(distance))))

    def peaks(
        self, measures: tuple[Measure, ...], magnitude: float, rrup_km: Floats, gain: Floats | float = 1.0
    ) -> Floats:
        """Distance by measure, in g or cm/s. `gain` multiplies the spectrum at FREQUENCIES_HZ."""
        periods_s = np.array([measure.period_s for measure in measures])
        filters = measure_filters(measures, FREQUENCIES_HZ)
        power = (gain * self.fourier_gs(FREQUENCIES_HZ, magnitude, rrup_km)) ** 2
        moments = (moment_weights(FREQUENCIES_HZ)[:, None] * power) @ (filters**2).T
        duration = self.duration_s(magnitude, rrup_km)[:, None]
        rms_duration = np.where(periods_s > 0, self.rms_duration_s(periods_s, magnitude, rrup_km), duration)
        return expected_peak(moments, duration, rms_duration)

    def simulate(self, magnitude: float, rrup_km: float, random: np.random.Generator, dt_s: float) -> Record:
        """Windowed noise given the model's spectrum (Boore 2003)."""
        window_s = 2 * float(self.duration_s(magnitude, rrup_km))
        lead_s = max(1.0, 1.5 / float(self._corner_hz(magnitude)))  # room for the acausal filter, at both ends
        count = fft.next_fast_len(int((1.2 * window_s + 2 * lead_s) / dt_s), real=True)
        time = np.maximum(np.arange(count) * dt_s - lead_s, 0) / window_s
        # Saragoni & Hart's envelope: it peaks a fifth of the way along, and has fallen to 5 % at the end.
        power = -0.2 * np.log(0.05) / (1 + 0.2 * (np.log(0.2) - 1))
        noise = fft.rfft(random.standard_normal(count) * time**power * np.exp(-power * time / 0.2))
        spectrum = self.fourier_gs(fft.rfftfreq(count, dt_s), magnitude, rrup_km)
        samples = fft.irfft(spectrum * noise / np.sqrt(np.mean(np.abs(noise) ** 2)), count) / dt_s
        return Record(samples, dt_s, component=f"synthetic M {magnitude:g} at {rrup_km:g} km")
