"""Taking an erased person out of fits, whether they are stored, queued or running."""

from app.analysis.jobs.stored_fits import FIT_KINDS, has_fit, stored_fit
from app.analysis.report.stored_fit import arrays_to_bytes
from app.errors import InputError
from app.store import erasure, jobs
from app.store.database import Transaction, lock
from app.store.jobs import Job
from app.tables.reader import read_table
from app.tables.source import Source


def lock_fits(transaction: Transaction) -> None:
    """Taken before any other lock, so that no fit is queued or stored half-way through an erasure."""
    lock(transaction, "stored fits")


def forget_person(transaction: Transaction, study_id: int, respondent: int) -> None:
    """Takes an erased person's own estimates out of stored fits, and stops those that hold their choices."""
    for job in jobs.listed(transaction, None, study_id=study_id):
        if job.kind in FIT_KINDS and job.active:
            if _may_hold(transaction, job, respondent):
                jobs.cancel(transaction, job.id)
                jobs.change(transaction, job.id, message="One of its people was erased. Start it again.")
        else:
            _blank(transaction, job, {str(respondent)})


def forget_erased(transaction: Transaction, job_id: int) -> None:
    """For a job that has just ended: a fit between rounds goes on while one of its people is erased."""
    if (job := jobs.by_id(transaction, job_id)) and job.study_id and has_fit(job):
        _blank(transaction, job, set(map(str, erasure.erased(transaction, job.study_id))))


def _may_hold(transaction: Transaction, job: Job, respondent: int) -> bool:
    try:
        table = read_table(Source("choices", jobs.blob(transaction, job.id, "input")), ("respondent",))
        return str(respondent) in table.cells("respondent")
    except InputError:
        return True


def _blank(transaction: Transaction, job: Job, gone: set[str]) -> None:
    if job.result and gone.intersection(job.result.get("fit", {}).get("respondents", ())):
        arrays = stored_fit(transaction, job).without(gone).arrays
        result = job.result | {"erased": job.result.get("erased", 0) + 1}
        jobs.change(transaction, job.id, result=result, output=arrays_to_bytes(arrays))
