"""A job's progress, and cancelling it."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response

from app.store import jobs, studies
from app.store.jobs import Job
from app.web.installation import Site
from app.web.rendering import redirect, root
from app.web.staff.access import Posted, Staff, edits, may_see_work, page

router = APIRouter(prefix="/jobs/{job_id:int}")


def granted_job(site: Site, account: Staff, job_id: int) -> Job:
    with site.database.read() as transaction:
        job = jobs.by_id(transaction, job_id)
        if job and may_see_work(transaction, account, job):
            return job
    raise HTTPException(404, "There is no such job.")


GrantedJob = Annotated[Job, Depends(granted_job)]


@router.get("")
def show(request: Request, site: Site, job: GrantedJob) -> Response:
    if job.state == "done" and job.result:
        if "hx-request" in request.headers:
            return Response(headers={"hx-redirect": root(request) + job.result["address"]})
        return redirect(request, job.result["address"])
    with site.database.read() as transaction:
        version = studies.current(transaction, job.study_id) if job.study_id else None
    return page(request, "job", job=job, version=version)


@router.post("/cancel")
def cancel(request: Request, site: Site, account: Staff, job: GrantedJob, form: Posted) -> Response:
    if job.account_id != account.id and not edits(site, account, job.study_id):
        raise HTTPException(403, "Only an admin, the study's editors or whoever started a job can cancel it.")
    with site.database.write() as transaction:
        jobs.cancel(transaction, job.id)
    return redirect(request, f"/jobs/{job.id}")
