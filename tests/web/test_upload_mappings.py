"""An upload's mapping: through the form, the API, the archive, a job and a stored database."""

import gzip
import html
import io
import json
import random
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from app.analysis.sources.upload_data import UploadData
from app.store import jobs, uploads
from app.store.database import Database
from app.store.migrate import migrate
from app.tables.source import Source
from tests.support.own_files import ENGLAND, FROM_ZERO, TWO_VISITS, as_csv
from tests.support.staff import bearer, colleague, upload


def add(staff, content, method="score", files=None, **fields):
    return staff.submit(
        "/uploads", files={"file": ("a.csv", content)} | (files or {}), method=method, **fields
    )


def correct(staff, fields, number=1):
    return staff.submit(f"/uploads/{number}/columns", {"menus": "yes", "do": "apply"} | fields)


def utilities(staff, number=1):
    return [row["utility"] for row in staff.get(f"/uploads/{number}/downloads/scored.json?{ENGLAND}").json()]


def test_nothing_is_computed_until_the_api_has_its_answer(admin):
    add(admin, FROM_ZERO)
    admin.headers.update(bearer(admin))
    assert admin.get(f"/uploads/1?{ENGLAND}").url.path == "/uploads/1/columns"
    for address in ("/api/v1/uploads/1", "/uploads/1/downloads/scored.csv", "/uploads/1/archive.zip"):
        assert admin.get(f"{address}?{ENGLAND}").status_code == 422
    address = f"/api/v1/uploads/1/mapping?{ENGLAND}"
    [question] = admin.get(address).json()["questions"]
    [answer] = [one["mapping"] for one in question["answers"] if one["mapping"].get("first_level") == 0]
    assert admin.patch(address, json=answer).json()["questions"] == []
    assert utilities(admin) == [1, -0.285]
    assert admin.put(address, json={"columns": {"MO": "absent"}}).status_code == 422
    assert admin.get(f"/api/v1/uploads/1?{ENGLAND}").json()["mapping"]["first_level"] == 0
    assert admin.put(address, json={}).json()["questions"] == [question]


def test_a_mapping_serves_the_next_export_and_the_archive(admin, qalibrate, tmp_path):
    add(admin, FROM_ZERO)
    correct(admin, {"first_level": "0"})
    saved = admin.get("/uploads/1/mapping.yaml").content
    without_a_zero = as_csv(["MO", "SC", "UA", "PD", "AD"], [[4] * 5])
    add(admin, without_a_zero, mapping_of="1")
    add(admin, without_a_zero, files={"mapping_file": ("m.yaml", saved)})
    add(admin, without_a_zero)
    admin.submit("/uploads/4/mapping", mapping_of="1")
    assert [utilities(admin, number) for number in (2, 3, 4)] == [[-0.285]] * 3
    assert add(colleague(admin, "b@example.org"), without_a_zero, mapping_of="1").status_code == 404

    (tmp_path / "a.zip").write_bytes(content := admin.get(f"/uploads/2/archive.zip?{ENGLAND}").content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert archive.read("mapping.yaml") == saved
    assert json.loads(archive.read("manifest.json"))["mapping"]["first_level"] == 0
    assert qalibrate("reproduce", tmp_path / "a.zip").code == 0


def test_the_menus_correct_codes_and_take_them_back(admin):
    add(admin, b"state\nwell\n55555\n11111\n")
    recode = {"new.recodes.column": "state", "new.recodes": "well = 11111"}
    correct(admin, recode | {"new.missing.column": "state", "new.missing": "55555"})
    assert utilities(admin) == [1, None, 1]
    assert "value = its code" in correct(admin, {"recodes.state": "well"}).text
    correct(admin, {"missing.state": ""})
    assert utilities(admin) == [1, -0.285, 1]


def test_another_visit_can_be_chosen_afterwards(admin):
    add(admin, TWO_VISITS)
    for visit, expected in {"baseline": [-0.285, 1], "month6": [1, -0.285]}.items():
        correct(admin, {"visit": visit})
        assert utilities(admin) == expected


def test_a_file_that_cannot_be_read_is_kept(admin):
    refusal = add(admin, "state,town\n11111,Zürich Genève Köln\n".encode() + b"55555,M\xe1laga\n")
    assert (refusal.status_code, refusal.url.path) == (422, "/uploads/1/columns")
    correct(admin, {"encoding": "cp1252"})
    assert utilities(admin) == [1, -0.285]


def test_a_job_keeps_the_mapping_with_which_it_began(admin, database):
    header = ["respondent", "task", "state_a", "years_a", "state_b", "years_b", "choice"]
    draw = random.Random(1)

    def life():
        return "".join(draw.choices("123", k=5)), draw.randint(1, 10)

    rows = [[who, task, *life(), *life(), draw.choice("xy")] for who in range(12) for task in range(12)]
    add(admin, as_csv(header, rows), "pairs", instrument="eq-5d-3l")
    correct(admin, {"new.recodes.column": "choice", "new.recodes": "x = A\ny = B"})
    assert admin.submit("/uploads/1/mixed", rate="0").url.path == "/jobs/1"
    correct(admin, {"recodes.choice": "x = B\ny = A"})
    with database.read() as transaction:
        [job] = jobs.listed(transaction, kind="mixed", account_id=1)
    assert job.parameters["mapping"]["recodes"] == {"choice": {"x": "A", "y": "B"}}


def test_an_upload_from_before_mappings_gives_what_it_gave(admin, database):
    with database.write() as transaction:
        uploads.add(transaction, 1, Source("a.csv", b"MO,SC,UA,PD,x\n0,0,0,0,0\n1,1,1,1,1\n"), "score", None)
        uploads.match(
            transaction, 1, {"state": "", "MO": "MO", "SC": "SC", "UA": "UA", "PD": "PD", "AD": "x"}
        )
    assert "once you confirm it" in admin.get("/uploads/1/columns").text
    assert utilities(admin) == [None, 1]


def test_the_fifth_format_keeps_an_uploads_mapping(tmp_path):
    stored = Path(__file__).parents[1] / "operations/formats/0005.db.gz"
    (tmp_path / "old.db").write_bytes(gzip.decompress(stored.read_bytes()))
    with closing(Database(f"sqlite:///{tmp_path / 'old.db'}")) as database:
        migrate(database)
        with database.read() as transaction:
            newest = uploads.listed(transaction)[0]
        data = UploadData(database, newest, value_set="eq-5d-5l/england")
        assert data.people().cells("MO") == ["1", "5"]


@pytest.mark.parametrize("typed", ["1.000", "1,500"])
def test_an_option_with_two_readings_is_asked_about(admin, typed):
    add(admin, b"patient,days_to_death,utility\n1,30,0.5\n", "ttd")
    page = html.unescape(admin.get(f"/uploads/1?knot={typed}").text)
    assert f"knot: it is unclear whether {typed} has thousands or decimals" in page


def test_every_further_column_of_a_person_is_offered(admin, database):
    traits = [*(f"item{n}" for n in range(70)), "weight_raked", "status_at_work"]
    header = ["respondent", "state", "value", "status", "seconds_tto", *traits]
    rows = [
        [who, state, value, "complete", 9, *[who % 2] * 72]
        for who in range(6)
        for state, value in ((11112, 0.95), (55555, -0.5))
    ]
    upload(admin, "\n".join(",".join(map(str, row)) for row in [header, *rows]).encode(), "tto")
    with database.read() as transaction:
        data = UploadData(database, uploads.by_id(transaction, 1))
    assert list(data.offered("weights")) == list(data.offered("by")) == traits
