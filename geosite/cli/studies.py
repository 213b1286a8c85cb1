"""Commands that work on a whole study."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

import geosite
from geosite.cli.printing import say
from geosite.errors import collect_warnings

StudyFile = Annotated[Path, typer.Argument(help="The study's TOML file.", metavar="STUDY", show_default=False)]
Results = Annotated[Path | None, typer.Option(help="Folder for the results. [default: results, beside the study]")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Show no progress.")]
Workers = Annotated[int | None, typer.Option(help="Threads on this machine. [default: one a core]")]
Scheduler = Annotated[str | None, typer.Option(help="Work on this dask.distributed cluster: tcp://HOST:PORT.")]


def _results_folder(study: Path, out: Path | None) -> Path:
    return out or (study if study.is_dir() else study.parent) / "results"


def _carry_out(work: Callable[[], "geosite.Result"], folder: Path) -> None:
    started = time.perf_counter()
    try:
        with collect_warnings() as warnings:
            result = work()
    except KeyboardInterrupt:
        print("Stopped. Earlier results are untouched; a long simulation resumes where it was.", file=sys.stderr)
        raise
    say(result, *(f"\n{message}" for message in warnings if message not in result.warnings))
    seconds = time.perf_counter() - started
    say(f"\nDone in {seconds:.1f} s. Open {folder / 'project.qgs'} in QGIS, or report.html beside it in a browser.")


def run(
    study: StudyFile, out: Results = None, quiet: Quiet = False, workers: Workers = None, scheduler: Scheduler = None
) -> None:
    """Run a study and write its maps."""
    folder = _results_folder(study, out)
    _carry_out(lambda: geosite.run(study, out=folder, progress=not quiet, workers=workers, scheduler=scheduler), folder)


def check(study: StudyFile, out: Results = None) -> None:
    """Read and check a study's inputs; compute nothing."""
    say(f"{geosite.check(study, out=_results_folder(study, out))}\n\nReady to run.")


def demo(
    name: Annotated[str, typer.Argument(help="parkfield, groningen, turin or liquefaction.")] = "parkfield",
    out: Annotated[Path, typer.Option(help="Folder for the study, its inputs and results/.")] = Path("geosite-demo"),
    quiet: Quiet = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Write an example study and run it."""
    _carry_out(
        lambda: geosite.demo(name, out=out, progress=not quiet, workers=workers, scheduler=scheduler), out / "results"
    )
    say(f"The study is {out / 'study.toml'}: edit it and use geosite run.")
