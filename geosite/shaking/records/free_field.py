"""Whether channels are what a map needs: the motion of open ground, at one station in one earthquake."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geosite.errors import warn
from geosite.shaking.records.record import Record


def is_dead(record: Record) -> bool:
    """Whether the channel never moves."""
    return bool(np.ptp(record.acceleration_g) == 0)


def place_of(record: Record) -> str:
    """Where the sensor is, for a message."""
    if not record.housing:
        return "at the surface"
    preposition = "in" if record.housing in ("borehole", "building") else "on"
    return f"{preposition} a {record.housing}"


def doubts_about(channels: Sequence[Record]) -> list[str]:
    """What the channels' headers say against using them as free-field motion."""
    housings = [f"was recorded {place_of(record)}" for record in channels if record.housing]
    problems = [f"is flagged in its header for {record.problem}" for record in channels if record.problem]
    return list(dict.fromkeys(housings + problems))


def mismatch_of(channels: Sequence[Record]) -> str | None:
    """How the channels' headers show that they are not one recording, if they do."""
    stated = {
        "stations": [record.station for record in channels],
        "earthquakes": [record.event for record in channels],
        "sensors": [record.location for record in channels],
    }
    for what, names in stated.items():
        distinct = {name.casefold(): name for name in names if name}
        if len(distinct) > 1:
            return f"different {what} ({'; '.join(distinct.values())})"
    return None


def without_housed(channels: Sequence[Record]) -> list[Record]:
    """The channels on open ground, if they include two horizontals; otherwise all."""
    on_ground = [record for record in channels if not record.housing]
    horizontals = [record for record in on_ground if not record.vertical]
    return on_ground if len(horizontals) >= 2 else list(channels)


def name_of(channels: Sequence[Record]) -> str:
    """What a message calls a recording whose files are not known."""
    station = channels[0].station
    return f"the record of {station}" if station else "a record"


def warn_unless_free_field(channels: Sequence[Record]) -> None:
    """For channels that the user chose, and that are about to be used as free-field motion."""
    if doubts := doubts_about(channels):
        warn(
            f"{name_of(channels)} {' and '.join(doubts)}, but is used as sound free-field motion. "
            "If that is not meant, give another record."
        )


def warn_unless_input_motion(record: Record, *, within: bool, remedy: str) -> None:
    """For the motion under a profile, which may be a borehole's if it is taken as `within`. `remedy` says how."""
    if record.housing == "borehole":
        if not within:
            warn(f"{name_of([record])} was recorded in a borehole, but is used as the motion of an outcrop. {remedy}")
        record = replace(record, housing="")
    warn_unless_free_field([record])
