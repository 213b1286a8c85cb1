"""The soil that soundings miss: above their start, below their end, and in their gaps."""

import numpy as np

from geosite.errors import listing, warn
from geosite.hazards.liquefaction.procedure.triggering import INDEX_DEPTH_M, Sounding
from geosite.io.numbers_in_words import agreeing, counted

_LONGEST_GAP_M = 3.5


def warn_of_unsounded_soil(label: str, soundings: list[Sounding], names: np.ndarray) -> None:
    def tell(which: list[bool], verb: tuple[str, str], fault: str) -> None:
        """`verb` is in the singular and the plural."""
        if count := sum(which):
            subject = f"{counted(count, 'sounding')} ({listing(names[which], 5)})"
            warn(f"{label}: {subject} {agreeing(count, *verb)} {fault}.")

    dry = [each.water_table_m > min(each.depth_m[-1], INDEX_DEPTH_M) for each in soundings]
    short = [each.edges_m[-1] < INDEX_DEPTH_M - 1 for each in soundings]
    predrilled = [each.edges_m[0] > each.water_table_m + 0.5 for each in soundings]
    gapped = [np.diff(each.depth_m).max() > _LONGEST_GAP_M for each in soundings]
    remedy = "Check that it is a depth in metres, not an elevation or a fill"
    tell(dry, ("ends", "end"), f"above the water table, so the index is 0. {remedy}")
    tell(short, ("ends", "end"), "above 20 m. The index leaves out the soil below")
    tell(predrilled, ("starts", "start"), "below the water table. The index leaves out the soil above")
    tell(gapped, ("has", "have"), f"gaps of over {_LONGEST_GAP_M} m, which take the nearest readings")
