"""The XML of ShakeMap 3.5 and 4, in which grid.xml and uncertainty.xml both list values at the nodes of a grid."""

import io
import re
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np
from affine import Affine

from geosite._arrays import Floats, Ints
from geosite.errors import InputError
from geosite.grid.crs import LON_LAT, wrap_longitude
from geosite.shaking.shakemap.mapped import Nodes

_GET_IT_AGAIN = "Download it again"
_MOST_OFF_NODE = 0.3  # of the spacing; positions are written with four decimals


@dataclass(frozen=True, eq=False, kw_only=True)
class GridXml:
    """`fields` and `units` go by the fields' names in capitals."""

    label: str
    fields: dict[str, Nodes]
    units: dict[str, str]
    event_id: str
    version: str
    magnitude: float | None
    epicentre: tuple[float, float] | None


def _root(text: str, label: str) -> ElementTree.Element:
    without_declaration = re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1)  # it is decoded already
    try:
        root = ElementTree.fromstring(without_declaration)
    except ElementTree.ParseError as error:
        raise InputError(f"{label} is cut short, damaged or not XML ({error}). {_GET_IT_AGAIN}.") from None
    if root.tag.rpartition("}")[2] != "shakemap_grid":
        raise InputError(f"{label} is not the grid of a ShakeMap. Give the file grid.xml among its downloads.")
    return root


def _number(element: ElementTree.Element | None, name: str) -> float | None:
    try:
        number = float("" if element is None else element.get(name, ""))
    except ValueError:
        return None
    return number if np.isfinite(number) else None


def _lattice(root: ElementTree.Element, label: str) -> tuple[Affine, tuple[int, int]]:
    """Cells that are centred on the nodes, from the north-west."""
    specification = root.find("{*}grid_specification")
    numbers = []
    for name in ("lon_min", "lon_max", "lat_min", "lat_max", "nlon", "nlat"):
        if (number := _number(specification, name)) is None:
            raise InputError(f"{label}: grid_specification has no number for {name}. {_GET_IT_AGAIN}.")
        numbers.append(number)
    west, east, south, north, columns, rows = numbers
    if east < west:  # across 180°
        east += 360
    if min(columns, rows) < 2 or east == west or not -90 <= south < north <= 90:
        raise InputError(f"{label}: grid_specification describes no area. {_GET_IT_AGAIN}.")
    lon_step = (east - west) / (columns - 1)
    lat_step = (north - south) / (rows - 1)
    return Affine(lon_step, 0, west - lon_step / 2, 0, -lat_step, north + lat_step / 2), (int(rows), int(columns))


def _units_by_field(root: ElementTree.Element, label: str) -> dict[str, str]:
    """In the order of the columns."""
    fields = sorted(root.findall("{*}grid_field"), key=lambda field: _number(field, "index") or 0)
    units = {field.get("name", "").strip().upper(): field.get("units", "").strip() for field in fields}
    if len(units) < len(fields) or not {"LON", "LAT"} <= set(units):
        raise InputError(f"{label}: its grid_field lines repeat a name, or lack LON or LAT. {_GET_IT_AGAIN}.")
    return units


def _is_row_of_numbers(line: str, count: int) -> bool:
    try:
        return len([float(word) for word in line.split()]) == count
    except ValueError:
        return False


def _table(root: ElementTree.Element, label: str, field_count: int) -> Floats:
    """Node by field."""
    text = root.findtext("{*}grid_data", "").strip()
    if not text:
        raise InputError(f"{label} has no grid_data. {_GET_IT_AGAIN}.")
    try:
        table = np.loadtxt(io.StringIO(text), ndmin=2, comments=None)
        if table.shape[1] == field_count:
            return table
    except ValueError:
        pass
    lines = (line.strip() for line in text.splitlines() if line.strip())
    faulty = next((line for line in lines if not _is_row_of_numbers(line, field_count)), "")
    raise InputError(
        f'{label}: the row "{faulty:.60}" of grid_data is not {field_count} numbers with decimal points, one for '
        f"each grid_field. {_GET_IT_AGAIN}."
    )


def _row_of_each_node(lon: Floats, lat: Floats, cells: Affine, shape: tuple[int, int], label: str) -> Ints:
    """Where the table has each node of the grid. Rows are placed by their own position, whatever their order."""
    rows, columns = shape
    if lon.size != rows * columns:
        raise InputError(
            f"{label} has {lon.size:,} rows of grid_data, and grid_specification says {columns} x {rows}. "
            f"{_GET_IT_AGAIN}, and use it whole."
        )
    across = (wrap_longitude(lon, west=cells.c) - cells.c) / cells.a - 0.5
    down = (lat - cells.f) / cells.e - 0.5
    node = down.round() * columns + across.round()
    order = np.argsort(node)
    is_near = np.hypot(across - across.round(), down - down.round()) < _MOST_OFF_NODE
    if not (is_near.all() and np.array_equal(node[order], np.arange(node.size))):
        raise InputError(f"{label}: LON and LAT are not the nodes of its grid_specification. {_GET_IT_AGAIN}.")
    return order.reshape(shape)


def _epicentre(event: ElementTree.Element | None) -> tuple[float, float] | None:
    lon = _number(event, "lon")
    lat = _number(event, "lat")
    if lon is None or lat is None or abs(lon) > 360 or abs(lat) > 90:
        return None
    return lon, lat


def parse_grid_xml(text: str, label: str) -> GridXml:
    root = _root(text, label)
    cells, shape = _lattice(root, label)
    units = _units_by_field(root, label)
    columns = dict(zip(units, _table(root, label, len(units)).T, strict=True))
    order = _row_of_each_node(columns.pop("LON"), columns.pop("LAT"), cells, shape, label)
    event = root.find("{*}event")
    return GridXml(
        label=label,
        fields={name: Nodes(values=column[order], transform=cells, crs=LON_LAT) for name, column in columns.items()},
        units=units,
        event_id=root.get("event_id", "").strip(),
        version=root.get("shakemap_version", "").strip(),
        magnitude=_number(event, "magnitude"),
        epicentre=_epicentre(event),
    )
