"""A study's rounds and designs: generating, importing, reading the report, and putting one to use."""

import base64
import re
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from pydantic import ValidationError

from app.analysis.jobs.designing import priors_of, request_blocks, request_design
from app.analysis.jobs.prior_sources import NEUTRAL, prior_choices, priors_from
from app.analysis.report.drawing import Picture
from app.analysis.report.result import Result
from app.analysis.sources.cache import Cache
from app.analysis.tools.design_report import ReportOptions, design_report, fit_to_field, state_design_report
from app.errors import InputError
from app.fieldwork.drafts import working_copy
from app.fieldwork.editing import publish
from app.fieldwork.progress import progress
from app.fieldwork.rounds import has_begun, lock_places, plan_rounds, use_design
from app.methods.design import Design, Priors
from app.methods.design_blocks import BlockSettings
from app.methods.design_settings import DesignSettings
from app.methods.design_states import AnyDesign, StateDesign
from app.store import audit, designs, jobs, rounds, studies
from app.store.accounts import Account
from app.store.designs import StoredDesign
from app.store.studies import Version
from app.survey.choice_task import ChoiceTask
from app.survey.context import Json
from app.survey.designed_task import DesignedTask
from app.survey.staff_numbers import typed_count
from app.tables import foreign_designs
from app.tables.designs import PRIOR_COLUMNS, read_any_design, read_priors
from app.tables.documents import validated
from app.tables.foreign_designs import Coding, Foreign
from app.tables.reader import read_table
from app.tables.source import Source
from app.tables.table import Table
from app.tables.writers import chunks
from app.web.headers import content_policy
from app.web.installation import Installation, Site
from app.web.rendering import redirect
from app.web.staff import model_forms
from app.web.staff.access import Editor, GrantedStudy, Posted, Submission, edits, page, visible_sets
from app.web.staff.design_offers import design_offers
from app.web.staff.design_preview import FirstTask, first_task_page, first_task_query
from app.web.staff.files import attachment, chart_file

router = APIRouter(prefix="/studies/{slug}/designs")

_reports: Cache[Result] = Cache(16)


def _step(request: Request, version: Version) -> DesignedTask:
    """The one that the address names, or the study's first."""
    wanted = request.query_params.get("step")
    for step in version.study.designed_steps:
        if wanted in (None, step.id):
            return step
    if version.study.designed_steps:
        raise HTTPException(404, "This study has no such step with a design.")
    raise HTTPException(404, "This study has no choice tasks, so it needs no design.")


def _controls(step: DesignedTask, version: Version, data: Json) -> list[model_forms.Control]:
    """For generating a design."""
    if not isinstance(step, ChoiceTask):
        usual = BlockSettings.usual(version.study.instrument)
        return model_forms.controls(BlockSettings, usual.model_dump() | data)
    hidden = ("durations", "spread_years") if step.kind == "pairs" else ()
    values = step.design_defaults(version.study.instrument) | data
    return [control for control in model_forms.controls(DesignSettings, values) if control.name not in hidden]


def _overview(
    request: Request, site: Installation, version: Version, data: Json, errors: dict[str, str] | None = None
) -> Response:
    step = _step(request, version)
    with site.database.read() as transaction:
        stored = [
            d for d in designs.of_study(transaction, version.study_id) if d.step_in(version.study) == step
        ]
        counted = progress(transaction, version).rounds
        work = jobs.summaries(transaction, ["design", "next_round"], study_id=version.study_id)
    return page(
        request,
        "designs",
        422 if errors else 200,
        version=version,
        designs=stored,
        rounds=counted,
        jobs=work[:10],
        job_count=len(work),
        step=step,
        controls=_controls(step, version, data),
        errors=errors or {},
        priors=_prior_choices(site, request.state.account, version),
    )


def _prior_choices(site: Installation, account: Account, version: Version) -> dict[str, str]:
    if not edits(site, account, version.study_id):
        return {}
    return prior_choices(site.database, version, _set_ids(site, account))


def _set_ids(site: Installation, account: Account) -> set[int]:
    return {one.id for one in visible_sets(site, account)}


@router.get("")
def overview(request: Request, site: Site, version: GrantedStudy) -> Response:
    return _overview(request, site, version, {})


def _generate_blocks(
    request: Request, site: Installation, version: Version, form: Submission, account_id: int
) -> Response:
    data = model_forms.read(BlockSettings, form, {})
    try:
        settings = BlockSettings.model_validate(data)
        job_id = request_blocks(site.database, version, settings, account_id, _step(request, version))
    except ValidationError as invalid:
        return _overview(request, site, version, data, model_forms.faults(invalid, data))
    except InputError as error:
        return _overview(request, site, version, data, {"": str(error)})
    return redirect(request, f"/jobs/{job_id}")


@router.post("/generate")
def generate(request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted) -> Response:
    if not isinstance(step := _step(request, version), ChoiceTask):
        return _generate_blocks(request, site, version, form, account.id)
    data, timed = model_forms.read(DesignSettings, form, {}), step.kind != "pairs"
    if not timed:
        del data["durations"]
    try:
        settings = DesignSettings.model_validate(data)
        if file := form.optional_file("priors_file"):
            source, priors = (
                file.name,
                read_priors(read_table(file, PRIOR_COLUMNS), version.study.instrument, timed),
            )
        else:
            source, priors = priors_from(
                site.database, version, form.get("priors"), timed, _set_ids(site, account)
            )
        job_id = request_design(site.database, version, settings, priors, source, account.id, step)
    except ValidationError as invalid:
        return _overview(request, site, version, data, model_forms.faults(invalid, data))
    except InputError as error:
        return _overview(request, site, version, data, {"": str(error)})
    return redirect(request, f"/jobs/{job_id}")


@router.post("/offer")
def accept_offer(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    """Generates with default settings, for a step as it stands in the working copy."""
    offers = design_offers(site.database, version, working_copy(site.database, version).definition)
    if (offer := next((one for one in offers if one.step.id == form.get("step")), None)) is None:
        return redirect(request, f"/studies/{version.study.slug}/build")
    if offer.settings is None:
        raise InputError(offer.obstacle)
    step, settings, instrument = offer.step, offer.settings, offer.instrument
    if offer.job_id:
        job_id = offer.job_id
    elif isinstance(settings, BlockSettings):
        job_id = request_blocks(site.database, version, settings, account.id, step, instrument)
    else:
        assert isinstance(step, ChoiceTask)
        priors = Priors.neutral(instrument, step.kind != "pairs")
        job_id = request_design(
            site.database, version, settings, priors, NEUTRAL, account.id, step, instrument
        )
    return redirect(request, f"/jobs/{job_id}")


@router.post("/stop-updating")
def stop_updating(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    allocation = version.study.allocation.model_copy(update={"next_design": "same"})
    study = version.study.model_copy(update={"allocation": allocation})
    publish(site.database, study, account.email, base=version.id, what="stopped updating designs")
    return redirect(request, f"/studies/{version.study.slug}/designs")


def _coding(form: Submission, version: Version, typed_years: str) -> Coding:
    ids = version.study.instrument.dimension_ids
    # A comma that no further code follows is a decimal comma, as in 1=0,5.
    years = re.sub(r",(?=\d+(?![^\s,;]*=)|\d+,)", ".", typed_years)
    pairs = (entry.partition("=") for entry in re.split(r"[\s,;]+", years))
    fields = {
        "columns": {name: column for name in (*ids, "years") if (column := form.get(f"column.{name}"))},
        "levels": {name: form.get(f"levels.{name}").replace(",", " ").split() for name in ids},
        "years": {code: years for code, _, years in pairs if years},
        "ignored": form.all("ignored"),
    }
    return validated(Coding, fields)


def _check_kind(request: Request, version: Version, design: AnyDesign) -> None:
    step = _step(request, version)
    if design.kind != step.kind:
        who = f"step ‘{step.id}’" if version.study.designed_steps[1:] else "the study"
        given, needed = (kind.replace("_", " ") for kind in (design.kind, step.kind))
        raise InputError(f"this is a design of {given}, and {who} needs {needed}")


def _converted(request: Request, version: Version, foreign: Foreign, coding: Coding) -> Design:
    design = foreign_designs.convert(foreign, version.study.instrument, coding)
    _check_kind(request, version, design)
    return design


@router.get("/first-task")
def show_first_task(
    request: Request, site: Site, account: Editor, version: GrantedStudy, task: Annotated[FirstTask, Query()]
) -> Response:
    if not isinstance(step := _step(request, version), ChoiceTask):
        raise HTTPException(404, "This step offers no choices.")
    response = first_task_page(request, site, version, step, task)
    response.headers["content-security-policy"] = content_policy(embed_in=["'self'"])
    return response


def _matching(
    request: Request, version: Version, source: Source, foreign: Foreign, coding: Coding, error: str
) -> Response:
    """With the first task as this coding reads it, or with what the coding leaves open."""
    step, first_task, question = _step(request, version), "", ""
    try:
        design = _converted(request, version, foreign, coding)
        first_task = first_task_query(design, step.id)
    except InputError as unsettled:
        question = str(unsettled)
    values = {"name": source.name, "content": base64.b64encode(source.content).decode(), "error": error}
    return page(
        request,
        "design_matching",
        422 if error else 200,
        version=version,
        step=step,
        first_task=first_task,
        question=question,
        foreign=foreign,
        coding=coding,
        **values,
    )


@router.post("/import")
def import_design(
    request: Request, site: Site, account: Editor, version: GrantedStudy, form: Posted
) -> Response:
    instrument, matched = version.study.instrument, bool(form.get("content"))
    try:
        source = Source(form.get("name"), form.encoded("content")) if matched else form.file("file")
        opened = foreign_designs.open_design(source)
        if isinstance(opened, Table):
            return _store(request, site, version, source, read_any_design(opened, instrument))
    except InputError as error:
        return _overview(request, site, version, {}, {"": str(error)})
    if not matched:
        return _matching(request, version, source, opened, foreign_designs.suggest(opened, instrument), "")
    coding = _coding(form, version, "")  # what the page shows again, if the years cannot be read
    try:
        coding = _coding(form, version, form.get("years"))
        design = _converted(request, version, opened, coding)
        # A change that alters the first task is shown before it is accepted.
        unseen = form.all("seen") not in ([], [first_task_query(design, _step(request, version).id)])
        if unseen or "show" in request.query_params:
            return _matching(request, version, source, opened, coding, "")
        return _store(request, site, version, source, design)
    except InputError as error:
        return _matching(request, version, source, opened, coding, str(error))


def _store(
    request: Request, site: Installation, version: Version, source: Source, design: AnyDesign
) -> Response:
    step = _step(request, version)
    _check_kind(request, version, design)
    if isinstance(design, StateDesign):
        state_design_report(design, ReportOptions())
    else:
        fit_to_field(design)
    with site.database.write() as transaction:
        design_id = designs.add(
            transaction, version.study_id, f"Imported from {source.name}", design, {}, step.id
        )
        lock_places(transaction, version.study_id)
        plan_rounds(transaction, studies.current(transaction, version.study_id))
    return redirect(request, f"/studies/{version.study.slug}/designs/{design_id}")


def _stored(site: Site, version: GrantedStudy, design_id: int) -> StoredDesign:
    with site.database.read() as transaction:
        for design in designs.of_study(transaction, version.study_id):
            if design.id == design_id and design.fits(version.study):
                return design
    raise HTTPException(404, "This study has no such design.")


Stored = Annotated[StoredDesign, Depends(_stored)]


def _report(
    site: Site, version: GrantedStudy, stored: Stored, options: Annotated[ReportOptions, Query()]
) -> Result:
    instrument = version.study.instrument
    design = stored.on(instrument)
    key = site.database, stored.id, instrument, options
    if isinstance(design, StateDesign):
        return _reports.get(key, lambda: state_design_report(design, options))
    return _reports.get(key, lambda: design_report(design, priors_of(stored, instrument), options))


Report = Annotated[Result, Depends(_report)]


def _typed_options(request: Request) -> tuple[ReportOptions, str | None]:
    """The defaults and the error, if the options are refused."""
    typed: Json = dict(request.query_params)
    try:
        if "sample_size" in typed:
            typed["sample_size"] = typed_count(typed["sample_size"])
        return validated(ReportOptions, typed), None
    except InputError as error:
        return ReportOptions(), str(error)


def _page_report(request: Request, site: Site, version: GrantedStudy, stored: Stored) -> Result:
    options, _ = _typed_options(request)
    return _report(site, version, stored, options)


@router.get("/{design_id:int}")
def show(
    request: Request,
    site: Site,
    version: GrantedStudy,
    stored: Stored,
    report: Annotated[Result, Depends(_page_report)],
) -> Response:
    _, error = _typed_options(request)
    with site.database.read() as transaction:
        every = rounds.of_study(transaction, version.study_id)
        step = stored.step_in(version.study)
        free = [one for one in every if step and not has_begun(transaction, version.study, one, step.id)]
    using = [one for one in every if stored.id in one.designs(version.study).values()]
    values = {"design": stored, "result": report, "using": using, "free": free}
    return page(request, "design", 422 if error else 200, version=version, error=error, **values)


@router.get("/{design_id:int}/design.csv")
def download(version: GrantedStudy, stored: Stored, report: Report) -> Response:
    return attachment(
        f"{version.study.slug}-{stored.id}-design.csv", chunks(report.downloads["design"].sheet, "csv")
    )


@router.get("/{design_id:int}/charts/{name}.{picture}")
def chart(report: Report, name: str, picture: Picture) -> Response:
    return chart_file(report, name, picture)


@router.post("/{design_id:int}/use")
def use(
    request: Request, site: Site, account: Editor, version: GrantedStudy, stored: Stored, form: Posted
) -> Response:
    with site.database.write() as transaction:
        use_design(transaction, version, stored.id, form.number("round"))
        audit.add(
            transaction, account.email, "design", version.study.slug, f"Design {stored.id} was put to use"
        )
    step = stored.step_in(version.study)
    query = f"?step={step.id}" if step and version.study.designed_steps[1:] else ""
    return redirect(request, f"/studies/{version.study.slug}/designs{query}")
