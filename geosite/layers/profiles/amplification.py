"""The linear amplification of measured velocity profiles, over an outcrop of the study's rock."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from geosite._arrays import Floats
from geosite.errors import listing, warn
from geosite.io.numbers_in_words import agreeing, counted
from geosite.shaking.measure import Measure
from geosite.shaking.rock.stochastic import FREQUENCIES_HZ, HARD_ROCK_KAPPA_S, StochasticModel
from geosite.soil.density import density_from_velocity_kgm3
from geosite.soil.extension import continued
from geosite.soil.profile import Profile

_FIRM_ROCK_KAPPA_S = 0.04
_SOFTEST_HARD_ROCK_MPS = 2000
# PGA and PGV have no one frequency, so they take the spectrum of a moderate earthquake nearby.
_USUAL_MAGNITUDE = 6.0
_USUAL_DISTANCE_KM = np.array([20.0])


@dataclass(frozen=True, kw_only=True)
class ProfileAmplification:
    model: Literal["impedance", "sh_wave"]
    gradient_below: bool
    kappa_s: float
    incidence_deg: float
    rock_mps: float

    @property
    def assumption(self) -> str:
        method = "the square root of impedance" if self.model == "impedance" else "plane SH waves"
        return f"Profiles amplify by {method}, over an outcrop of uniform rock of {self.rock_mps:g} m/s."

    def _at_frequencies(self, profile: Profile, frequencies_hz: Floats) -> Floats:
        whole = continued(profile, self.rock_mps, gradient=self.gradient_below)
        if self.model == "impedance":
            over_base = whole.impedance_amplification(frequencies_hz, kappa_s=self.kappa_s)
        else:
            over_base = whole.sh_amplification(frequencies_hz, incidence_deg=self.incidence_deg, kappa_s=self.kappa_s)
        rock_impedance = self.rock_mps * density_from_velocity_kgm3(np.array(self.rock_mps))
        base_impedance = whole.vs_mps[-1] * whole.density_kgm3[-1]
        return over_base * np.sqrt(rock_impedance / base_impedance)

    def _of_peaks(self, profiles: list[Profile], peaks: tuple[Measure, ...]) -> Floats:
        is_hard = self.rock_mps >= _SOFTEST_HARD_ROCK_MPS
        rock = StochasticModel(kappa_s=HARD_ROCK_KAPPA_S if is_hard else _FIRM_ROCK_KAPPA_S)
        gains = np.array([self._at_frequencies(profile, FREQUENCIES_HZ) for profile in profiles])
        on_soil = rock.peaks(peaks, _USUAL_MAGNITUDE, _USUAL_DISTANCE_KM, gains)
        return on_soil / rock.peaks(peaks, _USUAL_MAGNITUDE, _USUAL_DISTANCE_KM)

    def ln_factors(self, profiles: list[Profile], measures: tuple[Measure, ...]) -> Floats:
        """Measure by profile. A period takes the factor at its own frequency."""
        spectral = np.array([measure.kind == "SA" for measure in measures])
        factors = np.empty((len(profiles), len(measures)))
        if spectral.any():
            frequencies_hz = np.array([1 / measure.period_s for measure in measures if measure.kind == "SA"])
            factors[:, spectral] = [self._at_frequencies(profile, frequencies_hz) for profile in profiles]
        if peaks := tuple(measure for measure in measures if measure.kind != "SA"):
            factors[:, ~spectral] = self._of_peaks(profiles, peaks)
        return np.log(factors).T

    def warn_of_depth(self, profiles: list[Profile], measures: tuple[Measure, ...], label: str) -> None:
        depth_m = np.array([profile.thickness_m.sum() for profile in profiles])
        if short := (depth_m < 30 - 1e-6).sum():
            warn(
                f"{label}: {short:,} of {counted(len(profiles), 'profile')} {agreeing(short, 'ends', 'end')} "
                f"above 30 m. {agreeing(short, 'Its', 'Their')} last layer is continued to 30 m."
            )
        counts = []
        for measure in measures:
            if measure.kind == "SA":
                needed_m = np.array([profile.quarter_wavelength_m(1 / measure.period_s)[0] for profile in profiles])
                if shallow := (needed_m > depth_m).sum():
                    counts.append(f"{shallow} at {measure}")
        if counts:
            below = "a velocity that grows with depth" if self.gradient_below else "the reference rock"
            warn(
                f"{label}: profiles end above a quarter wavelength ({listing(counts)}). Below them {below} is assumed."
            )
