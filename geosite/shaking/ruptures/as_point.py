"""What it costs to give a large earthquake as a point."""

from dataclasses import replace

import numpy as np

from geosite.errors import warn
from geosite.shaking.measure import PGA
from geosite.shaking.models.model import GroundMotionModel, SourceToSite
from geosite.shaking.ruptures.rupture import rupture_length_km

_SMALLEST_LARGE_MAGNITUDE = 6.0
_SMALLEST_COSTLY_RATIO = 1.25


def understatement(model: GroundMotionModel, earthquake: SourceToSite, reach_km: float) -> float:
    """The largest ratio, over the sites, of rock PGA from a rupture that runs `reach_km` at them to the point's."""
    nearer = replace(earthquake, rjb_km=np.maximum(earthquake.rjb_km - reach_km, 0))
    ln_ratios = model.ln_rock_motion(PGA, nearer) - model.ln_rock_motion(PGA, earthquake)
    return float(np.exp(np.max(ln_ratios, initial=0)))


def warn_of_point(
    model: GroundMotionModel, magnitude: float, earthquake: SourceToSite, *, has_shakemap: bool = False
) -> None:
    """`earthquake` is the point, as an even sample of the map sees it."""
    if magnitude < _SMALLEST_LARGE_MAGNITUDE or not model.coefficients.covers(PGA):
        return
    length_km = rupture_length_km(magnitude)
    if_both_ways = understatement(model, earthquake, length_km / 2)
    if_one_way = understatement(model, earthquake, length_km)
    if if_both_ways >= _SMALLEST_COSTLY_RATIO:
        remedy = "Give rupture: an outline, or a trace."
        if has_shakemap:
            remedy = f"That bears on the amplification, and not on the ShakeMap's shaking. {remedy}"
        warn(
            f"[scenario]: the earthquake is a point, but a rupture of M {magnitude:g} is about {length_km:.0f} km long "
            f"(Wells & Coppersmith, 1994). PGA on rock is up to {if_both_ways:.1f} times the point's if half of it "
            f"runs toward the map, and {if_one_way:.1f} times if all does. {remedy}"
        )
