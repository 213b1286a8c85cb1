"""The arguments of library functions, checked as the keys of a study are."""

from typing import Annotated, Any, TypeVar

from pydantic import Field, ValidationError

from geosite.errors import InputError
from geosite.io.section import Number, Section, resolve_path

S = TypeVar("S", bound=Section)


class RasterArguments(Section):
    """How a raster is to be read."""

    band: Annotated[int, Field(strict=True, ge=1)] | None = None
    nodata: Number | None = None
    crs: Any = None


def path_or_data(source: Any) -> Any:
    """A name as the Path that a study would take it for, also within a list; data as they are."""
    if isinstance(source, list | tuple):
        return [path_or_data(member) for member in source]
    return resolve_path(source, None)


def _explain(error: Any) -> str:
    argument = error["loc"][0] if error["loc"] else ""
    match error["type"]:
        case "value_error":
            return f"{error['ctx']['error']}."
        case "tuple_type" | "too_short" | "too_long" | "missing":
            return f"{argument}: give a list of the right length."
    return f"{argument}: {error['msg'].replace('Input should', 'must')}, not {error['input']!r:.60}."


def checked(kind: type[S], **arguments: Any) -> S:
    """The arguments as a section, or a short InputError about the first that is wrong."""
    try:
        return kind.model_validate(arguments)
    except ValidationError as invalid:
        raise InputError(_explain(invalid.errors()[0])) from None
