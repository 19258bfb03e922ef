"""The results page against the number of people, and `export`: 100,000 people in each format."""

import sys
import time
from functools import partial

import httpx2

from app.fieldwork import accounts
from app.survey.study_templates import from_template
from app.web.staff.access import COOKIE
from benchmarks.common import fill, installation, seconds
from benchmarks.ratios.probes import peak_megabytes
from tests.support.processes import web_process
from tests.support.staff import EMAIL, PASSWORD
from tests.support.studies import launch


def study(database, template, people, *, derived=True):
    fill(database, launch(database, from_template(template, slug="test")), people, derived=derived)
    return "/studies/test"


def signed_in(database):
    token = accounts.create_first_admin(database, accounts.setup_token(database), EMAIL, PASSWORD)
    return httpx2.Client(cookies={COOKIE: token}, timeout=600)


def _fetch(client, address):
    client.get(address).raise_for_status()


def pages():
    """Cold is the first request to a new server. The first ever finds no derived rows, and stores them."""
    for template in ("opuf", "triplet"):
        for people in (1000, 10_000):
            with installation() as (settings, database), signed_in(database) as client:
                path = study(database, template, people, derived=False)
                with web_process(settings, "--no-demo", "--no-worker").ready() as server:
                    first = seconds(partial(_fetch, client, server.address + path), 1)
                with web_process(settings, "--no-demo", "--no-worker").ready() as server:
                    cold, cached = (
                        seconds(partial(_fetch, client, server.address + path), n) for n in (1, 9)
                    )
            print(
                f"{template}, {people:,} people: first ever {first:.2f} s, cold {cold:.2f} s, "
                f"cached {1000 * cached:.0f} ms"
            )


def export():
    with installation() as (settings, database), signed_in(database) as client:
        path = study(database, "opuf", 100_000)
        for kind in ("csv", "xlsx", "dta", "sav", "json"):
            with web_process(settings, "--no-demo", "--no-worker").ready() as server:
                start = time.perf_counter()
                with client.stream("GET", f"{server.address}{path}/downloads/answers.{kind}") as response:
                    size = sum(map(len, response.raise_for_status().iter_bytes()))
                peak = peak_megabytes(server)
                print(
                    f"{kind}: {time.perf_counter() - start:.0f} s, {size / 1e6:.0f} MB sent, server's "
                    f"peak {peak:.0f} MB"
                )


if __name__ == "__main__":
    export() if sys.argv[1:] == ["export"] else pages()
