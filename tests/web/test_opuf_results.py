import io

import pandas as pd
import pytest

from app.fieldwork.simulation import simulate
from tests.support.instruments import INSTRUMENTS
from tests.support.participant import Participant
from tests.support.studies import opuf_study

HERE = "/studies/opuf-demo"


def frame(response):
    assert response.status_code == 200, response.text
    return pd.read_csv(io.BytesIO(response.content))


@pytest.mark.parametrize("shape", INSTRUMENTS)
def test_the_download_refits_to_the_pages_numbers(shape, admin, database, add_study, qalibrate, tmp_path):
    list(simulate(database, add_study(opuf_study(INSTRUMENTS[shape], demographics=True)), 12, seed=3))
    (tmp_path / "a.csv").write_bytes(admin.get(f"{HERE}/downloads/answers.csv").content)
    offline = qalibrate("fit", "opuf", tmp_path / "a.csv", "--floor", "-1", "--json").json["coefficients"]
    online = frame(admin.get(f"{HERE}/downloads/value-set.csv?floor=-1")).set_index("parameter")
    online = online.drop(columns="warnings", errors="ignore")  # there only if there are any
    assert online.to_dict("index") == {p: {c: offline[p][c] for c in online.columns} for p in offline}
    first = online.iloc[0]
    assert f"{first.low:.3f} to {first.high:z.3f}".replace("-", "−") in admin.get(f"{HERE}?floor=-1").text


def test_real_and_simulated_people_never_mix(admin, client, database, add_study):
    list(simulate(database, add_study(), 5, seed=1))
    assert "Simulated people." in admin.get(HERE).text
    assert "Nobody has finished yet" in admin.get(f"{HERE}?people=real").text
    Participant(client, database).play()
    Participant(client, database).play(until="levels")
    assert "Simulated people." not in admin.get(HERE).text
    assert frame(admin.get(f"{HERE}/downloads/answers.csv")).simulated.tolist() == [0]
    assert frame(admin.get(f"{HERE}/downloads/everyone.csv")).status.tolist() == ["complete", "started"]
    assert set(frame(admin.get(f"{HERE}/downloads/pages.csv")).respondent) == {6, 7}
    simulated = admin.get(f"{HERE}/downloads/answers.csv?people=simulated")
    assert frame(simulated).simulated.tolist() == [1] * 5
    assert "simulated" in simulated.headers["content-disposition"]


def test_simulate_gives_people_whose_sets_are_recovered(admin, add_study, qalibrate, tmp_path):
    add_study(opuf_study(slug="mine", dead={"method": "vas"}))
    assert qalibrate("simulate", "mine", "-n", 8, "--noise", 0, "--truth", tmp_path / "t.csv").code == 0
    truth = pd.read_csv(tmp_path / "t.csv")
    found = frame(admin.get("/studies/mine/downloads/personal-sets.csv"))
    assert (found[truth.columns] - truth).abs().max().max() < 0.01
    assert "Respondent 8" in admin.get("/studies/mine/person?respondent=8").text
    assert admin.get("/studies/mine/person/charts/curves.png?respondent=8").content.startswith(b"\x89PNG")


def test_a_study_is_made_from_a_template_or_a_file(admin, qalibrate, tmp_path):
    fields = {"title": "Mine", "slug": "mine", "template": "opuf", "instrument": "eq-5d-3l"}
    assert admin.submit("/new-study", fields).url.path.startswith("/studies/mine")
    assert "already a study" in admin.submit("/new-study", fields).text
    assert "small letters" in admin.submit("/new-study", fields, slug="Not this").text
    (tmp_path / "s.yaml").write_text(
        qalibrate("study", "export", "mine").out.replace("Mine", "Ours"), "utf-8"
    )
    assert "version 2" in qalibrate("study", "import", tmp_path / "s.yaml").out
    assert "Ours" in qalibrate("study", "list").out


def test_bad_input_is_a_message_without_a_traceback(qalibrate, tmp_path):
    missing = qalibrate("fit", "opuf", tmp_path / "none.csv")
    assert (missing.code, missing.out) == (1, "")
    assert "none.csv: cannot be read" in missing.err
    assert "floor" in qalibrate("fit", "opuf", "x.csv", "--floor", "0.5").err
