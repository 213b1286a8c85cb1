"""The command line. Heavy packages are imported only by the command that needs them."""

import atexit
import gc
import sys
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

import geosite
from geosite._caches import require_caches
from geosite.cli import adjust, directivity, kriging, qgis, record, respond, studies
from geosite.cli import results as results
from geosite.cli.printing import drop_unwritable_output, prepare_streams, say
from geosite.errors import GeositeError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for command in (
    *(studies.demo, qgis.qgis_plugin, results.init, studies.check, studies.run),
    *(results.sample, results.plot, results.suggest, results.export, kriging.krige),
    *(record.record, adjust.adjust, respond.respond, directivity.directivity),
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"geosite {geosite.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Map earthquake site amplification, shaking, building damage and liquefaction, with their uncertainty.

    To see what it makes, run geosite demo. To work inside QGIS, run geosite qgis-plugin. For a study of your own
    files, use init, check and run, in that order. Each command explains itself with --help.
    """
    require_caches()


def _fail(message: object) -> NoReturn:
    with suppress(OSError):  # standard error may be on the full disk too
        print(f"error: {message}", file=sys.stderr)
    sys.exit(2)


def main() -> None:
    atexit.register(gc.freeze)  # spares a last search for garbage through all that was imported
    prepare_streams()
    try:
        app(prog_name="geosite")
    except GeositeError as error:
        _fail(error)
    except BrokenPipeError:  # the reader has seen enough, as head does
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}. Check the name, your right to use it, and the room on the disk.")
    except MemoryError:
        _fail("the memory ran out. Close other programs, give fewer --workers, raise resolution_m or clip the inputs.")
    finally:
        drop_unwritable_output()
