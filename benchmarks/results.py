"""The results page against the number of people, and `export`: 100,000 people in each format."""

import re
import sys
import time
from functools import partial
from pathlib import Path

import httpx2
from sqlalchemy import text

from app.fieldwork import accounts
from app.fieldwork.simulation import simulate
from app.store.schema import answers, participants
from app.survey.study_templates import from_template
from app.web.staff.access import COOKIE
from benchmarks.common import installation, seconds, server_process
from tests.support.staff import EMAIL, PASSWORD
from tests.support.studies import launch

_PLAYED = 1000


def fill(database, template, people):
    """Plays a thousand people and copies them, which is much quicker than playing all."""
    version = launch(database, from_template(template, slug=f"{template}-{people}"))
    first = min(number for number, _ in simulate(database, version, _PLAYED, seed=1))
    with database.write() as transaction:
        for shift in range(_PLAYED, people, _PLAYED):
            for table, key in ((participants, "id"), (answers, "participant_id")):
                rest = ", ".join(c.name for c in table.columns if c.name not in ("id", key))
                transaction.execute(
                    text(
                        f"INSERT INTO {table.name} ({key}, {rest}) SELECT {key} + {shift}, {rest} "
                        f"FROM {table.name} WHERE {key} BETWEEN {first} AND {first + _PLAYED - 1} ORDER BY id"
                    )
                )
    return f"/studies/{version.study.slug}"


def signed_in(database):
    token = accounts.create_first_admin(database, accounts.setup_token(database), EMAIL, PASSWORD)
    return httpx2.Client(cookies={COOKIE: token}, timeout=600)


def _fetch(client, address):
    client.get(address).raise_for_status()


def pages():
    """Cold is the first request to a new server."""
    for template in ("opuf", "triplet"):
        for people in (1000, 10_000):
            with installation() as (settings, database), signed_in(database) as client:
                path = fill(database, template, people)
                with server_process(settings, "--no-demo", "--no-worker") as (address, _):
                    cold, cached = (seconds(partial(_fetch, client, address + path), n) for n in (1, 9))
            print(f"{template}, {people:,} people: cold {cold:.2f} s, cached {1000 * cached:.0f} ms")


def export():
    with installation() as (settings, database), signed_in(database) as client:
        path = fill(database, "opuf", 100_000)
        for kind in ("csv", "xlsx", "dta", "sav", "json"):
            with server_process(settings, "--no-demo", "--no-worker") as (address, process):
                start = time.perf_counter()
                with client.stream("GET", f"{address}{path}/downloads/answers.{kind}") as response:
                    size = sum(map(len, response.raise_for_status().iter_bytes()))
                peak = (
                    int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])
                    / 1024
                )
                print(
                    f"{kind}: {time.perf_counter() - start:.0f} s, {size / 1e6:.0f} MB sent, server's "
                    f"peak {peak:.0f} MB"
                )


if __name__ == "__main__":
    export() if sys.argv[1:] == ["export"] else pages()
