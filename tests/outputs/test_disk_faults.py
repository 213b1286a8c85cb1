"""Full disks, held files and folders that cannot be written to."""

import errno
import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import geosite
from geosite import _caches, cli
from geosite.cli.directivity import directivity as directivity_command
from geosite.io.vectors.geopackage import is_whole
from geosite.io.vectors.writing import write_geopackage
from tests.outputs.held import hold
from tests.support import hills, pulse_pairs, raster, stations

ROOT = Path(__file__).parents[2]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and devices")


def python(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([sys.executable, *map(str, arguments)], cwd=ROOT, text=True, **options)


@linux_only
def test_a_disk_that_fills_at_any_stage_gives_one_line_and_leaves_earlier_files(tmp_path):
    finished = python("-m", "tests.outputs.full_disk", tmp_path, 2)
    assert (finished.returncode, finished.stderr) == (0, "")
    outcomes = json.loads(finished.stdout)
    assert outcomes.pop("resume") == ["File too large"]
    assert len(outcomes) == 8
    for stage, messages in outcomes.items():
        assert messages[0].startswith("cannot write to") and "\n" not in messages[0], stage


@pytest.mark.parametrize(("name", "message"), [("r\udce9sultats", "not UTF-8"), ("a\0b", "null character")])
def test_a_name_that_gdal_cannot_take(tmp_path, name, message):
    with pytest.raises(geosite.GeositeError, match=message):
        geosite.write_geotiff(raster(hills), tmp_path / name / "a.tif")


@pytest.mark.parametrize("count", [0, 1, 50])
def test_a_geopackage_is_whole_until_it_is_cut(tmp_path, count):
    path = tmp_path / "stations.gpkg"
    write_geopackage(stations(count), path, "Stations")
    assert is_whole(path, count) and not is_whole(path, count + 1)
    os.truncate(path, path.stat().st_size - 4096)
    assert not is_whole(path, count)


def test_an_empty_map_is_not_taken_for_one_that_was_cut_short(tmp_path):
    assert geosite.write_geotiff(raster(hills) * float("nan"), tmp_path / "a.tif").exists()


def test_a_held_geotiff_is_named_and_keeps_its_style(tmp_path, monkeypatch):
    geosite.write_geotiff(raster(hills), tmp_path / "a.tif")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    hold(monkeypatch, tmp_path / "a.tif")
    with pytest.raises(geosite.OutputError, match=r"^a\.tif in .* Close it"):
        geosite.write_geotiff(raster(hills) * 2, tmp_path / "a.tif")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@linux_only
@pytest.mark.parametrize("option", ["--version", "--help"])
def test_standard_output_on_a_full_disk_or_a_closed_pipe(option):
    with Path("/dev/full").open("w") as full:
        finished = python("-m", "geosite", option, stdout=full)
    assert finished.returncode == 2 and finished.stderr.count("\n") == 1 and "No space left" in finished.stderr
    reading, writing = os.pipe()
    os.close(reading)
    finished = python("-m", "geosite", option, stdout=writing)
    os.close(writing)
    assert (finished.returncode, finished.stderr) == (1, "")


@linux_only
def test_unbuffered_output_that_is_cut_short_is_not_passed_off_as_whole(tmp_path):
    code = "import resource, geosite.cli; resource.setrlimit(resource.RLIMIT_FSIZE, (5, 5)); geosite.cli.main()"
    with (tmp_path / "out.txt").open("w") as file:
        finished = python("-u", "-c", code, "--version", stdout=file)
    assert finished.returncode == 2 and "standard output" in finished.stderr and finished.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("error", "message"), [(MemoryError(), "memory ran out"), (PermissionError(13, "Denied", "a.csv"), "a.csv: Denied")]
)
def test_the_machines_refusals_give_one_line(monkeypatch, capsys, error, message):
    def failing(**options):
        raise error

    monkeypatch.setattr(cli, "app", failing)
    monkeypatch.setattr(cli, "prepare_streams", lambda: None)
    with pytest.raises(SystemExit, match="2"):
        cli.main()
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@linux_only
def test_caches_go_to_a_private_folder_only_where_nothing_else_can_be_written_to(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(os, "environ", {"HOME": str(tmp_path)})
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    monkeypatch.setattr(_caches, "_can_write_in_package", lambda: False)
    assert _caches.provide_caches.__wrapped__() and list(os.environ) == ["HOME"]
    os.environ["HOME"] = str(tmp_path / "file")
    assert _caches.provide_caches.__wrapped__()
    for variable in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR"):
        assert Path(os.environ[variable]).stat().st_mode & 0o777 == 0o700


def half_written(path):
    with Path(path).open("wb") as file:
        file.write(b"half")
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_leaves_no_half_of_a_study_file(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "write_text", lambda path, *_: half_written(path))
    with pytest.raises(geosite.OutputError, match="Free some space"):
        geosite.init(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_full_disk_leaves_no_half_of_a_demo(tmp_path, monkeypatch):
    monkeypatch.setattr("geosite.examples.shutil", SimpleNamespace(copyfile=lambda _, path: half_written(path)))
    with pytest.raises(geosite.OutputError, match="Free some space"):
        geosite.demo("liquefaction", out=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_full_disk_leaves_the_earlier_plot_of_directivity(tmp_path, monkeypatch):
    pulse_pairs(tmp_path).to_csv(tmp_path / "pairs.csv", index=False)
    (tmp_path / "plot.png").write_bytes(b"earlier")
    monkeypatch.setattr(geosite, "plot_directivity", lambda table: SimpleNamespace(savefig=half_written))
    with pytest.raises(geosite.OutputError, match="Free some space"):
        directivity_command(tmp_path / "pairs.csv", select=False, plot=tmp_path / "plot.png")
    assert (tmp_path / "plot.png").read_bytes() == b"earlier"
