"""The expected peak of a random motion, from its Fourier spectrum and its duration."""

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.measure import G_CMPS2, Measure

# The levels over which the peak's distribution is summed: midpoints, in multiples of the rms.
_LEVEL_STEP = 0.05
_LEVELS = np.arange(_LEVEL_STEP / 2, 7.0, _LEVEL_STEP)
_FEWEST_ZERO_CROSSINGS = 1.33
_LEAST_MOMENT = 1e-150  # keeps a spectrum of zeros from dividing by zero


def measure_filters(measures: tuple[Measure, ...], frequencies_hz: Floats) -> Floats:
    """What turns a spectrum of acceleration in g into that of each measure, a row each."""
    from geosite.shaking.records.oscillator import transfer_function  # brings the compiler with it

    periods_s = np.array([measure.period_s for measure in measures])
    filters = np.abs(transfer_function(frequencies_hz, periods_s))
    omega = 2 * np.pi * frequencies_hz
    to_velocity_cmps = np.divide(G_CMPS2, omega, out=np.zeros(omega.shape), where=omega > 0)
    is_velocity = [measure.kind == "PGV" for measure in measures]
    filters[is_velocity] = to_velocity_cmps
    return filters


def moment_weights(frequencies_hz: Floats) -> Floats:
    """Rows that turn a squared spectrum A² into its moments 2 ∫ (2πf)^k A² df, for k = 0, 1 and 2."""
    steps_hz = np.diff(frequencies_hz, prepend=frequencies_hz[0], append=frequencies_hz[-1])
    trapezoid_weights = (steps_hz[:-1] + steps_hz[1:]) / 2
    orders = np.arange(3)[:, None]
    return 2 * trapezoid_weights * (2 * np.pi * frequencies_hz) ** orders


def _peak_factor(zero_crossings: Floats, bandwidth: Floats) -> Floats:
    """The mean of peak over rms, in Vanmarcke's (1975) distribution, which allows for peaks that come in clumps."""
    envelope_exceeds = np.exp(-(_LEVELS**2) / 2)
    starts_below = 1 - envelope_exceeds
    effective_bandwidth = bandwidth[..., None] ** 1.2
    unclumped_share = 1 - np.exp(-np.sqrt(np.pi / 2) * effective_bandwidth * _LEVELS)
    expected_passages = zero_crossings[..., None] * unclumped_share * (envelope_exceeds / starts_below)
    stays_below = starts_below * np.exp(-expected_passages)
    # The mean of a positive variable is the integral of its chance of exceeding each level.
    return (1 - stays_below).sum(axis=-1) * _LEVEL_STEP


def expected_peak(moments: Floats, duration_s: Floats | float, rms_duration_s: Floats | float) -> Floats:
    """The rms times the peak factor. `moments` has the three spectral moments on its first axis.

    The ground's `duration_s` sets the number of cycles. The energy is spread over `rms_duration_s`, which is longer
    for an oscillator that rings on.
    """
    m0, m1, m2 = np.maximum(moments, _LEAST_MOMENT)
    zero_crossings = np.maximum(duration_s * np.sqrt(m2 / m0) / np.pi, _FEWEST_ZERO_CROSSINGS)
    bandwidth = np.sqrt(np.maximum(1 - (m1 / m0) * (m1 / m2), 0.0))
    rms = np.sqrt(m0 / rms_duration_s)
    return rms * _peak_factor(zero_crossings, bandwidth)
