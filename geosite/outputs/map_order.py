"""Which of a run's maps a reader sees first, in the report and in the QGIS project."""

from geosite.outputs.raster_file import WrittenRaster
from geosite.shaking.maps import SHAKING


def leading_first(files: list[WrittenRaster]) -> list[WrittenRaster]:
    """The leading map, those of hazards, those of shaking, and then those of the ground."""
    return sorted(files, key=lambda file: (not file.map.leads, not file.is_of_hazard, file.map.topic != SHAKING.topic))
