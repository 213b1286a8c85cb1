"""The CRS of an input: its own, or the one that the user states for it."""

from typing import Any

from pyproj import CRS

from geosite.errors import InputError, concerning
from geosite.grid.crs import crs_name, parse_crs

STATE_THE_CRS = 'State it where you name the data: crs = "EPSG:...", as in { file = "...", crs = "EPSG:..." }'


class MissingCrsError(InputError):
    """An input does not say where its coordinates lie."""


def _agree(one: CRS, other: CRS) -> bool:
    return one.equals(other, ignore_axis_order=True) or crs_name(one) == crs_name(other)


def resolve_crs(label: str, own: Any, stated: Any) -> CRS:
    with concerning(label):
        own_crs = parse_crs(own) if own else None
        stated_crs = parse_crs(stated) if stated else None
    # A local engineering system says nothing of where the data lie.
    if own_crs is None or not (own_crs.is_projected or own_crs.is_geographic):
        if stated_crs is None:
            raise MissingCrsError(f"{label} has no CRS. {STATE_THE_CRS}.")
        return stated_crs
    if stated_crs is not None and not _agree(stated_crs, own_crs):
        raise InputError(
            f"{label} says that it is in {crs_name(own_crs)}, but crs says {crs_name(stated_crs)}. "
            "Leave crs out, or mend the file."
        )
    return own_crs
