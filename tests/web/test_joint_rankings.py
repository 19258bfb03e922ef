"""Drop-Down answers fitted together with rankings that include dead."""

import pytest

from app.analysis.models.ranks import fit
from app.fieldwork.simulation import simulate
from app.methods.likelihood import Separation
from app.methods.ranks import fit_ranks
from app.survey.study_templates import from_template
from tests.support.staff import bearer
from tests.support.studies import give_design

QUERY = "/studies/test?people=simulated&method=ranks"


@pytest.mark.slow
def test_a_maximum_that_scoring_circles_is_found(
    add_study, database, admin, monkeypatch, qalibrate, tmp_path
):
    tasks = [{"type": name} for name in ("own_health", "pairs", "drop_down", "dead_pairs")]
    steps = [{"type": "consent", "text": "a"}, *tasks]
    version = add_study(from_template("compared", slug="test", steps=steps, quality=[], eligibility=[]))
    give_design(database, version, blocks=10, tasks=12)
    list(simulate(database, version, 250, seed=1, noise=2))

    joint = admin.get(f"/api/v1{QUERY}", headers=bearer(admin)).json()
    # Steps by the expected information alternate between these bounds.
    assert -4.38016 < joint["coefficients"]["dead"]["estimate"] < -4.38013
    assert 4.741 < joint["drop_down_scale"] < 4.744

    def failing(rankings, *more):
        if rankings.drop_down.any():
            raise Separation("No maximum.")
        return fit_ranks(rankings, *more)

    monkeypatch.setattr(fit, "fit_ranks", failing)
    assert "with the condition task!=0" in admin.get(f"{QUERY}&seed=5").text
    file = tmp_path / "ranks.csv"
    file.write_bytes(admin.get("/studies/test/downloads/ranks.csv?people=simulated").content)
    alone = qalibrate("fit", "ranks", file, "--instrument", "eq-5d-5l", "--where", "task!=0", "--json").json
    assert (alone["drop_down_rankings"], alone["respondents"]) == (0, 250)
