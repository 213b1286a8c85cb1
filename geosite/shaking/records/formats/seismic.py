"""SAC and miniSEED, the binary formats of seismology, which ObsPy reads where it is installed."""

import io
import re
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

from geosite.errors import InputError, listing, warn

_SAC_VERSION = slice(304, 308)
_SAC_VERSIONS = (b"\6\0\0\0", b"\7\0\0\0", b"\0\0\0\6", b"\0\0\0\7")  # 6 or 7, in either order of bytes
_MINISEED_START = re.compile(rb"[\d \0]{6}[DRQM][ \0]")  # a sequence number and a quality code
_OBSPY_NAMES = {"SAC": "SAC", "miniSEED": "MSEED"}


def seismic_format_of(head: bytes) -> str | None:
    """The name "SAC" or "miniSEED", if a file's first bytes are of one of them."""
    if _MINISEED_START.match(head) and 0 in head[:64]:
        return "miniSEED"
    if head[_SAC_VERSION] in _SAC_VERSIONS:
        return "SAC"
    return None


def _read_stream(path: Path, name: str) -> Any:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            import obspy
        except ImportError:
            raise InputError(f"this is {name}, which is read by ObsPy. Run: python -m pip install obspy") from None
        try:
            # Given a path, ObsPy would take brackets and stars in it for a pattern.
            stream = obspy.read(io.BytesIO(path.read_bytes()), format=_OBSPY_NAMES[name])
        except Exception:  # ObsPy raises many kinds, the plain Exception among them
            raise InputError(f"this {name} file is truncated or damaged. Download it again.") from None
    if any(warning.category.__name__ == "InternalMSEEDWarning" for warning in caught):
        warn(f"{path.name}: ObsPy found faults in it, and may have skipped samples. Check the record.")
    return stream


def read_traces(path: Path, name: str) -> list[Any]:
    """An unbroken trace for each of the file's channels."""
    stream = _read_stream(path, name)
    if name == "miniSEED" and path.stat().st_size % min(trace.stats.mseed.record_length for trace in stream):
        raise InputError("this miniSEED file is truncated. Download it again.")
    pieces = Counter(trace.id for trace in stream)
    if broken := [code for code, count in pieces.items() if count > 1]:
        raise InputError(
            f"{listing(broken)} has gaps or overlaps. Cut the record to an unbroken part, or fill them, "
            'as with ObsPy\'s merge(fill_value="interpolate").'
        )
    for trace in stream:
        if trace.stats.calib != 1:  # SAC's header scale, which SAC itself does not apply
            warn(f"{path.name}: its header's scale of {trace.stats.calib:g} is not applied. Check the units.")
            trace.stats.calib = 1.0
    return list(stream)
