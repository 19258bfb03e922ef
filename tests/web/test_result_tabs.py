"""The page of results: its tabs, its arms, its menus, and the model that leads it. All data are simulated."""

import html
import re
from dataclasses import replace
from urllib.parse import parse_qs

import numpy as np
import pytest

from app.analysis.jobs.worker import Worker
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import LazyBlocks, Prose, Result, Section
from app.analysis.sample import description
from app.analysis.sample.arm_sets import difference
from app.health.library import published_value_set
from app.tables.sheet import Sheet, csv_chunks
from app.web.rendering import environment
from app.web.staff.tabs import overview_of, sections_in
from benchmarks.validity.choice_studies import choice_study
from tests.support.staff import bearer, upload


@pytest.fixture
def address(admin):
    table = choice_study(1, people=120, second_class=0.5, arms=True).table
    ages = [str(18 + person % 60) for person in table.distinct("respondent")[1]]
    content = "".join(csv_chunks(Sheet.of(replace(table, columns=table.columns | {"age": ages}))))
    admin.headers.update(bearer(admin))
    return upload(admin, content.encode(), "triplets", "eq-5d-3l").url.path


def text_of(admin, address):
    response = admin.get(address)
    assert response.status_code == 200, response.text
    return html.unescape(response.text)


def test_sets_with_the_same_random_numbers_get_the_interval_of_independent_ones():
    base = published_value_set("eq-5d-5l/england")
    noise = np.random.default_rng(0).normal(0, 0.03, (20_000, len(base.coefficients)))
    first = replace(base, draws=base.coefficients + noise)
    second = replace(base, coefficients=base.coefficients - 0.1, draws=first.draws - 0.1)
    half = 1.96 * 0.03 * 2**0.5
    assert difference(first, second)[-1] == pytest.approx([0.1, 0.1 - half, 0.1 + half], abs=0.003)
    assert np.isnan(difference(first, second, independent=False)[-1, 1:]).all()


def test_warnings_come_heaviest_first_with_their_topics():
    light, heavy = Topic("reading", Weight.DOUBTFUL), Topic("do-not-report", Weight.UNUSABLE)
    macros = environment.get_template("staff/blocks.html").module
    shown = macros.warnings([light.warning("<i>"), heavy.warning("Stop.")])
    assert re.findall(r'data-topic="(.*?)"', shown) == ["do-not-report", "reading"]
    assert "&lt;i&gt;" in shown


def test_the_overview_computes_no_other_tab():
    costly = Section("Costly", LazyBlocks(lambda: pytest.fail("computed")), tab="quality")
    result = Result("A result", {}, [Section("First", [Prose("Text")]), costly])
    assert [section.title for section in overview_of(result)[0]] == ["First"]
    assert [section.title for section in sections_in(result, "quality")] == ["Costly"]


@pytest.mark.slow
def test_the_page_opens_with_each_arms_own_set(admin, address, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(description, "_sample", lambda *_: pytest.fail("described"))
        page = text_of(admin, f"{address}?seed=1")
    own = [admin.get(f"/api/v1{address}?where=arm={arm}").json() for arm in ("first", "second")]
    a, b = (one["coefficients"]["MO3"] for one in own)
    row = re.search(r">MO3</th>(.*?)</tr>", page)[1].replace("−", "-")
    cells = [float(number) for number in re.findall(r"-?\d\.\d+", row)]
    assert cells[:3] == pytest.approx([a["estimate"], b["estimate"], b["estimate"] - a["estimate"]], abs=6e-4)
    assert cells[4] - cells[3] == pytest.approx(2 * 1.96 * np.hypot(a["se"], b["se"]), rel=0.15)
    assert page.count("<img") == 3  # the logo, and one picture drawn wide and narrow
    assert admin.get(f"{address}/arms/charts/arms.svg").status_code == 200

    files = text_of(admin, f"{address}?tab=downloads")
    assert re.findall(r'/value-set\.csv\?([^"]*)', files) == ["where=arm%3Dfirst", "where=arm%3Dsecond"]
    assert re.findall(r'/save\?([^"]*)', files) == ["where=arm%3Dfirst", "where=arm%3Dsecond"]
    assert "pools the arms" in text_of(admin, f"{address}?arms=pooled")
    assert "pools the arms" not in text_of(admin, f"{address}?where=arm=first")


@pytest.mark.slow
def test_every_tab_keeps_the_selection(admin, address):
    page = text_of(admin, f"{address}?where=arm=first&rate=0")
    links = re.findall(r'href="([^"]+)"', re.search(r'<nav class="parts".*?</nav>', page, re.DOTALL)[0])
    assert len(links) >= 5
    for link in links:
        assert "where=arm%3Dfirst&rate=0" in link
        assert re.search(rf'href="{re.escape(link)}"[^>]* aria-current', text_of(admin, link))
    assert "Characteristics" in text_of(admin, f"{address}?tab=sample") and "Characteristics" not in page


@pytest.mark.slow
def test_conditions_and_targets_come_from_menus(admin, address):
    assert '<option value="77"' in text_of(admin, f"{address}/conditions?column=age")
    assert "is at least" not in text_of(admin, f"{address}/conditions?column=group")
    kept = admin.get(f"{address}/conditions?where=arm=first&column=age&test=>=&value=40&do=add")
    assert parse_qs(kept.url.query.decode()) == {"where": ["arm=first", "age>=40"]}
    assert admin.get(f"{address}/conditions?column=age&test=>=&value=old&do=add").status_code == 422

    bands = f"{address}/weights?targets=group: first=1, second=1&column=age&for=age&cut=40&share.0-39=30"
    assert "<b>90%</b>" in text_of(admin, f"{bands}&share.40%2B=60")
    assert "add up to 90%" in admin.get(f"{bands}&share.40%2B=60&do=apply").text
    raked = admin.get(f"{bands}&share.40%2B=70&do=apply&arms=pooled")
    assert parse_qs(raked.url.query.decode())["targets"] == ["group: first=1, second=1; age: 0-39=30, 40+=70"]
    assert "Raked to group and age" in raked.text


@pytest.mark.slow
def test_a_converged_mixed_logit_leads_the_page(admin, address, database):
    query = "where=arm=first&rate=0&targets=age: 0-39=50, 40%2B=50"
    form = text_of(admin, f"{address}/mixed?{query}&ordered=true")
    assert "Raked to age" in form and "ordered" in re.search(r'id="unused".*?</div>', form, re.DOTALL)[0]
    assert 'id="lead"' not in text_of(admin, f"{address}?{query}")
    lenient = {"warmup": 300, "max_iterations": 4000, "target_ess": 10, "target_rhat": "1.2"}
    started = admin.submit(f"{address}/models/mixed?{query}", lenient)
    assert started.url.path == "/jobs/1" and Worker(database).run_one()
    page = text_of(admin, f"{address}?{query}")
    assert "Nobody has finished since" in page and "/fits/1/save" in page and "Raked to age" in page
    assert "/fits/1/downloads/value-set.csv" in text_of(admin, f"{address}?{query}&tab=downloads")
    assert "/fits/1" not in text_of(admin, f"{address}?{query}&lead=pooled")
    ordered = text_of(admin, f"{address}?{query}&ordered=true")
    assert 'id="lead"' not in ordered
    why = re.search(r'not-leading">.*?</p>', ordered, re.DOTALL)[0]
    assert 'href="/fits/1"' in why and ": yes" in why and "ordered=" not in why
    assert "Key states" in page
    for lead in ("", "pooled"):
        quality = text_of(admin, f"{address}?{query}&tab=quality&lead={lead}")
        assert quality.count("<h2>Attention</h2>") == 1
    assert "Assumptions of the pooled logit" in text_of(admin, f"{address}?{query}&tab=models")
    named = admin.get("/fits/1/downloads/value-set.csv").headers["content-disposition"]
    assert '"mine-fit-1-arm-first-value-set.csv"' in named
    assert admin.get(f"{address}/models/logit").status_code == 404


@pytest.mark.slow
@pytest.mark.parametrize("tab", ["models", "subgroups", "answers"])
def test_no_work_is_offered_on_nobody(admin, address, tab):
    page = text_of(admin, f"{address}?where=age>200&tab={tab}")
    assert "Nobody meets these conditions" in page
    assert f"tab={tab}" not in page and "/models/" not in page and "Compare the groups" not in page
