"""An installation to test against: in process, and as a live server on loopback."""

import socket
import threading
import time
from contextlib import contextmanager

import pytest
import uvicorn
from fastapi.testclient import TestClient

from app.settings import Settings
from app.store.database import Database
from app.store.migrate import migrate
from app.survey.study_templates import from_template
from app.web.main import create_app
from tests.support.studies import launch


@pytest.fixture
def settings(request, tmp_path, monkeypatch):
    """SQLite, or PostgreSQL in the second run of a test marked with `on_both_databases`."""
    postgres = getattr(request, "param", "sqlite") == "postgresql"
    url = request.getfixturevalue("postgres_url") if postgres else None
    if postgres:  # where its ledger of removals goes
        monkeypatch.setenv("QALIBRATE_DATA_DIR", str(tmp_path / "data"))
    return Settings(data_dir=tmp_path / "data", database_url=url)


on_both_databases = pytest.mark.parametrize("settings", ["sqlite", "postgresql"], indirect=True)


@pytest.fixture
def database(settings):
    database = Database(settings.database)
    migrate(database)
    yield database
    database.close()


@pytest.fixture
def add_study(database):
    """Launches a study, by default the OPUF template, and returns its version."""

    return lambda study=None: launch(database, study or from_template("opuf"))


@pytest.fixture
def client(settings, database):
    with TestClient(create_app(settings)) as client:
        yield client


@contextmanager
def serving(settings, port=0):
    """Yields the address of a server that runs in a thread."""
    with socket.create_server(("127.0.0.1", port)) as listener:
        server = uvicorn.Server(
            uvicorn.Config(create_app(settings), log_config=None, timeout_graceful_shutdown=2)
        )
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        while thread.is_alive() and not server.started:
            time.sleep(0.01)
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def live(settings, database):
    with serving(settings) as address:
        yield address
