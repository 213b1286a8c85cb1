"""Every band of every map, with its legend, in as many cells as the page has room for."""

import math
import re
from dataclasses import dataclass

from geosite._arrays import Floats
from geosite.grid.maps import Classes
from geosite.jobs.workers import Workers
from geosite.outputs.bands import Band, ReadPlane
from geosite.outputs.explorer.packing import Json, PackedBand, Strips
from geosite.outputs.explorer.thinning import Thinning
from geosite.outputs.legends import Legend
from geosite.outputs.page.spread import quoted_first
from geosite.outputs.raster_file import WrittenRaster

MOST_BYTES = 6_000_000
_MOST_VALUES = 40_000_000  # in all bands together, which bounds the time that packing takes
_MOST_CELLS = 4_000_000  # of a band, which a phone must unpack and colour
_MOST_CELLS_ACROSS = 8192  # of a canvas


def _legend(legend: Legend) -> Json:
    stops = [vars(stop) | {"value": stop.value if math.isfinite(stop.value) else None} for stop in legend.stops]
    return {"stops": stops, "classed": legend.classed, "stepped": legend.stepped, "onlyValue": legend.only_value}


def _period_s(band_name: str) -> float | None:
    period = re.fullmatch(r"\w+\(([\d.e+-]+)\)", band_name)
    return float(period[1]) if period else None


def _band(band: Band, cells: Json) -> Json:
    return {
        "name": band.name,
        "label": band.label,
        "caption": band.caption,
        "unit": band.unit,
        "period": _period_s(band.name),
        "legend": _legend(band.legend),
        "cells": cells,
    }


def _opening(bands: list[Band]) -> int:
    """The place of the band that a map opens on."""
    names = [band.name for band in bands]
    return names.index(quoted_first(bands[0].map, names)[0])


def _packed_bands(files: list[WrittenRaster], thinning: Thinning, workers: Workers) -> dict[ReadPlane, PackedBand]:
    """By their planes."""
    bands = {plane: band for file in files for plane, band in zip(file.planes, file.bands, strict=True)}

    def packed(plane: ReadPlane) -> PackedBand:
        band = bands[plane]
        return PackedBand.of(thinning.read(plane), band.map.band_colours.get(band.name, band.map.colours))

    return dict(zip(bands, workers.all(packed, list(bands)), strict=True))


def _map(file: WrittenRaster, packed: dict[ReadPlane, PackedBand], strips: Strips) -> Json:
    described = file.map
    bands = file.bands
    return {
        "name": described.name,
        "title": described.title,
        "dimension": None if described.bands is None else described.bands.name,
        "hasClasses": isinstance(described.colours, Classes),
        "opening": _opening(bands),
        "bands": [_band(band, strips.add(packed[plane])) for band, plane in zip(bands, file.planes, strict=True)],
    }


def _least_step(shape: tuple[int, int], band_count: int) -> int:
    most_cells = min(_MOST_CELLS, _MOST_VALUES / band_count)
    return math.ceil(max(math.sqrt(math.prod(shape) / most_cells), max(shape) / _MOST_CELLS_ACROSS))


@dataclass(frozen=True, eq=False, kw_only=True)
class PackedMaps:
    maps: list[Json]
    strips: Strips
    step: int  # one cell is shown of each square of this many across
    opening: int  # the band of the first map that is shown first
    opening_values: Floats

    @classmethod
    def of(
        cls, files: list[WrittenRaster], shape: tuple[int, int], guides: list[WrittenRaster], workers: Workers
    ) -> "PackedMaps":
        """If the maps must be thinned, the `guides` decide which cells stay."""
        step = _least_step(shape, sum(file.map.plane_count for file in files))
        while True:
            thinning = Thinning.of(shape, step, guides)
            packed = _packed_bands(files, thinning, workers)
            strips = Strips()
            maps = [_map(file, packed, strips) for file in files]
            if strips.size <= MOST_BYTES or step >= max(shape):
                opening = _opening(files[0].bands)
                values = thinning.read(files[0].planes[opening])
                return cls(maps=maps, strips=strips, step=step, opening=opening, opening_values=values)
            step = math.ceil(step * math.sqrt(strips.size / MOST_BYTES))
