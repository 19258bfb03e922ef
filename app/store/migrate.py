"""Brings a database to this release's format."""

import threading

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from app.errors import InputError
from app.resources import MIGRATIONS
from app.store.database import Database, lock

_alembic = threading.Lock()  # it keeps the running migration in module globals


def migrate(database: Database, revision: str = "head") -> None:
    """All or nothing, and safe when several servers start at once."""
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    with _alembic, database.write() as transaction:
        lock(transaction, "migrations")
        current = MigrationContext.configure(transaction).get_current_revision()
        if current is not None and current not in known:
            raise InputError("this database was written by a newer Qalibrate; upgrade before opening it")
        config.attributes["connection"] = transaction
        command.upgrade(config, revision)
