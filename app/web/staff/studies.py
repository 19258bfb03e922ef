"""The list of studies, and adding one."""

from fastapi import APIRouter, Request, Response

from app.errors import InputError
from app.fieldwork.editing import publish
from app.fieldwork.simulation import remove_simulated, simulate
from app.health.library import builtin_instrument, instrument_names
from app.store import participants, studies
from app.store.participants import Cohort
from app.survey.study import Study
from app.survey.study_templates import TEMPLATES, from_template
from app.tables.documents import read_document, write_document
from app.web.installation import Site
from app.web.rendering import redirect
from app.web.staff.access import Admin, GrantedStudy, Posted, Staff, may_see, page
from app.web.staff.files import attachment

router = APIRouter()


@router.get("/studies")
def list_studies(request: Request, site: Site, account: Staff) -> Response:
    with site.database.read() as transaction:
        rows = [
            (
                version,
                studies.facts(transaction, version.study_id).state,
                *(participants.count(transaction, Cohort(version.study_id, s)) for s in (False, True)),
            )
            for version in studies.all_latest(transaction)
            if may_see(transaction, account, version.study_id)
        ]
    return page(request, "studies", rows=rows)


def _new_page(request: Request, values: dict[str, str], error: str | None = None) -> Response:
    choices = {
        "templates": TEMPLATES,
        "instruments": list(map(builtin_instrument, instrument_names())),
    }
    return page(request, "new_study", 422 if error else 200, values=values, error=error, **choices)


@router.get("/new-study")
def new_study_page(request: Request, account: Admin) -> Response:
    return _new_page(request, {})


@router.post("/new-study")
def new_study(request: Request, site: Site, account: Admin, form: Posted) -> Response:
    values = {name: form.get(name).strip() for name in ("template", "instrument", "slug", "title")}
    try:
        if source := form.optional_file("file"):
            study = publish(site.database, read_document(source, Study), account.email, what="imported").study
        else:
            instrument = builtin_instrument(values["instrument"]) if values["instrument"] else None
            study = from_template(values["template"], instrument, slug=values["slug"], title=values["title"])
            publish(
                site.database, study, account.email, base=0, what=f"from the template {values['template']}"
            )
    except InputError as error:
        return _new_page(request, values, str(error))
    return redirect(request, f"/studies/{study.slug}/edit")


@router.get("/studies/{slug}/study.yaml")
def export_study(version: GrantedStudy) -> Response:
    return attachment(f"{version.study.slug}.yaml", [write_document(version.study).encode()])


@router.post("/studies/{slug}/simulate")
def simulate_people(
    request: Request, site: Site, account: Admin, version: GrantedStudy, form: Posted
) -> Response:
    remove_simulated(site.database, version)
    list(simulate(site.database, version, 100, seed=1, careless=0.1))
    return redirect(request, f"/studies/{version.study.slug}?people=simulated")
