"""city.html: the buildings in three dimensions, coloured by damage, swaying through the record."""

import base64
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geosite._arrays import Floats, Ints
from geosite.errors import warn
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.city import City
from geosite.hazards.damage.hazard import DAMAGE_COLOURS
from geosite.hazards.damage.outcome import Damage, Sway
from geosite.hazards.damage.products.maps import median_state
from geosite.hazards.damage.stock import USUAL_STOREY_HEIGHT_M
from geosite.io.deflate import deflated
from geosite.shaking.records.record import Record

_NO_PAGE = "city.html is not written, as it draws single buildings, and the rows stand for many."
_MOST_BUILDINGS = 20_000
_FRAMES_PER_S = 25
_MOST_SECONDS = 12.0
_ENLARGEMENTS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_AT_REST = 128  # as a byte of sway
_STAND_IN_STOREYS = 2  # fragility curves need none
_ASSETS = Path(__file__).parent / "assets"


def _shown(city: City) -> Ints:
    """A page holds only so many buildings; of a larger city it shows the middle."""
    built = np.flatnonzero(city.counts > 0)
    xy = city.centres.xy[built]
    from_middle_m = np.hypot(*(xy - np.median(xy, axis=0)).T)
    return built[np.sort(np.argsort(from_middle_m, kind="stable")[:_MOST_BUILDINGS])]


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    """No more of a city's damage than the page needs, since memory is short while a large city's files are written."""

    city: City
    shown: Ints
    reached: Floats  # state by shown building
    sway: Sway | None  # of the shown buildings

    @classmethod
    def of(cls, damage: Damage) -> "Scene":
        shown = _shown(damage.city)
        sway = None if damage.sway is None else damage.sway.take(shown)
        return cls(city=damage.city, shown=shown, reached=damage.reached[:, shown], sway=sway)


def page_notes(city: City) -> list[str]:
    """For the report: why the page is left out, if it is."""
    return [_NO_PAGE] if city.is_aggregated else []


def frame_times_s(record: Record) -> Floats:
    """From just before the strong shaking begins."""
    energy = np.cumsum(record.acceleration_g**2)
    end_s = (energy.size - 1) * record.dt_s
    start_s = max(record.dt_s * np.searchsorted(energy, 0.02 * energy[-1]) - 1, 0.0)
    return np.arange(start_s, min(start_s + _MOST_SECONDS, end_s), 1 / _FRAMES_PER_S)


def _packed(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(deflated(np.ascontiguousarray(values, dtype=dtype))).decode()


def _packed_frames(sway_bytes: np.ndarray) -> str:
    """Frame by building by axis. Each byte is given as its change from the frame before, which compresses better."""
    return _packed(np.diff(sway_bytes.astype(np.uint8), axis=0, prepend=np.uint8(0)), "u1")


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


def _enlargement(peak_m: Floats, height_m: Floats) -> int:
    """A round factor at which the liveliest buildings lean by about a tenth of their height."""
    wanted = 0.1 / np.quantile(peak_m / height_m, 0.95)
    return max((factor for factor in _ENLARGEMENTS if factor <= wanted), default=1)


def _swaying(sway: Sway) -> dict[str, Any]:
    """The page's data on the buildings' heights and their motion."""
    times_s = frame_times_s(sway.record)
    height_m, roof_m = sway.at(times_s)
    peak_m = np.maximum(np.abs(roof_m).max(axis=(0, 2)), 1e-9)
    sway_bytes = np.round(_AT_REST + 127 * roof_m / peak_m[:, None])  # 1 and 255 are the building's peak, either way
    return {
        "height": _packed(height_m, "<f4"),
        "peak": _packed(peak_m, "<f4"),
        "sway": _packed_frames(sway_bytes.transpose(2, 1, 0)),
        "start": float(times_s[0]),
        "frames": times_s.size,
        "enlargement": _enlargement(peak_m, height_m),
    }


def _standing(city: City, shown: Ints) -> dict[str, Any]:
    """The same for buildings whose motion was not computed: one frame, at rest."""
    given_m = city.stock.height_m[shown]
    by_storeys_m = USUAL_STOREY_HEIGHT_M * np.nan_to_num(city.stock.storeys[shown], nan=_STAND_IN_STOREYS)
    return {
        "height": _packed(np.where(np.isnan(given_m), by_storeys_m, given_m), "<f4"),
        "peak": _packed(np.zeros(shown.size), "<f4"),
        "sway": _packed_frames(np.full((1, shown.size, 2), _AT_REST)),
        "start": 0.0,
        "frames": 1,
        "enlargement": 1,
    }


def _caption(scene: Scene, magnitude: float, enlargement: int) -> str:
    city = scene.city
    shown = scene.shown
    extensive, complete = scene.reached[2:].sum(axis=1)
    sentences = [
        f"Medians hide the worst cases: expect {extensive:,.0f} with extensive damage or worse, "
        f"{complete:,.0f} of them complete.",
        f"M {magnitude:g} scenario. {shown.size:,} of {len(city.features):,} {city.row_noun} are shown.",
        "The model is of a building stock: it is no verdict on any one building.",
    ]
    if not city.has_footprint[shown].all():
        sentences.append("A point is drawn as a block, whose shape and direction are assumed.")
    if scene.sway is None:
        sentences.append("Damage comes from fragility curves, which give no motion to show.")
        if np.isnan(np.fmax(city.stock.storeys, city.stock.height_m)[shown]).any():
            sentences.append(f"Buildings of unknown height are drawn with {_STAND_IN_STOREYS} storeys.")
    else:
        motion = "recorded" if city.pairs else "synthetic"
        sentences.append(
            f"The sway is one draw of each building under the median {motion} motion, scaled to the scenario. "
            f"Sway is enlarged {enlargement} times."
        )
    return " ".join(sentences)


def _filled_template(**values: object) -> str:
    import jinja2  # only a run that writes its results needs it

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, keep_trailing_newline=True)
    template = environment.from_string((_ASSETS / "city.html").read_text("utf-8"))
    return template.render(script=(_ASSETS / "city.js").read_text("utf-8"), **values)


def city_page(scene: Scene, magnitude: float, title: str) -> str:
    """The whole page, which needs no other file and no network."""
    city = scene.city
    shown = scene.shown
    if shown.size < (built := np.count_nonzero(city.counts > 0)):
        warn(f"city.html shows the {shown.size:,} buildings nearest the middle, of {built:,}.")
    state = median_state(scene.reached)
    motion = _standing(city, shown) if scene.sway is None else _swaying(scene.sway)
    data = {
        **_geometry(city.outlines[shown]),
        **motion,
        "state": _packed(state, "u1"),
        "rate": _FRAMES_PER_S,
        "colours": DAMAGE_COLOURS,
    }
    counts = np.bincount(state, minlength=len(STATES))
    return _filled_template(
        title=title,
        caption=_caption(scene, magnitude, motion["enlargement"]),
        legend=zip(DAMAGE_COLOURS, STATES, counts, strict=True),
        still=scene.sway is None,
        data=data,
    )
