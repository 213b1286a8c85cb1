"""Formats that are recognised but not read, so that a message can call them by name."""

from geosite.errors import InputError
from geosite.shaking.records.formats.parsing import head_of, search

_CONVERT = "Convert it to CSV, with a column time_s and one for each channel, such as ns_g."
_UNPACK = "Unpack it, and give the files in it."

# The offset of some bytes, those bytes, what they mark, and the remedy.
_BINARY = [
    (0, b"PK\x03\x04", "a zip archive", _UNPACK),
    (0, b"\x1f\x8b", "a gzip archive", _UNPACK),
    (0, b"BZh", "a bzip2 archive", _UNPACK),
    (0, b"\xfd7zXZ", "an xz archive", _UNPACK),
    (0, b"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (0, b"Rar!", "a RAR archive", _UNPACK),
    (257, b"ustar", "a tar archive", _UNPACK),
    (0, b"\x89HDF", "an HDF5 file, such as ASDF", _CONVERT),
    (0, b"MATLAB ", "a MATLAB file", _CONVERT),
    (0, b"KMI", "a Kinemetrics EVT file", _CONVERT),
    (0, b"MS\x03", "miniSEED 3", "Convert it to miniSEED 2 or SAC."),
    (0, b"000001V ", "a SEED volume", "Remove the instrument's response, and save it as miniSEED or SAC."),
    (0, b"%PDF", "a PDF document", "Give the record's data file."),
]

# A pattern in the first lines, what it marks, and the remedy. The first that matches counts.
_TEXT = [
    (r"RENADIC", "a record of Chile's RENADIC", _CONVERT),
    (r"OF UNCORRECTED ACCELEROGRAM DATA OF|STATION USC#", "a record in USC's format", _CONVERT),
    (r"^\s*uncorrected accelerogram", "CESMD (DMG) V1", "Give the record's V2 file."),
    (r"^\s*response (and fourier amplitude )?spectra", "a file of spectra (V3)", "Give the record's V2 file."),
    (r"^\* VOL", "a record of Iran's BHRC", _CONVERT),
    (r"^#Earthquake Information|#StationCode\s*:", "a record of Taiwan's CWA (CWB)", _CONVERT),
    (r"ARCHIVO ESTANDAR DE ACELERACION", "a record in the ASA format of Mexico's UNAM", _CONVERT),
    (r"^TIMESERIES \S+, \d+ samples", "a time series in SLIST or TSPAIR text", _CONVERT),
    (r"^\s*<(!doctype html|html)", "a web page", "Download the record itself."),
]


def _not_read(name: str, remedy: str) -> InputError:
    return InputError(f"this is {name}, which is not read. {remedy}")


def refuse_known_binary(head: bytes) -> None:
    """Refuse a file whose first bytes mark one of these formats."""
    for offset, mark, name, remedy in _BINARY:
        if head.startswith(mark, offset):
            raise _not_read(name, remedy)


def refuse_known_text(lines: list[str]) -> None:
    """Refuse a file whose first lines mark one of these formats."""
    head = head_of(lines)
    for pattern, name, remedy in _TEXT:
        if search(pattern, head):
            raise _not_read(name, remedy)
