"""docs/study-file.md names all that a study may hold."""

import re
from dataclasses import fields
from pathlib import Path

from geosite.io.choices import Choices
from tests.release.interface import study_keys

MANUAL = (Path(__file__).parents[2] / "docs" / "study-file.md").read_text("utf-8")


def words_in_code(text):
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", text))))


def passages():
    """The words of code under each heading, by the heading's one word."""
    _, *parts = re.split(r"^##+ \W*(\w+)\W*?$", MANUAL, flags=re.MULTILINE)
    return {heading: words_in_code(text) for heading, text in zip(parts[::2], parts[1::2], strict=True)}


def test_every_key_is_named_under_its_own_section():
    named = passages()
    unnamed = []
    for key in study_keys():
        *sections, name = key.split(".")
        is_anywhere = not sections or "custom" in sections
        words = words_in_code(MANUAL) if is_anywhere else set().union(*(named.get(each, ()) for each in sections))
        if name not in words:
            unnamed.append(key)
    assert unnamed == []


def test_every_choice_for_a_file_is_named():
    assert {field.name for field in fields(Choices)} <= passages()["Files"]
