"""A job's stored fit, read back as a result, a posterior or an archive's recipe."""

from dataclasses import replace

import numpy as np

from app.analysis.entry import Background, Method, Model
from app.analysis.methods import METHODS
from app.analysis.report.cautions import caution_of
from app.analysis.report.result import Result
from app.analysis.report.stored_fit import StoredFit, arrays_from_bytes
from app.analysis.sample.arms import POOLED_ARMS, POOLS
from app.analysis.sample.filters import Filter, limited_to, matching
from app.analysis.sources.archive import Manifest, Recipe
from app.analysis.sources.cache import Cache
from app.analysis.sources.selection import Dataset
from app.analysis.sources.statements import Statements
from app.analysis.sources.study_data import StudyData
from app.errors import InputError
from app.health.instrument import Instrument
from app.health.notices import Notice
from app.methods.mixed_logit import Posterior
from app.store import jobs, participants
from app.store.database import Database, Transaction
from app.store.jobs import Job
from app.store.participants import Cohort
from app.survey.context import Json
from app.survey.outcome import Status
from app.tables.documents import validated

FIT_KINDS = tuple(
    dict.fromkeys(name for one in METHODS.values() for name, model in one.models.items() if model.slow)
)
"""A job's kind is its model's name."""

_results: Cache[Result] = Cache(8)


def method_and_model(fit: Json) -> tuple[Method, Model]:
    """Earlier releases fitted only the mixed logit, and named neither."""
    method = METHODS[fit.get("method") or ("triplets" if fit["triplets"] else "pairs")]
    return method, method.model(fit.get("model", "mixed"))


def background_of(model: Model) -> Background:
    if model.background is None:
        raise InputError(f"‘{model.title}’ is not fitted in the background.")
    return model.background


def has_fit(job: Job) -> bool:
    return bool(job.result and "fit" in job.result)


def model_of(job: Job) -> Model:
    return method_and_model(description_of(job))[1]


def description_of(job: Job) -> Json:
    if not (job.result and has_fit(job)):
        raise InputError("This job has no fitted model.")
    return dict(job.result["fit"])


def stored_fit(transaction: Transaction, job: Job) -> StoredFit:
    """Earlier releases, and the fits between rounds, keep their facts in the description."""
    fit = description_of(job)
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
        fit = description_of(job) | (job.result or {}).get("facts", {})
        return fit, Posterior.from_bytes(jobs.blob(transaction, job.id, "output"))


def _arms(transaction: Transaction, job: Job) -> list[str]:
    """The fits of earlier releases did not record them, but a study still knows its people."""
    fit = description_of(job)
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
        fit = description_of(job)
        method, model = method_and_model(fit)
        with database.read() as transaction:
            stored, arms = stored_fit(transaction, job), _arms(transaction, job)
        instrument = Instrument.model_validate(fit["instrument"])
        options = validated(model.options, fit["options"])
        result = background_of(model).show(stored.without(set(map(str, withdrawn))), instrument, options)
        result = _statements(fit).added_to(method.stated(result, arms))
        warnings = list(dict.fromkeys([*_notes(fit), *result.warnings]))
        result = replace(result, warnings=warnings, left_out=fit.get("left_out"))
        return result.named(f"{fit['name']}, {model.title.lower()}")

    return _results.get((database, job.id, (job.result or {}).get("erased"), *withdrawn), compute)


def fit_recipe(job: Job, dataset: Dataset) -> Recipe:
    """The job's copy of the choices is gone, so they are read again; stored answers never change."""
    fit = description_of(job)
    method, model = method_and_model(fit)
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
