"""A Vs30 grid for ShakeMap."""

import math

import numpy as np
import xarray as xr

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, about, warn
from geosite.grid.crs import LON_LAT, centre_of, wrap_longitude
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.io.rasters.opening import InputRaster, open_raster
from geosite.outputs.result import Result

_MOST_CELLS = 25_000_000
_METRES_PER_DEGREE = 111_200
_STEPS_PER_DEGREE = 36_000  # the spacing is a whole number of tenths of an arc-second
_ROWS_AT_ONCE = 128
_WATER_VS30_MPS = 600.0  # as in the USGS's global grid


def _nodes(vs30: InputRaster) -> tuple[Floats, Floats]:
    """Longitudes and latitudes about as fine as the map."""
    lon, lat = vs30.extent.in_crs(LON_LAT)
    lon = wrap_longitude(lon, centre_of(lon, lat)[0] - 180)
    finest_step = math.sqrt(np.ptp(lon) * np.ptp(lat) / _MOST_CELLS)
    wanted_step = max(vs30.transform.a / _METRES_PER_DEGREE, finest_step)
    step = math.ceil(wanted_step * _STEPS_PER_DEGREE) / _STEPS_PER_DEGREE

    def spanning(degrees: Floats) -> Floats:
        return step * np.arange(math.floor(degrees.min() / step), math.ceil(degrees.max() / step) + 1)

    return spanning(lon), spanning(lat)


def _onto_the_map(nodes: Sites, vs30: InputRaster) -> tuple[Sites, Mask]:
    """The grid's corners reach past a projected map. Nodes there move to its edge; the mask says which."""
    x, y = nodes.in_crs(vs30.crs)
    rows, columns = vs30.shape
    cell = vs30.transform
    within_x = np.clip(x, cell.c + cell.a / 1000, cell.c + cell.a * (columns - 1 / 1000))
    within_y = np.clip(y, cell.f + cell.e * (rows - 1 / 1000), cell.f + cell.e / 1000)
    return Sites(within_x, within_y, vs30.crs), (within_x != x) | (within_y != y)


def _filling_note(extended: Mask, empty: Mask) -> str:
    notes = []
    if empty.any():
        notes.append(
            f"{empty.sum():,} of {empty.size:,} nodes ({about(empty.mean())}) have no Vs30 on the map, and get "
            f"{_WATER_VS30_MPS:g} m/s, as water does in the USGS's grid. If they are land, add a layer for them."
        )
    if extended.any():
        notes.append(
            f"{extended.sum():,} of {extended.size:,} nodes ({about(extended.mean())}) lie past the map's edge, "
            "and get the Vs30 at that edge."
        )
    return " ".join(notes)


def shakemap_grid(result: Result) -> xr.Dataset:
    """In the layout of a GMT grid. It has no NaN, which ShakeMap would turn into NaN ground motion."""
    if "vs30" not in result.maps:
        raise InputError("these results have no Vs30 map, as none of their layers carries Vs30. Export to openquake.")
    vs30 = open_raster(result.maps.vs30, "vs30")
    lon, lat = _nodes(vs30)
    values = np.empty((lat.size, lon.size), np.float32)
    past_edge = np.empty(values.shape, bool)
    for rows in np.array_split(np.arange(lat.size), math.ceil(lat.size / _ROWS_AT_ONCE)):
        nodes, moved = _onto_the_map(Sites(np.tile(lon, rows.size), np.repeat(lat[rows], lon.size), LON_LAT), vs30)
        values[rows] = nearest(vs30, nodes).reshape(rows.size, -1)
        past_edge[rows] = moved.reshape(rows.size, -1)
    empty = np.isnan(values)
    if empty.all():
        raise InputError("the Vs30 map of these results is empty. Run the study with bounds that its layers cover.")
    values[empty] = _WATER_VS30_MPS
    note = _filling_note(extended=past_edge & ~empty, empty=empty)
    if note:
        warn(f"vs30.grd: {note}")
    return xr.Dataset(
        {"z": (("y", "x"), values, {"long_name": "Vs30", "units": "m/s"})},
        coords={"x": ("x", lon, {"units": "degrees_east"}), "y": ("y", lat, {"units": "degrees_north"})},
        attrs={"Conventions": "COARDS", "title": result.maps.attrs["title"], "comment": note},
    )
