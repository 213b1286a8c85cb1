"""Numbers written with a percent sign."""

from dataclasses import replace

import numpy as np

from geosite._arrays import Mask
from geosite.io.tables.table import Table


def has_percent_sign(table: Table, column: str) -> Mask:
    return np.array([text.endswith("%") for text in table.texts(column)])


def without_percent_signs(table: Table, column: str) -> Table:
    """The table with 45 where that column has 45%."""
    cells = table.cells.copy()
    signed = has_percent_sign(table, column)
    bare = np.array([text.rstrip("% ") for text in table.texts(column)], dtype=object)
    cells[signed, table.header.index(column)] = bare[signed]
    return replace(table, cells=cells)
