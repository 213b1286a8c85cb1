"""The time series whose peaks are a record's intensity measures, and those peaks."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import Measure
from geosite.shaking.records.arguments import as_number

if TYPE_CHECKING:
    from geosite.shaking.records.oscillator import Oscillators
    from geosite.shaking.records.record import Record

_LONGEST_PERIOD_S = 1000.0  # the oscillator is followed for half a period past the end, which takes memory


def _oscillators(record: "Record", measures: tuple[Measure, ...], damping: float) -> "Oscillators":
    from geosite.shaking.records.oscillator import Oscillators  # brings the compiler

    damping = as_number(damping, "damping")
    if not 0 <= damping < 1:
        raise InputError(f"damping is {damping:g}. Give a fraction: 0.05 for 5 %.")
    periods_s = [measure.period_s for measure in measures if measure.kind == "SA"]
    if (longest_s := max(periods_s, default=0)) > _LONGEST_PERIOD_S:
        raise InputError(f"the period is {longest_s:g} s. Give it in seconds, up to {_LONGEST_PERIOD_S:g}.")
    return Oscillators(record.acceleration_g, record.dt_s, periods_s, damping)


def histories(record: "Record", measures: tuple[Measure, ...], damping: float = 0.05) -> Iterator[Floats]:
    """For each measure, the time series whose peak it is."""
    oscillators = _oscillators(record, measures, damping)
    for measure in measures:
        if measure.kind == "SA":
            yield oscillators.history(measure.period_s)
        else:
            yield record.acceleration_g if measure.kind == "PGA" else record.velocity_cmps


def intensities(record: "Record", measures: tuple[Measure, ...], damping: float = 0.05) -> Floats:
    """The largest absolute value of each of the `histories`, found without keeping them."""
    oscillators = _oscillators(record, measures, damping)

    def peak(measure: Measure) -> float:
        if measure.kind == "SA":
            return oscillators.peak(measure.period_s)
        return record.pga_g if measure.kind == "PGA" else record.pgv_cmps

    return np.array([peak(measure) for measure in measures])
