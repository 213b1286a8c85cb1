"""Which column of a geologic map names its units."""

from geosite.io.tables.table import Table
from geosite.io.vectors.shapefiles import as_in_header
from geosite.layers.geology.units import UnitTable

_USUAL_NAMES = r".*_unit|ptype|symbol|geology"
_CUT_OR_RARER_NAMES = r"(?=.{10}$).*_(u|un|uni)|(map|geo|geol)unit|unit_?(sym|code).*|map_?sym.*"
_RELATED_NAMES = r".*(unit|sym|label|geol|lith|ptype).*"


def unit_column(table: Table, named: str | None) -> str:
    likeliest = ".*" if len(table.header) == 1 else "unit"
    named = as_in_header(named, table.header)
    return table.require("the geologic unit", likeliest, _USUAL_NAMES, _CUT_OR_RARER_NAMES, key="unit", named=named)


def rival_column(table: Table, used: str, units: UnitTable) -> str | None:
    """Another column that holds only known units, and says something else than the one in use."""
    for column in table.header:
        is_related = column in table.matching(_RELATED_NAMES)
        if column == used or not (is_related or isinstance(table.cells[0, table.header.index(column)], str)):
            continue
        texts = table.texts(column)
        names = sorted(set(texts) - {""})
        may_match_by_chance = not is_related and all(map(str.isdecimal, names))
        if texts != table.texts(used) and not may_match_by_chance and units.knows_all(names):
            return column
    return None
