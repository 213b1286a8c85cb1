"""A study from its file or from a dict, with errors in the study's own terms."""

import difflib
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from geosite.errors import InputError
from geosite.io.text import read_text
from geosite.layers.kinds import LAYER_KINDS
from geosite.study.schema import Study

StudySource = str | os.PathLike[str] | Mapping[str, Any]

_DATA_SUFFIXES = {".csv", ".xlsx", ".xls", ".tif", ".tiff", ".gpkg", ".shp", ".geojson", ".nc"}
_WINDOWS_PATH = re.compile(r'[=\[,]\s*"[^"\n]*\\[^"\n]*\.\w{2,8}"')
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # copied with an example


def _parse_toml(path: Path) -> dict[str, Any]:
    if path.suffix.lower() in _DATA_SUFFIXES:
        raise InputError(f"{path.name} holds data, and is not a study. Give a study file; geosite init drafts one.")
    # In a quoted file name, "data\new.tif" means a folder and not a line break.
    text = _WINDOWS_PATH.sub(lambda match: re.sub(r"\\+", "/", match[0]), read_text(path))
    text = _FENCE.sub("", text)
    try:
        return tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))  # as pasted from a web page
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path.name}: not valid TOML: {error}. Text needs straight quotes, and decimals a point. "
            "Each layer starts with [[layer]]; no other name may repeat."
        ) from None


def _sections_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [section for part in get_args(annotation) for section in _sections_in(part)]


def _kind_of(section: type[BaseModel]) -> str | None:
    return get_args(section.model_fields["kind"].annotation)[0] if "kind" in section.model_fields else None


def _known_keys(path: list[str]) -> list[str]:
    """Those of the section at a path, whose steps are keys, or the kind of a layer."""
    sections: list[type[BaseModel]] = [Study]
    for step in path:
        of_kind = [section for section in sections if _kind_of(section) == step]
        sections = of_kind or _sections_in(sections[0].model_fields[step].annotation)
    return list(sections[0].model_fields)


def _place(location: list[str | int], path: list[str]) -> str:
    """As the study file writes it, such as "[grid] bounds" or "[[layer]] 2 dem"."""
    if location[:1] == ["layer"]:
        numbers = [str(int(step) + 1) for step in location[1:2]]
        return " ".join(["[[layer]]", *numbers, *path[2:]])
    if len(path) > 1:
        return " ".join([f"[{path[0]}]", *path[1:]])
    return "".join(path)


def _explain(error: Any) -> str:
    location = list(error["loc"])
    path = [step for step in location if isinstance(step, str)]
    place = _place(location, path)
    match error["type"]:
        case "extra_forbidden" if path[-1] == "title":
            return f"{place}: the title belongs at the top of the file, above the first section."
        case "extra_forbidden":
            known = _known_keys(path[:-1])
            nearest = difflib.get_close_matches(path[-1].lower(), known, n=1, cutoff=0.0)[0]
            return f'{place}: unknown key. Did you mean "{nearest}"? The keys here are {", ".join(known)}.'
        case "missing" if isinstance(location[-1], str):
            return f"{place} is missing. Add it."
        case "union_tag_invalid" | "union_tag_not_found":
            kinds = [str(_kind_of(kind)) for kind in LAYER_KINDS]
            return f"{place}: kind must be one of {', '.join(kinds)}."
        case "list_type" if path == ["layer"]:
            return "each layer starts with [[layer]], in double brackets."
        case "value_error":
            return f"{place}: {str(error['ctx']['error']).rstrip('.')}.".removeprefix(": ")
        case "tuple_type" | "too_short" | "too_long" | "missing":
            return f"{place}: give a list of the right length, in square brackets."
        case "model_type" | "model_attributes_type":
            return f"{place}: give a table of keys, such as {{ key = value }}."
    return f"{place}: {error['msg'].replace('Input should', 'must')}, not {error['input']!r:.60}."


def load_study(source: StudySource) -> tuple[Study, Path | None]:
    """The study, and its file if it has one."""
    if isinstance(source, Mapping):
        path, keys = None, dict(source)
    elif isinstance(source, str | os.PathLike):
        path = Path(source) / "study.toml" if os.path.isdir(source) else Path(source)  # noqa: PTH112 (never raises)
        keys = {"title": path.stem} | _parse_toml(path)
    else:
        raise InputError(f"a {type(source).__name__} is not a study. Give the path of its file, or a dict of its keys.")
    try:
        return Study.model_validate(keys, context={"folder": path.parent if path else Path()}), path
    except ValidationError as invalid:
        # A misspelt key also makes the right one missing; the spelling is the news.
        first = min(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise InputError(f"{path.name if path else 'the study'}: {_explain(first)}") from None
