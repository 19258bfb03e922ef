"""The list of studies, and adding one."""

import re
from itertools import chain, count
from unicodedata import combining, normalize

from fastapi import APIRouter, Request, Response

from app.analysis.jobs.deriving import derive_study
from app.errors import InputError
from app.fieldwork.editing import publish
from app.fieldwork.overview import overview, urgency
from app.fieldwork.packages import read_study
from app.fieldwork.schedule import day_in_zone, in_zone
from app.fieldwork.simulation import remove_simulated, simulate
from app.fieldwork.usable import catch_up
from app.health.instrument import Instrument
from app.store import studies
from app.store.accounts import Account
from app.survey.study_templates import BLANK, TEMPLATES, from_template
from app.tables.documents import validated, write_document
from app.web.installation import Installation, Site, installation_of
from app.web.rendering import redirect
from app.web.staff.access import Admin, Editor, GrantedStudy, Posted, Staff, Submission, may_see, page
from app.web.staff.builder.meanings import import_or_ask
from app.web.staff.files import attachment
from app.web.staff.instrument_grid import Grid, instrument_faults
from app.web.staff.instruments import OWN, chosen_instrument, instrument_choices, own_instrument

router = APIRouter()


@router.get("/studies")
def list_studies(request: Request, site: Site, account: Staff) -> Response:
    with site.database.read() as transaction:
        seen = [one for one in studies.all_latest(transaction) if may_see(transaction, account, one.study_id)]
        in_archive = studies.archived_ids(transaction)
    listed = [one for one in seen if one.study_id not in in_archive]
    for version in listed:
        catch_up(site.database, version.study_id)
    with site.database.read() as transaction:
        rows = [overview(transaction, version) for version in listed]
    return page(
        request,
        "studies",
        rows=sorted(rows, key=urgency),
        archived=[one for one in seen if one.study_id in in_archive],
        in_zone=in_zone,
        day_in_zone=day_in_zone,
    )


def _new_page(
    request: Request,
    site: Installation,
    account: Account,
    values: dict[str, str],
    grid: Grid,
    error: str | None = None,
) -> Response:
    choices = {
        "templates": TEMPLATES | {BLANK: "A blank study"},
        "instruments": instrument_choices(site, account),
    }
    return page(request, "new_study", 422 if error else 200, values=values, grid=grid, error=error, **choices)


def _link_name(site: Installation, title: str) -> str:
    plain = "".join(c for c in normalize("NFKD", title.casefold()) if not combining(c) and c not in "'’")
    stem = "-".join(re.findall("[a-z0-9]+", plain))[:50].rstrip("-") or "study"
    with site.database.read() as transaction:
        taken = {version.study.slug for version in studies.all_latest(transaction)}
    return next(name for name in chain([stem], (f"{stem}-{n}" for n in count(2))) if name not in taken)


def _instrument(site: Installation, account: Account, form: Submission, grid: Grid) -> Instrument | None:
    if form.get("instrument") == OWN:
        if grid.pasted.strip() and not grid.dimensions():
            raise InputError("What you pasted is not in the grid yet. Have it read, then press ‘Use this’.")
        instrument = own_instrument(form.get("name").strip(), grid.dimensions())
        if faults := instrument_faults(instrument):
            raise InputError("\n".join(faults))
        return validated(Instrument, instrument)
    if form.get("instrument"):
        return chosen_instrument(site, account, form)
    if form.get("template") == BLANK:
        raise InputError("A blank study comes with no instrument. Choose one.")
    return None


@router.get("/new-study")
def new_study_page(request: Request, account: Admin) -> Response:
    return _new_page(request, installation_of(request), account, {}, Grid.of([]))


@router.post("/new-study")
def new_study(request: Request, site: Site, account: Admin, form: Posted) -> Response:
    values = {name: form.get(name).strip() for name in ("template", "instrument", "slug", "title", "name")}
    grid = Grid.read(form)
    if form.get("do"):
        return _new_page(request, site, account, values, grid)
    try:
        if source := form.optional_file("file"):
            study, files = read_study(source)
            if questions := import_or_ask(request, site, account.email, study, files):
                return questions
        else:
            instrument = _instrument(site, account, form, grid)
            slug = values["slug"] or _link_name(site, values["title"])
            study = from_template(values["template"], instrument, slug=slug, title=values["title"])
            publish(
                site.database, study, account.email, base=0, what=f"from the template {values['template']}"
            )
    except InputError as error:
        return _new_page(request, site, account, values, grid, str(error))
    return redirect(request, f"/studies/{study.slug}/build")


@router.get("/studies/{slug}/study.yaml")
def export_study(version: GrantedStudy) -> Response:
    return attachment(f"{version.study.slug}.yaml", [write_document(version.study).encode()])


@router.post("/studies/{slug}/simulate")
def simulate_people(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    remove_simulated(site.database, version)
    list(simulate(site.database, version, 100, seed=1, careless=0.1))
    derive_study(site.database, version.study_id)
    return redirect(request, f"/studies/{version.study.slug}?people=simulated")
