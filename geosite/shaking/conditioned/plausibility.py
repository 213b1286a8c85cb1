"""Whether recordings can be those of the scenario's earthquake, in the unit that they were read in."""

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.grid.sites import Sites
from geosite.io.doubted_rows import Keep, rows_to_leave_out
from geosite.shaking.measure import G_CMPS2, G_MPS2, PGV, Measure
from geosite.shaking.recorded_motion import RecordedMotion
from geosite.shaking.scenario import Scenario

_ODD_RATIO = 3.0  # of recorded to predicted motion, at the median station
_IMPOSSIBLE_RATIO = 6.0  # over four times the usual scatter between earthquakes, and short of m/s² taken for g
_WILD_RATIO = 20.0  # of one station to the others
_MOST_WILD_SHARE = 0.2
_FEWEST_TO_OUTVOTE = 3
_NEAR_KM = 100.0  # beyond, a region's own attenuation can explain a large ratio
_FEWEST_FOR_DECAY = 8
_LEAST_LN_SPREAD = 0.4  # of the predicted motion, for decay with distance to show
_LEAST_DECAY = 0.4  # as a share of the model's

_ACCELERATION_UNITS = {"m/s2": G_MPS2, "%g": 100.0, "cm/s2": G_CMPS2}


def _in_words(ln_ratio: float) -> str:
    return f"{np.exp(ln_ratio):,.1f} times" if ln_ratio > 0 else f"1/{np.exp(-ln_ratio):,.1f} of"


def _unit_advice(measure: Measure, ln_ratio: float) -> str:
    if measure == PGV:
        return "Check the unit: PGV is in cm/s unless its column names another."
    if ln_ratio < 0:
        return "Check the unit that the columns or the key unit state: the values may be in g already."
    likeliest = min(_ACCELERATION_UNITS, key=lambda unit: abs(np.log(_ACCELERATION_UNITS[unit]) - ln_ratio))
    return f'Check the unit: if the values are in {likeliest}, give unit = "{likeliest}" under [scenario].'


def _require_level(label: str, measure: Measure, residual: Floats, sigma: Floats, scenario: Scenario) -> None:
    ln_ratio = float(np.median(residual))
    finding = (
        f"{label}: the recorded {measure} is typically {_in_words(ln_ratio)} what {scenario.model.citation} "
        f"predicts for M {scenario.magnitude:g}."
    )
    # A lone station has the model's whole scatter.
    by_chance = 3 * float(np.median(sigma)) / np.sqrt(residual.size)
    if abs(ln_ratio) > max(np.log(_IMPOSSIBLE_RATIO), by_chance):
        raise InputError(
            f"{finding} {_unit_advice(measure, ln_ratio)} If the unit is right, they seem to be of another "
            "earthquake: check the magnitude and place under [scenario]."
        )
    if abs(ln_ratio) > np.log(_ODD_RATIO):
        warn(f"{finding} The map follows the recordings. Check their unit, and that they are of this earthquake.")


def _require_decay(label: str, measure: Measure, residual: Floats, ln_rock: Floats) -> None:
    """Recordings of an earthquake elsewhere do not weaken with distance from this one."""
    if residual.size < _FEWEST_FOR_DECAY or ln_rock.std() < _LEAST_LN_SPREAD:
        return
    (slope, _), covariance = np.polyfit(ln_rock, residual, 1, cov=True)
    share_of_models_decay = 1 + slope
    if share_of_models_decay + 2 * np.sqrt(covariance[0, 0]) < _LEAST_DECAY:
        raise InputError(
            f"{label}: the recorded {measure} does not weaken with distance from the earthquake as it should, so "
            "the recordings seem to be of another earthquake. Check the file, and the place under [scenario]."
        )


def require_plausible(
    recorded: RecordedMotion, sites: Sites, scenario: Scenario, ln_median: Floats, sigma: Floats
) -> None:
    """`ln_median` and `sigma` are the model's at the stations."""
    residuals = recorded.ln_motion - ln_median
    is_near = scenario.rjb_km(sites) <= _NEAR_KM
    for row, measure in enumerate(recorded.measures):
        known = ~np.isnan(residuals[row])
        _require_decay(recorded.label, measure, residuals[row, known], scenario.ln_rock_motion(measure, sites)[known])
        judged = known & is_near if (known & is_near).sum() >= _FEWEST_TO_OUTVOTE else known
        _require_level(recorded.label, measure, residuals[row, judged], sigma[row, judged], scenario)


def without_wild_stations(recorded: RecordedMotion, ln_median: Floats, keep: Keep) -> RecordedMotion:
    """A dead or mis-scaled instrument would put a hole or a peak into the map."""
    residuals = recorded.ln_motion - ln_median
    departures = np.nan_to_num(residuals - np.nanmedian(residuals, axis=1, keepdims=True))
    departures[(~np.isnan(residuals)).sum(axis=1) < _FEWEST_TO_OUTVOTE] = 0.0
    is_wild = (np.abs(departures) > np.log(_WILD_RATIO)).any(axis=0)
    if is_wild.sum() > max(1, _MOST_WILD_SHARE * len(recorded)):
        raise InputError(
            f"{recorded.label}: {is_wild.sum()} of {len(recorded)} stations depart from the others by over "
            f"{_WILD_RATIO:.0f} times: {listing(recorded.take(is_wild).ids)}. "
            "Does the file mix units or earthquakes? Give one earthquake, in one unit."
        )
    doubts = {}
    for station in np.flatnonzero(is_wild).tolist():
        worst = np.abs(departures[:, station]).argmax()
        doubts[station] = f"{recorded.measures[worst]} is {_in_words(departures[worst, station])} the expected"
    reason = f"departs from the other stations by over {_WILD_RATIO:.0f} times, allowing for distance and ground"
    return recorded.take(~rows_to_leave_out(recorded.points.table, doubts, reason, keep))
