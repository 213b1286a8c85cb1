"""The maps that `sample` and `plot` work on: a study's results, or any gridded xarray or raster file."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from geosite.errors import InputError
from geosite.grid.maps import Map
from geosite.grid.raster import Raster
from geosite.io.rasters.opening import open_raster
from geosite.outputs.catalogue import map_of, north_up, study_maps
from geosite.outputs.result import Result, ResultSource, as_result

MapSource = ResultSource | xr.Dataset | xr.DataArray


@dataclass(frozen=True, kw_only=True)
class MapSet:
    title: str
    maps: list[Map]
    arrays: dict[str, xr.DataArray]  # by the maps' names, each `north_up`
    synthetic: bool
    result: Result | None = None  # if the maps are a study's

    def band(self, name: str, number: int) -> Raster:
        """Bands are numbered from 1."""
        return open_raster(self.arrays[name], name, band=number)


def _open_raster_file(path: Path) -> xr.DataArray:
    import rioxarray

    open_raster(path, "", band=1)  # for its short errors
    bands = rioxarray.open_rasterio(path, mask_and_scale=True, chunks={"x": 1024, "y": 1024})
    assert isinstance(bands, xr.DataArray)
    if codes := sorted(int(key.removeprefix("class_")) for key in bands.attrs if re.fullmatch(r"class_\d+", key)):
        labels = [str(bands.attrs[f"class_{code}"]) for code in codes]
        bands.attrs |= {"classes": json.dumps(labels), "flag_values": codes}
    names = bands.attrs.pop("long_name", None)
    if isinstance(names, tuple) and all(names):
        bands = bands.assign_coords(band=list(names))
    if bands.sizes["band"] == 1:
        bands = bands.squeeze("band", drop=True).assign_coords(band=str(names))  # as if it had been selected
    return bands.rename(path.stem)


def _of_arrays(source: xr.Dataset | xr.DataArray) -> MapSet:
    given = [source] if isinstance(source, xr.DataArray) else source.data_vars.values()
    arrays = [north_up(array) for array in given if array.ndim >= 2]
    if not arrays:
        raise InputError("there is no map: nothing has dimensions x and y. Give a grid, or a study's results.")
    maps = [map_of(array) for array in arrays]
    title = str(source.attrs.get("title", ""))
    return MapSet(
        title=title.removesuffix(f": {maps[0].long_name}"),  # as a study's GeoTIFF has it
        maps=maps,
        arrays={each.name: array for each, array in zip(maps, arrays, strict=True)},
        synthetic="synthetic" in source.attrs,
    )


def map_set(source: MapSource) -> MapSet:
    if isinstance(source, str | os.PathLike) and Path(source).is_file():
        source = _open_raster_file(Path(source))
    if isinstance(source, xr.Dataset | xr.DataArray):
        return _of_arrays(source)
    result = as_result(source)
    maps = study_maps(result.maps, result.record["synthetic"])
    return MapSet(
        title=result.maps.attrs["title"],
        maps=maps,
        arrays={each.name: result.maps[each.name] for each in maps},
        synthetic=bool(result.record["synthetic"]),
        result=result,
    )
