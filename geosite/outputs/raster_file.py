"""One map as a GeoTIFF with its style."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from geosite.fusion.maps import GROUND_MAPS
from geosite.grid.grid import Grid
from geosite.grid.maps import Classes, Map, band_names
from geosite.io.geotiff.writing import CLASS_NODATA, OVERVIEWS_ABOVE_CELLS, GeoTiff
from geosite.io.results_folder import file_stem
from geosite.io.scratch_raster import ScratchRaster
from geosite.outputs.bands import Band, ReadPlane, bands_of_planes
from geosite.outputs.qgis.styles import band_renderer, style_text
from geosite.shaking.maps import SHAKING_MAPS

_LAYER_OVERVIEWS_ABOVE_CELLS = 2048**2  # these files are most of a run's bytes, and are seldom opened


@dataclass(frozen=True, eq=False)
class RasterFile:
    """The GeoTIFF of a map, or of one layer's part of it."""

    map: Map
    path: Path
    title: str
    layer: int | None = None

    @property
    def is_of_hazard(self) -> bool:
        return self.map.name not in {each.name for each in (*GROUND_MAPS, *SHAKING_MAPS)}

    @property
    def _classes(self) -> dict[int, str]:
        return self.map.colours.by_value if isinstance(self.map.colours, Classes) else {}

    @property
    def is_of_bytes(self) -> bool:
        return bool(self._classes) and min(self._classes) >= 0 and max(self._classes) < CLASS_NODATA

    def _geotiff(self, grid: Grid, tags: dict[str, object], float_dtype: str) -> GeoTiff:
        text_tags = {key: str(value) for key, value in tags.items()} | self.map.marks | {"title": self.title}
        units = [self.map.band_units.get(band, self.map.unit) for band in band_names(self.map)]
        return GeoTiff(
            grid=grid,
            bands=band_names(self.map),
            dtype="uint8" if self.is_of_bytes else float_dtype,
            classes=bool(self._classes),
            units=["" if unit == "1" else unit for unit in units],
            tags=text_tags | {f"class_{value}": label for value, label in self._classes.items()},
            overviews_above_cells=OVERVIEWS_ABOVE_CELLS if self.layer is None else _LAYER_OVERVIEWS_ABOVE_CELLS,
        )

    @property
    def _planes(self) -> range:
        """Its own, among those of its map's variable."""
        count = len(band_names(self.map))
        first = 0 if self.layer is None else self.layer * count
        return range(first, first + count)

    def write(self, grid: Grid, tags: dict[str, object], variable: ScratchRaster) -> "WrittenRaster":
        """With its style. QGIS shows one band of a raster that is opened by itself: the first."""
        geotiff = self._geotiff(grid, tags, variable.dtype.name)
        statistics = geotiff.write(self.path, partial(variable.read, planes=self._planes))
        planes: list[ReadPlane] = [partial(variable.read_plane, plane) for plane in self._planes]
        bands = bands_of_planes(self.map, grid, planes, np.array([each.extremes for each in statistics]))
        self.path.with_suffix(".qml").write_text(style_text(self.title, band_renderer(1, bands[0].legend)), "utf-8")
        return WrittenRaster(**vars(self), bands=bands, planes=planes)


@dataclass(frozen=True, eq=False, kw_only=True)
class WrittenRaster(RasterFile):
    """Its values are known, and so its bands have their legends."""

    bands: list[Band]
    planes: list[ReadPlane]  # one for each band, while the scratch raster is open


def raster_files(maps: list[Map], folder: Path, study_title: str) -> Iterator[RasterFile]:
    for each in maps:
        title = f"{study_title}: {each.long_name}"
        if each.for_each_layer is None:
            yield RasterFile(each, folder / f"{each.name}.tif", title)
            continue
        for number, layer in enumerate(each.for_each_layer.labels):
            path = folder / "layers" / f"{file_stem(layer)}.{each.name}.tif"
            yield RasterFile(each, path, f"{title}, layer {layer}", number)
