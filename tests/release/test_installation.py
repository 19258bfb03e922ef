"""A release's database and backup open whole: people carry on, staff sign in, and the figures hold."""

from contextlib import closing, contextmanager
from typing import NamedTuple

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import text

from app.analysis.jobs.worker import Worker
from app.analysis.sources.monte_carlo import other_draws, within_error
from app.fieldwork.visits import find_visit
from app.settings import Settings
from app.store import backup
from app.store.database import Database
from app.store.migrate import migrate
from app.survey.context import Page
from app.web.main import create_app
from tests.release.recordings import assert_none, differences, german_texts, load, unpack
from tests.support.participant import Screen
from tests.support.site import on_both_databases
from tests.support.staff import Staff

# English texts of a release that no page says any more, in any wording. Their translations are not missed.
RETIRED_TEXTS = {
    # The weights had a horizontal scale each.
    "100 points: your yardstick",
    "No points yet. Tap or click the scale.",
    "One point more: {name}",
    "One point less: {name}",
}

DROP_DOWN_ALONE = "DROP-DOWN ANSWERS ALONE"


class Site(NamedTuple):
    client: TestClient
    database: Database
    facts: dict

    def api(self, address):
        return self.client.get(address, headers=self.facts["api"])

    def signed_in(self, email):
        staff = Staff(self.client.app)
        page = staff.post("/sign-in", data={"email": email, "password": self.facts["password"]})
        assert page.url.path == "/studies"
        return staff

    def visit(self, journey):
        with self.database.read() as transaction:
            return find_visit(transaction, journey["slug"], journey["token"])


@contextmanager
def opened(settings, release):
    with closing(Database(settings.database)) as database:
        migrate(database)
        with TestClient(create_app(settings)) as client:
            yield Site(client, database, load(release, "installation"))


@pytest.fixture
def site(release, tmp_path):
    unpack(release / "qalibrate.db.xz", tmp_path / "qalibrate.db")
    with opened(Settings(data_dir=tmp_path, database_url=None), release) as site:
        yield site


def lost_rows(site):
    with site.database.read() as transaction:
        for table, count in site.facts["rows"].items():
            if table.startswith("sqlite_"):
                continue
            if (found := transaction.scalar(text(f"SELECT count(*) FROM {table}"))) < count:
                yield f"{table} had {count} rows, and has {found}"


def walk(site, journey):
    """Sends the release's answers. Yields each recorded page with the screen that stands in its place."""
    link = f"/s/{journey['slug']}/p/{journey['token']}"
    screen = Screen(site.client, site.client.get(link))
    for number, page in enumerate(journey["pages"]):
        assert screen.page == page["page"], f"{link} answers {screen.status}"
        yield page, screen
        # The first page was sent before the upgrade, and is still open in their browser.
        screen = screen.submit(page["fields"] | ({} if number else {"ticket": journey["ticket"]}))
        if screen.status == 200 and screen.page == page["page"]:
            screen = screen.submit(page["fields"])  # insists after the gentle question
    assert (screen.status, screen.page) == (200, None), link


def changes_on_the_way(site, journey):
    for _ in walk(site, journey):
        pass
    visit, who = site.visit(journey), f"{journey['slug']} from {journey['pages'][0]['page']}"
    yield from differences(journey["status"], visit.participant.status, f"{who}: status")
    for page in journey["pages"]:
        answer = visit.context.answers[Page.parse(page["page"])]
        # Not even a key may be added: a stored answer stands only while its page shows the very same.
        if answer.shown != page["shown"]:
            yield f"{who}: {page['page']} showed {page['shown']}, and shows {answer.shown}"
        yield from differences(page["value"], answer.value, f"{who}: {page['page']}")


def intervals_emptied(recorded):
    """Drop-Down answers alone no longer get intervals, which were the prior's. Their places must be empty."""
    if isinstance(recorded, list):
        return [intervals_emptied(one) for one in recorded]
    if isinstance(recorded, dict):
        return {k: None if k in ("low", "high", "se") else intervals_emptied(v) for k, v in recorded.items()}
    return recorded


def changed_results(site, results):
    for address, old in results.items():
        response = site.api(f"/api/v1{address}")
        if response.is_success:
            figures = {key: value for key, value in old.items() if key not in ("version", "warnings")}
            if any(warning.startswith(DROP_DOWN_ALONE) for warning in old.get("warnings", ())):
                figures = intervals_emptied(figures)
            yield from differences(figures, response.json(), address)
        else:
            yield f"{address} answers {response.status_code}: {response.text:.200}"


def without_earlier_tries(old, new, earlier_tries):
    """The new row, with the release's times where they grew by no more than the person's earlier tries."""
    extra = earlier_tries.get(str(old.get("respondent")), 0)
    times = [name for name in old if name.startswith("seconds")]
    times += ["number"] * str(old.get("variable")).startswith("seconds")
    known = [name for name in times if extra and old.get(name) is not None and new.get(name) is not None]
    return new | {name: old[name] for name in known if 0 <= new[name] - old[name] <= extra}


def changed_download(path, recorded, rows, earlier_tries):
    old = recorded["rows"]
    if old and str(old[0].get("warning")).startswith(DROP_DOWN_ALONE):
        old = intervals_emptied(old)
    if "/codebook." in path:
        # Its first two columns name a file and a column of it. The labels may be reworded.
        described = {tuple(row.values())[:2] for row in rows}
        lost = {tuple(row.values())[:2] for row in old} - described
        yield from (f"{path} no longer describes {column}" for column in sorted(lost))
        return
    if "/tidy." in path:  # here a new column is new rows
        variables = {row["variable"] for row in old}
        rows = [row for row in rows if row["variable"] in variables]
    if len(rows) != recorded["count"]:
        yield f"{path} had {recorded['count']} rows, and has {len(rows)}"
        return
    if old and [name for name in rows[0] if name in old[0]] != list(old[0]):
        yield f"{path} had the columns {list(old[0])}, and has {list(rows[0])}"
        return
    if "/pages." not in path:  # which lists every try by itself
        rows = [without_earlier_tries(*pair, earlier_tries) for pair in zip(old, rows, strict=False)]
    if faults := list(differences(old, rows, path)):
        yield f"{faults[0]} ({len(faults)} cells differ)"


def test_the_database_migrates_without_losing_a_row(site):
    assert_none(lost_rows(site))


def test_people_half_way_carry_on_from_the_same_page_with_the_same_tasks(site):
    assert_none(fault for journey in site.facts["journeys"] for fault in changes_on_the_way(site, journey))


def test_stored_translations_are_still_shown(site):
    [journey] = [journey for journey in site.facts["journeys"] if journey["slug"] == "german"]
    lost = {}
    for page, screen in walk(site, journey):
        assert page["german"] and 'lang="de"' in screen.text
        for number in set(page["german"]) - set(german_texts(screen.text)):
            lost.setdefault(site.facts["texts"][number], page["page"])
    assert_none(
        f"{page} no longer shows the translation of {source!r}"
        for source, page in lost.items()
        if source not in RETIRED_TEXTS
    )


def test_staff_sign_in_and_see_what_they_saw(site):
    admin, researcher = map(site.signed_in, site.facts["staff"])
    studies = dict.fromkeys(f"/studies/{journey['slug']}" for journey in site.facts["journeys"])
    tabs = ("?people=simulated&resamples=200", "/fieldwork", "/participants")
    pages = [study + tab for study in studies for tab in tabs]
    pages += ["/uploads/1", "/library/saved/1", "/jobs/1", "/jobs/2", "/team"]
    assert_none(
        f"{page} answers {status}" for page in pages if (status := admin.get(page).status_code) != 200
    )
    assert researcher.get("/studies/opuf-demo/fieldwork").status_code == 200
    assert researcher.get("/studies/rounds/fieldwork").status_code == 404


def test_results_and_downloads_give_the_same_figures(site, release):
    figures = load(release, "figures")
    faults = list(changed_results(site, figures["results"]))
    for path, recorded in figures["downloads"].items():
        if (response := site.api(path)).is_success:
            faults += changed_download(path, recorded, response.json(), site.facts["earlier_tries"])
        else:
            faults.append(f"{path} answers {response.status_code}")
    assert_none(faults)


def test_a_queued_fit_runs_and_agrees_with_its_finished_twin(site):
    assert Worker(site.database).run_one()
    finished, queued = (site.api(f"/api/v1/fits/{job}").raise_for_status().json() for job in (1, 2))
    expected = within_error(finished, queued) if other_draws(finished, queued) else finished
    assert_none(differences(expected["coefficients"], queued["coefficients"], "coefficients"))


@on_both_databases
def test_the_backup_restores(release, settings, qalibrate, tmp_path, monkeypatch):
    monkeypatch.setattr(backup, "WATCH_SECONDS", 0)
    run = qalibrate("restore", unpack(release / "backup.db.xz", tmp_path / "backup.db"))
    assert run.code == 0, run.err
    results = load(release, "figures")["results"]
    stored = {
        a: results[a] for a in results if a.startswith(("/studies/rounds", "/fits", "/library", "/uploads/1"))
    }
    with opened(settings, release) as site:
        assert_none([*lost_rows(site), *changed_results(site, stored)])
        site.signed_in(site.facts["staff"][0])
        [journey] = [journey for journey in site.facts["journeys"] if journey["slug"] == "rounds"]
        assert_none(changes_on_the_way(site, journey))
