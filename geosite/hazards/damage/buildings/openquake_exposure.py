"""OpenQuake's exposure model: an XML file that holds its assets, or names the CSV files that do."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.hazards.damage.keys import DamageKeys
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table, plain_name
from geosite.io.text import read_text
from geosite.io.xml_files import tag_of, xml_root


@dataclass(frozen=True, eq=False, kw_only=True)
class ExposureModel:
    table: Table
    keys: DamageKeys  # with the model's own columns for the count and the class, where the study names none
    value_factors: Floats | None  # None where the value is a total already


def is_exposure_model(source: Any) -> bool:
    return isinstance(source, Path) and source.suffix.lower() == ".xml" and "exposureModel" in read_text(source)


def _all(root: Element, tag: str) -> list[Element]:
    return [element for element in root.iter() if tag_of(element) == tag]


def _row_of(asset: Element) -> dict[str, str | None]:
    """With the names that the columns of a CSV file would have."""
    row: dict[str, str | None] = dict(asset.attrib)
    for part in _all(asset, "location") + _all(asset, "tags"):
        row |= part.attrib
    row |= {cost.get("type", "cost"): cost.get("value") for cost in _all(asset, "cost")}
    return row | {people.get("period", "occupants"): people.get("occupants") for people in _all(asset, "occupancy")}


def _assets(root: Element, path: Path) -> Table:
    if assets := _all(root, "asset"):
        return read_table(pd.DataFrame(map(_row_of, assets)), path.name)
    names = [name for listed in _all(root, "assets") for name in (listed.text or "").split()]
    if not names:
        raise InputError(f"{path.name} holds no assets, and names no file of them under <assets>. Check the file.")
    first, *others = (read_table(path.parent / name, "the assets") for name in names)
    if not others:
        return first
    frames = [pd.DataFrame(table.cells, columns=table.header) for table in (first, *others)]
    return read_table(pd.concat(frames, ignore_index=True), path.name)


def _columns(root: Element) -> dict[str, str]:
    """By OpenQuake's name for it, each column that the model calls otherwise. A cost goes by its type."""
    return {field.get("type") or field.get("oq", ""): field.get("input", "") for field in _all(root, "field")}


def _numbers(table: Table, columns: dict[str, str], name: str) -> Floats:
    return table.numbers(table.require(name, named=columns.get(name, name)))


def _value_factors(root: Element, table: Table, columns: dict[str, str], value: str) -> Floats | None:
    """A cost may be that of the whole asset, of one of its buildings, or of a unit of its area."""
    bases = {
        plain_name(columns.get(cost.get("name", ""), cost.get("name"))): cost.get("type")
        for cost in _all(root, "costType")
    }
    basis = bases.get(plain_name(value))
    if basis not in ("per_asset", "per_area"):
        return None
    area_is_by_building = any(area.get("type") == "per_asset" for area in _all(root, "area"))
    factors = ["area"] if basis == "per_area" else []
    if basis == "per_asset" or area_is_by_building:
        factors.append("number")
    names = " and ".join(columns.get(factor, factor) for factor in factors)
    warn(f"{table.label}: the exposure model gives {value} {basis.replace('_', ' ')}, so it is multiplied by {names}.")
    return np.prod([_numbers(table, columns, factor) for factor in factors], axis=0)


def read_exposure_model(path: Path, keys: DamageKeys) -> ExposureModel:
    root = xml_root(path)
    table = _assets(root, path)
    columns = _columns(root)
    positions = {columns[name]: name for name in ("lon", "lat") if name in columns}
    table = replace(table, header=[positions.get(name, name) for name in table.header])
    own = {"count": columns.get("number", "number"), "vulnerability": columns.get("taxonomy", "taxonomy")}
    stated = {key: column for key, column in own.items() if getattr(keys, key) is None and column in table.header}
    return ExposureModel(
        table=table,
        keys=keys.model_copy(update=stated),
        value_factors=_value_factors(root, table, columns, keys.value) if keys.value else None,
    )
