"""A program or a study written against a release keeps working."""

import json
from pathlib import Path

import pytest

import geosite
from tests.release import interface

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture(params=sorted(FIXTURES.glob("*/interface.json")), ids=lambda path: path.parent.name)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


def assert_accepts_old_calls(subject, old, new):
    by_name = {parameter["name"]: parameter for parameter in new}
    for place, parameter in enumerate(old):
        now = by_name[parameter["name"]]
        if parameter["kind"] == "POSITIONAL_OR_KEYWORD":
            assert new[place] is now and now["kind"] == parameter["kind"], (subject, parameter)
        if "default" in parameter:
            assert now.get("default", "required") == parameter["default"], (subject, parameter)
    added = set(by_name) - {parameter["name"] for parameter in old}
    assert all("default" in by_name[name] for name in added), (subject, added)


def assert_no_stricter(subject, old, new):
    assert old["required"] or (not new["required"] and new["default"] == old["default"]), subject
    assert set(old["choices"]) <= set(new["choices"]), subject


def test_every_name_takes_the_arguments_that_it_took(released):
    assert set(released["names"]) <= set(geosite.__all__)
    current = interface.names(released["names"])
    for name, old in released["names"].items():
        new = current[name]
        assert_accepts_old_calls(name, old.get("parameters", []), new.get("parameters", []))
        for method, parameters in old.get("methods", {}).items():
            assert_accepts_old_calls(f"{name}.{method}", parameters, new["methods"][method])
        for listed in ("attributes", "bases"):
            assert set(old.get(listed, [])) <= set(new.get(listed, [])), name


def test_every_command_takes_the_flags_that_it_took(released):
    current = interface.commands()
    for command, old_flags in released["commands"].items():
        unmatched = list(current[command])
        for old in old_flags:
            # An argument has no spelling, and goes by its place.
            alike = [new for new in unmatched if bool(new["spellings"]) == bool(old["spellings"])]
            same = [new for new in alike if set(old["spellings"]) <= set(new["spellings"])]
            assert same, (command, old)
            assert_no_stricter((command, old), old, same[0])
            unmatched.remove(same[0])
        assert not any(new["required"] for new in unmatched), command


def test_every_study_key_is_still_taken(released):
    current, old_keys = interface.study_keys(), released["study_keys"]
    for key, old in old_keys.items():
        assert_no_stricter(key, old, current[key])
    old_sections = {key.rpartition(".")[0] for key in old_keys}
    added = [key for key in current if key not in old_keys and key.rpartition(".")[0] in old_sections]
    assert not [key for key in added if current[key]["required"]]
