"""Layers that hold the same Vs30 stations, whose evidence would count twice."""

from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from geosite.errors import warn
from geosite.fusion.evidence import Evidence

_SAME_PLACE_M = 25.0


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
        is_shared = apart_m <= _SAME_PLACE_M
        if is_shared.mean() >= 0.5:
            warn(
                f'The layers "{smaller}" and "{larger}" share {is_shared.sum()} stations. If they hold the same '
                "measurements, those count twice and sigma is too small: keep one layer, or merge their tables."
            )
