"""The soil that soundings miss: above their start, below their end, and in their gaps."""

import numpy as np

from geosite.errors import listing, warn
from geosite.hazards.liquefaction.procedure.triggering import INDEX_DEPTH_M, Sounding

_LONGEST_GAP_M = 3.5


def warn_of_unsounded_soil(label: str, soundings: list[Sounding], names: np.ndarray) -> None:
    def tell(which: list[bool], fault: str) -> None:
        if any(which):
            warn(f"{label}: {sum(which)} soundings ({listing(names[which], 5)}) {fault}.")

    dry = [each.water_table_m > min(each.depth_m[-1], INDEX_DEPTH_M) for each in soundings]
    short = [each.edges_m[-1] < INDEX_DEPTH_M - 1 for each in soundings]
    predrilled = [each.edges_m[0] > each.water_table_m + 0.5 for each in soundings]
    gapped = [np.diff(each.depth_m).max() > _LONGEST_GAP_M for each in soundings]
    tell(
        dry,
        "end above the water table, so their index is 0. Check that it is a depth in metres, "
        "not an elevation or a fill",
    )
    tell(short, "end above 20 m. Their index leaves out the soil below")
    tell(predrilled, "start below the water table. Their index leaves out the soil above")
    tell(gapped, f"have gaps of over {_LONGEST_GAP_M} m, which take the nearest readings")
