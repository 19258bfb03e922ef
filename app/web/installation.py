"""What every request may use: settings, the database and the signing key."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from app.settings import Settings
from app.store.database import Database


@dataclass(frozen=True)
class Installation:
    settings: Settings
    database: Database
    key: bytes


async def _installation(request: Request) -> Installation:
    # Async, so that FastAPI does not send it to a thread.
    installation: Installation = request.app.state.installation
    return installation


Site = Annotated[Installation, Depends(_installation)]
