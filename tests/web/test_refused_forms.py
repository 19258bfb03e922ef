"""A form that is refused comes back as it was filled in."""

import re

from app.analysis.tools.examples.catalogue import example_sheet
from app.survey.study_templates import from_template
from app.tables.sheet import csv_chunks
from tests.support.staff import EMAIL, upload


def chosen(page, name):
    """In the last menu of that name."""
    menus = re.findall(rf'name="{re.escape(name)}">(.*?)</select>', page.text, re.DOTALL)
    return re.findall(r'value="([^"]*)" selected', menus[-1])


def test_an_invitation_keeps_its_address_role_and_studies(admin, add_study):
    slug = add_study().study.slug
    page = admin.submit("/team", email=EMAIL, role="admin", edit=slug)
    assert page.status_code == 422 and f'name="email" value="{EMAIL}"' in page.text
    assert chosen(page, "role") == ["admin"]
    assert re.findall(rf'name="(\w+)" value="{slug}" checked', page.text) == ["edit"]


def test_an_invitation_that_worked_leaves_an_empty_form(admin):
    page = admin.submit("/team", email="new@example.org", role="admin")
    assert 'name="email" value=""' in page.text and chosen(page, "role") == ["researcher"]


def test_a_design_keeps_its_priors(admin, add_study):
    here = f"/studies/{add_study(from_template('population')).study.slug}/designs"
    menu = re.search(r'name="priors">(.*?)</select>', admin.get(here).text, re.DOTALL)[1]
    priors = re.findall(r'value="([^"]+)"', menu)[-1]
    page = admin.submit(f"{here}/generate", priors=priors, blocks="many")
    assert page.status_code == 422 and priors != "neutral" and chosen(page, "priors") == [priors]


def test_a_clone_keeps_its_name(admin, add_study):
    slug = add_study().study.slug
    page = admin.submit(f"/studies/{slug}/edit", do="clone", slug=slug)
    assert page.status_code == 422 and f'name="slug" value="{slug}"' in page.text


def test_one_slip_in_a_mapping_loses_none_of_the_rest(admin):
    content = "".join(csv_chunks(example_sheet("trial"))).encode()
    here = upload(admin, content, "ttd", "eq-5d-3l").url.path + "/columns"
    fields = {
        "menus": "yes",
        "encoding": "cp1252",
        "new.missing.column": "utility",
        "new.missing": "9; 999",
        "new.recodes.column": "utility",
        "new.recodes": "<b>Left</b> is A",
    }
    page = admin.submit(here, fields)
    assert page.status_code == 422 and "Nothing was applied" in page.text
    assert chosen(page, "encoding") == ["cp1252"] and chosen(page, "new.recodes.column") == ["utility"]
    assert 'value="9; 999"' in page.text and "&lt;b&gt;Left&lt;/b&gt; is A</textarea>" in page.text
    assert 'value="9; 999"' not in admin.get(here).text
