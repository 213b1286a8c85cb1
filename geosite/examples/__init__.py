"""Example studies that need no download."""

import os
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from geosite.errors import InputError, OutputError, listing

if TYPE_CHECKING:
    from geosite.outputs.result import Result


def _write(name: str, folder: Path) -> None:
    from geosite.examples import groningen, liquefaction, parkfield, turin

    writers = {
        "parkfield": parkfield.write,
        "groningen": groningen.write,
        "turin": turin.write,
        "liquefaction": liquefaction.write,
    }
    if name not in writers:
        raise InputError(f'there is no demo called "{name}". Choose from: {", ".join(writers)}.')
    with tempfile.TemporaryDirectory() as scratch:
        writers[name](Path(scratch))
        files = sorted(Path(scratch).iterdir())
        if changed := [
            f.name for f in files if (folder / f.name).exists() and (folder / f.name).read_bytes() != f.read_bytes()
        ]:
            raise OutputError(
                f"{folder} has its own {listing(changed)}, which the demo will not replace. "
                f"Run that study with: geosite run {folder / 'study.toml'}, or choose another folder with --out."
            )
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / file.name)


def demo(
    name: str = "parkfield",
    *,
    out: str | os.PathLike[str] = "geosite-demo",
    progress: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> "Result":
    """Write an example study with its inputs to `out`, and run it into `out`/results."""
    from geosite.study.running import run

    folder = Path(out)
    try:
        _write(name, folder)
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write to {folder}: {error.strerror}. Choose another folder with --out.") from None
    return run(folder / "study.toml", out=folder / "results", progress=progress, workers=workers, scheduler=scheduler)
