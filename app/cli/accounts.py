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


@cli.command()
def reset_second_factor(email: str) -> None:
    """Remove the second factor of someone who has lost it, and end their sign-ins."""
    from app.fieldwork import second_factor

    with open_database(create=False) as database:
        second_factor.reset(database, email)
    print(f"{email} now has no second factor, and can set one up under Account.")
