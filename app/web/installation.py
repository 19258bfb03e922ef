"""What every request may use: settings, the database and the signing key."""

import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from app.settings import Settings
from app.store.backup import WATCH_SECONDS, generation
from app.store.database import Database, Unavailable
from app.store.secrets import secret


@dataclass(frozen=True)
class Installation:
    settings: Settings
    database: Database
    key: bytes


class Keeper:
    """Holds the installation, and opens it afresh after a restore, since caches hang on its database."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.paused, self.stopping = settings, False, threading.Event()
        self._open()

    def _open(self) -> None:
        database = Database(self.settings.database)
        self.installation = Installation(self.settings, database, secret(database, "signing"))
        self.generation = generation(database)

    def watch(self) -> None:
        while not self.stopping.wait(WATCH_SECONDS):
            with suppress(Unavailable):
                old = self.installation.database
                if (found := generation(old)) not in (None, self.generation):
                    self._open()
                    old.close()
                self.paused = found is None
        self.installation.database.close()


def installation_of(request: Request) -> Installation:
    keeper: Keeper = request.app.state.keeper
    if keeper.paused:
        raise Unavailable("a backup is being restored")
    return keeper.installation


async def _installation(request: Request) -> Installation:
    # Async, so that FastAPI does not send it to a thread.
    return installation_of(request)


Site = Annotated[Installation, Depends(_installation)]
