"""What is downloaded gives the page's numbers again: in Qalibrate, in R and in Python."""

import html
import io
import json
import re
import runpy
import zipfile

import numpy as np
import pytest

from app.analysis.jobs.worker import Worker
from app.fieldwork.removal import withdraw
from app.fieldwork.simulation import simulate
from app.store import participants
from app.survey.study_templates import from_template
from app.web.staff.tabs import TABS
from tests.support.participant import Participant
from tests.support.staff import bearer, upload
from tests.support.studies import give_design, study_of

AGE = {
    "type": "questions",
    "id": "you",
    "questions": [{"type": "number", "id": "age", "text": "Age?", "minimum": 18, "maximum": 90}],
}
STUDIES = {
    "opuf": (from_template("opuf", slug="test"), "answers", 30),
    "triplets": (study_of(AGE, {"type": "triplets"}, instrument="eq-5d-3l"), "triplets", 50),
    "pairs": (study_of(AGE, {"type": "pairs"}, instrument="eq-5d-3l"), "pairs", 50),
}


@pytest.fixture
def fielded(add_study, database, admin):
    def field(method):
        study, _, people = STUDIES[method]
        version = add_study(study)
        give_design(database, version, blocks=5, tasks=10)
        list(simulate(database, version, people, seed=1))
        admin.headers.update(bearer(admin))
        return study.instrument.id

    return field


def estimates(result, part="estimate"):
    return [entry[part] for entry in result["coefficients"].values()]


@pytest.mark.parametrize("method", STUDIES)
def test_export_then_fit_equals_the_page(method, fielded, admin, qalibrate, tmp_path):
    instrument = fielded(method)
    page = admin.get("/api/v1/studies/test?seed=4").json()
    for kind in ("csv", "xlsx", "dta", "sav", "json"):
        content = admin.get(f"/studies/test/downloads/{STUDIES[method][1]}.{kind}").content
        (tmp_path / f"a.{kind}").write_bytes(content)
        offline = qalibrate(
            "fit", method, tmp_path / f"a.{kind}", "--instrument", instrument, "--seed", 4, "--json"
        ).json
        assert offline == {name: page[name] for name in offline}, kind
        address = upload(admin, content, method, instrument, f"a.{kind}").url.path
        assert admin.get(f"/api/v1{address}?seed=4").json()["coefficients"] == page["coefficients"]


@pytest.mark.parametrize("method", STUDIES)
def test_every_link_on_the_page_works(method, fielded, admin):
    fielded(method)
    pages = {tab: admin.get(f"/studies/test?by=age&tab={tab}").text for tab in TABS}
    links = set(re.findall(r'(?:href|src)="(/studies/test/[^"]+)"', html.unescape("".join(pages.values()))))
    assert len(links) > 50 and "<h2>Subgroups by age" in pages["subgroups"]
    for link in links:
        if ".png" not in link or "subgroups" in link:
            response = admin.get(link)
            assert response.status_code == 200 and response.content, link


def test_an_archive_gives_the_same_numbers_and_notices_a_change(fielded, admin, qalibrate, tmp_path):
    fielded("triplets")
    query = "where=age>=25&targets=age: 18-49=60, 50%2B=40&by=age&seed=3"
    (tmp_path / "a.zip").write_bytes(admin.get(f"/studies/test/archive.zip?{query}").content)
    again = qalibrate("reproduce", tmp_path / "a.zip", "--json").json
    assert again["subgroups"] == admin.get(f"/api/v1/studies/test?{query}").json()["subgroups"]

    with zipfile.ZipFile(tmp_path / "a.zip") as archive, zipfile.ZipFile(tmp_path / "b.zip", "w") as changed:
        assert archive.read("exclusions.csv").count(b"Not in this selection") == 50 - again["respondents"] > 0
        assert b"type: triplets" in archive.read("study.yaml")
        for name in archive.namelist():
            changed.writestr(f"folder/{name}", archive.read(name).replace(b",A,", b",B,", 1))
    run = qalibrate("reproduce", tmp_path / "b.zip")
    assert run.code == 1 and "differ from the archive's" in run.err
    assert "not a whole Qalibrate archive" in qalibrate("reproduce", __file__).err


def test_a_mixed_logit_has_an_archive_and_draws(fielded, admin, database, qalibrate, tmp_path):
    fielded("triplets")
    admin.submit("/studies/test/mixed?where=age>=25", warmup=100, max_iterations=200)
    assert Worker(database).run_one()
    (tmp_path / "a.zip").write_bytes(admin.get("/fits/1/archive.zip").content)
    page = admin.get("/api/v1/fits/1").json()
    assert qalibrate("reproduce", tmp_path / "a.zip", "--json").json["coefficients"] == page["coefficients"]
    draws = admin.get("/fits/1/downloads/draws.json").json()
    assert np.mean([draw["MO2"] for draw in draws]) == pytest.approx(estimates(page)[0])
    assert "NOT CONVERGED" in draws[0]["warning"] and "NOT CONVERGED" in admin.get("/fits/1/scoring.R").text


@pytest.mark.parametrize(
    ("method", "query", "prefix"),
    [("triplets", "", "npv"), ("triplets", "rate=0", "years"), ("pairs", "", "[A-Z]{2}[23]")],
)
def test_clogit_reproduces_the_fit_from_the_long_layout(
    method, query, prefix, fielded, admin, rscript, tmp_path
):
    fielded(method)
    query += "&where=age>=25"
    (tmp_path / "long.csv").write_bytes(admin.get(f"/studies/test/downloads/long.csv?{query}").content)
    height, *found = rscript(
        "library(survival); d <- read.csv('long.csv', fileEncoding = 'UTF-8-BOM');"
        "stopifnot(d$obs == rep(seq_len(nrow(d) / 2), each = 2));"
        f"m <- clogit(reformulate(c(grep('^{prefix}', names(d), value = TRUE), 'strata(obs)'), 'chosen'), d);"
        "cat(m$loglik[2], coef(m))"
    )
    page = admin.get(f"/api/v1/studies/test?{query}").json()
    assert height == pytest.approx(page["log_likelihood"])
    assert (np.divide(found[1:], found[0]) if method == "triplets" else found) == pytest.approx(
        estimates(page), abs=1e-6
    )

    long, wide = (
        admin.get(f"/studies/test/downloads/{name}.json?{query}").json() for name in ("long", "apollo")
    )
    assert [row["choice"] for row in wide] == [row["alt"] for row in long if row["chosen"]]
    assert [row["alt2_state"] for row in wide] == [row["state"] for row in long[1::2]]


@pytest.mark.parametrize("address", ["/studies/test", "/library/published/eq-5d-3l/us"])
def test_the_scoring_code_scores_every_state(address, fielded, admin, rscript, tmp_path):
    fielded("opuf")
    states = admin.get(f"{address}/downloads/all-states.json").json()
    for name in ("scoring.R", "scoring.py", "downloads/all-states.csv"):
        (tmp_path / name.split("/")[-1]).write_bytes(admin.get(f"{address}/{name}").content)
    expected = pytest.approx([row["value"] for row in states], abs=1e-11)
    *values, spaced, wrong, missing = rscript(
        "source('scoring.R'); d <- read.csv('all-states.csv', fileEncoding = 'UTF-8-BOM');"
        "cat(score_states(d$state), score_states(c('11 111', '11116', NA)))"
    )
    assert values == expected and spaced == 1 and np.isnan([wrong, missing]).all()
    score = runpy.run_path(tmp_path / "scoring.py")["score_state"]
    assert [score(row["state"]) for row in states] == expected and score(11116) is None
    assert admin.get(f"/api/v1{address}/state?state={states[100]['state']}").json()["value"] == pytest.approx(
        states[100]["value"]
    )


def test_the_report_stands_alone_and_keeps_markup_as_text(add_study, database, admin):
    list(simulate(database, add_study(from_template("opuf", title="<script>x</script>")), 5, seed=1))
    report = admin.get("/studies/opuf-demo/report.html?floor=-1&aggregate=median").text
    assert "<script" not in report and not re.search(r'(src|href)="(?!data:)', report)
    assert report.count("data:image/svg+xml") > 5
    assert all(
        words in report for words in ("below -1 were rescaled", "the median of each", "5 simulated people")
    )


def test_private_answers_leave_only_when_asked_for(add_study, client, database, admin):
    comment = {
        "type": "questions",
        "id": "end",
        "questions": [{"type": "text", "id": "note", "text": "Note?"}],
    }
    add_study(study_of(comment, recruitment={"access": "panel", "parameters": ["pid"]}))
    Participant(client, database, "test", query="?pid=panelist").play(end={"q_note": "=secret"})
    for name in ("answers", "tidy", "everyone", "pages", "codebook"):
        assert not re.search("secret|panelist", admin.get(f"/studies/test/downloads/{name}.csv").text)
    tidy = admin.get("/studies/test/downloads/tidy.json?private=yes").json()
    assert {"=secret", "panelist"} < {row["text"] for row in tidy}


@pytest.mark.parametrize("template", ["opuf", "triplet"])
@pytest.mark.parametrize("people", [0, 1, 2, 3])
def test_tiny_samples_get_a_page(template, people, add_study, database, admin):
    list(simulate(database, add_study(from_template(template, slug="test", quality=[])), people, seed=1))
    page = admin.get("/studies/test?by=education")
    assert page.status_code == 200 and not re.search(r"\b(nan|inf)\b", page.text)
    for tab in TABS:
        page = admin.get(f"/studies/test?by=education&tab={tab}")
        assert page.status_code == 200 and not re.search(r"\b(nan|inf)\b", page.text), tab
    described = admin.get("/studies/test?by=education&tab=sample").text
    assert ("Nobody has finished yet" if not people else "The sample") in described
    assert admin.get("/studies/test/report.html?by=education").status_code == 200


def test_columns_are_matched_and_faults_name_the_users_column(admin):
    rows = "".join(f"{n};{100 - n};50,5;40;{n}0\n" for n in range(1, 6))
    content = f"My survey\n\nWer;weight_A;weight_B;Mitte;worst_vas\n{rows}".encode("utf-16")
    assert "Choose a column for: Respondent" in upload(admin, content, "opuf", "").text
    content = content.decode("utf-16").replace("Mitte", "rating_2").replace("worst_vas", "Anker")
    assert (
        "row 4, column Anker: it must be from 0 to 100"
        in upload(
            admin,
            content.replace(";10\n", ";110\n").encode(),
            "opuf",
            "",
            respondent="Wer",
            worst_vas="Anker",
        ).text
    )
    page = upload(admin, content.encode(), "opuf", "", respondent="Wer", worst_vas="Anker")
    assert re.search(r"Worst state</dt><dd>0.300", page.text)
    archive = zipfile.ZipFile(io.BytesIO(admin.get(f"{page.url.path}/archive.zip").content))
    assert json.loads(archive.read("result.json"))["worst"] == pytest.approx(0.3)
    admin.submit(f"{page.url.path}/remove")
    assert admin.get(page.url.path).status_code == 404


def test_the_api_takes_tokens_and_not_cookies(admin, client):
    assert admin.get("/api/v1/studies").status_code == 401
    headers = bearer(admin)
    assert client.get("/api/v1/studies", headers=headers).json() == []
    assert client.get("/studies", headers=headers).url.path == "/sign-in"
    assert "no such study" in client.get("/api/v1/studies/x", headers=headers).json()["detail"]
    assert "/api/v1/studies/{slug}" in client.get("/api/openapi.json").json()["paths"]
    assert "where" in client.get("/api/docs").text


def test_a_condition_says_whom_it_cannot_test(admin, qalibrate, tmp_path):
    (tmp_path / "a.csv").write_bytes(
        content := b"respondent,weight_A,weight_B,worst_vas,age\n1,9,9,5,50\n2,9,9,5,65+\n"
    )
    upload(admin, content, "opuf", "")
    for said in (
        qalibrate("fit", "opuf", tmp_path / "a.csv", "--where", "age>=40").err,
        admin.get("/uploads/1?where=age>=40").text,
    ):
        assert "also leaves out 1 rows where it is no number" in said


def test_a_fit_hides_whoever_withdraws_later(fielded, admin, database):
    fielded("triplets")
    with database.write() as transaction:
        transaction.execute(participants.participants.update().values(simulated=False))
    admin.submit("/studies/test/mixed", warmup=50, max_iterations=50)
    assert Worker(database).run_one()
    assert admin.get("/fits/1/downloads/personal-sets.json").json()[0]["MO2"] is not None
    with database.write() as transaction:
        withdraw(transaction, participants.by_id(transaction, 1, 1))
    first, second, *_ = admin.get("/fits/1/downloads/personal-sets.json").json()
    assert first["MO2"] is None and second["MO2"] is not None
