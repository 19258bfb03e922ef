"""What the load benchmark compares with: a bare FastAPI route that commits one row, and oTree."""

import asyncio
import os
import re
import subprocess
import sys
import time
import venv
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from fastapi import FastAPI
from sqlalchemy import Column, Integer, MetaData, String, Table

from app.store.database import Database
from tests.support.bots import Connection
from tests.support.ports import free_port
from tests.support.processes import Process

OTREE = "otree==6.0.15"

_SETTINGS = """
SESSION_CONFIGS = [dict(name="survey", app_sequence=["survey"], num_demo_participants=1)]
SESSION_CONFIG_DEFAULTS = dict(real_world_currency_per_point=1, participation_fee=0)
LANGUAGE_CODE, REAL_WORLD_CURRENCY_CODE, USE_POINTS = "en", "USD", False
ADMIN_USERNAME, ADMIN_PASSWORD, SECRET_KEY = "admin", "", "benchmark"
"""
_APP = """
from otree.api import *
class C(BaseConstants):
    NAME_IN_URL, PLAYERS_PER_GROUP, NUM_ROUNDS = "survey", None, 1
class Subsession(BaseSubsession): pass
class Group(BaseGroup): pass
class Player(BasePlayer):
{fields}
{pages}
page_sequence = [{names}]
"""
_PAGE = (
    "{{ block title }}A question{{ endblock }}{{ block content }}{{ formfields }}{{ next_button }}{{ "
    "endblock }}"
)


def bare_app():
    """On the same engine and settings as Qalibrate, so its commit is as durable."""
    database, app = (
        Database(os.environ["BARE_DATABASE"]),
        FastAPI(telemetry={"tracing": False, "metrics": False, "logs": False}),
    )
    rows = Table("bare", MetaData(), Column("id", Integer, primary_key=True), Column("value", String))
    with database.write() as transaction:
        rows.create(transaction)

    @app.post("/")
    def commit(value: str):
        with database.write() as transaction:
            transaction.execute(rows.insert(), {"value": value})
        return {}

    return app


async def _rate(work, items, at_once):
    """`work` gives the number of answers that it saved."""
    waiting, start = iter(items), time.perf_counter()

    async def lane():
        return sum([await work(item) for item in waiting])

    return sum(await asyncio.gather(*(lane() for _ in range(at_once)))) / (time.perf_counter() - start)


def bare_rate(database_url, people, pages, at_once):
    port = free_port()
    command = [
        sys.executable,
        "-m",
        "uvicorn",
        "--factory",
        "benchmarks.rivals:bare_app",
        "--port",
        port,
        "--log-level",
        "warning",
    ]
    with Process(command, {"BARE_DATABASE": database_url}, port) as server:

        async def person(_):
            connection = Connection(server.address)
            for _ in range(pages):
                assert (await connection.request("POST", "/?value=1")).status == 200
            connection.close()
            return pages

        server.ready()
        return asyncio.run(_rate(person, range(people), at_once))


@contextmanager
def _otree(folder, pages, database_url):
    environment = Path("build/otree").resolve()
    if not (environment / "bin/otree").exists():
        venv.create(environment, with_pip=True)
        subprocess.run([environment / "bin/pip", "install", "--quiet", OTREE, "psycopg2-binary"], check=True)
    for name in ("survey", "_static"):
        (folder / name).mkdir()
    numbers = range(pages)
    source = _APP.format(
        fields="\n".join(f"    q{n} = models.IntegerField(min=0, max=100)" for n in numbers),
        pages="\n".join(
            f"class P{n}(Page):\n    form_model, form_fields = 'player', ['q{n}']" for n in numbers
        ),
        names=", ".join(f"P{n}" for n in numbers),
    )
    files = {"settings.py": _SETTINGS, "survey/__init__.py": source} | {
        f"survey/P{n}.html": _PAGE for n in numbers
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    variables = {"OTREE_PRODUCTION": "1", "PATH": f"{environment / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    variables |= {} if database_url.startswith("sqlite") else {"DATABASE_URL": database_url}
    port = free_port()
    # The web half of `prodserver`; the other half only serves page timeouts, which this survey has none of.
    start = (
        "from otree.main import setup; setup(); from otree.cli.prodserver1of2 import run_asgi_server; "
        f"run_asgi_server('127.0.0.1', {port})"
    )
    with Process(
        [environment / "bin/python", "-c", start], variables, port, cwd=folder, stderr=subprocess.DEVNULL
    ) as server:
        yield server.ready().address


def otree_rate(folder, database_url, people, pages, at_once):
    import httpx2

    with _otree(folder, pages, database_url) as address:
        session = {"session_config_name": "survey", "num_participants": people}
        code = (
            httpx2.post(f"{address}/api/sessions", json=session, timeout=120)
            .raise_for_status()
            .json()["code"]
        )
        listed = (
            httpx2.get(f"{address}/api/sessions/{code}", timeout=120)
            .raise_for_status()
            .json()["participants"]
        )

        async def person(participant):
            connection, path, saved = Connection(address), f"/InitializeParticipant/{participant['code']}", 0
            reply = await connection.request("GET", path)
            while True:
                while reply.status in (302, 303, 307):
                    reply = await connection.request("GET", path := urlsplit(reply.headers["location"]).path)
                if not (question := re.search(r'name="(q\d+)"', reply.text)):
                    assert saved == pages, reply
                    connection.close()
                    return saved
                reply, saved = await connection.request("POST", path, [(question[1], 50)]), saved + 1

        return asyncio.run(_rate(person, listed, at_once))
