"""The expected peak of a random motion, from its Fourier spectrum and its duration."""

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.measure import G_MPS2, Measure
from geosite.shaking.records.oscillator import transfer_function

_LEVELS = np.arange(0.025, 7.0, 0.05)  # midpoints, in multiples of the rms


def measure_filters(measures: tuple[Measure, ...], frequencies_hz: Floats) -> Floats:
    """What turns a spectrum of acceleration in g into that of each measure, a row each."""
    filters = np.abs(transfer_function(frequencies_hz, np.array([measure.period_s for measure in measures])))
    omega = 2 * np.pi * np.where(frequencies_hz > 0, frequencies_hz, np.inf)
    filters[[measure.kind == "PGV" for measure in measures]] = 100 * G_MPS2 / omega
    return filters


def moment_weights(frequencies_hz: Floats) -> Floats:
    """Rows that turn a squared spectrum into its moments 0, 1 and 2, by the trapezoidal rule."""
    steps = np.diff(frequencies_hz, prepend=frequencies_hz[0], append=frequencies_hz[-1])
    return (steps[:-1] + steps[1:]) * (2 * np.pi * frequencies_hz) ** np.arange(3)[:, None]


def expected_peak(moments: Floats, duration_s: Floats | float, rms_duration_s: Floats | float) -> Floats:
    """With Vanmarcke's (1975) peak factor. `moments` has the three moments on its first axis."""
    m0, m1, m2 = np.maximum(moments, 1e-150)
    crossings = np.maximum(duration_s * np.sqrt(m2 / m0) / np.pi, 1.33)[..., None]
    bandwidth = np.sqrt(np.maximum(1 - (m1 / m0) * (m1 / m2), 0.0))[..., None]
    exceeds = np.exp(-(_LEVELS**2) / 2)
    unclumped = 1 - np.exp(-np.sqrt(np.pi / 2) * bandwidth**1.2 * _LEVELS)
    stays_below = (1 - exceeds) * np.exp(-crossings * unclumped * (exceeds / (1 - exceeds)))
    return np.sqrt(m0 / rms_duration_s) * (1 - stays_below).sum(axis=-1) * (_LEVELS[1] - _LEVELS[0])
