"""The job that fits a slow model. It keeps a copy of its table, so later answers do not change it."""

from dataclasses import replace

import numpy as np

from app.analysis.entry import Background, Method, Model
from app.analysis.jobs.outcome import Outcome
from app.analysis.methods import METHODS
from app.analysis.report.cautions import caution_of, notice_of
from app.analysis.report.result import Result, plain
from app.analysis.report.stored_fit import StoredFit, arrays_from_bytes, arrays_to_bytes
from app.analysis.sample.arms import POOLED_ARMS, POOLS, arms_in
from app.analysis.sample.filters import Filter, limited_to, matching
from app.analysis.sources.archive import Manifest, Recipe
from app.analysis.sources.cache import Cache
from app.analysis.sources.selection import Dataset, Selection, unused_options
from app.analysis.sources.statements import Statements
from app.analysis.sources.study_data import StudyData
from app.analysis.sources.upload_data import UploadData
from app.errors import InputError
from app.health.instrument import Instrument
from app.health.notices import Notice
from app.methods.mixed_logit import Posterior
from app.methods.progress import Progress
from app.model import Frozen
from app.store import erasure, jobs, participants
from app.store.database import Database, Transaction, lock
from app.store.jobs import Job
from app.store.participants import Cohort
from app.survey.context import Json
from app.survey.outcome import Status
from app.tables.documents import validated
from app.tables.reader import read_table
from app.tables.sheet import Sheet, csv_chunks
from app.tables.source import Source
from app.tables.table import Conventions

FIT_KINDS = tuple(
    dict.fromkeys(name for one in METHODS.values() for name, model in one.models.items() if model.slow)
)
"""A job's kind is its model's name."""
_WEIGHTING = ("weights", "targets")

_results: Cache[Result] = Cache(8)


def _method_and_model(fit: Json) -> tuple[Method, Model]:
    """Earlier releases fitted only the mixed logit, and named neither."""
    method = METHODS[fit.get("method") or ("triplets" if fit["triplets"] else "pairs")]
    return method, method.model(fit.get("model", "mixed"))


def _background(model: Model) -> Background:
    if model.background is None:
        raise InputError(f"‘{model.title}’ is not fitted in the background.")
    return model.background


def describe_fit(selection: Selection, options: Frozen, model: str = "mixed") -> Json:
    method, dataset = selection.analysis, selection.dataset
    if dataset.instrument is None or model not in method.models:
        raise InputError(f"‘{method.title}’ has no model ‘{model}’.")
    upload = dataset.upload if isinstance(dataset, UploadData) else None
    settings = options.model_dump(mode="json")
    typed = [one for one in (*selection.settings, *selection.unused) if one[0] != "model"]
    unused = unused_options([one for one in typed if settings.get(one[0]) is None], method.model(model).title)
    statements = selection.statements(unused)
    return {
        "method": method.name,
        "model": model,
        "instrument": dataset.instrument.model_dump(mode="json"),
        "triplets": method.name == "triplets",
        "options": settings,
        "name": selection.name,
        "simulated": dataset.simulated,
        "ignored": sorted(dataset.ignored) if isinstance(dataset, StudyData) else [],
        "where": list(map(str, selection.filters)),
        "people": len(_people(selection)),
        "upload_id": upload and upload.id,
        "columns": upload and upload.columns,
        "mapping": dataset.mapping().said() if upload and upload.mapping else None,
        "conventions": selection.table.conventions.model_dump(mode="json"),
        "notes": list(map(str, selection.table.notes)),
        "notices": [list(notice_of(note)) for note in selection.table.notes],
        "arms": arms_in(selection.table),
        "not_asked": statements.not_asked,
        "statements": statements.model_dump(mode="json"),
    }


def _people(selection: Selection) -> set[str]:
    table, person = selection.table, selection.analysis.person
    return set(table.distinct(person)[0]) if person in table else set()


def _with_page_weights(selection: Selection, options: Frozen) -> Frozen:
    """The page's weights apply to a fit that is started from it, unless the fit was given its own."""
    unset = type(options).model_fields.keys() - options.model_fields_set
    page = {name: text for name, text in selection.settings if name in _WEIGHTING and name in unset}
    return validated(type(options), options.model_dump(exclude_unset=True) | page) if page else options


def request_fit(
    database: Database,
    selection: Selection,
    options: Frozen,
    study_id: int | None,
    account_id: int,
    model: str = "mixed",
) -> int:
    options = _with_page_weights(selection, options)
    parameters = describe_fit(selection, options, model)
    chosen = selection.analysis.model(model)
    assert selection.dataset.instrument is not None
    _background(chosen).check(selection.table, selection.dataset.instrument, options)
    data = "".join(csv_chunks(Sheet.of(selection.table))).encode()
    title = f"{chosen.title}: {selection.name}"
    with database.write() as transaction:
        lock_fits(transaction)
        if study_id and _people(selection) & set(map(str, erasure.erased(transaction, study_id))):
            raise InputError("One of these people was erased a moment ago. Reload the page, and start again.")
        return jobs.add(transaction, model, title, parameters, study_id, account_id, data)


def fit_model(database: Database, job: Job, progress: Progress) -> Outcome:
    asked = job.parameters
    method, model = _method_and_model(asked)
    with database.read() as transaction:
        table = read_table(Source("choices", jobs.blob(transaction, job.id, "input")), method.columns)
    table = table.following(Conventions.model_validate(asked["conventions"]))
    instrument, options = (
        Instrument.model_validate(asked["instrument"]),
        validated(model.options, asked["options"]),
    )
    stored = _background(model).compute(table, instrument, options, progress)
    fit = asked | {"respondents": list(stored.respondents)}
    result = {"address": f"/fits/{job.id}", "fit": fit, "facts": stored.facts}
    return Outcome(result, arrays_to_bytes(stored.arrays))


fit_mixed = fit_model  # its released name


def has_fit(job: Job) -> bool:
    return bool(job.result and "fit" in job.result)


def model_of(job: Job) -> Model:
    return _method_and_model(_described(job))[1]


def _described(job: Job) -> Json:
    if not (job.result and has_fit(job)):
        raise InputError("This job has no fitted model.")
    return dict(job.result["fit"])


def _stored_fit(transaction: Transaction, job: Job) -> StoredFit:
    """Earlier releases, and the fits between rounds, keep their facts in the description."""
    fit = _described(job)
    own = (job.result or {}).get("facts", {})
    facts = fit | own | {"notes": list(dict.fromkeys([*_notes(fit), *own.get("notes", ())]))}
    return StoredFit(fit["respondents"], facts, arrays_from_bytes(jobs.blob(transaction, job.id, "output")))


def _notes(fit: Json) -> list[str]:
    if "notices" in fit:
        return [caution_of(Notice(*notice)) for notice in fit["notices"]]
    return [POOLED_ARMS.warning(note) if note.startswith(POOLS) else note for note in fit.get("notes", ())]


def stored_posterior(database: Database, job: Job) -> tuple[Json, Posterior]:
    if model_of(job).name != "mixed":
        raise InputError("This fit is not a mixed logit.")
    with database.read() as transaction:
        fit = _described(job) | (job.result or {}).get("facts", {})
        return fit, Posterior.from_bytes(jobs.blob(transaction, job.id, "output"))


def _arms(transaction: Transaction, job: Job) -> list[str]:
    """The fits of earlier releases did not record them, but a study still knows its people."""
    fit = _described(job)
    if "arms" in fit or not job.study_id:
        return list(fit.get("arms", ()))
    return sorted({one.arm for one in participants.by_ids(transaction, list(map(int, fit["respondents"])))})


def _statements(fit: Json) -> Statements:
    if "statements" in fit:
        return Statements.model_validate(fit["statements"])
    opening = limited_to(map(Filter.parse, fit.get("where", ())))
    return Statements(opening=opening, not_asked=fit.get("not_asked", 0), version="")


def fit_result(database: Database, job: Job) -> Result:
    """Without the personal estimates of those who have withdrawn since."""
    with database.read() as transaction:
        cohorts = [Cohort(job.study_id), Cohort(job.study_id, set_aside="pilot")] if job.study_id else []
        withdrawn = [who for one in cohorts for who in participants.ids(transaction, one, [Status.WITHDRAWN])]

    def compute() -> Result:
        fit = _described(job)
        method, model = _method_and_model(fit)
        with database.read() as transaction:
            stored, arms = _stored_fit(transaction, job), _arms(transaction, job)
        instrument, options = (
            Instrument.model_validate(fit["instrument"]),
            validated(model.options, fit["options"]),
        )
        result = _background(model).show(stored.without(set(map(str, withdrawn))), instrument, options)
        result = _statements(fit).added_to(method.stated(result, arms))
        result = replace(result, warnings=list(dict.fromkeys([*_notes(fit), *result.warnings])))
        return result.named(f"{fit['name']}, {model.title.lower()}")

    return _results.get((database, job.id, (job.result or {}).get("erased"), *withdrawn), compute)


def _upload_id(selection: Selection) -> int | None:
    return selection.dataset.upload.id if isinstance(selection.dataset, UploadData) else None


def fits_of(database: Database, selection: Selection, study_id: int | None, account_id: int) -> list[Job]:
    """Of this study, or this account's of this upload, in any state and with any conditions. Newest first."""
    own = {} if study_id else {"account_id": account_id}
    with database.read() as transaction:
        found = jobs.listed(transaction, study_id=study_id, **own)
    upload = _upload_id(selection)
    return [job for job in found if job.kind in FIT_KINDS and job.parameters.get("upload_id") == upload]


def _is_of(fit: Json, selection: Selection) -> bool:
    """People may have finished since, but nobody in the fit may have been left out since."""
    dataset, page = selection.dataset, dict(selection.settings)
    if isinstance(dataset, UploadData):
        mapping = dataset.mapping().said() if dataset.upload.mapping else None
        same_data = [fit["columns"], fit.get("mapping")] == plain([dataset.upload.columns, mapping])
    else:
        same_data = fit.get("ignored", []) == sorted(getattr(dataset, "ignored", ()))
    return (
        same_data
        and _method_and_model(fit)[0] is selection.method
        and (fit.get("upload_id"), fit["simulated"]) == (_upload_id(selection), dataset.simulated)
        and set(fit["where"]) == set(map(str, selection.filters))
        and all((fit["options"].get(name) or None) == page.get(name) for name in _WEIGHTING)
        and fit["options"].get("rate") == getattr(selection.options, "rate", None)
        and set(fit["respondents"]) <= _people(selection)
    )


def leading_fit(database: Database, selection: Selection, study_id: int | None) -> Job | None:
    """The newest converged mixed logit of the same method, people, conditions, weights and fixed rate."""
    with database.read() as transaction:
        done = jobs.listed(transaction, kind="mixed", study_id=study_id, state="done")
    try:
        same = [job for job in done if has_fit(job) and _is_of(_described(job), selection)]
    except InputError:
        return None  # the page itself says what is wrong with the selection
    return next((job for job in same if not fit_result(database, job).caveat), None)


def people_since(job: Job, selection: Selection) -> int:
    """How many have joined the selection since the fit was started."""
    fit = _described(job)
    return max(0, len(_people(selection)) - int(fit.get("people", len(fit["respondents"]))))


def fit_recipe(job: Job, dataset: Dataset) -> Recipe:
    """The job's copy of the choices is gone, so they are read again; stored answers never change."""
    fit = _described(job)
    method, model = _method_and_model(fit)
    wanted = set(fit["respondents"])
    if isinstance(dataset, StudyData):
        everyone = dataset.finishers()
        kept = everyone.select(np.array([who in wanted for who in everyone.cells("respondent")], dtype=bool))
        if len(kept) < len(wanted):
            raise InputError(
                "Some of this fit's people have since been removed. Fit it again for an archive."
            )
    else:
        kept = dataset.people().select(matching(dataset.people(), map(Filter.parse, fit["where"])))
    shared = {name: fit[name] for name in ("name", "options", "instrument", "where")}
    shared["not_asked"] = fit.get("not_asked", 0)
    shared["mapping"] = dataset.mapping().said()
    return Recipe(
        Manifest(method=method.archive_name(model), **shared),
        {"data": dataset.table(method, kept)},
        dataset.records(kept),
    )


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
        arrays = _stored_fit(transaction, job).without(gone).arrays
        result = job.result | {"erased": job.result.get("erased", 0) + 1}
        jobs.change(transaction, job.id, result=result, output=arrays_to_bytes(arrays))
