"""What other programs keep beside a file, and would apply to its successor: statistics, overviews, a database's log."""

from collections.abc import Iterable
from pathlib import Path

from geosite.io.vectors.geopackage import SQLITE_SIDECARS

_OF_GEOTIFF = (".aux.xml", ".ovr")
_ENDINGS = {".tif": _OF_GEOTIFF, ".tiff": _OF_GEOTIFF, ".nc": (".aux.xml",), ".gpkg": SQLITE_SIDECARS}


def sidecars(names: Iterable[str]) -> list[str]:
    """
    >>> sidecars(["depth.TIFF", "sites.csv"])
    ['depth.TIFF.aux.xml', 'depth.TIFF.ovr']
    """
    return [name + ending for name in names for ending in _ENDINGS.get(Path(name).suffix.lower(), ())]


def remove_sidecars(folder: Path, names: Iterable[str]) -> None:
    """Of files that have just been replaced."""
    for sidecar in sidecars(names):
        (folder / sidecar).unlink(missing_ok=True)
