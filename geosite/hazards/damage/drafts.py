"""For `init`: the files that hold buildings, and the keys that name their columns."""

import json
import re

from geosite.errors import InputError
from geosite.hazards.damage.buildings.exposure_columns import TAXONOMY, certain_count_column, likely_count_columns
from geosite.hazards.damage.buildings.usual_columns import OTHER_NAMES, PLAIN_NAMES
from geosite.io.found_files import Draft, FoundFile
from geosite.io.tables.points import has_positions
from geosite.io.tables.table import Table

# Patterns of plain names.
_STOREYS = "|".join(
    name.casefold().replace("_", "_?") for name in f"{PLAIN_NAMES['storeys']} {OTHER_NAMES['storeys']}".split()
)
_OF_FOOTPRINTS = "building|building_?l|building_?height|height|heightroof"  # a point's height may be its elevation
_OF_STATIONS = r"(station|sta|stn|network)(_\w+)?|vs_?30\w*|pg[av](_\w+)?"
_TOTALS = {
    "value": r"structural|total_repl_cost\w*|replacement\w*|value",
    "occupants": "night|occupants|occupants_per_asset",
}
_GRADES = "damage_grade|ems98_grade|damage_state"
_DISTRICTS = r"district|\bwards?\b|neighbou?rhood|borough"  # in a file's name


def _holds_buildings(file: FoundFile) -> bool:
    table = file.table
    if table is None:
        return False
    if file.has_polygons:
        return bool(table.matching(f"{_STOREYS}|{_OF_FOOTPRINTS}|{TAXONOMY}"))
    if not has_positions(table):
        return False
    if certain_count_column(table):
        return True
    return bool(table.matching(f"{_STOREYS}|{TAXONOMY}")) and not table.matching(_OF_STATIONS)


def _suggestion(key: str, column: str, condition: str) -> str:
    return f"{key} = {json.dumps(column, ensure_ascii=False)}   # {condition}"


def _companion_notes(file: FoundFile) -> list[str]:
    """The keys for a file of curves, of observed damage or of districts; none for any other file."""
    table = file.table
    if table is None or file.layer is not None:
        return []
    if table.matching(r"beta\w*") and table.matching(r"(slight|median)\w*"):
        return [_suggestion("fragility", file.name, "for these curves in place of time histories")]
    if table.matching(_GRADES):
        return [_suggestion("survey", file.name, "to score the map against it")]
    if file.has_polygons and table.header and re.search(_DISTRICTS, file.name.casefold()):
        names = table.matching(r"\w*name|district|ward") or table.header
        return [
            _suggestion("districts", file.name, "to total by these polygons"),
            _suggestion("district", names[0], "the column of their names"),
        ]
    return []


def _draft(file: FoundFile, table: Table) -> Draft:
    keys = file.keys("buildings")
    notes = []
    if count := certain_count_column(table):
        keys["count"] = count
    elif likely := likely_count_columns(table):
        notes.append(_suggestion("count", likely[0], "if a row stands for that many buildings"))
    if classes := table.matching(TAXONOMY):
        keys["vulnerability"] = classes[0]
    for key, pattern in _TOTALS.items():
        if columns := table.matching(pattern):
            notes.append(_suggestion(key, columns[0], "if it is the total of the row's buildings"))
    return Draft(keys, [file], tuple(notes))


def draft_buildings(files: list[FoundFile]) -> list[Draft]:
    """Each draft also claims the files that go with buildings, or districts would pass for geology."""
    drafts = []
    companions = []
    notes = []
    for file in files:
        try:
            if file.table is not None and _holds_buildings(file):
                drafts.append(_draft(file, file.table))
            elif own_notes := _companion_notes(file):
                companions.append(file)
                notes += own_notes
        except InputError:
            continue  # its columns cannot be told apart, and it is listed as not used
    return [Draft(draft.keys, [*draft.used, *companions], (*draft.notes, *notes)) for draft in drafts]
