"""Interpolation of smooth functions across a patch of a lattice, from their values at Chebyshev nodes."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from geosite._arrays import Floats

NODES = 12
_UNIT_NODES = chebpts1(NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_UNIT_NODES, NODES - 1))
_ROW_OF_NODE, _COLUMN_OF_NODE = np.divmod(np.arange(NODES**2), NODES)


@dataclass(frozen=True, kw_only=True)
class Side:
    """Nodes that span some positions, and the weight of each node (rows) at each position (columns)."""

    middle: float
    length: float
    nodes: Floats
    weights: Floats

    @classmethod
    def of(cls, positions: Floats) -> "Side":
        middle = (positions.max() + positions.min()) / 2
        half_length = max(np.ptp(positions) / 2, 1e-3)
        polynomials = chebvander((positions - middle) / half_length, NODES - 1)
        weights = np.ascontiguousarray((polynomials @ _TO_COEFFICIENTS).T)
        return cls(middle=middle, length=2 * half_length, nodes=middle + half_length * _UNIT_NODES, weights=weights)


@dataclass(frozen=True, kw_only=True)
class Patch:
    """Its cells and its nodes both run row by row."""

    across: Side
    down: Side

    @property
    def shape(self) -> tuple[int, int]:
        return self.down.weights.shape[1], self.across.weights.shape[1]

    @property
    def nodes(self) -> tuple[Floats, Floats]:
        return self.across.nodes[_COLUMN_OF_NODE], self.down.nodes[_ROW_OF_NODE]

    def interpolate_to_rows(self, at_nodes: Floats) -> Floats:
        """From function by term by node, to function by row by each term's nodes along that row."""
        functions, terms, _ = at_nodes.shape
        by_node_row = at_nodes.reshape(functions, terms, NODES, NODES).swapaxes(1, 2).reshape(functions, NODES, -1)
        return self.down.weights.T @ by_node_row

    def interpolate(self, along_rows: Floats) -> Floats:
        """Functions of one term at the cells of some rows, as function by cell."""
        return (along_rows.reshape(-1, NODES) @ self.across.weights).reshape(len(along_rows), -1)

    def sum_terms(self, along_rows: Floats, factors: Floats) -> Floats:
        """Each function's terms at the cells of some rows, each times a factor that need not be smooth, and added up.

        `factors` is term by cell, and the answer is function by cell.
        """
        functions, rows, _ = along_rows.shape
        _, columns = self.shape
        # With the factors in the weights, one product for each row both interpolates and sums.
        by_row = factors.reshape(-1, rows, 1, columns).swapaxes(0, 1)
        weights = np.multiply(by_row, self.across.weights, order="C").reshape(rows, -1, columns)
        sums = np.empty((functions, rows, columns))
        np.matmul(along_rows.swapaxes(0, 1), weights, out=sums.swapaxes(0, 1))
        return sums.reshape(functions, -1)
