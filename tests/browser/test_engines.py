"""From `make run` to a value set, in Chromium, Firefox and WebKit."""

import csv

import httpx2
import pytest

from app.fieldwork.accounts import setup_token
from app.settings import Settings
from app.store.database import Database
from app.survey.study_templates import demo_slugs, from_template
from tests.support import engines
from tests.support.pointer import Pointer, Respondent
from tests.support.processes import at_usual_priority, web_process
from tests.support.staff import EMAIL, PASSWORD

TABLES = """() => [...document.querySelectorAll("figure.grid")].map((figure) => [
  figure.querySelector("figcaption").innerText,
  [...figure.querySelectorAll("tbody tr")].map((row) => [...row.cells].map((cell) => cell.innerText))])"""


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """A new installation, started as `make run` does it, and its first admin."""
    settings = Settings(data_dir=tmp_path_factory.mktemp("served"), database_url=None)
    with at_usual_priority(tmp_path_factory.mktemp("priority")):
        server = web_process(settings)
    with server:
        address = server.ready().address
        database = Database(settings.database)
        with httpx2.Client(base_url=address, timeout=60) as staff:
            staff.post(f"/setup/{setup_token(database)}", data={"email": EMAIL, "password": PASSWORD})
            yield address, database, staff
        database.close()


@pytest.fixture(params=["chromium", "firefox", "webkit"])
def engine(request, tmp_path):
    if request.param == "chromium":
        screen = {"viewport": {"width": engines.WIDTH, "height": engines.HEIGHT}}
        yield engines.Chromium(request.getfixturevalue("open_page")(screen))
    else:
        with getattr(engines, request.param)(tmp_path) as engine:
            yield engine


def test_every_demo_is_completed_and_has_a_value_set(served, engine):
    address, database, staff = served
    hands = Pointer(engine)
    assert len(demo_slugs()) == 5
    for slug in demo_slugs():
        Respondent(hands, database, address, slug).play().assert_complete_and_stored()

    engine.goto(f"{address}/sign-in")
    hands.write("email", EMAIL)
    hands.write("password", PASSWORD)
    hands.press("main form button")
    hands.wait_for("() => location.pathname === '/studies'")
    for slug in demo_slugs():
        engine.goto(f"{address}/studies/{slug}")
        # One to three real people are too few for a logit, and the page then shows the simulated group.
        people = engine.evaluate("() => document.querySelector('[name=people]').value")
        assert people == "real" or "Too few real people" in engine.evaluate("() => document.body.innerText")
        engine.goto(f"{address}/studies/{slug}?people={people}&arms=pooled")  # as the download is
        tables = dict(reversed(engine.evaluate(TABLES)))  # the first of each title
        rows = tables.get("Coefficients") or tables["Latent coefficients"]
        shown = {name: float(estimate.replace("−", "-")) for name, estimate, *_ in rows}
        download = staff.get(f"/studies/{slug}/downloads/value-set.csv?people={people}")
        sheet = csv.DictReader(download.content.decode("utf-8-sig").splitlines())
        assert shown == pytest.approx({row["parameter"]: float(row["estimate"]) for row in sheet}, abs=0.0006)
        assert tuple(shown) == tuple(from_template(slug.removesuffix("-demo")).instrument.parameters)
        assert sum(shown.values()) < 0  # problems lower the value
