"""A column with too many values for groups is named where it is left out. All data are simulated."""

from dataclasses import replace

from app.tables.sheet import Sheet, csv_chunks
from benchmarks.validity.choice_studies import choice_study
from tests.support.staff import upload


def test_the_sample_and_the_subgroups_name_it(admin):
    table = choice_study(1, people=60).table
    people = table.distinct("respondent")[1]
    columns = {
        "town": [f"town {person % 13}" for person in people],
        "region": [f"region {person % 12}" for person in people],
        "age": [str(18 + person) for person in people],
        "country": ["one"] * len(people),
        "remark": [""] * len(people),
    }
    content = "".join(csv_chunks(Sheet.of(replace(table, columns=table.columns | columns))))
    address = upload(admin, content.encode(), "triplets", "eq-5d-3l").url.path
    for tab, words in {"sample": "Not described", "subgroups": "Not offered"}.items():
        assert f"{words}, with more than 12 different values: town." in admin.get(f"{address}?tab={tab}").text
    assert "Not described" not in admin.get(f"{address}?tab=sample&where=age<30").text
