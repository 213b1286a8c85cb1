"""Finding ShakeMap's grid.xml and uncertainty.xml, plain or compressed."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from geosite.errors import InputError, listing
from geosite.io.text import first_bytes, read_text
from geosite.shaking.shakemap.grid_xml import GridXml, parse_grid_xml

GRID = "grid"
UNCERTAINTY = "uncertainty"
_ENDINGS = (".xml", ".zip", ".gz")


def is_grid_xml(source: Any) -> bool:
    """As opposed to rasters."""
    if not isinstance(source, Path):
        return False
    return source.suffix.lower() in _ENDINGS or (source.is_file() and b"<shakemap_grid" in first_bytes(source))


@contextmanager
def _unpacking(path: Path) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError):
        raise InputError(f"{path.name} is cut short, damaged or locked. Download it again, or unpack it.") from None


def _is_zip(path: Path) -> bool:
    return first_bytes(path, 2) == b"PK"


def _xml_members(path: Path) -> list[PurePosixPath]:
    """Without the hidden files that macOS adds."""
    with _unpacking(path), zipfile.ZipFile(path) as archive:
        members = map(PurePosixPath, archive.namelist())
    return [member for member in members if member.suffix.lower() == ".xml" and not member.name.startswith(".")]


def _member(path: Path, wanted: str) -> str:
    """The one with that word in its name, or the only XML file."""
    members = _xml_members(path)
    exact = [member for member in members if member.stem.lower() == wanted]  # ShakeMap 3.5 has a rock_grid.xml too
    candidates = exact or [member for member in members if wanted in member.name.lower()] or members
    if len(candidates) != 1:
        held = f"several XML files ({listing(candidates)})" if candidates else "no XML file"
        raise InputError(f"{path.name} holds {held}. Unpack it, and name ShakeMap's {wanted}.xml.")
    return str(candidates[0])


def _decoded(raw: bytes) -> str:
    """Only the name of the place can be other than ASCII, and it is not used."""
    is_utf_16 = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
    return raw.decode("utf-16" if is_utf_16 else "utf-8-sig", errors="replace")


def read_grid_xml(path: Path, wanted: str) -> GridXml:
    """`wanted` is GRID or UNCERTAINTY, for an archive that holds both."""
    if _is_zip(path):
        member = _member(path, wanted)
        with _unpacking(path), zipfile.ZipFile(path) as archive:
            raw = archive.read(member)
        return parse_grid_xml(_decoded(raw), f"{PurePosixPath(member).name} in {path.name}")
    if first_bytes(path, 2) == b"\x1f\x8b":
        with _unpacking(path):
            raw = gzip.decompress(path.read_bytes())
        return parse_grid_xml(_decoded(raw), path.name)
    return parse_grid_xml(read_text(path), path.name)


def uncertainty_beside(grid: Path) -> Path | None:
    """In the grid's own archive; else named as the grid is, as uncertainty_2016.xml for grid_2016.xml; else plainly."""
    if _is_zip(grid) and any(UNCERTAINTY in member.name.lower() for member in _xml_members(grid)):
        return grid
    stem = re.sub(r"(\.xml)?(\.zip|\.gz)?$", "", grid.name.lower(), count=1)
    stems = [stem.replace(GRID, UNCERTAINTY), UNCERTAINTY] if GRID in stem else [UNCERTAINTY]
    beside = {path.name.lower(): path for path in grid.parent.glob("*") if path.is_file()}
    names = (stem + ending for stem in stems for ending in (".xml", ".xml.zip", ".zip", ".xml.gz"))
    return next((beside[name] for name in names if name in beside), None)
