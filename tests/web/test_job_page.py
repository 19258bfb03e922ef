"""What a job's page says once the job has ended without a result."""

from app.analysis.jobs.fitting import forget_person
from app.store import jobs


def test_a_fit_that_an_erasure_stopped_says_why(admin, add_study, database):
    study_id = add_study().study_id
    with database.write() as transaction:
        job_id = jobs.add(transaction, "mixed", "A fit", {}, study_id, data=b"respondent\n7\n")
        forget_person(transaction, study_id, 7)
    assert "This job was cancelled. One of its people was erased." in admin.get(f"/jobs/{job_id}").text
