"""The public interface of the geosite that is imported, as plain data.

A release is pinned by saving this description: python -m tests.release.interface > fixtures/NAME/interface.json
"""

import dataclasses
import enum
import inspect
import json
from pathlib import PurePath
from typing import Literal, get_args, get_origin, get_type_hints

import typer
from pydantic import BaseModel

import geosite
from geosite.cli import app
from geosite.study.schema import Study


def _plain(value):
    if isinstance(value, enum.Enum):
        return value.value
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, BaseModel):
        return "a section with its defaults"
    return repr(value) if isinstance(value, float) and value != value else value


def _parameters(function):
    described = []
    for parameter in inspect.signature(function).parameters.values():
        if not parameter.name.startswith("_"):
            entry = {"name": parameter.name, "kind": parameter.kind.name}
            if parameter.default is not parameter.empty:
                entry["default"] = _plain(parameter.default)
            described.append(entry)
    return described


def _class(cls):
    if issubclass(cls, BaseException):
        return {"bases": [base.__name__ for base in cls.__mro__[1:]]}
    members = {name: member for name, member in vars(cls).items() if not name.startswith("_")}
    methods = {name: _parameters(member) for name, member in members.items() if inspect.isfunction(member)}
    fields = [field.name for field in dataclasses.fields(cls) if not field.name.startswith("_")]
    attributes = sorted({*members, *fields} - set(methods))
    return {"parameters": _parameters(cls), "methods": methods, "attributes": attributes}


def names(public):
    described = {}
    for name in sorted(public):
        value = getattr(geosite, name)
        if inspect.isclass(value):
            described[name] = _class(value)
        else:
            described[name] = {"parameters": _parameters(value)} if callable(value) else {}
    return described


def _flag(parameter, command):
    kinds = _parts(get_type_hints(command.callback).get(parameter.name))
    return {
        "spellings": [*parameter.opts, *parameter.secondary_opts] if parameter.param_type_name == "option" else [],
        "required": parameter.required,
        "default": _plain(parameter.default),
        "choices": [choice.value for kind in kinds if isinstance(kind, enum.EnumType) for choice in kind],
    }


def commands():
    group = typer.main.get_command(app)
    every = {"": group, **group.commands}
    return {name: [_flag(parameter, command) for parameter in command.params] for name, command in every.items()}


def _parts(annotation):
    """The annotation, and all that it is made of."""
    inner = () if get_origin(annotation) is Literal else get_args(annotation)
    return [annotation, *(part for argument in inner for part in _parts(argument))]


def study_keys(section=Study, prefix=""):
    described = {}
    for name, field in section.model_fields.items():
        parts = _parts(field.annotation)
        described[prefix + name] = {
            "required": field.is_required(),
            "default": None if field.is_required() else _plain(field.default),
            "choices": [choice for part in parts if get_origin(part) is Literal for choice in get_args(part)],
        }
        for inner in parts:
            if inspect.isclass(inner) and issubclass(inner, BaseModel):
                kind = get_args(inner.model_fields["kind"].annotation) if "kind" in inner.model_fields else ()
                described |= study_keys(inner, ".".join([prefix + name, *kind, ""]))
    return described


if __name__ == "__main__":
    sections = {"names": names(geosite.__all__), "commands": commands(), "study_keys": study_keys()}
    blocks = [
        f'"{title}": {{\n' + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        for title, entries in sections.items()
    ]
    print("{\n" + "\n},\n".join(blocks) + "\n}\n}")
