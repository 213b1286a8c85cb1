"""Equivalent-linear site response: linear analyses, repeated until each layer's properties suit its strain."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft

from geosite._arrays import Floats, Ints
from geosite.errors import InputError
from geosite.shaking.measure import Measure
from geosite.shaking.records.record import Record
from geosite.soil.column import Column
from geosite.soil.curves import at_strain
from geosite.soil.excitation import Excitation, TimeSeries, velocity_spectrum_m
from geosite.soil.waves import complex_velocity, propagate

TRUSTED_STRAIN = 0.01
_NO_STRAIN = 1e-30


@dataclass(frozen=True)
class Settings:
    """`tolerance` is the largest relative change of any modulus or damping that ends the iteration."""

    strain_ratio: float = 0.65
    tolerance: float = 0.002
    max_iterations: int = 300
    within: bool = False


def _strain_spectra(
    excitation: Excitation,
    drive: Floats,
    thickness_m: Floats,
    velocity: Floats,
    density: Floats,
    layers: Ints,
    within: bool,
) -> tuple[Floats, Floats]:
    """The surface's transfer function, and the spectra of some layers' mid-layer strain."""
    row_of = np.full(thickness_m.size, -1)
    row_of[layers] = np.arange(layers.size)
    spectra = np.empty((layers.size, drive.size), np.complex64)  # single precision halves the time of the transforms
    omega = 2 * np.pi * excitation.frequencies_hz
    surface = propagate(omega, thickness_m, 1 / velocity, density * velocity, within, drive, row_of, spectra)
    return surface, spectra


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """One analysis. `peak_strain` is the largest in any nonlinear layer, as a fraction."""

    converged: bool
    iterations: int
    peak_strain: float
    _column: Column
    _excitation: Excitation
    _within: bool
    _modulus: Floats
    _damping: Floats
    _transfer: Floats

    def __repr__(self) -> str:
        state = "converged" if self.converged else "NOT converged"
        return f"{state} after {self.iterations} iterations; peak strain {100 * self.peak_strain:.3g} %"

    def intensities(self, periods: Iterable[str | float]) -> Floats:
        """At the surface: "PGA" and 5 %-damped PSA in g, "PGV" in cm/s."""
        return self._excitation.intensities(Measure.parse_all(periods), self._transfer)

    def amplification(self, periods: Iterable[str | float]) -> Floats:
        """The surface's intensity over the input motion's."""
        measures = Measure.parse_all(periods)
        return self._excitation.intensities(measures, self._transfer) / self._excitation.intensities(measures)

    @property
    def surface(self) -> Record:
        return self._time_series().filtered(self._transfer)

    def _time_series(self) -> TimeSeries:
        if not isinstance(self._excitation, TimeSeries):
            raise InputError("random vibration theory gives peaks, not time series. Give a record as the motion.")
        return self._excitation

    def _spectra_at(self, depths_m: ArrayLike) -> tuple[Floats, Floats]:
        """Of strain and of stress in kPa. Each depth becomes the middle of a layer of no thickness."""
        column, depths = self._column, np.ravel(np.asarray(depths_m, dtype=float))
        if not (depths >= 0).all():
            raise InputError("a depth is negative or missing. Give metres below the surface.")
        if depths.max() > column.top_m[-1] + 1e-6:
            raise InputError(f"a depth lies in the half-space. Give depths down to {column.top_m[-1]:g} m.")
        distinct, asked = np.unique(depths, return_inverse=True)
        edges = np.sort(np.concatenate([column.top_m, distinct, distinct]))
        probes = np.searchsorted(edges, distinct, "right") - 2
        source = np.append(
            np.minimum(np.searchsorted(column.top_m, edges[:-1], "right") - 1, column.thickness_m.size - 1), -1
        )
        velocity = complex_velocity(column.vs_mps * np.sqrt(self._modulus), self._damping)[source]
        density, drive = column.density_kgm3[source], velocity_spectrum_m(self._excitation)
        strain = _strain_spectra(self._excitation, drive, np.diff(edges), velocity, density, probes, self._within)[1]
        return strain[asked], (strain * (density * velocity**2)[probes, None] / 1000)[asked]

    def _histories_at(self, depths_m: ArrayLike) -> tuple[Floats, Floats]:
        size = self._time_series().size
        strain, stress = self._spectra_at(depths_m)
        return fft.irfft(strain, size), fft.irfft(stress, size)

    def histories(self, depth_m: float) -> pd.DataFrame:
        """`time_s`, `strain` and `stress_kpa` at a depth; on a boundary, in the layer below it."""
        series = self._time_series()
        (strain,), (stress,) = self._histories_at(depth_m)
        return pd.DataFrame(
            {"time_s": series.record.dt_s * np.arange(series.size), "strain": strain, "stress_kpa": stress}
        )

    def peaks(self, depths_m: ArrayLike | None = None) -> pd.DataFrame:
        """Peak `strain` and `stress_kpa`, with the final `modulus_ratio` and `damping`; by default mid-sublayer."""
        column = self._column
        depths = column.top_m[:-1] + column.thickness_m / 2 if depths_m is None else np.ravel(depths_m)
        strain, stress = map(self._excitation.peaks, self._spectra_at(depths))
        layer = np.minimum(np.searchsorted(column.top_m, depths, "right") - 1, column.thickness_m.size - 1)
        table = {"depth_m": depths, "strain": strain, "stress_kpa": stress}
        return pd.DataFrame(table | {"modulus_ratio": self._modulus[layer], "damping": self._damping[layer]})


def _next_guess(found: Floats, change: Floats, last_found: Floats, last_change: Floats) -> Floats:
    """Anderson's step: the plain iteration creeps toward its fixed point, and two steps show how far that is."""
    turn = change - last_change
    reach = min(max(-(change @ turn) / max(turn @ turn, 1e-300), -0.5), 3.0)
    return found + (reach * (found - last_found)).clip(-0.3, 0.3)


def analyse(column: Column, excitation: Excitation, settings: Settings) -> Response:
    layers, drive = column.nonlinear, velocity_spectrum_m(excitation)
    curves = np.vstack([column.modulus[layers], column.damping[layers]])
    modulus, damping = column.modulus[:, 0].copy(), column.damping[:, 0].copy()

    def properties(ln_strain: Floats) -> Floats:
        return at_strain(curves, np.exp(np.concatenate([ln_strain, ln_strain])))

    guess, last = np.log(excitation.pgv_mps / column.vs_mps[layers] + _NO_STRAIN), None
    converged, iterations = False, 0
    while not converged and iterations < settings.max_iterations:
        used, iterations = properties(guess), iterations + 1
        modulus[layers], damping[layers] = used[: layers.size], used[layers.size :]
        velocity = complex_velocity(column.vs_mps * np.sqrt(modulus), damping)
        transfer, spectra = _strain_spectra(
            excitation, drive, column.thickness_m, velocity, column.density_kgm3, layers, settings.within
        )
        strain = excitation.peaks(spectra)
        found = np.log(settings.strain_ratio * strain.astype(float) + _NO_STRAIN)
        suited, step = properties(found), (found, found - guess)
        converged = bool((np.abs(suited - used) <= settings.tolerance * suited).all())
        # The first guess is too rough to extrapolate from.
        guess, last = _next_guess(*step, *last) if last and iterations > 2 else found, step
    peak_strain = float(strain.max(initial=0.0))
    return Response(converged, iterations, peak_strain, column, excitation, settings.within, modulus, damping, transfer)
