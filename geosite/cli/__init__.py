"""The command line. Heavy packages are imported only by the command that needs them."""

import sys
from typing import Annotated

import typer

import geosite
from geosite.cli import results as results
from geosite.cli import sites, studies
from geosite.errors import GeositeError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for command in (
    *(results.init, studies.check, studies.run, studies.demo),
    *(results.sample, results.plot, results.suggest, results.export),
    *(sites.record, sites.adjust, sites.respond, sites.directivity),
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"geosite {geosite.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Earthquake site-amplification maps from slope, geology and stations."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console must not fail on a name
    try:
        app(prog_name="geosite")
    except GeositeError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
