"""The checks of verdicts on dead are the same on the page, in the API and from the command."""

import html
import re

from benchmarks.validity.rank_studies import People, public
from tests.support.staff import bearer, upload


def test_an_upload_shows_the_checks_that_the_command_gives(admin, qalibrate, tmp_path):
    table = public(People(), 60, 0)
    rows = [table.columns, *zip(*table.columns.values(), strict=True)]
    (file := tmp_path / "public.csv").write_text("\n".join(map(",".join, rows)))
    upload(admin, file.read_bytes(), "dead", "eq-5d-5l")
    command = ("fit", "dead", file, "--instrument", "eq-5d-5l")
    checks = qalibrate(*command, "--json").json["fit_checks"]
    assert admin.get("/api/v1/uploads/1", headers=bearer(admin)).json()["fit_checks"] == checks
    page = admin.get("/uploads/1?tab=models").text
    for shown in (page, qalibrate(*command).out):
        assert "Prediction of held-out people" in shown and f"{checks['held_out']['hit_rate']:.1%}" in shown
    (chart,) = re.findall(r'src="([^"]+/charts/shares[^"]+)"', html.unescape(page))
    assert admin.get(chart).status_code == 200
