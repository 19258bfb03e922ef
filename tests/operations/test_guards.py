import html
import json
import logging
import re
from typing import get_args

import pytest
import schemathesis
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, given
from hypothesis import settings as fuzzing
from hypothesis import strategies as st

from app.analysis.report.result import Tab
from app.fieldwork.simulation import simulate
from app.logs import JsonLines
from app.survey.study_templates import from_template
from app.web.main import create_app
from tests.support.browser import PHONE
from tests.support.hands import Touch, simulated
from tests.support.participant import Participant
from tests.support.site import serving
from tests.support.staff import bearer, sign_in, upload
from tests.support.studies import study_of
from tests.support.trials import trial_csv, trial_rows

MARKUP = '<img src=x onerror=alert(1)>"$\\x$'
lenient = fuzzing(suppress_health_check=list(HealthCheck))


def test_large_bodies_are_refused_whether_or_not_they_say_so(client, admin):
    assert client.post("/sign-in", content=b"x" * 1_000_001).status_code == 413
    assert client.post("/s/a/p/b/c", content=iter([b"x" * 600_000] * 2)).status_code == 413
    refused = admin.post("/uploads", headers={"content-length": "60000000"})
    assert refused.status_code == 413 and "at most 50 MB" in refused.text


def test_the_rate_limit_is_per_address(settings, database, monkeypatch):
    monkeypatch.setattr("app.web.edge._minute", lambda: 1)
    app = create_app(settings.model_copy(update={"requests_per_minute": 3}))
    first, second = (TestClient(app, client=(host, 1)) for host in ("192.0.2.1", "192.0.2.2"))
    assert [first.get("/").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert second.get("/").status_code == 200
    monkeypatch.setattr("app.web.edge._minute", lambda: 2)
    assert first.get("/").status_code == 200


def test_headers_and_hidden_metrics(client):
    headers = client.get("/nowhere").headers
    assert "unsafe" not in headers["content-security-policy"] and headers["referrer-policy"] == "same-origin"
    assert (client.get("/readyz").status_code, client.get("/metrics").status_code) == (200, 404)


def test_a_logged_exception_has_no_message():
    try:
        int("an answer")
    except ValueError as error:
        line = JsonLines().format(
            logging.makeLogRecord(
                {"msg": "Failed", "levelname": "ERROR", "exc_info": (ValueError, error, None)}
            )
        )
    assert json.loads(line)["error"] == "ValueError" and "an answer" not in line


def test_it_works_under_a_path_prefix(settings, database, add_study, admin, open_page):
    list(simulate(database, add_study(from_template("opuf", quality=[])), 3, seed=1))
    with serving(settings.model_copy(update={"public_url": "http://example.org/a/prefix"})) as address:
        page, asked = open_page(PHONE), []
        page.on("response", lambda response: asked.append((response.url, response.status)))
        page.goto(f"{address}/a/prefix/s/opuf-demo")
        Touch(page).run(simulated(page, database), until="ranking")
        sign_in(page, f"{address}/a/prefix")
        for tab in ("", "/fieldwork", "/edit", "/links", "/participants", "/calculator"):
            page.goto(f"{address}/a/prefix/studies/opuf-demo{tab}")
            assert not re.search(r'(href|src|action|hx-get)="/(?!a/prefix/)', page.content()), tab
        assert all(url.startswith(f"{address}/a/prefix/") and status < 400 for url, status in asked)
        page.goto(f"{address}/s/opuf-demo/new")  # as a proxy that takes the prefix off would ask
        assert page.get_attribute("form", "action").startswith("/a/prefix/s/")


def test_markup_stays_text_in_pages_charts_and_reports(add_study, database, admin, client):
    dimensions = [{"id": name, "name": MARKUP, "levels": [f"{MARKUP}{n}" for n in range(3)]} for name in "AB"]
    question = {"type": "single", "id": "q", "text": MARKUP, "options": [MARKUP, "b"]}
    opuf = [
        {"type": name}
        for name in ("own_health", "level_rating", "dimension_ranking", "swing_weights", "position_of_dead")
    ]
    study = study_of(
        {"type": "questions", "id": "you", "questions": [question]},
        *opuf,
        title=MARKUP,
        instrument={"name": MARKUP, "dimensions": dimensions},
    )
    list(simulate(database, add_study(study), 12, seed=1))
    pages, person = [], Participant(client, database, "test")
    while person.screen.page:
        pages.append(person.answer().response)
    upload(
        admin,
        admin.get("/studies/test/downloads/answers.csv?people=simulated").content,
        "opuf",
        "study:test",
        f"{MARKUP}.csv",
    )
    for address in (
        "/studies/test?people=simulated&by=q",
        "/uploads/1?by=q",
        "/uploads",
        "/uploads/1/columns",
        "/compare",
        "/studies/test/edit",
    ):
        pages.append(admin.get(address))
    tabs = [admin.get(f"/uploads/1?by=q&tab={tab}") for tab in (*get_args(Tab), "downloads")]
    tabs += [admin.get(f"/studies/test?people=simulated&by=q&tab={tab}") for tab in get_args(Tab)]
    linked = re.findall(
        r'(?:src|href)="(/uploads/1/(?:charts/[^"]+svg|report|scoring)[^"]+)"',
        html.unescape("".join(tab.text for tab in tabs)),
    )
    assert len(set(linked)) >= 8
    pages += [*tabs, *map(admin.get, set(linked))]
    assert len(pages) > 25
    for page in pages:
        inert = re.sub(r"<!--.*?-->|^[#*] .*", "", page.text, flags=re.MULTILINE)
        assert page.status_code == 200 and "<img src=x" not in inert, page.url
        assert not re.search(r'[<>\\$]|"(?!$)(?<!=")', page.headers.get("content-disposition", ""))


@pytest.fixture
def api(add_study, database, admin):
    list(simulate(database, add_study(from_template("opuf", slug="test")), 6, seed=1))
    upload(admin, trial_csv(trial_rows(15)), "ttd")
    schema = schemathesis.openapi.from_dict(admin.get("/api/openapi.json").json())
    return schema, bearer(admin)


def test_the_api_never_fails(api, admin):
    (schema, headers), statuses = api, set()
    real = {"slug": "test", "upload_id": 1, "instrument": "eq-5d-3l", "country": "uk", "name": "value-set"}
    for operation in (one.ok() for one in schema.get_all_operations()):

        @fuzzing(lenient, max_examples=15)
        @given(operation.as_strategy(), st.booleans())
        def call(case, existing):
            known = {name: real[name] for name in case.path_parameters or () if name in real and existing}
            case.path_parameters = {**(case.path_parameters or {}), **known}
            response = admin.get(case.formatted_path, params=case.query, headers=headers)
            statuses.add(response.status_code)
            case.validate_response(response, checks=[schemathesis.checks.not_a_server_error])

        call()
    assert statuses >= {200, 404, 422}


def test_no_form_breaks_a_page(add_study, client, database):
    people = []
    for template in ("opuf", "dropdown"):
        add_study(from_template(template, slug=template, quality=[]))
        people.append(Participant(client, database, template))
    values = st.one_of(
        st.text(max_size=8),
        st.sampled_from(["", "1", "-1", "101", "1e999", "nan", "٣", "\x00", "9" * 5000, "MOB"]),
    )

    @fuzzing(lenient, max_examples=8)
    @given(st.data())
    def submit(data):
        assert screen.submit({name: data.draw(values) for name in names}).status < 500

    for person in people:
        while (screen := person.screen).page:
            names = list(fields := person.fields())
            if screen.page != "consent" and "q_age" not in names:  # a fuzzed answer here could end the survey
                submit()
            if person.open(screen.page).page == screen.page or screen.page == "consent":
                person.screen = screen if screen.page == "consent" else person.screen
                person.answer(fields)
        assert person.visit.participant.status == "complete"


@lenient
@given(data=st.data())
def test_no_table_breaks_an_upload(data, admin):
    method, header = data.draw(st.sampled_from(list(HEADERS.items())))
    cells = st.sampled_from(
        [
            "",
            "0",
            "1",
            "2",
            "50",
            "100",
            "-1",
            "11111",
            "12321",
            "33333",
            "dead",
            "A",
            "B",
            "C",
            "1e308",
            "NA",
            "é",
            '"',
            "2020-01-01",
        ]
    )
    rows = data.draw(
        st.lists(
            st.lists(cells, min_size=len(header.split(",")), max_size=len(header.split(","))), max_size=4
        )
    )
    content = "\n".join([header, *map(",".join, rows)]).encode()
    matching = admin.submit(
        "/uploads", files={"file": ("a.csv", content)}, method=method, instrument="eq-5d-3l"
    )
    assert matching.status_code < 500
    if matching.status_code == 200:
        assert (
            admin.get(matching.url.path.removesuffix("/columns") + "?value_set=eq-5d-3l/uk").status_code < 500
        )


HEADERS = {
    "opuf": "respondent,weight_MO,weight_SC,weight_UA,weight_PD,weight_AD,rating_2,worst_vas",
    "pairs": "respondent,state_a,state_b,choice",
    "triplets": "respondent,state_a,state_b,years,years_c,choice_ab,choice_bc",
    "ranks": "respondent,state,rank",
    "dead": "state,shown,worse_than_dead",
    "score": "state",
    "ttd": "patient,days_to_death,state",
    "survival": "years,survival",
}
