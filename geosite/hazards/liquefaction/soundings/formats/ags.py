"""The CPTs and SPT logs of an AGS4 file, with their locations, strata, laboratory tests and water."""

import re
from pathlib import Path

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.hazards.liquefaction.soundings.formats.ags_groups import Group, Groups, read_groups
from geosite.hazards.liquefaction.soundings.formats.crs_names import datum_named, grid_named
from geosite.hazards.liquefaction.soundings.formats.log import (
    Log,
    StatedPosition,
    credible_area_ratio,
    number,
    table_of,
)

_PRESSURES = {"SCPT_RES": "qc", "SCPT_QT": "qt", "SCPT_FRES": "fs", "SCPT_PWP2": "u2"}
_MIDDLE_OF_DRIVE_M = 0.3  # the blows are counted from 0.15 to 0.45 m below a test's top
_SAMPLE_WITHIN_M = 0.5
_REPORTED_REFUSAL = re.compile(r"(?i)\b(50|100)\s*(/|for|\+)|>\s*50|refus")


def _position(location: Group) -> StatedPosition | None:
    choices = [
        StatedPosition(
            x=location.first("LOCA_NATE"), y=location.first("LOCA_NATN"), crs=grid_named(location.first("LOCA_GREF"))
        ),
        StatedPosition(
            x=location.first("LOCA_LON"),
            y=location.first("LOCA_LAT"),
            crs=datum_named(location.first("LOCA_LLZ")),
            is_lon_lat=True,
        ),
        StatedPosition(
            x=location.first("LOCA_LOCX"), y=location.first("LOCA_LOCY"), crs=grid_named(location.first("LOCA_LREF"))
        ),
    ]
    given = [position for position in choices if position.is_given]
    complete = [position for position in given if position.crs is not None or position.is_lon_lat]
    return next(iter(complete + given), None)


def _shallowest(*depths_m: Floats) -> float:
    return min((depth for depth in np.concatenate(depths_m).tolist() if depth >= 0), default=np.nan)


def _struck_water_m(groups: Groups, location: str) -> float:
    """The shallowest strike, or the level that it rose to."""
    return _shallowest(groups.at(location, "WSTG").metres("WSTG_DPTH"), groups.at(location, "WSTD").metres("WSTD_POST"))


def _cone_logs(groups: Groups, location: str) -> list[Log]:
    """Pushes that follow each other down a hole are one sounding; those that overlap are one each."""
    readings = groups.at(location, "SCPT")
    pushes = readings.split_by("SCPG_TESN")
    tests = groups.at(location, "SCPG")
    if len(pushes) == 1 or np.all(np.diff(readings.metres("SCPT_DPTH")) > 0):
        return [_cone_log(groups, location, name=location, readings=readings, tests=tests)]
    return [
        _cone_log(
            groups,
            location,
            name=f"{location}/{push}",
            readings=rows,
            tests=tests.take(tests.texts("SCPG_TESN") == push),
        )
        for push, rows in pushes.items()
    ]


def _cone_log(groups: Groups, location: str, *, name: str, readings: Group, tests: Group) -> Log:
    pressures = {
        f"{column} ({readings.units[heading]})": readings.texts(heading)
        for heading, column in _PRESSURES.items()
        if readings.first(heading)
    }
    area_ratio = credible_area_ratio(number(tests.first("SCPG_CAR")))
    columns = {"depth_m": readings.metres("SCPT_DPTH"), **pressures, "area_ratio": area_ratio}
    water_m = _shallowest(tests.metres("SCPG_WAT"))
    return Log(
        name=name,
        other_names=(location,),
        readings=table_of(groups.label, columns, readings.line_numbers),
        position=_position(groups.at(location, "LOCA")),
        water_table_m=_struck_water_m(groups, location) if np.isnan(water_m) else water_m,
    )


def _strata_at(strata: Group, depths_m: Floats) -> list[str]:
    layers = list(zip(strata.metres("GEOL_TOP"), strata.metres("GEOL_BASE"), strata.texts("GEOL_DESC"), strict=True))
    return [next((words for top, base, words in layers if top <= depth < base), "") for depth in depths_m]


def _tested_at(samples: Group, results: Floats, tops_m: Floats, strata: Group) -> Floats:
    """The result of the sample nearest to each SPT, if it is near and from the same stratum."""
    specimen_m = samples.metres("SPEC_DPTH")
    sample_m = np.where(np.isnan(specimen_m), samples.metres("SAMP_TOP"), specimen_m)
    sample_strata = np.array(_strata_at(strata, sample_m), dtype=object)
    found = np.full(len(tops_m), np.nan)
    for test, stratum in enumerate(_strata_at(strata, tops_m + _MIDDLE_OF_DRIVE_M)):
        apart_m = np.abs(sample_m - tops_m[test])
        serves = (apart_m <= _SAMPLE_WITHIN_M) & ~np.isnan(results) & (sample_strata == stratum)
        if serves.any():
            found[test] = results[serves][apart_m[serves].argmin()]
    return found


def _plasticity(limits: Group) -> Floats:
    is_non_plastic = (limits.texts("LLPL_PL") == "NP") | (limits.texts("LLPL_PI") == "NP")
    stated = limits.numbers("LLPL_PI")
    index = np.where(np.isnan(stated), limits.numbers("LLPL_LL") - limits.numbers("LLPL_PL"), stated)
    return np.where(is_non_plastic, 0.0, index)


def _fines_percent(gradings: Group) -> Floats:
    stated = gradings.numbers("GRAG_FINE")
    return np.where(np.isnan(stated), gradings.numbers("GRAG_SILT") + gradings.numbers("GRAG_CLAY"), stated)


def _blow_counts(tests: Group) -> np.ndarray:
    """A test that was stopped short has no N, only a report such as "50/120mm"."""
    is_reported = np.array([bool(_REPORTED_REFUSAL.search(report)) for report in tests.texts("ISPT_REP")])
    counts = tests.texts("ISPT_NVAL")
    return np.where((counts == "") & (is_reported | (tests.numbers("ISPT_MAIN") >= 50)), "refusal", counts)


def _blow_log(groups: Groups, location: str, name: str) -> Log:
    tests = groups.at(location, "ISPT")
    tests = tests.take(np.argsort(tests.metres("ISPT_TOP"), kind="stable"))
    tops_m = tests.metres("ISPT_TOP")
    strata = groups.at(location, "GEOL")
    limits = groups.at(location, "LLPL")
    gradings = groups.at(location, "GRAG")
    columns = {
        "depth_m": tops_m,
        "n": _blow_counts(tests),
        "energy_percent": tests.texts("ISPT_ERAT"),
        "soil_class": _strata_at(strata, tops_m + _MIDDLE_OF_DRIVE_M),
        "pi": _tested_at(limits, _plasticity(limits), tops_m, strata),
        "fines_percent": _tested_at(gradings, _fines_percent(gradings), tops_m, strata),
    }
    if not tests.first("ISPT_NVAL") and tests.first("ISPT_N60"):
        columns["n60"] = tests.texts("ISPT_N60")
    water_m = _struck_water_m(groups, location)
    if not np.isnan(water_m):
        warn(f"{groups.label}: a boring's water table is its shallowest water strike, which may lie too deep.")
    return Log(
        name=name,
        other_names=(location,),
        readings=table_of(groups.label, columns, tests.line_numbers),
        position=_position(groups.at(location, "LOCA")),
        water_table_m=water_m,
    )


def read_ags(path: Path, text: str) -> list[Log]:
    groups = read_groups(path.name, text)
    with_cones = groups.locations_in("SCPT")
    logs = [log for location in with_cones for log in _cone_logs(groups, location)]
    for location in groups.locations_in("ISPT"):
        logs.append(_blow_log(groups, location, name=f"{location}/SPT" if location in with_cones else location))
    if not logs:
        raise InputError(f"{path.name} has no rows in the groups SCPT or ISPT. Give a file with CPT or SPT readings.")
    return logs
