"""city.html: the buildings in three dimensions, coloured by damage, swaying through the record."""

import base64
import html
import json
from pathlib import Path
from string import Template

import numpy as np
import shapely

from geosite._arrays import Floats, Ints
from geosite.hazards.damage.hazard import DAMAGE_COLOURS
from geosite.hazards.damage.typology import STATES
from geosite.shaking.records.record import Record

MOST_BUILDINGS = 20_000
_FRAMES_PER_S, _MOST_SECONDS = 25, 12.0
_ASSETS = Path(__file__).parent / "assets"


def frame_times_s(record: Record) -> Floats:
    """From just before the strong shaking begins."""
    energy = np.cumsum(record.acceleration_g**2)
    end_s = (energy.size - 1) * record.dt_s
    start_s = max(record.dt_s * np.searchsorted(energy, 0.02 * energy[-1]) - 1, 0.0)
    return np.arange(start_s, min(start_s + _MOST_SECONDS, end_s), 1 / _FRAMES_PER_S)


def _packed(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype=dtype).tobytes()).decode()


def _geometry(outlines: np.ndarray) -> dict[str, str]:
    """Wall edges and roof triangles about the city's middle, each with its building's number."""
    outlines = shapely.simplify(outlines, 0.3)
    corners = shapely.get_coordinates(outlines)
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
    rings, building = shapely.get_rings(outlines, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[:-1] == ring[1:]
    triangles, roofed = shapely.get_parts(shapely.constrained_delaunay_triangles(outlines), return_index=True)
    return {
        "walls": _packed(np.hstack([points[:-1] - middle, points[1:] - middle])[joined], "<f4"),
        "wallOf": _packed(building[ring[:-1][joined]], "<u2"),
        "roofs": _packed(shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3] - middle, "<f4"),
        "roofOf": _packed(roofed, "<u2"),
    }


def city_page(
    title: str, caption: str, outlines: np.ndarray, height_m: Floats, state: Ints, times_s: Floats, roof_m: Floats
) -> str:
    """`roof_m` is east and north by building by time."""
    peak_m = np.maximum(np.abs(roof_m).max(axis=(0, 2)), 1e-9)
    data = _geometry(outlines) | {
        "height": _packed(height_m, "<f4"),
        "state": _packed(state, "u1"),
        "peak": _packed(peak_m, "<f4"),
        "sway": _packed(np.round(128 + 127 * roof_m / peak_m[:, None]).transpose(2, 1, 0), "u1"),
    }
    # Enlarged to a round factor at which the liveliest buildings lean by about a tenth of their height.
    wanted = 0.1 / np.quantile(peak_m / height_m, 0.95)
    enlargement = max(factor for factor in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if factor <= max(wanted, 1))
    settings = {"start": float(times_s[0]), "rate": _FRAMES_PER_S, "frames": times_s.size, "enlargement": enlargement}
    counts = np.bincount(state, minlength=len(STATES))
    legend = (
        f'<li><i style="background:{colour}"></i>{name}<b>{count:,}</b></li>'
        for colour, name, count in zip(DAMAGE_COLOURS, STATES, counts, strict=True)
    )
    assets = {
        name: (_ASSETS / name).read_text("utf-8") for name in ("city.html", "city.js", "regl.min.js", "regl.LICENSE")
    }
    return Template(assets["city.html"]).substitute(
        title=html.escape(title),
        caption=html.escape(f"{caption} Sway is enlarged {enlargement} times."),
        legend="".join(legend),
        data=json.dumps(data | settings | {"colours": DAMAGE_COLOURS}),
        library=f"/* regl\n{assets['regl.LICENSE']}*/\n{assets['regl.min.js']}",
        script=assets["city.js"],
    )
