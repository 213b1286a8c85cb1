"""A user's columns exactly as they were given, for handing back beside results."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio

from geosite.io.tables.table import Table

# The usual readers turn these into floats: a long ID loses digits if its column has a gap, and 0.1 gains some.
_FRAGILE_TYPES = {
    **{kind: pd.Int64Dtype() for kind in (pa.int8(), pa.int16(), pa.int32(), pa.int64())},
    **{kind: pd.UInt64Dtype() for kind in (pa.uint8(), pa.uint16(), pa.uint32(), pa.uint64())},
    pa.bool_(): pd.BooleanDtype(),
    pa.float32(): pd.Float32Dtype(),
}


def _attributes(path: Path, layer: str | None) -> pa.Table:
    if path.suffix.lower() in (".parquet", ".geoparquet"):
        import pyarrow.parquet

        return pyarrow.parquet.read_table(path)
    with warnings.catch_warnings(action="ignore"):  # the first reading has dealt with them
        layer = layer or next(name for name, geometry_type in pyogrio.list_layers(path) if geometry_type is not None)
        return pyogrio.read_arrow(path, layer=layer, read_geometry=False)[1]


def _fragile_columns(path: Path, layer: str | None) -> pd.DataFrame:
    attributes = _attributes(path, layer)
    columns = {}
    for name, column in zip(attributes.column_names, attributes.columns, strict=True):
        if column.type in _FRAGILE_TYPES:
            mapper = _FRAGILE_TYPES.get if column.null_count else None
            columns[name] = column.to_pandas(types_mapper=mapper)
    return pd.DataFrame(columns)


def _from_cells(cells: np.ndarray) -> pd.Series:
    """A spreadsheet's empty cell is read as empty text, also among numbers and dates."""
    column = pd.Series(cells, dtype=object)
    is_blank = np.array([isinstance(cell, str) and not cell for cell in cells])
    kind = pd.api.types.infer_dtype(column[~is_blank])
    if kind in ("string", "empty"):
        return column.infer_objects()
    column = column.mask(is_blank, None)
    if kind == "integer" and column.isna().any() and column.dropna().abs().max() < 2**63:
        return column.astype("Int64")
    return column.infer_objects()


def own_columns(table: Table, source: Any, layer: str | None) -> pd.DataFrame:
    """The table that was read from `source`, by its row numbers, with each column in its own type."""
    if isinstance(source, pd.DataFrame):
        typed = source.rename(columns=str)
    elif isinstance(source, Path) and table.geometry is not None:
        typed = _fragile_columns(source, layer)
    else:
        typed = pd.DataFrame()
    columns = {}
    for number, name in enumerate(table.header):
        if len(typed) == len(table) and list(typed.columns).count(name) == 1:
            columns[number] = typed[name].reset_index(drop=True)
        else:
            columns[number] = _from_cells(table.cells[:, number])
    given = pd.DataFrame(columns, index=pd.RangeIndex(len(table)))
    return given.set_axis(table.header, axis=1).set_axis(table.row_numbers)
