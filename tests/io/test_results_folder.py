import json
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from geosite.errors import GeositeWarning, OutputError
from geosite.io.results_folder import free_bytes, staged
from tests.outputs.held import hold

PUBLISH = """
import json, os, pathlib, sys
from geosite.io.results_folder import staged
moves, replace = [], pathlib.Path.replace
def dying(source, target):
    if source != target:
        moves.append(source)
    if len(moves) == int(sys.argv[2]):
        os._exit(9)
    return replace(source, target)
pathlib.Path.replace = dying
with staged(pathlib.Path(sys.argv[1])) as folder:
    for name in ("a.tif", "c.tif"):
        (folder / name).write_text("new")
    (folder / "run.json").write_text(json.dumps({"files": ["a.tif", "c.tif"]}))
"""


def publish(out, text, names=("a.tif", "b.tif")):
    with staged(out) as folder:
        for name in names:
            (folder / name).write_text(text)
        (folder / "run.json").write_text(json.dumps({"files": names}))


def contents(out):
    return {path.name: path.read_text() for path in out.iterdir() if path.name not in (".geosite-lock", "new-results")}


def test_a_run_replaces_its_own_files_and_no_others(tmp_path):
    publish(tmp_path, "old")
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "a.tif.aux.xml").write_text("stale statistics")
    publish(tmp_path, "new", ["a.tif"])
    assert contents(tmp_path) == {"a.tif": "new", "notes.txt": "mine", "run.json": '{"files": ["a.tif"]}'}
    with pytest.raises(OutputError, match=r"notes\.txt"):
        publish(tmp_path, "newer", ["a.tif", "notes.txt"])
    assert contents(tmp_path)["a.tif"] == "new"


@pytest.mark.parametrize(
    ("failure", "seen"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space"), OutputError)]
)
def test_a_failed_run_leaves_earlier_results(tmp_path, failure, seen):
    publish(tmp_path, "old")
    before = contents(tmp_path)
    with pytest.raises(seen), staged(tmp_path) as folder:
        (folder / "a.tif").write_text("half")
        raise failure
    assert contents(tmp_path) == before


@pytest.mark.parametrize("move", range(1, 8))
def test_a_run_killed_while_it_swaps_files_is_undone(tmp_path, move):
    publish(tmp_path, "old")
    before = contents(tmp_path)
    assert subprocess.run([sys.executable, "-c", PUBLISH, tmp_path, str(move)]).returncode == 9
    with pytest.raises(KeyError), staged(tmp_path):
        raise KeyError
    assert contents(tmp_path) == before


def test_two_runs_do_not_share_a_folder(tmp_path):
    with staged(tmp_path) as folder:
        with pytest.raises(OutputError, match="another run"):
            publish(tmp_path, "second")
        (folder / "a.tif").write_text("first")
    assert contents(tmp_path) == {"a.tif": "first"}


def test_a_style_edited_since_the_last_run_is_kept(tmp_path):
    publish(tmp_path, "old", ["a.qml", "b.qml"])
    (tmp_path / "a.qml").write_text("mine")
    os.utime(tmp_path / "a.qml", (time.time() + 5, time.time() + 5))
    publish(tmp_path, "new", ["a.qml", "b.qml"])
    assert {k: v for k, v in contents(tmp_path).items() if k != "run.json"} == {
        "a.qml": "new",
        "b.qml": "new",
        "a.edited.qml": "mine",
    }


def test_a_file_that_is_held_open_is_named_before_the_work(tmp_path, monkeypatch):
    publish(tmp_path, "old")
    before = contents(tmp_path)
    hold(monkeypatch, tmp_path / "b.tif")
    with pytest.raises(OutputError, match=r"^b\.tif in .* Close it"), staged(tmp_path):
        pytest.fail("the work began")
    assert contents(tmp_path) == before
    monkeypatch.undo()
    publish(tmp_path, "new")
    assert contents(tmp_path)["b.tif"] == "new"


@pytest.mark.parametrize("name", ["a.tif", "b.tif", "run.json"])
def test_new_results_are_kept_if_a_file_is_opened_during_the_work(tmp_path, monkeypatch, name):
    publish(tmp_path, "old")
    before = contents(tmp_path)
    with pytest.raises(OutputError, match=f"^{name} in .*whole in .*new-results"), staged(tmp_path) as folder:
        (folder / "a.tif").write_text("new")
        (folder / "run.json").write_text("{}")
        hold(monkeypatch, tmp_path / name)
    assert contents(tmp_path) == before
    assert contents(tmp_path / "new-results") == {"a.tif": "new", "run.json": "{}"}


def test_a_file_in_the_way_is_named_before_the_work(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(OutputError, match=r"report\.html"), staged(tmp_path, ["report.html"]):
        pytest.fail("the work began")


@pytest.mark.parametrize(
    ("place", "message"),
    [("file", "is a file"), ("file/below", "is a file"), ("n" * 300, "shorter name"), ("link", "leads nowhere")],
)
def test_a_place_that_is_no_folder(tmp_path, place, message):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "link").symlink_to(tmp_path / "absent")
    for attempt in (free_bytes, lambda out: publish(out, "new")):
        with pytest.raises(OutputError, match=message):
            attempt(tmp_path / place)


def publish_database(out):
    with staged(out) as folder:
        with closing(sqlite3.connect(folder / "a.gpkg")) as database:
            database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes (note)")
        (folder / "run.json").write_text(json.dumps({"files": ["a.gpkg"]}))


def notes_in(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT note FROM notes").fetchall()


@pytest.mark.parametrize("still_open", [True, False])
def test_an_edited_geopackage_is_kept_with_the_edits_in_its_log(tmp_path, still_open):
    publish_database(tmp_path)
    publish_database(tmp_path)  # unedited, it leaves no copy
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as gis:
        gis.executescript("INSERT INTO notes VALUES ('surveyed')")
        assert Path(f"{tmp_path}/a.gpkg-wal").stat().st_size
        if not still_open:
            gis.close()
            os.utime(tmp_path / "a.gpkg", (time.time() + 5, time.time() + 5))
        with pytest.warns(GeositeWarning, match=r"kept as a\.edited\.gpkg"):
            publish_database(tmp_path)
        assert sorted(path.name for path in tmp_path.glob("a*")) == ["a.edited.gpkg", "a.gpkg"]
    assert notes_in(tmp_path / "a.edited.gpkg") == [("surveyed",)] and notes_in(tmp_path / "a.gpkg") == []
