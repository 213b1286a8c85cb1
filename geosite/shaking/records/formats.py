"""The text formats in which strong-motion networks publish records."""

import re
from collections.abc import Callable

from geosite.errors import InputError
from geosite.shaking.records.channels import channel, read_samples, refuse_quantity
from geosite.shaking.records.record import Record

Reader = Callable[[list[str]], list[Record]]

_NUMBER = r"(\d*\.?\d+(?:E[-+]?\d+)?)"
_SMC_UNSET = 1e38


def _search(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(pattern, text, re.IGNORECASE)


def _require(pattern: str, text: str, what: str) -> re.Match[str]:
    if match := _search(pattern, text):
        return match
    raise InputError(f"its header does not state {what}. Download the record again.")


def _read_peer(lines: list[str]) -> list[Record]:
    quantity = _require(r"^\s*(.*?)\s*(TIME|IN UNITS)", lines[2], "what it holds")[1]
    if quantity.upper() != "ACCELERATION":
        raise refuse_quantity(quantity)
    unit = _require(r"UNITS OF\s+([\w/^*]+)", lines[2], "its units")[1]
    size = _search(rf"NPTS\s*=\s*(\d+)\s*,?\s*DT\s*=\s*{_NUMBER}", lines[3])
    size = size or _require(rf"^\s*(\d+)[\s,]+{_NUMBER}", lines[3], "NPTS and DT")
    highpass = _search(rf"HP\s*=\s*{_NUMBER}", lines[2]) or _search(rf"-\d+ POLE @\s*{_NUMBER}", lines[3])
    component = re.sub(r"\(.*\)", "", lines[1]).strip().rstrip(",").rsplit(",", 1)[-1]
    samples = read_samples(lines, 4, int(size[1]))
    return [channel(samples, unit, float(size[2]), component, highpass and float(highpass[1]))]


def _read_esm(lines: list[str]) -> list[Record]:
    length = next((i for i, line in enumerate(lines) if ":" not in line and line.strip()), len(lines))
    header = {key.strip().upper(): value.strip() for key, _, value in (line.partition(":") for line in lines[:length])}
    quantity = header["DATA_TYPE"].upper()
    if "ACCELERATION" not in quantity or "SPECTR" in quantity:
        raise refuse_quantity(
            f"{'an' if quantity[:1] in 'AEIOU' else 'a'} {quantity}" if "SPECTR" in quantity else quantity
        )
    samples = read_samples(lines, length, int(header["NDATA"]))
    component = header.get("STREAM") or header.get("COMPONENT", "")
    highpass = float(header.get("LOW_CUT_FREQUENCY_HZ") or 0)
    return [channel(samples, header["UNITS"], float(header["SAMPLING_INTERVAL_S"]), component, highpass)]


def _read_smc(lines: list[str]) -> list[Record]:
    """The format fixes the unit as cm/s²."""
    if "ACCELEROGRAM" not in lines[0].upper():
        raise refuse_quantity(lines[0].strip()[1:].strip())
    integers = read_samples(lines[:17], 11, 48, width=10).astype(int)
    reals = read_samples(lines[:27], 17, 50, width=15)
    if not 0 < reals[1] < _SMC_UNSET:
        raise InputError("its time steps are uneven. Give the corrected record, which is evenly sampled.")
    samples = read_samples(lines, 27 + max(integers[15], 0), integers[16], width=10)
    component = _require(r"component\s*=\s*(.*)", lines[5], "its component")[1]
    return [channel(samples, "cm/s2", float(1 / reals[1]), component)]


def _read_knet(lines: list[str]) -> list[Record]:
    """Counts, whose mean is the sensor's offset."""
    header = "\n".join(lines[:17])
    rate_hz = float(_require(rf"Sampling Freq\S*\s+{_NUMBER}", header, "its sampling rate")[1])
    duration_s = float(_require(rf"Duration Time\S*\s+{_NUMBER}", header, "its duration")[1])
    scale = _require(rf"Scale Factor\s+{_NUMBER}\((\w+)\)/{_NUMBER}", header, "its scale factor")
    direction = _require(r"Dir\.\s+(\S+)", header, "its direction")[1]
    if direction in tuple("123456"):  # KiK-net numbers its borehole sensor's channels, then the surface one's
        direction = ("N-S", "E-W", "U-D")[(int(direction) - 1) % 3]
    counts = read_samples(lines, 17, round(rate_hz * duration_s))
    return [channel((counts - counts.mean()) * float(scale[1]) / float(scale[3]), scale[2], 1 / rate_hz, direction)]


def _read_cesmd(lines: list[str]) -> list[Record]:
    starts = [i for i, line in enumerate(lines) if _search(r"^\s*corrected accelerogram", line)]
    records: list[Record] = []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        marks = [i for i in range(start, end) if _search(r"points of \w+ data equally|^/&", lines[i])]
        if not marks or not lines[marks[-1]].startswith("/&"):
            raise InputError(f"the record is truncated in its channel {len(records) + 1}. Download it again.")
        header, first = "\n".join(lines[start : marks[0]]), lines[marks[0]]
        pattern = rf"(\d+) points of accel data equally spaced at\s*{_NUMBER}\s*sec.*?(?:units:|in)\s*([\w/]+)"
        size = _require(pattern, first, "its acceleration's length, step and units")
        layout = _search(r"\(\d+f(\d+)\.\d+\)", first)
        samples = read_samples(lines[: marks[1]], marks[0] + 1, int(size[1]), width=int(layout[1]) if layout else 10)
        component = _require(r"chan\s*\d+:\s*(\d+\s*deg|\w+)", header, "its component")[1]
        highpass = _search(rf"ramps at\s*[\d.]+\s*-\s*{_NUMBER}", header) or _search(
            rf"3 dB pts at\s*{_NUMBER}", header
        )
        records.append(channel(samples, size[3], float(size[2]), component, highpass and float(highpass[1])))
    return records


def reader_for(lines: list[str]) -> Reader | None:
    """By content: these formats' file endings vary."""
    signs: list[tuple[str, slice, Reader]] = [
        (r"^\s*corrected accelerogram", slice(0, 1), _read_cesmd),
        (
            r"^\s*\d\s+((un)?corrected accelerogram|velocity|displacement|response spectra|fourier)",
            slice(0, 1),
            _read_smc,
        ),
        (r"^Origin Time", slice(0, 1), _read_knet),
        (r"^\s*EVENT_NAME\s*:", slice(0, 1), _read_esm),
        (r"NPTS", slice(3, 4), _read_peer),
    ]
    return next((reader for pattern, where, reader in signs if _search(pattern, "".join(lines[where]))), None)
