"""Layers that hold the same Vs30 stations."""

from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from geosite.errors import warn
from geosite.fusion.evidence import Evidence
from geosite.fusion.vs30_model import SAME_VS30_SHARE
from geosite.io.numbers_in_words import counted
from geosite.library.estimate import SAME_SITE_M


def warn_of_shared_stations(evidence: Evidence) -> None:
    """Where half or more of the smaller layer's stations are in the other one too."""
    positions = {
        layer.name: np.column_stack([measured.x, measured.y])
        for layer in evidence.layers
        if (measured := layer.measured_ln_vs30) is not None
    }
    fewest_first = sorted(positions, key=lambda name: len(positions[name]))
    for smaller, larger in combinations(fewest_first, 2):
        apart_m, _ = KDTree(positions[larger]).query(positions[smaller])
        is_shared = apart_m <= SAME_SITE_M
        if is_shared.mean() >= 0.5:
            warn(
                f'The layers "{smaller}" and "{larger}" share {counted(is_shared.sum(), "station")}. '
                f"Those whose Vs30 agree within {SAME_VS30_SHARE:.0%} count once, and the others as two measurements. "
                "If they are not, keep one layer, or merge their tables."
            )
