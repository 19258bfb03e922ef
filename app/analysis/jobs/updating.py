"""The job after a full round: fit the arm's answers so far, and design the next from the posterior."""

from dataclasses import asdict, dataclass, replace
from functools import partial

import numpy as np

from app.analysis.jobs.designing import origin, priors_of
from app.analysis.jobs.fitting import describe_fit
from app.analysis.jobs.outcome import Outcome
from app.analysis.methods import METHODS
from app.analysis.models.mixed.views import convergence_caveat, posterior_value_set
from app.analysis.report.result import Grid, fixed
from app.analysis.sample.filters import Filter
from app.analysis.sources.selection import Selection
from app.analysis.sources.study_data import StudyData
from app.errors import InputError
from app.fieldwork.round_designs import set_designs
from app.fieldwork.rounds import lock_places
from app.health.instrument import Instrument
from app.methods.comparisons import RATE
from app.methods.design import Design, Kind, Priors
from app.methods.design_settings import DesignSettings
from app.methods.mixed_logit import MixedOptions, Posterior, sample
from app.methods.progress import Progress
from app.store import designs, rounds, studies
from app.store.database import Database, Transaction
from app.store.designs import StoredDesign
from app.store.jobs import Job
from app.store.rounds import Round
from app.store.studies import Version
from app.survey.choice_task import ChoiceTask
from app.survey.context import Json
from app.survey.study import Study
from app.tables.choices import read_choices

SETTLED = 0.02
"""Estimates that all lie this near their priors make further updates pointless."""
_NOT_NEEDED = "The round was opened or removed meanwhile, so it needs no design."


def posterior_priors(posterior: Posterior) -> Priors:
    draws = np.dstack([posterior.mean, posterior.rate])
    return Priors(draws.mean(axis=(0, 1)), draws.std(axis=(0, 1)))


def movement(instrument: Instrument, before: Priors, posterior: Posterior) -> Grid:
    value_set = posterior_value_set(instrument, posterior)
    old = np.r_[before.mean[1:-1] / before.mean[0], before.mean[-1]]
    new = np.r_[value_set.coefficients, posterior.rate.mean()]
    sd = np.r_[posterior.qaly.std(axis=(0, 1)), posterior.rate.std()]
    parts = zip((*instrument.parameters, RATE), old, new, sd, strict=True)
    rows = [
        (name, fixed(a), fixed(b), fixed(b - a), fixed((b - a) / s if s else None, 1))
        for name, a, b, s in parts
    ]
    far = int((np.abs(new - old) > np.maximum(SETTLED, 2 * sd)).sum())
    note = f"The mean move is {np.abs(new - old)[:-1].mean():.3f}. " + (
        f"{far} of {len(rows)} moved by more than {SETTLED} and two posterior SDs, so updating still pays."
        if far
        else f"None moved by more than {SETTLED} and two posterior SDs, so further updates will gain little."
    )
    return Grid(
        "How far the estimates moved from the last priors",
        ("Parameter", "Prior", "Now", "Move", "In SDs"),
        rows,
        note,
    )


def _settings(previous: StoredDesign, kind: Kind, instrument: Instrument, seed: int) -> DesignSettings:
    """As the last design's, or as near as can be read off an imported one."""
    if "settings" in previous.origin:
        return DesignSettings.model_validate(previous.origin["settings"] | {"seed": seed})
    design = Design.from_rows(instrument, kind, previous.tasks)
    overlap = min(int(np.median((design.a == design.b).sum(axis=1))), len(instrument.dimensions) - 2)
    shape = {"blocks": len(design.blocks), "tasks": len(design.a) // len(design.blocks), "overlap": overlap}
    return DesignSettings.model_validate(
        shape | {"durations": np.unique(design.years).tolist(), "seed": seed}
    )


def _options(round_number: int, retries: int) -> MixedOptions:
    """The same seed and chains would fail in the same way again."""
    usual = MixedOptions(seed=round_number + 1000 * retries)
    longer = 2 ** min(retries, 2)
    return usual.model_copy(
        update={"warmup": usual.warmup * longer, "max_iterations": usual.max_iterations * longer}
    )


def _takes_update(study: Study, job: Job, coming: Round, step_id: str, last_design: int) -> bool:
    """An open round keeps what an admin chose for it, but not a design that only stands in."""
    if coming.opened_at is None:
        return True
    stands_in = study.allocation.while_waiting == "last_design" or "retries" in job.parameters
    return stands_in and not coming.closed_at and coming.designs(study).get(step_id) == last_design


@dataclass(frozen=True)
class _Update:
    """What a job is to do, as things stood when it began."""

    job: Job
    version: Version
    coming: Round
    step: ChoiceTask
    previous: StoredDesign
    """The step's design in the round that is full."""


def _update_of(transaction: Transaction, job: Job) -> _Update:
    """Raises InputError if it is no longer needed."""
    every = rounds.of_study(transaction, job.study_id or 0)
    coming = next((one for one in every if one.id == job.parameters["round_id"]), None)
    if coming is None:
        raise InputError(_NOT_NEEDED)
    version = studies.current(transaction, coming.study_id)
    filled = next(one for one in every if (one.arm, one.number) == (coming.arm, coming.number - 1))
    # A job that names no step is for the first.
    steps = (one for one in version.study.updated_steps if job.parameters.get("step", one.id) == one.id)
    if (step := next(steps, None)) is None or step.id not in filled.designs(version.study):
        raise InputError("The step was changed or removed meanwhile, so it needs no updated design.")
    previous = designs.design(transaction, filled.designs(version.study)[step.id])
    if not _takes_update(version.study, job, coming, step.id, previous.id):
        raise InputError(_NOT_NEEDED)
    return _Update(job, version, coming, step, previous)


def _next_design(
    update: _Update, posterior: Posterior, people: int, progress: Progress
) -> tuple[Design, Json]:
    """The design, and its origin."""
    from app.methods.design_search import search

    instrument, kind = update.version.study.instrument, update.step.kind
    priors = posterior_priors(posterior)
    settings = _settings(update.previous, kind, instrument, update.coming.number)
    design = search(instrument, kind, priors, settings, progress)
    made = origin(settings, priors, f"{people:,} people of arm ‘{update.coming.arm}’")
    made["movement"] = asdict(movement(instrument, priors_of(update.previous, instrument), posterior))
    return design, made


def _give_to_round(transaction: Transaction, update: _Update, design_id: int) -> None:
    """The study and the round are read again, since either may have changed during the fit."""
    study_id, step_id = update.version.study_id, update.step.id
    study = studies.current(transaction, study_id).study
    coming = next((one for one in rounds.of_study(transaction, study_id) if one.id == update.coming.id), None)
    if coming is None or not _takes_update(study, update.job, coming, step_id, update.previous.id):
        return
    needs_approval = study.allocation.next_design == "approve"
    if not (needs_approval and coming.opened_at):
        chosen = coming.designs(study) | {step_id: design_id}
        set_designs(transaction, study, coming, chosen, opens=not needs_approval)


def _keep_design(update: _Update, transaction: Transaction) -> Json:
    lock_places(transaction, update.version.study_id)
    _give_to_round(transaction, update, update.previous.id)
    return {}


def _store_design(update: _Update, design: Design, made: Json, transaction: Transaction) -> Json:
    version, name = update.version, f"Updated from {made['priors']['source']}"
    lock_places(transaction, version.study_id)
    design_id = designs.add(transaction, version.study_id, name, design, made, update.step.id)
    _give_to_round(transaction, update, design_id)
    return {"address": f"/studies/{version.study.slug}/designs/{design_id}", "design_id": design_id}


def design_next_round(database: Database, job: Job, progress: Progress) -> Outcome:
    with database.read() as transaction:
        update = _update_of(transaction, job)
    version, coming = update.version, update.coming
    options = _options(coming.number, job.parameters.get("retries", 0))
    triplets = update.step.kind == "triplets"
    selection = Selection(
        StudyData(database, version),
        METHODS["triplets" if triplets else "pairs"],
        (Filter("arm", "=", coming.arm),),
    )
    fitted = Outcome()  # a fit is kept even if no design follows from it
    try:
        choices, excluded = read_choices(selection.table, version.study.instrument, triplets)
        posterior = sample(choices, options, lambda share, message: progress(0.6 * share, message))
        fit = describe_fit(selection, options) | {"respondents": choices.respondents, "excluded": excluded}
        fitted = Outcome({"address": f"/fits/{job.id}", "fit": fit}, posterior.to_bytes())
        if caveat := convergence_caveat(posterior, options):
            raise InputError(caveat)
        design, made = _next_design(
            update,
            posterior,
            len(choices.respondents),
            lambda share, message: progress(0.6 + 0.4 * share, message),
        )
    except InputError as error:
        failure = f"{error} Round {coming.number} keeps the design of round {coming.number - 1}."
        return replace(fitted, apply=partial(_keep_design, update), failure=failure)
    return replace(fitted, apply=partial(_store_design, update, design, made))
