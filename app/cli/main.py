"""The `qalibrate` command. Commands import what they need when they run, so that all start quickly."""

import os
import sys
from typing import Annotated

import typer
from pydantic import ValidationError

from app import __version__
from app.cli import (
    accounts,
    backups,
    compare,
    design,
    doctor,
    example,
    method_commands,
    reproduce,
    server,
    studies,
    worker,
)
from app.cli.common import warn
from app.cli.lifeline import SERVER_PID
from app.cli.setup_errors import bad_settings, ignored_settings
from app.errors import InputError
from app.tables.documents import causes, describe

cli = typer.Typer(
    name="qalibrate",
    help="Value health states: field studies, and turn answers into value sets.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
cli.command()(server.serve)
cli.command()(worker.worker)
cli.command()(doctor.doctor)
cli.command()(studies.simulate)
cli.command()(backups.backup)
cli.command()(backups.restore)
method_commands.add_method_commands(cli, None)
cli.command()(compare.compare)
cli.command()(reproduce.reproduce)
cli.command()(example.example)
cli.add_typer(method_commands.cli, name="fit")
cli.add_typer(design.cli, name="design")
cli.add_typer(studies.cli, name="study")
cli.add_typer(accounts.cli, name="account")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"qalibrate {__version__}")
        raise typer.Exit


@cli.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    # Windows pipes default to a code page that cannot hold most labels.
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding="utf-8", errors="replace")
    if SERVER_PID not in os.environ:  # the server has said it already
        for line in ignored_settings():
            warn(line)
    try:
        cli(arguments, prog_name="qalibrate")
    except InputError as error:
        _fail(str(error))
    except ValidationError as invalid:
        if invalid.title == "Settings":
            _fail(bad_settings(invalid))
        _fail("\n".join(map(describe, causes(invalid))))


def _fail(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(1)
