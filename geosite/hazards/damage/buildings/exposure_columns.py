"""The columns by which an exposure model is known: its classes, its counts of buildings and its costs."""

from dataclasses import replace

import numpy as np

from geosite.errors import InputError
from geosite.io.tables.table import Table

_BUILDINGS = "buildings?|bldgs?|blds?|edifici|edificios|batiments|bâtiments|gebaeude|gebäude"
_NUMBER = "n|no|nr|nb|num|number|numero|nombre|anzahl|count|total"
# Patterns of plain names. "building_no" is left out, as it is an address or an ID.
_COUNT_OF_BUILDINGS = (
    rf"({_NUMBER})_?(of_?|di_|de_)?({_BUILDINGS})|({_BUILDINGS})_?(count|cnt)|buildings|bldgs|edifici|edificios"
)
_BARE_COUNT = "number|value_number|count"  # of buildings only beside a taxonomy; elsewhere perhaps a house number
_COSTS = r"(value_|cost_)?(non_?)?structural(_(cost|eur|usd))?"
TAXONOMY = "(gem_|building_)?taxonomy|vulnerability(_class)?|vuln_class|ems_?(98)?_?class|hazus_(type|class)"


def _holds_counts(table: Table, column: str) -> bool:
    """Whether reading it as the count would change anything."""
    try:
        numbers = table.numbers(column)
    except InputError:
        return False
    return bool(np.any((numbers > 0) & (numbers != 1)))


def likely_count_columns(table: Table) -> list[str]:
    bare = [
        column for column in table.matching(_BARE_COUNT) if table.matching(TAXONOMY) or _holds_counts(table, column)
    ]
    return table.matching(_COUNT_OF_BUILDINGS) + bare


def certain_count_column(table: Table) -> str | None:
    """The count of a table of points, where only one column can be it, and its name or a taxonomy leaves no doubt."""
    columns = table.matching(_COUNT_OF_BUILDINGS)
    if table.matching(TAXONOMY):
        columns += table.matching(_BARE_COUNT)
    if len(columns) != 1:
        return None
    has_polygons = table.geometry is not None and table.geometry.geom_type.str.contains("Polygon").any()
    return None if has_polygons else columns[0]


def without_costs(table: Table) -> Table:
    """Beside a taxonomy, a column called "structural" is a cost, and says nothing of the structure."""
    costs = table.matching(_COSTS) if table.matching(TAXONOMY) else []
    if not costs:
        return table
    kept = [place for place, name in enumerate(table.header) if name not in costs]
    return replace(table, header=[table.header[place] for place in kept], cells=table.cells[:, kept])
