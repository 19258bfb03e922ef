"""The manual: its build, its address in the app, and the links that lead to it."""

import importlib
import re
import subprocess
import sys
from html import unescape
from pathlib import Path
from urllib.parse import urljoin

import pytest
from fastapi.testclient import TestClient
from markdown_it import MarkdownIt

import app
from app.analysis.report.cautions import TOPICS, where_explained
from app.analysis.sample.size import FEW_PEOPLE
from app.fieldwork.simulation import simulate
from app.resources import MANUAL, MANUAL_CONFIG, TEMPLATES
from app.web import manual_site
from app.web.main import create_app
from app.web.staff.explanations import EXPLAINED_IN, explanation
from docs import warnings_page
from tests.support.browser import DESKTOP, PHONE, assert_accessible
from tests.support.site import serving

STAFF = {
    path.relative_to(TEMPLATES / "staff").with_suffix("").as_posix(): path.read_text(encoding="utf-8")
    for path in (TEMPLATES / "staff").rglob("*.html")
}


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CACHE_DIRECTORY", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="module")
def built(cache):
    return manual_site.built_site()


@pytest.mark.slow
def test_no_link_or_anchor_is_broken_and_every_page_is_in_the_contents(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "-f", MANUAL_CONFIG, "-d", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_lists_tables_and_code_come_out_as_they_do_in_the_repository(built):
    """MkDocs wants an empty line before a list, and four spaces for whatever is nested in one."""
    common, differing = MarkdownIt("commonmark").enable("table"), []
    for source in MANUAL.rglob("*.md"):
        page = (built / source.relative_to(MANUAL).with_suffix(".html")).read_text(encoding="utf-8")
        shown = page.partition("<main>")[2].partition("</main>")[0]
        meant = common.render(source.read_text(encoding="utf-8"))
        tags = ("<li", "<ol", "<ul", "<tr", "<pre")
        differing += [(source.name, tag) for tag in tags if shown.count(tag) != meant.count(tag)]
    assert differing == []


@pytest.mark.slow
def test_every_staff_page_has_an_explanation_that_exists(built):
    pages = {name for name, text in STAFF.items() if re.search(r'extends "staff/', text)}
    assert pages == set(EXPLAINED_IN)
    missing = []
    for address in map(explanation, pages):
        file, _, section = address.removeprefix("/manual/").partition("#")
        text = (built / file).read_text(encoding="utf-8")
        if section and f'id="{section}"' not in text:
            missing.append(address)
    assert missing == []


@pytest.mark.slow
def test_every_topic_is_explained(built):
    package = Path(app.__file__).parent
    for path in package.rglob("*.py"):
        if "Topic(" in path.read_text(encoding="utf-8"):
            importlib.import_module(".".join(path.relative_to(package.parent).with_suffix("").parts))
    found = list(warnings_page.explanations())
    assert sorted(one.key for one in found) == sorted(TOPICS)
    assert [one.key for one in found if len(one.paragraphs) != 2] == [], "say what it means, then what to do"
    written = warnings_page.PATH.read_text(encoding="utf-8")
    assert written == warnings_page.warnings_page(), "run: python -m docs.reference"
    page = (built / "warnings.html").read_text(encoding="utf-8")
    assert [key for key in TOPICS if f'<h3 id="{key}">{key}</h3>' not in page] == []


def test_output_without_links_names_each_topic_once():
    said = where_explained(["A note on a file.", FEW_PEOPLE.warning("One."), FEW_PEOPLE.warning("Two.")])
    assert "/manual/warnings.html" in said and said.endswith("under: few-people, reading.")
    assert where_explained([]) == ""


def test_every_page_that_shows_warnings_can_link_them():
    showing = {name for name, text in STAFF.items() if re.search(r"blocks\.(warnings?|sections)\(", text)}
    assert {name for name in showing if "as blocks with context" not in STAFF[name]} == {"report"}


@pytest.mark.slow
def test_pages_and_their_warnings_link_to_the_manual(admin, add_study, database):
    list(simulate(database, add_study(), 3, 1))
    assert 'href="/manual/"' in admin.get("/").text
    page = admin.get("/studies/opuf-demo?people=simulated").text
    assert 'href="/manual/"' in page and f'href="{explanation("results")}"' in page
    topics = re.findall(r'data-topic="(.*?)"', page)
    assert topics and re.findall(r'href="/manual/warnings.html#(.*?)"', page) == topics
    report = admin.get("/studies/opuf-demo/report.html?people=simulated").text
    assert f"See ‘{topics[0]}’ under ‘Warnings explained’" in report and 'href="/manual' not in report


@pytest.mark.slow
def test_anyone_can_read_it_under_a_prefix(built, settings, database):
    public = settings.model_copy(update={"public_url": "http://testserver/values"})
    with TestClient(create_app(public)) as client:
        front = client.get("/values/manual")
        assert front.url.path == "/values/manual/" and "Qalibrate manual" in front.text
        page = client.get("/values/manual/examples/opuf.html")
        for link in set(re.findall(r'(?:href|src|action)="(?!https://)([^"#]+)', page.text)):
            address = urljoin(str(page.url), unescape(link))
            assert address.startswith("http://testserver/values/")
            assert client.get(address).status_code == 200, address
        kept = client.get(page.url, headers={"if-none-match": page.headers["etag"]})
        assert kept.status_code == 304
        for path in ("absent.html", "examples", "reference.py", "%2e%2e/%2e%2e/manual"):
            assert client.get(f"/values/manual/{path}").status_code == 404


@pytest.mark.slow
def test_a_build_is_reused(built, monkeypatch):
    monkeypatch.setattr(manual_site, "_build", lambda site: pytest.fail("built again"))
    assert manual_site.built_site() == built


def test_without_a_folder_the_log_says_why_and_the_app_goes_on(client, monkeypatch, caplog):
    attempts = []
    monkeypatch.setattr(manual_site, "private_cache", attempts.append)
    assert [client.get("/manual/").status_code for _ in range(2)] == [503, 503]
    assert attempts == ["manual"] and "name it in TMPDIR" in caplog.text
    assert client.get("/").status_code == 200


@pytest.mark.parametrize("device", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_searching_makes_no_outside_request(device, built, settings, database, open_page):
    page, requests = open_page(device), []
    page.context.on("request", lambda request: requests.append(request.url))
    with serving(settings) as address:
        page.goto(f"{address}/manual/")
        assert_accessible(page)
        page.get_by_label("Search the manual").fill("topic: non-traders")
        page.get_by_role("button", name="Search").click()
        page.get_by_role("link", name="Warnings explained: non-traders").click()
        page.wait_for_url("**/manual/warnings.html#non-traders")
    assert f"{address}/manual/search/search_index.json" in requests
    assert [url for url in requests if not url.startswith(f"{address}/manual/")] == []
