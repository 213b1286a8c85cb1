"""The motion at the surface as a file that `read_records` reads back: CSV, or PEER's AT2."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd

from geosite.errors import InputError
from geosite.io.tables.csv_out import csv_text
from geosite.io.writing import as_path, whole_files, writing_to
from geosite.shaking.records.record import Record

_AT2_SAMPLES_A_LINE = 5


def says_synthetic(text: str) -> bool:
    return "synthetic" in text.casefold()


def _channel_name(rock: Record) -> str:
    """The input's direction where it is known, as readers take that from the name. Synthetic comes first."""
    if says_synthetic(f"{rock.component} {rock.station} {rock.event}"):
        return "synthetic surface"
    if rock.azimuth_deg is not None:
        return f"{round(rock.azimuth_deg) % 360:03d}"
    return " ".join(["surface", *re.findall(r"[^\W_]+", rock.component)])


def _as_csv(surface: Record, rock: Record) -> str:
    time_s = (surface.dt_s * np.arange(surface.acceleration_g.size)).round(10)
    table = pd.DataFrame({"time_s": time_s, f"{_channel_name(rock)}_g": surface.acceleration_g})
    return csv_text(table, exact=["time_s"])


def _as_at2(surface: Record, rock: Record) -> str:
    samples = [f"{sample:16.7E}" for sample in surface.acceleration_g]
    highpass = f", HP={rock.highpass_hz:g}" if rock.highpass_hz else ""
    header = [
        "COMPUTED BY GEOSITE: EQUIVALENT-LINEAR SITE RESPONSE, NOT A RECORDING",
        f"Surface of a soil profile, {_channel_name(rock)}",
        f"ACCELERATION TIME SERIES IN UNITS OF G{highpass}",
        f"NPTS= {len(samples)}, DT= {surface.dt_s:.10g} SEC",
    ]
    starts = range(0, len(samples), _AT2_SAMPLES_A_LINE)
    rows = ["".join(samples[start : start + _AT2_SAMPLES_A_LINE]) for start in starts]
    return "\n".join([*header, *rows, ""])


_FORMATS = {".csv": _as_csv, ".at2": _as_at2}


def surface_path(place: str | os.PathLike[str]) -> Path:
    """The place as a path, if its ending names a format."""
    path = as_path(place)
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f'the surface record cannot be written as "{path.name}". End its name with .csv or .at2.')
    return path


def write_surface(surface: Record, rock: Record, place: str | os.PathLike[str]) -> Path:
    """`rock` is the input motion, whose direction, filter and label the surface's keeps."""
    path = surface_path(place)
    text = _FORMATS[path.suffix.lower()](surface, rock)
    with writing_to(path), whole_files(path.parent) as scratch:
        (scratch / path.name).write_text(text, "utf-8")
    return path
