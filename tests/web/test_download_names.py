"""Files of different people have different names. All data are simulated."""

import re

from app.analysis.sample.filters import Filter
from app.fieldwork.simulation import simulate
from app.survey.study_templates import from_template
from app.web.staff.file_names import subset_name


def named(*conditions):
    return subset_name([*map(Filter.parse, conditions)])


def test_different_selections_have_different_names():
    arms = ["a", "a b", "a-b", "男", "女", "x" * 200, "x" * 201, ""]
    others = [(), ("arm!=a",), ("arm=a", "arm=b"), ("age>40",), ("age<40",), ("arm=a", "age>40")]
    names = [*(named(f"arm={arm}") for arm in arms), *(named(*one) for one in others)]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch("[a-z0-9-]{0,40}", name) for name in names)
    assert named("age>40", "sex=f") == named("sex=f", "age>40")


def test_a_studys_files_tell_the_arm_and_that_they_are_filtered(admin, database, add_study):
    list(simulate(database, add_study(from_template("triplet", slug="test")), 40, seed=1))

    def name(file):
        return admin.get(f"/studies/test/{file}").headers["content-disposition"].split('"')[1]

    assert name("downloads/value-set.csv") == "test-simulated-value-set.csv"
    for file in ("downloads/value-set.csv", "downloads/answers.xlsx", "scoring.py", "archive.zip"):
        assert name(f"{file}?where=arm=self") == f"test-arm-self-simulated-{file.split('/')[-1]}"
    filtered = name("downloads/answers.csv?where=arm=self&where=age>20")
    assert re.fullmatch(r"test-arm-self-filtered-\w{6}-simulated-answers\.csv", filtered)
    for whole in ("everyone", "pages", "codebook"):
        assert name(f"downloads/{whole}.csv?where=arm=self") == f"test-simulated-{whole}.csv"
