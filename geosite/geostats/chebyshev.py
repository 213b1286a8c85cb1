"""Interpolation of a smooth function along a line, from its values at Chebyshev nodes."""

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from geosite._arrays import Floats

NODES = 8
_UNIT_NODES = chebpts1(NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_UNIT_NODES, NODES - 1))


def nodes_and_weights(positions: Floats) -> tuple[Floats, Floats]:
    """Nodes that span the positions, and the weight of each node (rows) at each position (columns)."""
    middle = (positions.max() + positions.min()) / 2
    half_span = max(np.ptp(positions) / 2, 1e-3)
    polynomials = chebvander((positions - middle) / half_span, NODES - 1)
    return middle + half_span * _UNIT_NODES, (polynomials @ _TO_COEFFICIENTS).T
