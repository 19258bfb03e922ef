"""The page of a model that was fitted in the background."""

from app.analysis.jobs.fitting import fit_recipe, fit_result
from app.analysis.sample.filters import Filter
from app.analysis.sources.archive import Recipe
from app.analysis.sources.study_data import StudyData
from app.analysis.sources.upload_data import UploadData
from app.errors import InputError
from app.store import studies, uploads
from app.tables.mapping.model import FileMapping
from app.web.installation import Site
from app.web.staff.jobs import GrantedJob
from app.web.staff.showing import ResultPage


def fitted(site: Site, job: GrantedJob) -> ResultPage:
    with site.database.read() as transaction:
        version = studies.current(transaction, job.study_id) if job.study_id else None
        upload_id = job.parameters.get("upload_id")
        file = uploads.by_id(transaction, upload_id) if upload_id else None
    simulated = bool(job.parameters.get("simulated"))

    def recipe() -> Recipe:
        fit_result(site.database, job)  # refuses a job without a fit
        if version:
            return fit_recipe(job, StudyData(site.database, version, simulated))
        with site.database.read() as transaction:
            upload = uploads.by_id(transaction, job.parameters["upload_id"])
        if upload is None:
            raise InputError("The file that was fitted has been removed.")
        said = job.parameters.get("mapping")
        mapping = None if said is None else FileMapping.model_validate(said)
        as_fitted = upload._replace(columns=job.parameters["columns"], mapping=mapping)
        return fit_recipe(job, UploadData(site.database, as_fitted))

    return ResultPage(
        f"/fits/{job.id}",
        f"fit-{job.id}",
        lambda: fit_result(site.database, job),
        version=version,
        simulated=simulated,
        recipe=recipe,
        conditions=tuple(map(Filter.parse, job.parameters.get("where", ()))),
        source=version.study.slug if version else file.stem if file else "",
    )
