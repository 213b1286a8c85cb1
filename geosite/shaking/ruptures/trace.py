"""A rupture from a fault's trace, with the dip and depths that the study gives."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.grid.crs import GEOD, LON_LAT, transform
from geosite.shaking.ruptures.rupture import Rupture
from geosite.shaking.ruptures.surfaces import below_trace, strike_deg

_COMPASS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_DEGREES_PER_POINT = 360 / len(_COMPASS)
_LEAST_ANGLE_FROM_STRIKE_DEG = 20.0


def as_azimuth_deg(direction: Any) -> Any:
    """A point of the compass as its azimuth, and anything else as it is.

    >>> as_azimuth_deg("SW"), as_azimuth_deg("north-east"), as_azimuth_deg(10)
    (225.0, 45.0, 10)
    """
    if not isinstance(direction, str):
        return direction
    letters = direction.upper().replace("-", "").replace(" ", "")
    for word in ("NORTH", "EAST", "SOUTH", "WEST"):
        letters = letters.replace(word, word[0])
    if letters not in _COMPASS:
        raise ValueError('give a point of the compass, such as "SW", or an azimuth in degrees without quotes')
    return _COMPASS.index(letters) * _DEGREES_PER_POINT


def _compass_point(azimuth_deg: float) -> str:
    return _COMPASS[round(azimuth_deg / _DEGREES_PER_POINT) % len(_COMPASS)]


def _traces(rupture: Rupture) -> list[Floats]:
    """In longitude and latitude, the longest first. Lines that meet end to end are one trace."""
    lines = shapely.get_parts(shapely.get_parts(rupture.shape))
    if not rupture.is_vector_data or (shapely.get_dimensions(lines) != 1).any() or shapely.is_closed(lines).any():
        raise InputError(
            f"{rupture.label} is not a fault's trace, so dip_deg cannot apply. Give a vector file of open lines, "
            "or remove dip_deg."
        )
    drawn = shapely.multilinestrings(shapely.force_2d(lines))
    merged = shapely.line_merge(drawn, directed=True)  # so that the side of the dip follows the drawing
    traces = []
    for line in shapely.get_parts(merged):
        x, y = shapely.get_coordinates(line).T
        traces.append(np.column_stack(transform(rupture.crs, LON_LAT, x, y)))
    return sorted(traces, key=lambda trace: -GEOD.line_length(*trace.T))


def _angle_to_the_right_deg(trace: Floats, azimuth_deg: float) -> float:
    """From the trace's strike; negative to its left."""
    return (azimuth_deg - strike_deg(trace) + 180) % 360 - 180


def _side_of_dip_deg(trace: Floats, towards_deg: float | None, label: str) -> float:
    """An azimuth on the side that the fault dips to."""
    right_deg = strike_deg(trace) + 90
    right = _compass_point(right_deg)
    left = _compass_point(right_deg + 180)
    if towards_deg is None:
        warn(
            f'{label} is taken to dip {right}, to the right of its line as drawn. If not, give dip_towards = "{left}".'
        )
        return right_deg
    angle_deg = abs(_angle_to_the_right_deg(trace, towards_deg))
    if min(angle_deg, 180 - angle_deg) < _LEAST_ANGLE_FROM_STRIKE_DEG:
        raise InputError(f'[scenario]: dip_towards points along {label}, not across it. Give "{right}" or "{left}".')
    return towards_deg


def with_dip(
    rupture: Rupture, *, dip_deg: float, towards_deg: float | None, top_km: float, bottom_km: float
) -> Rupture:
    """Each line dips at right angles to its own strike, and all dip to one side."""
    traces = _traces(rupture)
    side_deg = 0.0 if dip_deg == 90 else _side_of_dip_deg(traces[0], towards_deg, rupture.label)
    surfaces = []
    for trace in traces:
        turn_deg = 90 if _angle_to_the_right_deg(trace, side_deg) > 0 else -90
        down_dip_deg = strike_deg(trace) + turn_deg
        surfaces.append(
            below_trace(trace, dip_deg=dip_deg, towards_deg=down_dip_deg, top_km=top_km, bottom_km=bottom_km)
        )
    return replace(rupture, shape=shapely.GeometryCollection(surfaces), crs=LON_LAT, top_km=top_km)
