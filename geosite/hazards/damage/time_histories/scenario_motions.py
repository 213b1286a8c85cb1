"""Synthetic records with the duration and the spectral shape of a study's earthquake."""

from functools import partial

import numpy as np
from scipy import fft

from geosite._arrays import Floats
from geosite.hazards.damage.time_histories.demand import Demand
from geosite.hazards.damage.time_histories.motions import PERIODS_S, MotionPair
from geosite.jobs import Mapper
from geosite.shaking.records.oscillator import peak_pseudo_accelerations
from geosite.shaking.records.record import Record
from geosite.shaking.rock.stochastic import DISTANCES_KM, MAGNITUDES, StochasticModel

_DT_S = 0.005
_MATCHED_PERIODS_S = np.concatenate([[0.01], np.geomspace(0.05, 10, 47)])
_MATCHING_PASSES = 3
_MOTIONS_PER_PART = 32  # threads match the parts side by side
_KEPT_ENERGY = (0.0002, 0.999)  # the quiet ends of a record cost time, and move no building


def _ln_spectra_g(motions_g: Floats) -> Floats:
    """Motion by matched period."""
    return np.log([peak_pseudo_accelerations(motion, _DT_S, _MATCHED_PERIODS_S, 0.05) for motion in motions_g])


def _filtered(motions_g: Floats, ln_gains: Floats) -> Floats:
    """Each motion with its Fourier amplitudes raised by its gain, which is given at the matched periods.

    The peak of the ground follows from all frequencies, so it takes no gain of its own.
    """
    count = motions_g.shape[1]
    ln_periods = -np.log(np.maximum(fft.rfftfreq(count, _DT_S), 1e-6))
    at_frequencies = [np.interp(ln_periods, np.log(_MATCHED_PERIODS_S[1:]), ln_gain[1:]) for ln_gain in ln_gains]
    return fft.irfft(fft.rfft(motions_g) * np.exp(at_frequencies), count)


def _matched(target: Floats, motions_and_spectra: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """The motions and their ln spectra, brought near to the target."""
    motions_g, ln_spectra_g = motions_and_spectra
    for _ in range(_MATCHING_PASSES):
        motions_g = _filtered(motions_g, target - ln_spectra_g)
        ln_spectra_g = _ln_spectra_g(motions_g)
    return motions_g, ln_spectra_g


def _without_quiet_ends(motions_g: Floats) -> Floats:
    energy = np.cumsum((motions_g**2).sum(axis=0))
    start, end = np.searchsorted(energy, energy[-1] * np.array(_KEPT_ENERGY))
    return np.ascontiguousarray(motions_g[:, start:end])


def _target(ln_spectra_g: Floats, demand: Demand) -> Floats:
    """The mean spectrum at the buildings, continued by the motions' own shape where it is not known."""
    ln_periods = np.log(_MATCHED_PERIODS_S)
    own = ln_spectra_g.mean(axis=0)
    misfit = demand.ln_median_g.mean(axis=0) - np.interp(np.log(demand.periods_s), ln_periods, own)
    return own + np.interp(ln_periods, np.log(demand.periods_s), misfit)


def scenario_pairs(
    magnitude: float, distance_km: Floats, demand: Demand, count: int, seed: int, each: Mapper = map
) -> list[MotionPair]:
    """Records for the more shaken half of the buildings, where the damage is.

    They are matched to one smooth spectrum, as the sigma of the shaking already holds the peaks and valleys of real
    ones. Only their shape matters, since each draw scales them; the kappa is that of ordinary firm rock.
    """
    ln_shaking = demand.ln_median_g.mean(axis=1)
    more_shaken = ln_shaking >= np.median(ln_shaking)
    magnitude = float(np.clip(magnitude, *MAGNITUDES))
    usual_km = float(np.clip(np.median(distance_km[more_shaken]), *DISTANCES_KM))

    model = StochasticModel(kappa_s=0.04, stress_bar=100)
    random = np.random.default_rng(seed)
    motions_g = np.array([model.simulate(magnitude, usual_km, random, _DT_S).acceleration_g for _ in range(2 * count)])
    parts = np.split(motions_g, range(_MOTIONS_PER_PART, len(motions_g), _MOTIONS_PER_PART))
    spectra_of_parts = list(each(_ln_spectra_g, parts))
    target = _target(np.concatenate(spectra_of_parts), demand.take(more_shaken))
    matched = each(partial(_matched, target), list(zip(parts, spectra_of_parts, strict=True)))
    motions_g, ln_spectra_g = map(np.concatenate, zip(*matched, strict=True))

    ln_spectra_g[:, 0] = target[0]  # their own peak is not matched, and must not decide a scale by PGA

    name = f"synthetic M {magnitude:g} at {usual_km:.0f} km"
    records = [Record(motion, _DT_S, component=name) for motion in _without_quiet_ends(motions_g)]
    pairs = []
    for first in range(0, len(records), 2):
        ln_mean_g = ln_spectra_g[first : first + 2].mean(axis=0)
        on_all_periods = np.interp(np.log(PERIODS_S), np.log(_MATCHED_PERIODS_S), ln_mean_g)
        pairs.append(MotionPair(records[first], records[first + 1], matched_ln_spectrum_g=on_all_periods))
    return pairs
