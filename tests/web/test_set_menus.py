"""The value sets that the pages for comparing and anchoring offer."""

import re

from app.store import jobs
from tests.support.site import on_both_databases


@on_both_databases
def test_a_fit_with_a_set_is_offered_however_many_jobs_follow_it(admin, database):
    with database.write() as transaction:
        fit = {"fit": {"respondents": []}}
        for kind, result in (("mixed", fit), ("compare", fit), ("mixed", None), *[("design", {})] * 200):
            job_id = jobs.add(transaction, kind, "Work", {}, account_id=1)
            jobs.change(transaction, job_id, state="done", result=result)
    for address in ("/compare", "/anchor"):
        assert set(re.findall(r'value="(/fits/\d+)"', admin.get(address).text)) == {"/fits/1"}
