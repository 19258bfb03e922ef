"""`qalibrate account`."""

import typer

from app.cli.common import open_database
from app.settings import Settings

cli = typer.Typer(help="Manage accounts.", no_args_is_help=True)


@cli.command()
def reset(email: str) -> None:
    """Print a one-time link that sets a new password."""
    from app.fieldwork.accounts import reset_token

    with open_database(create=False) as database:
        token = reset_token(database, email)
    print(f"{Settings().public_url or 'http://127.0.0.1:8000'}/password/{token}")
