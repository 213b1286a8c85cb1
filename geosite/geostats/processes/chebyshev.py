"""Interpolation of smooth functions across a patch of a lattice, from their values at Chebyshev nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from geosite._arrays import Floats

NODES = 12
_UNIT_NODES = chebpts1(NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_UNIT_NODES, NODES - 1))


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

    @cached_property
    def nodes(self) -> tuple[Floats, Floats]:
        return np.tile(self.across.nodes, NODES), np.repeat(self.down.nodes, NODES)

    def by_row(self, at_cells: Floats) -> Floats:
        """From function by cell, to row by function by column."""
        return at_cells.reshape(len(at_cells), *self.shape).swapaxes(0, 1)

    def interpolate_to_rows(self, at_nodes: Floats) -> Floats:
        """From function by term by node, to row by function by each term's nodes along that row."""
        functions, terms, _ = at_nodes.shape
        by_node_row = at_nodes.reshape(functions, terms, NODES, NODES).transpose(2, 0, 1, 3).reshape(NODES, -1)
        return (self.down.weights.T @ by_node_row).reshape(-1, functions, terms * NODES)

    def interpolate(self, along_rows: Floats) -> Floats:
        """Functions of one term at the cells of some rows, as row by function by column."""
        return (along_rows.reshape(-1, NODES) @ self.across.weights).reshape(*along_rows.shape[:2], -1)

    def sum_terms(self, along_rows: Floats, factors: Floats) -> Floats:
        """Each function's terms at the cells of some rows, each times a factor that need not be smooth, and added up.

        `factors` is row by term by column, and the answer is row by function by column.
        """
        rows, terms, columns = factors.shape
        # With the factors in the weights, one product for each row both interpolates and sums.
        weights = np.multiply(factors[:, :, None], self.across.weights, order="C")
        return along_rows @ weights.reshape(rows, terms * NODES, columns)
