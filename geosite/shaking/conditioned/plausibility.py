"""Whether recordings can be those of the scenario's earthquake, in the unit that they were read in."""

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.grid.sites import Sites
from geosite.io.tables.doubted_rows import Keep, rows_to_leave_out
from geosite.shaking.conditioned.expectation import SATURATION_KM
from geosite.shaking.measure import G_CMPS2, G_MPS2, PGV, Measure
from geosite.shaking.scenario import Scenario
from geosite.shaking.stations.recorded_motion import RecordedMotion

_ODD_RATIO = 3.0  # of recorded to predicted motion, at the median station
_IMPOSSIBLE_RATIO = 6.0  # over four times the usual scatter between earthquakes, and short of m/s² taken for g
_WILD_RATIO = 20.0  # of one station to the others
_MOST_WILD_SHARE = 0.2
_FEWEST_TO_OUTVOTE = 3
_NEAR_KM = 100.0  # beyond, a region's own attenuation can explain a large ratio
_FEWEST_FOR_DECAY = 8
_LEAST_LN_SPREAD = 0.4  # of the predicted motion, for decay with distance to show
_LEAST_DECAY = 0.4  # as a share of the model's
_CANDIDATE_CENTRES = 5
_ELSEWHERE_KM = 25.0
_TELLING_SHARE = 2 / 3  # of the variance about the earthquake, that is left about another centre
_TELLING_DEVIANCE = 15.0  # few stations must show more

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


def _require_level_of(label: str, measure: Measure, residual: Floats, sigma: Floats, scenario: Scenario) -> None:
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


def require_level(recorded: RecordedMotion, sites: Sites, scenario: Scenario, ln_median: Floats, sigma: Floats) -> None:
    """`ln_median` and `sigma` are the model's at the stations."""
    residuals = recorded.ln_motion - ln_median
    is_near = scenario.rjb_km(sites) <= _NEAR_KM
    for row, measure in enumerate(recorded.measures):
        known = ~np.isnan(residuals[row])
        judged = known & is_near if (known & is_near).sum() >= _FEWEST_TO_OUTVOTE else known
        _require_level_of(recorded.label, measure, residuals[row, judged], sigma[row, judged], scenario)


def _lacks_decay(on_rock: Floats, expected_on_rock: Floats) -> bool:
    if expected_on_rock.std() < _LEAST_LN_SPREAD:
        return False
    (share_of_models_decay, _), covariance = np.polyfit(expected_on_rock, on_rock, 1, cov=True)
    return bool(share_of_models_decay + 2 * np.sqrt(covariance[0, 0]) < _LEAST_DECAY)


def _scatter_about_decay(on_rock: Floats, distance_km: Floats) -> float:
    """The variance about a line in log distance, which may fall but not rise."""
    ln_distance = np.log(np.hypot(distance_km, SATURATION_KM))
    ln_distance -= ln_distance.mean()
    slope = min(ln_distance @ on_rock / max(ln_distance @ ln_distance, 1e-12), 0.0)
    return float(np.var(on_rock - slope * ln_distance))


def _other_centre(on_rock: Floats, sites: Sites, scenario: Scenario) -> int | None:
    """A strongly shaken station, well away from the earthquake, from which the motion falls off far more neatly."""
    rjb_km = scenario.rjb_km(sites)
    rupture_km = 10 ** (0.59 * scenario.magnitude - 2.44)  # its length, by Wells & Coppersmith (1994)
    about_earthquake = _scatter_about_decay(on_rock, rjb_km)
    telling_share = min(_TELLING_SHARE, np.exp(-_TELLING_DEVIANCE / len(sites)))
    for station in np.argsort(-on_rock)[:_CANDIDATE_CENTRES]:
        distance_km = np.hypot(*(sites.xy - sites.xy[station]).T) / 1000
        is_elsewhere = rjb_km[station] > max(_ELSEWHERE_KM, rupture_km)
        if is_elsewhere and _scatter_about_decay(on_rock, distance_km) < telling_share * about_earthquake:
            return int(station)
    return None


def require_pattern(recorded: RecordedMotion, sites: Sites, scenario: Scenario, ln_median: Floats) -> None:
    """Recordings of an earthquake elsewhere do not weaken with distance from this one. The commonest measure tells."""
    row = (~np.isnan(recorded.ln_motion)).sum(axis=1).argmax()
    known = ~np.isnan(recorded.ln_motion[row])
    if known.sum() < _FEWEST_FOR_DECAY:
        return
    measure = recorded.measures[row]
    sites = sites.take(known)
    expected_on_rock = scenario.ln_rock_motion(measure, sites)
    on_rock = expected_on_rock + (recorded.ln_motion - ln_median)[row, known]
    if (centre := _other_centre(on_rock, sites, scenario)) is not None:
        away_km = scenario.rjb_km(sites)[centre]
        finding = f"centres on station {recorded.take(known).ids[centre]}, {away_km:.0f} km from the earthquake"
    elif _lacks_decay(on_rock, expected_on_rock):
        finding = "does not weaken with distance from the earthquake as it should"
    else:
        return
    raise InputError(
        f"{recorded.label}: the recorded {measure} {finding}, so the recordings seem to be of another earthquake. "
        "Check the file, and the epicentre or rupture. If both are right, give keep = true under [scenario]. "
        "That also keeps felt reports and faulty sensors, so take those out of the file first."
    )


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
