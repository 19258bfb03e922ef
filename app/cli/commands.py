"""All the commands, and how their errors are told. Each imports its heavy libraries only when it runs."""

import os
import sys

from pydantic import ValidationError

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
from app.cli.overview import without_commands
from app.cli.setup_errors import bad_settings, ignored_settings
from app.errors import InputError
from app.tables.documents import causes, describe

cli = without_commands()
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


def run(arguments: list[str] | None) -> None:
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
