"""The files of a damage study beyond its rasters."""

import numpy as np

from geosite.errors import warn
from geosite.hazards.damage.assessment import Damage
from geosite.hazards.damage.city_page import MOST_BUILDINGS, city_page, frame_times_s
from geosite.hazards.damage.maps import median_state


def _shown(damage: Damage) -> np.ndarray:
    """A page holds only so many; of a larger city it shows the middle."""
    xy = damage.city.centres.xy
    if len(xy) > MOST_BUILDINGS:
        warn(f"city.html shows the {MOST_BUILDINGS:,} buildings nearest the middle, of {len(xy):,}.")
    return np.sort(np.argsort(np.hypot(*(xy - np.median(xy, axis=0)).T), kind="stable")[:MOST_BUILDINGS])


def page_of(damage: Damage, magnitude: float, title: str) -> str:
    city, times_s = damage.city, frame_times_s(damage.assessment.pairs[0].north)
    shown = _shown(damage)
    height_m, roof_m = damage.assessment.sway(city.stock.take(shown), damage.demand.take(shown), times_s)
    extensive, complete = damage.reached[2:, shown].sum(axis=1)
    caption = (
        f"Medians hide the worst cases: expect {extensive:,.0f} with extensive damage or worse, "
        f"{complete:,.0f} of them complete. "
        f"M {magnitude:g} scenario. {shown.size:,} of {len(city.features):,} footprints are shown. "
        f"The sway is one draw of each "
        f"building under the median {'recorded' if city.pairs else 'synthetic'} motion, scaled to the scenario. "
        "The model is of a building stock: it is no verdict on any one building."
    )
    return city_page(
        title, caption, city.outlines[shown], height_m, median_state(damage.reached[:, shown]), times_s, roof_m
    )
