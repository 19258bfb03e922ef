"""A faulty installation gives one line that says what to do."""

import os

import psycopg
import pytest

from app.cli.main import main
from app.cli.setup_errors import ignored_settings
from app.settings import Settings
from tests.support.ports import free_port

SECRET = "hunter2"


@pytest.fixture
def refusal(monkeypatch, capsys, tmp_path):
    """The line, which must be the same for every command."""
    # Else the worker would change the logs of the tests' own process.
    monkeypatch.setattr("app.cli.worker.dictConfig", lambda config: None)
    monkeypatch.chdir(tmp_path)

    def run(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"QALIBRATE_{name.upper()}", str(value))
        said = set()
        for command in (f"serve --port {free_port()}", "worker", "study list", "backup copy.db"):
            with pytest.raises(SystemExit) as stopped:
                main(command.split())
            assert stopped.value.code == 1
            said.add(capsys.readouterr().err)
        (text,) = said
        assert text.count("\n") == 1 and SECRET not in text
        return text

    return run


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"log_level": SECRET}, "QALIBRATE_LOG_LEVEL: it should be 'info', 'warning' or 'error'. Correct"),
        ({"job_lease_seconds": 0, "public_url": "x.org"}, "https://; QALIBRATE_JOB_LEASE_SECONDS: it should"),
        ({"database_url": f"mysql://me:{SECRET}@127.0.0.1/db"}, "must look like"),
        ({"database_url": f"postgresql://me:{SECRET}/db"}, "must look like"),
        ({"database_url": "sqlite://folder/file.db"}, "must look like"),
        ({"database_url": "sqlite:/file.db"}, "must look like"),
        ({"data_dir": __file__}, "is a file; set QALIBRATE_DATA_DIR"),
    ],
)
def test_a_bad_setting(refusal, variables, words):
    assert words in refusal(**variables)


def test_a_server_that_is_away(refusal):
    place = f"127.0.0.1:{free_port()}/db"
    assert f"{place} cannot be reached; start it" in refusal(database_url=f"postgresql://me:{SECRET}@{place}")
    assert "what follows the ?" in refusal(database_url=f"postgresql://me@{place}?pasword={SECRET}")


def test_what_postgresql_refuses(refusal, postgres, postgres_url):
    rules = postgres.folder / "data/pg_hba.conf"
    rules.write_text("host all guarded 127.0.0.1/32 scram-sha-256\n" + rules.read_text())
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        connection.execute("SELECT pg_reload_conf()")
        connection.execute(f"CREATE ROLE guarded LOGIN PASSWORD '{SECRET}'")
        connection.execute("REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    place = postgres_url.partition("@")[2]
    for url, words in {
        f"test:{SECRET}@{place}_missing": "has no such database; create it",
        f"stranger:{SECRET}@{place}": "lets no such user in",
        f"guarded:{SECRET}?x@{place}": "refused the user name or password",
        f"guarded@{place}": "asks for a password",
        f"guarded:{SECRET}@{place}": "make the user the owner",
        f"test@{place}?options=-cdefault_transaction_read_only%3Don": "is read-only",
    }.items():
        assert words in refusal(database_url=f"postgresql://{url}")


@pytest.mark.parametrize(
    ("url", "place"),
    [
        ("me:se?cret@host:5432/db?sslmode=require", "host:5432/db"),
        ("me@site:se/cret@[::1]/db", "[::1]/db"),
        ("host/db?password=secret", "host/db"),
        ("me:se@cr?et@host/db", "PostgreSQL"),
        ("host:5432/db?password=se@cret", "PostgreSQL"),
        ("me:secret/db", "PostgreSQL"),
    ],
)
def test_the_place_of_the_data_holds_no_part_of_a_password(url, place):
    assert Settings(database_url=f"postgresql://{url}").data_place == place


def test_what_would_be_ignored_is_named(monkeypatch, capsys):
    for name in [name for name in os.environ if name.startswith("QALIBRATE_")]:
        monkeypatch.delenv(name)
    for name in ("DOMAIN", "SERVICE_HOST", "PORT_8000_TCP", "METRICS_TOKEN"):
        monkeypatch.setenv(f"QALIBRATE_{name}", "x")
    monkeypatch.setenv("QALIBRATE_TRUSTED_PROXIES", "10.0.0.0/8, ::1")
    assert ignored_settings() == []
    monkeypatch.setenv("QALIBRATE_DATABSE_URL", SECRET)
    with pytest.raises(SystemExit):
        main(["account", "--help"])
    assert capsys.readouterr().err == (
        "Warning: QALIBRATE_DATABSE_URL is not a setting and is ignored; "
        "did you mean QALIBRATE_DATABASE_URL?\n"
    )
    monkeypatch.setenv("QALIBRATE_TRUSTED_PROXIES", "proxy.example.org")
    assert "matches no address" in ignored_settings()[1]
