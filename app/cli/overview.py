"""The first page of help, which loads no command and so none of their libraries."""

from typing import Annotated

import typer

from app import __version__

SUMMARIES = {
    "serve": "Bring the database up to date, and serve the site.",
    "worker": "Run designs and fits from the queue. Start as many as you like, on any machine.",
    "doctor": "Check the installation, and change nothing.",
    "simulate": "Play simulated people through a study.",
    "backup": "Copy the whole installation into one file, while it runs.",
    "restore": "Load a backup into SQLite or PostgreSQL.",
    "anchor": "Put latent coefficients on the QALY scale.",
    "score": "Add each state's utility to a table.",
    "compare": "Compare two value sets.",
    "reproduce": "Compute an archive's result again, and check it.",
    "example": "Print simulated data, to try the other commands on.",
    "fit": "Fit a value set or model to a file.",
    "design": "Generate, import and check designs.",
    "study": "Make, import and export studies.",
    "account": "Manage accounts.",
}
"""A test holds these names equal to those in `commands.py`."""


def _print_version(asked: bool) -> None:
    if asked:
        print(f"qalibrate {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def without_commands() -> typer.Typer:
    cli = typer.Typer(
        name="qalibrate",
        help="Value health states: field studies, and turn answers into value sets.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    cli.callback()(_options)
    return cli


def overview() -> typer.Typer:
    """Lists the commands, and cannot run them."""
    cli = without_commands()
    for name, summary in SUMMARIES.items():
        cli.add_typer(typer.Typer(), name=name, help=summary)
    return cli
