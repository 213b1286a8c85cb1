"""Files that are given for a table and are something else: what each is called, and what to do about it."""

import re
import zipfile
from pathlib import Path
from typing import NamedTuple

from geosite.errors import InputError


class _Format(NamedTuple):
    name: str
    remedy: str


_SAVE_AGAIN = "Open it in a spreadsheet, and save it as .xlsx or CSV."
_COPY_OUT = "Copy its table into a spreadsheet, and save that as .xlsx or CSV."
_EXPORT = "Export its values as CSV, with the columns' names in the first row."
_UNPACK = "Unpack it, and give the table that it holds."
_EXPORT_READINGS = (
    "Export it as CSV with a row for each reading and the columns id, lon, lat, depth_m, and qc_mpa and fs_kpa (or n)."
)

_RASTER = _Format("a raster", "Give a table or a layer of points here, and the raster to a key that takes one.")
_WORD = _Format("a Word document", _COPY_OUT)
_OLD_EXCEL = _Format("an Excel 97-2003 workbook (.xls), or one with a password", _SAVE_AGAIN)

_BY_FIRST_BYTES = {
    rb"%PDF-": _Format("a PDF document", _COPY_OUT),
    rb"\{\\rtf": _Format("an RTF document", _COPY_OUT),
    rb"II[*+]\x00|MM\x00[*+]|DS[BR]B|EHFA_HEADER": _RASTER,
    rb"CDF[\x01\x02\x05]|\x89HDF": _Format("a NetCDF or HDF5 file", _EXPORT),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": _Format("a picture", "Give the table that it shows, as .xlsx or CSV."),
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": _Format("a compressed archive", _UNPACK),
    rb"LASF": _Format("a LAS point cloud", _EXPORT),
    rb"MATLAB \d": _Format("a MATLAB file", _EXPORT),
    rb"\x93NUMPY": _Format("a NumPy file", _EXPORT),
    rb"....Standard (Jet|ACE) DB": _Format("an Access database, as gINT writes them", _EXPORT),
    rb"SQLite format 3": _Format("an SQLite database under another ending", "End its name with .gpkg or .sqlite."),
    rb"\x00\x00\x27\x0a": _Format("a part of a shapefile", "Give the file that ends in .shp."),
}
_BY_ZIP_MEMBER = {
    "word/document.xml": _WORD,
    "xl/workbook.bin": _Format("a binary Excel workbook (.xlsb)", _SAVE_AGAIN),
    "content.xml": _Format("an OpenDocument file (.ods or .odt)", _COPY_OUT),
    "Index/Document.iwa": _Format("an Apple Numbers or Pages file", "Export it as .xlsx or CSV."),
    "doc.kml": _Format("a KMZ file", "Unpack it as a ZIP archive, and give its doc.kml."),
}
_BY_FIRST_TEXT = {
    r"#\s*GEFID\s*=": _Format("a GEF file", _EXPORT_READINGS),
    r'"?GROUP"?,"?\w{4}"?,*\s*\n"?HEADING': _Format("an AGS4 file", _EXPORT_READINGS),
    r'"\*\*\w{4}"': _Format("an AGS3 file", _EXPORT_READINGS),
    r"<.*broservices\.nl": _Format("a BRO XML file", _EXPORT_READINGS),
    r"<.*diggsml\.org": _Format("a DIGGS XML file", _EXPORT_READINGS),
    r'"?File name:?"?\t.*UTM.*Tip Resistance': _Format("a USGS CPT file", _EXPORT_READINGS),
    r"(#[^\n]*\n\s*)*~V": _Format("a LAS well log", _EXPORT),
    r"version https://git-lfs": _Format("a Git LFS pointer in place of the data", "Fetch them with git lfs pull."),
    r"(<\?xml[^>]*>\s*)?<(!doctype html|html|table)": _Format("a web page (HTML)", _COPY_OUT),
    r"<(\?xml|[\w:]+(\s+[\w:]+=|>\s*<))": _Format("an XML file", _EXPORT),
    r'\{\s*"|\[\s*[\[{]': _Format("a JSON file", f"{_EXPORT} GeoJSON needs the ending .geojson."),
    r"ncols\s+\d+\s+nrows\s|DSAA\s": _RASTER,
}
_PLAIN_JSON = _Format("JSON without features, and not GeoJSON", _EXPORT)
_BY_SUFFIX = {".xls": _OLD_EXCEL, ".ods": _BY_ZIP_MEMBER["content.xml"], ".hgt": _RASTER, ".doc": _WORD}
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # of Microsoft Office before 2007, and of its encrypted files since
_ZIP = b"PK\x03\x04"
_TEXT_JUDGED = 5000


def _refusal(path: Path, kind: _Format) -> InputError:
    return InputError(f"{path.name} is {kind.name}, which is not read as a table. {kind.remedy}")


def _zip_members(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        raise InputError(f"{path.name} is cut short or damaged. Copy it again, or save it again.") from None


def is_workbook(path: Path, head: bytes) -> bool:
    """Whether a file that begins with `head` is an .xlsx workbook, whatever it is called."""
    return head.startswith(_ZIP) and "xl/workbook.xml" in _zip_members(path)


def refuse_foreign_bytes(path: Path, head: bytes) -> None:
    if head.startswith(_COMPOUND_FILE):
        raise _refusal(path, _BY_SUFFIX.get(path.suffix.lower(), _OLD_EXCEL))
    if head.startswith(_ZIP):
        members = _zip_members(path)
        kinds = (kind for member, kind in _BY_ZIP_MEMBER.items() if member in members)
        raise _refusal(path, next(kinds, _Format("a ZIP archive", _UNPACK)))
    for pattern, kind in _BY_FIRST_BYTES.items():
        if re.match(pattern, head, re.DOTALL):
            raise _refusal(path, kind)
    # Many programs export plain text under the ending .xls, and that is read.
    is_text = b"\0" not in head or head.startswith((b"\xff\xfe", b"\xfe\xff"))
    if path.suffix.lower() in _BY_SUFFIX and not is_text:
        raise _refusal(path, _BY_SUFFIX[path.suffix.lower()])


def refuse_foreign_text(path: Path, text: str) -> None:
    head = text[:_TEXT_JUDGED].lstrip()
    for pattern, kind in _BY_FIRST_TEXT.items():
        if re.match(pattern, head, re.DOTALL | re.IGNORECASE):
            raise _refusal(path, kind)


def refuse_plain_json(path: Path, head: bytes) -> None:
    is_json = head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"{", b"["))
    if is_json and not re.search(rb'"(features|Feature|FeatureCollection|geometry|coordinates|Topology)"', head):
        raise _refusal(path, _PLAIN_JSON)
