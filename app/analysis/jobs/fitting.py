"""The job that fits a slow model, and finding a page's fits.

The job keeps a copy of its table, so later answers do not change it. The names that are only passed on
from other modules were released here.
"""

from app.analysis.jobs.fit_erasure import forget_person as forget_person
from app.analysis.jobs.fit_erasure import lock_fits
from app.analysis.jobs.outcome import Outcome
from app.analysis.jobs.stored_fits import FIT_KINDS, background_of, description_of, method_and_model
from app.analysis.jobs.stored_fits import fit_recipe as fit_recipe
from app.analysis.jobs.stored_fits import fit_result as fit_result
from app.analysis.jobs.stored_fits import has_fit as has_fit
from app.analysis.jobs.stored_fits import stored_posterior as stored_posterior
from app.analysis.report.cautions import notice_of
from app.analysis.report.result import plain
from app.analysis.report.stored_fit import arrays_to_bytes
from app.analysis.sample.arms import arms_in
from app.analysis.sources.left_out import before_fitting
from app.analysis.sources.selection import Selection, unused_options
from app.analysis.sources.study_data import StudyData
from app.analysis.sources.upload_data import UploadData
from app.errors import InputError
from app.health.instrument import Instrument
from app.methods.progress import Progress
from app.model import Frozen
from app.store import erasure, jobs
from app.store.database import Database
from app.store.jobs import Job, Summary
from app.survey.context import Json
from app.tables.documents import validated
from app.tables.reader import read_table
from app.tables.sheet import Sheet, csv_chunks
from app.tables.source import Source
from app.tables.table import Conventions

_WEIGHTING = ("weights", "targets")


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
        "left_out": before_fitting(selection),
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
    background_of(chosen).check(selection.table, selection.dataset.instrument, options)
    data = "".join(csv_chunks(Sheet.of(selection.table))).encode()
    title = f"{chosen.title}: {selection.name}"
    with database.write() as transaction:
        lock_fits(transaction)
        if study_id and _people(selection) & set(map(str, erasure.erased(transaction, study_id))):
            raise InputError("One of these people was erased a moment ago. Reload the page, and start again.")
        return jobs.add(transaction, model, title, parameters, study_id, account_id, data)


def fit_model(database: Database, job: Job, progress: Progress) -> Outcome:
    asked = job.parameters
    method, model = method_and_model(asked)
    with database.read() as transaction:
        table = read_table(Source("choices", jobs.blob(transaction, job.id, "input")), method.columns)
    table = table.following(Conventions.model_validate(asked["conventions"]))
    instrument = Instrument.model_validate(asked["instrument"])
    options = validated(model.options, asked["options"])
    stored = background_of(model).compute(table, instrument, options, progress)
    fit = asked | {"respondents": list(stored.respondents)}
    result = {"address": f"/fits/{job.id}", "fit": fit, "facts": stored.facts}
    return Outcome(result, arrays_to_bytes(stored.arrays))


fit_mixed = fit_model  # its released name


def _upload_id(selection: Selection) -> int | None:
    return selection.dataset.upload.id if isinstance(selection.dataset, UploadData) else None


def fits_of(database: Database, selection: Selection, study_id: int | None, account_id: int) -> list[Summary]:
    """Of this study, or this account's of this upload, in any state and with any conditions. Newest first."""
    own = {} if study_id else {"account_id": account_id}
    with database.read() as transaction:
        found = jobs.summaries(transaction, FIT_KINDS, study_id=study_id, **own)
    upload = _upload_id(selection)
    return [job for job in found if job.parameters.get("upload_id") == upload]


def _asks_the_same(fit: Json, selection: Selection) -> bool:
    dataset, page = selection.dataset, dict(selection.settings)
    if isinstance(dataset, UploadData):
        mapping = dataset.mapping().said() if dataset.upload.mapping else None
        same_data = [fit["columns"], fit.get("mapping")] == plain([dataset.upload.columns, mapping])
    else:
        same_data = fit.get("ignored", []) == sorted(getattr(dataset, "ignored", ()))
    return (
        same_data
        and method_and_model(fit)[0] is selection.method
        and (fit.get("upload_id"), fit["simulated"]) == (_upload_id(selection), dataset.simulated)
        and set(fit["where"]) == set(map(str, selection.filters))
        and all((fit["options"].get(name) or None) == page.get(name) for name in _WEIGHTING)
        and fit["options"].get("rate") == getattr(selection.options, "rate", None)
    )


def _may_lead(database: Database, job: Job, people: set[str]) -> bool:
    """People may have finished since, but nobody in the fit may have been left out since."""
    if not has_fit(job) or not set(description_of(job)["respondents"]) <= people:
        return False
    return not fit_result(database, job).caveat


def leading_fit(database: Database, selection: Selection, study_id: int | None) -> Job | None:
    """The newest converged mixed logit of the same method, people, conditions, weights and fixed rate."""
    with database.read() as transaction:
        done = jobs.summaries(transaction, ["mixed"], study_id=study_id, state="done")
    try:
        same = [one.id for one in done if _asks_the_same(one.parameters, selection)]
        people = _people(selection) if same else set()
    except InputError:
        return None  # the page itself says what is wrong with the selection
    for job_id in same:
        with database.read() as transaction:
            job = jobs.by_id(transaction, job_id)
        if job and _may_lead(database, job, people):
            return job
    return None


def people_since(job: Job, selection: Selection) -> int:
    """How many have joined the selection since the fit was started."""
    fit = description_of(job)
    return max(0, len(_people(selection)) - int(fit.get("people", len(fit["respondents"]))))
