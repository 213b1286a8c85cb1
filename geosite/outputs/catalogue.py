"""Which `Map` describes an array: one of geosite's own, or one made up from the array's attributes."""

import json
from dataclasses import replace

import numpy as np
import xarray as xr

from geosite.errors import InputError
from geosite.fusion.maps import DOMINANT_LAYER
from geosite.grid.maps import SIGMA_COLOURS, Classes, Dimension, Map, Ramp
from geosite.io.rasters.arrays import with_y_and_x_last
from geosite.outputs.captions import band_caption, names_a_band
from geosite.outputs.own_maps import OWN_MAPS, maps_with_bands


def north_up(array: xr.DataArray) -> xr.DataArray:
    """With the bands first, then rows called y from the north, then columns called x from the west."""
    label = str(array.name or "the array")
    array = with_y_and_x_last(array, label)
    if array.ndim > 3:
        others = " and ".join(map(str, array.dims[:-2]))
        raise InputError(f"{label} has bands along {others}. Select along all but one of them.")
    array = array.rename({dim: axis for dim, axis in zip(array.dims[-2:], "yx", strict=True) if dim != axis})
    if array["y"][0] < array["y"][-1]:
        array = array.isel(y=slice(None, None, -1))
    if array["x"][0] > array["x"][-1]:
        array = array.isel(x=slice(None, None, -1))
    return array


def _bands(array: xr.DataArray) -> Dimension | None:
    if array.ndim < 3:
        return None
    dimension = array.dims[0]
    return Dimension(str(dimension), tuple(map(str, array[dimension].to_numpy().tolist())))


def _classes(array: xr.DataArray) -> Classes | None:
    values = list(np.ravel(array.attrs.get("flag_values", ())))
    labels = tuple(array.attrs.get("flag_meanings", "").split())
    if "classes" in array.attrs:  # the exact names, which the CF attribute cannot hold
        labels = tuple(json.loads(array.attrs["classes"]))
    if values and values == list(range(int(values[0]), int(values[0]) + len(labels))):
        return Classes(labels, first=int(values[0]))
    return None


def _selected_bands(array: xr.DataArray) -> list[str]:
    """An array of which one band was selected keeps that band's name as a coordinate."""
    return [str(coordinate.to_numpy()) for coordinate in array.coords.values() if coordinate.ndim == 0]


def _as_selected(own: Map, array: xr.DataArray) -> Map:
    selected = _selected_bands(array)
    unit = next((own.band_units[band] for band in selected if band in own.band_units), own.unit)
    colours = next((own.band_colours[band] for band in selected if band in own.band_colours), own.colours)
    band = next((band for band in selected if names_a_band(own, band)), None)
    title = own.title if band is None else band_caption(own, band)
    return replace(own, title=title, bands=_bands(array), unit=unit, colours=colours)


def _is_own_file(own: Map, array: xr.DataArray) -> bool:
    """A GeoTIFF has the long name in its title."""
    return str(array.attrs.get("title", "")).endswith(own.long_name)


def _ramp(name: str, array: xr.DataArray) -> Ramp:
    if array.attrs.get("sigma_of") == "ln":
        return SIGMA_COLOURS
    return Ramp(SIGMA_COLOURS.colour_map if name == "sigma" else "viridis")


def map_of(array: xr.DataArray) -> Map:
    """For any array that is `north_up`."""
    name = "values" if array.name is None else str(array.name)
    long_name = str(array.attrs.get("long_name", name))
    unit = str(array.attrs.get("units", "1"))
    own = OWN_MAPS.get(name)
    if own is not None and own is not DOMINANT_LAYER and (own.long_name == long_name or _is_own_file(own, array)):
        return _as_selected(own, array)
    words = long_name.replace("_", " ")
    if "long_name" in array.attrs and words.partition(" ")[0].islower():
        words = words[0].upper() + words[1:]
    return Map(
        name=name,
        title=words if unit in ("", "1") else f"{words} ({unit})",
        long_name=long_name,
        topic=long_name,
        unit=unit,
        bands=_bands(array),
        colours=_classes(array) or _ramp(name, array),
    )


def study_maps(dataset: xr.Dataset, synthetic: list[str]) -> list[Map]:
    """The maps of a study's results, without those of each layer alone."""
    names = dataset["layer"].to_numpy().tolist() if "layer" in dataset.coords else []
    bands = {name: _bands(dataset[name]) for name in OWN_MAPS if name in dataset}
    return maps_with_bands(bands, names, synthetic)
