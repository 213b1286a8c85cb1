"""Tables of near-fault record pairs, each with its fault's strike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from geosite.errors import InputError, concerning, warn
from geosite.hazards.liquefaction.directivity.pulse import normal_and_parallel
from geosite.io.tables.table import Table
from geosite.shaking.records.record import Record
from geosite.shaking.records.stations import Components, file_cells, read_cell_records, units_by_row


@dataclass(frozen=True)
class FaultPair:
    """A recording turned to its fault's strike. `place` is its row, as messages call it."""

    place: str
    file: str
    magnitude: float
    normal: Record
    parallel: Record


def _numbers(table: Table, what: str, pattern: str) -> np.ndarray:
    column = table.find(what, pattern)
    return table.numbers(column) if column else np.full(len(table), np.nan)


def _oriented(horizontals: list[Record], azimuths_deg: list[float]) -> list[Record]:
    """Channels called h1 and h2 go by their names, others by their order."""
    if [channel.component.casefold() for channel in horizontals] == ["h2", "h1"]:
        horizontals = horizontals[::-1]
    oriented = []
    for channel, stated in zip(horizontals, azimuths_deg, strict=False):
        own = stated if channel.azimuth_deg is None else channel.azimuth_deg
        if np.isnan(own):
            raise InputError("a component has no azimuth. Fill in h1_azimuth_deg and h2_azimuth_deg.")
        if abs((own - stated + 180) % 360 - 180) > 1:
            raise InputError(
                f"component {channel.component} points to {own:g}°, but the table says {stated:g}°. Correct one."
            )
        oriented.append(replace(channel, azimuth_deg=own))
    return oriented + horizontals[2:]


def fault_pairs(table: Table) -> Iterator[FaultPair]:
    """Rows without a file or a strike are skipped, with a warning each."""
    files = file_cells(table)
    if not files:
        raise InputError(f"{table.label}: no column names the records. Add one called file.")
    strike_column = table.require("the fault's strike", "(fault_)?strike(_deg|_degrees)?")
    strikes_deg = table.numbers(strike_column)
    azimuths_deg = np.array([_numbers(table, f"h{i}'s azimuth", f"(h{i}_azimuth|azimuth_h?{i})(_deg)?") for i in "12"])
    table.refuse(np.fmax.reduce(np.abs([strikes_deg, *azimuths_deg])) > 360, "an angle is beyond 360°. Correct it.")
    if np.isnan(strikes_deg).all():
        raise InputError(f"{table.label}: {strike_column} is missing in every row. Give the fault's strike in degrees.")
    magnitudes = _numbers(table, "the magnitude", "mw|magnitude")
    units = units_by_row(table)
    for row, cells in enumerate(files):
        name = " ".join(filter(None, cells))
        place = f"{table.label}, row {table.row_numbers[row]}"
        if name:
            place += f" ({name})"
        if not name or np.isnan(strikes_deg[row]):
            warn(f"{place} is skipped: it has no {'strike' if name else 'file'}.")
            continue
        with concerning(place):
            channels = read_cell_records(cells, table.folder, units[row])
            horizontals = [channel for channel in channels if not channel.vertical]
            first, second = Components.of(_oriented(horizontals, azimuths_deg[:, row].tolist())).horizontals
            normal, parallel = normal_and_parallel(first, second, strikes_deg[row])
        yield FaultPair(place=place, file=name, magnitude=magnitudes[row], normal=normal, parallel=parallel)
