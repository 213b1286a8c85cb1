"""A file together with how it is to be read, as in { file = "cpt.xlsx", layer = "Data" }."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from pathlib import Path, PosixPath, WindowsPath
from typing import TYPE_CHECKING, Any

from geosite.errors import InputError

_KEYS = ("file", "layer", "sheet", "band", "nodata", "crs", "units")
_MISNOMERS_OF_FILE = ("path", "filename", "source")

if TYPE_CHECKING:
    _LocalPath = Path
else:
    _LocalPath = WindowsPath if os.name == "nt" else PosixPath  # Path itself has no subclasses before Python 3.12


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user chose for one file. Each outranks the section's key of the same name, which may serve several."""

    layer: str | None = None  # a workbook's sheet too
    band: int | None = None
    nodata: Any = None  # in any form that `Gaps.of` takes
    crs: Any = None
    units: str | None = None  # of a record

    def given(self) -> dict[str, Any]:
        chosen = {field.name: getattr(self, field.name) for field in fields(self)}
        return {key: value for key, value in chosen.items() if value is not None}


class PathWithChoices(_LocalPath):
    """A path like any other. Those derived from it, such as its parent, have no choices."""

    choices = Choices()

    def __reduce__(self) -> tuple[Any, ...]:
        return with_choices, (Path(self), self.choices)


def with_choices(path: Path, choices: Choices) -> Path:
    if not choices.given():
        return path
    chosen = PathWithChoices(path)
    chosen.choices = choices
    return chosen


def choices_of(source: Any) -> Choices:
    """Empty for a plain path and for data."""
    return source.choices if isinstance(source, PathWithChoices) else Choices()


def is_file_with_choices(value: Any) -> bool:
    """Other mappings, such as a GeoJSON geometry, are data."""
    if not isinstance(value, Mapping) or not value:
        return False
    return "file" in value or all(key in _KEYS + _MISNOMERS_OF_FILE for key in value)


def refuse_units(source: Any, remedy: str) -> None:
    """For readers of anything but records, which would otherwise pass over the unit in silence."""
    if choices_of(source).units is not None:
        raise InputError(f"{source.name}: units is a choice for record files only. {remedy}")


def _is_band_number(band: Any) -> bool:
    return isinstance(band, Integral) and not isinstance(band, bool) and int(band) >= 1


def _check_nodata(nodata: Any) -> None:
    from geosite.io.rasters.gaps import Gaps  # slow, and every command imports this module

    try:
        Gaps.of(nodata)
    except InputError as error:
        raise InputError(f"{error}.") from None


def file_and_choices(keys: Mapping[str, Any]) -> tuple[str | os.PathLike[str], Choices]:
    if unknown := [key for key in keys if key not in _KEYS]:
        raise InputError(f"{unknown[0]} is no key of a file. The keys are {', '.join(_KEYS)}.")
    if not isinstance(keys.get("file"), str | os.PathLike):
        raise InputError('file must be a path, as in { file = "data.xlsx", layer = "Sheet1" }.')
    if "layer" in keys and "sheet" in keys:
        raise InputError("layer and sheet mean the same. Give one of them.")
    layer = keys.get("layer", keys.get("sheet"))
    band = keys.get("band")
    units = keys.get("units")
    if layer is not None and not isinstance(layer, str):
        raise InputError(f"a layer or a sheet is chosen by its name, in quotes, not by {layer!r:.60}.")
    if band is not None and not _is_band_number(band):
        raise InputError(f"band must be a whole number from 1, not {band!r:.60}.")
    if units is not None and not isinstance(units, str):
        raise InputError(f'units must be a name, such as "g" or "cm/s2", not {units!r:.60}.')
    _check_nodata(keys.get("nodata"))
    return keys["file"], Choices(
        layer=layer,
        band=None if band is None else int(band),
        nodata=keys.get("nodata"),
        crs=keys.get("crs"),
        units=units,
    )


def how_to_choose(path: Path, key: str, value: str) -> str:
    """The spellings of one choice, for a message that may reach a study or the library.

    >>> print(how_to_choose(Path("cpt.xlsx"), "layer", '"Data"'))
    { file = "cpt.xlsx", layer = "Data" } in place of the file's name (from Python, a dict of these keys)
    """
    return (
        f'{{ file = "{path.name}", {key} = {value} }} in place of the file\'s name (from Python, a dict of these keys)'
    )
