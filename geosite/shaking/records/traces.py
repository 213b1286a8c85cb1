"""Records from ObsPy's traces, which are known by their attributes, as ObsPy is not a dependency."""

from dataclasses import replace
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, warn
from geosite.shaking.records.channels import channel, not_an_accelerogram, units_differ
from geosite.shaking.records.formats.housing import housing_at
from geosite.shaking.records.formats.parsing import search
from geosite.shaking.records.record import Record

_SAC_OTHER_QUANTITIES = {6: "displacement", 7: "velocity", 50: "a sensor's voltage"}  # by the header's idep
_SEISMOMETER_CODE = r"^[BEHS]H.$"


def _unit(trace: Any, units: str | None) -> str:
    stated = trace.stats.get("standard", {}).get("units") or trace.stats.get("units")
    if units and stated and units_differ(units, stated):
        warn(f"{trace.id} states its units as {stated}, but was read in {units}, as was asked.")
    if unit := units or stated:
        return str(unit)
    raise InputError(
        'it does not state its units. If it is acceleration, give them: --units m/s2, units="m/s2", '
        'a column units in a table of stations, or in a study { file = "...", units = "m/s2" }.'
    )


def _is_counts(samples: Floats) -> bool:
    """A digitiser's counts differ by whole numbers, even after their mean is removed."""
    steps = np.diff(samples)
    whole_steps = np.round(steps)
    return bool(whole_steps.any()) and np.allclose(steps, whole_steps, rtol=0, atol=0.01)


def _samples(trace: Any) -> Floats:
    samples = np.ma.filled(trace.data.astype(float), np.nan)  # ObsPy masks a gap
    if np.isnan(samples).any():
        raise InputError("it has gaps, and a record needs samples with none missing. Fill them, or cut it shorter.")
    if _is_counts(samples):
        raise InputError(
            "it holds a digitiser's whole counts, not acceleration. Remove the instrument's response, as with "
            'ObsPy\'s remove_response(inventory, output="ACC"), which gives m/s2.'
        )
    return samples


def _oriented(record: Record, sac_header: Any) -> Record:
    """SAC may state the angle from the vertical and the azimuth, which say more than the channel's code."""
    if sac_header.get("cmpinc") in (0, 180) and record.azimuth_deg is None and not _ends_horizontal(record):
        return replace(record, vertical=True)
    if "cmpaz" in sac_header and not record.vertical and sac_header.get("cmpinc", 90) == 90:
        return replace(record, azimuth_deg=float(sac_header["cmpaz"]) % 360)
    return record


def _ends_horizontal(record: Record) -> bool:
    """Some programs write a dip as cmpinc, so that 0 is horizontal; the channel's code then decides."""
    return record.component.upper().endswith(("1", "2", "R", "T"))


def read_trace(trace: Any, units: str | None) -> Record:
    """One trace of acceleration, in `units` or else in those that it states."""
    stats = trace.stats
    sac_header = stats.get("sac", {})
    with concerning(trace.id if trace.id.strip(".") else "the trace"):
        if quantity := _SAC_OTHER_QUANTITIES.get(sac_header.get("idep")):
            raise not_an_accelerogram(quantity)
        samples = _samples(trace)
        unit = _unit(trace, units)
        if stats.calib != 1:
            raise InputError("its calib is not 1. Multiply its data by calib if they need it, and set calib to 1.")
        record = channel(
            samples,
            unit=unit,
            dt_s=float(stats.delta),
            component=stats.channel,
            station=stats.station,
            housing=housing_at(sac_header.get("stdp", 0.0)),
            location=f"code {stats.location}" if stats.location.strip("- ") else "",
            start_time_s=float(stats.starttime),
        )
    if search(_SEISMOMETER_CODE, stats.channel):
        warn(f"{trace.id} is a seismometer's channel, and is taken as acceleration. Check that it is not velocity.")
    return _oriented(record, sac_header)
