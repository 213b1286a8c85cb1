"""What a table says of its own rows: that they are felt reports, not from the open ground, or faulty."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Mask
from geosite.errors import listing, warn
from geosite.io.tables.doubted_rows import Keep, rows_to_leave_out
from geosite.io.tables.table import Table
from geosite.io.tables.words_in_cells import NO, YES, cell_words, has_word, is_word

_DEEPEST_SURFACE_SENSOR_M = 5.0  # vaults and postholes are shallower
_METRES_PER_FOOT = 0.3048
_OF_SENSOR = r"((station|sta|st|sensor|instrument|inst|site|data|record|obs|observation)_?)"
_NOT_IN_THE_OPEN = (
    r"bore_?hole|down_?hole|building|bldg|basement|roof|structure|structural|dam|bridge|tunnel|"
    r"pozzo|edificio|forage|b[aâ]timent|bohrloch|geb[aä]ude"
)
_FAULTY = r"clip|clipped|clipping|saturated|dead|faulty|broken|malfunction\w*|glitch|outlier|unusable"
_QUALITY = (
    _OF_SENSOR + r"?((quality|qual|qc|qa)(_?(flag|class|code))?|flags?)|(pga|pgv|p?sa_?[\d.]+|spectra_quality)_flag"
)
_UNMARKED = r"|0|ok|good|none|pass|passed|valid|false|no|999"


@dataclass(frozen=True, kw_only=True)
class _Sign:
    """Cells that disqualify their rows, in columns of certain names."""

    columns: str
    cells: Callable[[str], bool]


_FELT_REPORTS = (
    _Sign(
        columns=_OF_SENSOR + r"?(type|kind|category|source|network|net|id|code)(_?code)?|netid|agency|references?",
        cells=has_word(r"macro_?s[ei]+smic\w*|dyfi|ciim|did_you_feel_it|felt_reports?|non_?instrumental"),
    ),
    _Sign(
        columns=_OF_SENSOR + r"?(type|kind|category|source|network|net)(_?code)?|netid",
        cells=is_word(r"intensity|mmi|felt|ems_?98|mcs"),
    ),
    _Sign(columns=r"instrument_?type|insttype", cells=is_word("observed")),
    _Sign(columns=r"(is_)?(macroseismic|dyfi|felt_report)", cells=is_word(YES)),
    _Sign(columns=r"(is_)?instrumental", cells=is_word(NO)),
)
_NOT_ON_OPEN_GROUND = (
    _Sign(
        columns=rf"{_OF_SENSOR}?(housing|installation|placement|siting|mounting)(_type)?|instloc|"
        r"(station|sensor|instrument)_?type|(sensor|instrument)_?(location|position)|cosmos_station_type",
        cells=has_word(_NOT_IN_THE_OPEN, unless=r"free_?field|small|shelter|near|close|outside|(1|one)_stor\w+"),
    ),
    _Sign(columns=r"type|location|position|level|sensor", cells=is_word(rf"(in_)?({_NOT_IN_THE_OPEN})")),
    _Sign(columns=r"housing(_code)?", cells=is_word("bui|his|dam|bri|wel|gal")),  # as ESM shortens them
    _Sign(columns=r"gmx_?s?_c1", cells=is_word("[cdefg]")),  # NGA's letters for basements, tall and buried structures
    _Sign(columns=r"channel|component|chan", cells=is_word("(ns|ew)1")),  # KiK-net's borehole channels
    _Sign(columns=r"((is|in)_)?(bore_?hole|down_?hole)|in_(building|structure)", cells=is_word(YES)),
    _Sign(columns=r"(is_)?(free_?field|surface)", cells=is_word(NO)),
)
_VERTICAL = (
    _Sign(
        columns=r"channel|chan|component|comp|orientation", cells=is_word(r"z|up|u_?d[12]?|vert|vertical|[behs][ghln]z")
    ),
)
_FLAGGED = (
    _Sign(
        columns=rf"{_QUALITY}|{_OF_SENSOR}?status",
        cells=has_word(rf"{_FAULTY}|bad|poor|reject\w*|fail\w*|invalid|noisy|spikes?|incomplete", unless="not?"),
    ),
    _Sign(columns=r"comments?|notes?|remarks?", cells=has_word(_FAULTY, unless="not?|sea|end")),
    _Sign(
        columns=r"(is_|has_)?(problems?|faulty|bad|clipped|dead|rejected|excluded?|outlier|flagged)(_flag)?",
        cells=lambda words: not re.fullmatch(rf"{_UNMARKED}|{NO}", words),
    ),
    _Sign(columns=r"late_(s_)?trigger(ed)?(_flag)?(_01)?", cells=is_word(YES)),
    _Sign(columns=r"(is_)?(usable|valid|use|good|ok|accepted)", cells=is_word(NO)),
)

_Found = Iterator[tuple[str, Mask]]  # a column, and the rows that it disqualifies


def _signs_in(table: Table, signs: tuple[_Sign, ...]) -> _Found:
    for sign in signs:
        for column in table.matching(sign.columns):
            yield column, np.array([sign.cells(words) for words in cell_words(table, column)])


def _deep_sensors(table: Table) -> _Found:
    depth = r"(sensor|instrument|inst|station|sta|st|installation|burial)_?depth"
    for unit, metres in (("(_m)?", 1.0), ("_(ft|feet)", _METRES_PER_FOOT)):
        for column in table.matching(depth + unit):
            yield column, np.abs(table.numbers(column)) * metres > _DEEPEST_SURFACE_SENSOR_M


def _rare_marks(table: Table) -> _Found:
    """A flag column that is blank or 0 in most rows marks faults in the others, whatever its codes are."""
    for column in table.matching(_QUALITY):
        marked = np.array([not re.fullmatch(_UNMARKED, words) for words in cell_words(table, column)])
        if "flag" in column.casefold() and marked.mean() < 0.5:
            yield column, marked


def _without(table: Table, found: list[tuple[str, Mask]], reason: str, keep: Keep | None) -> Table:
    doubted = np.zeros(len(table), dtype=bool)
    evidence: Counter[str] = Counter()
    for column, rows in found:
        evidence.update(f"{column} = {cell}" for cell in np.array(table.texts(column))[rows & ~doubted])
        doubted |= rows
    commonest = listing((words for words, _ in evidence.most_common()), 4)
    doubts = dict.fromkeys(np.flatnonzero(doubted).tolist(), "")
    return table.take(~rows_to_leave_out(table, doubts, f"{reason} ({commonest})", keep))


def _warn_of_unknown_codes(table: Table, understood: set[str]) -> None:
    for column in table.matching(_QUALITY):
        codes = sorted(set(table.texts(column)) - {""})
        is_marked = any(not re.fullmatch(_UNMARKED, words) for words in cell_words(table, column))
        if column not in understood and len(codes) > 1 and is_marked:
            warn(
                f"{table.label}: the codes of {column} ({listing(codes)}) are not understood, so they leave no row "
                "out. If some mean a fault, remove those rows, or mark them in a column named problem."
            )


def sound_recordings(table: Table, keep: Keep | None) -> Table:
    """The rows that, by the table's own account, are sound recordings of the open ground. Others are named."""
    table = _without(table, list(_signs_in(table, _FELT_REPORTS)), "is a felt report and no recording", keep)
    table = _without(table, list(_signs_in(table, _VERTICAL)), "is of vertical motion", keep)
    misplaced = [*_deep_sensors(table), *_signs_in(table, _NOT_ON_OPEN_GROUND)]
    table = _without(table, misplaced, "is from a sensor in a borehole, building or other structure", keep)
    flagged = [*_signs_in(table, _FLAGGED), *_rare_marks(table)]
    _warn_of_unknown_codes(table, understood={column for column, rows in flagged if rows.any()})
    return _without(table, flagged, "is flagged as faulty", keep)
