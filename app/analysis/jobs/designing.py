"""The job that generates a design for a study."""

from itertools import product

import numpy as np

from app.analysis.jobs.outcome import Outcome
from app.analysis.report.result import plain
from app.errors import InputError
from app.fieldwork.rounds import lock_places, plan_rounds, use_design
from app.health.instrument import Instrument
from app.methods.design import Priors
from app.methods.design_blocks import BlockSettings, search_blocks
from app.methods.design_settings import DesignSettings
from app.methods.design_states import AnyDesign
from app.methods.progress import Progress
from app.store import designs, jobs, studies
from app.store.database import Database, Transaction
from app.store.designs import StoredDesign
from app.store.jobs import Job
from app.store.studies import Version
from app.survey.choice_task import ChoiceTask
from app.survey.context import Json
from app.survey.designed_task import DesignedTask


def origin(settings: DesignSettings | None, priors: Priors, source: str) -> Json:
    made = {"settings": settings.model_dump(mode="json")} if settings else {}
    return made | {"priors": plain({"mean": priors.mean, "sd": priors.sd, "source": source})}


def _priors(made: Json) -> Priors:
    return Priors(np.array(made["priors"]["mean"]), np.array(made["priors"]["sd"]))


def priors_of(design: StoredDesign, instrument: Instrument) -> Priors:
    known = "priors" in design.origin
    return _priors(design.origin) if known else Priors.neutral(instrument, design.kind != "pairs")


def default_settings(step: ChoiceTask, instrument: Instrument) -> DesignSettings:
    """The step's usual settings, scaled down as far as an instrument with few states needs."""
    usual = DesignSettings.model_validate(step.design_defaults(instrument))
    obstacle = None
    for tasks, blocks, severe_share, overlap in product(
        range(usual.tasks, 0, -1),
        (usual.blocks, 5, 2, 1),
        (usual.severe_share, 0),
        range(usual.overlap, -1, -1),
    ):
        settings = usual.model_copy(
            update={"tasks": tasks, "blocks": blocks, "severe_share": severe_share, "overlap": overlap}
        )
        try:
            settings.check(instrument, step.kind)
        except InputError as error:
            obstacle = obstacle or error
        else:
            return settings
    raise InputError(f"No design can be generated for this instrument: {obstacle}.")


def request_design(
    database: Database,
    version: Version,
    settings: DesignSettings,
    priors: Priors,
    source: str,
    account_id: int,
    step: ChoiceTask | None = None,
    instrument: Instrument | None = None,
) -> int:
    """For the first choice step, unless another is given.

    With `instrument`, it is for the working copy, whose step and instrument need not be published yet.
    """
    if (step := step or version.study.choice_step) is None:
        raise InputError("this study has no choice tasks")
    settings.check(instrument or version.study.instrument, step.kind)
    return _request(database, version, origin(settings, priors, source), account_id, step, instrument)


def request_blocks(
    database: Database,
    version: Version,
    settings: BlockSettings,
    account_id: int,
    step: DesignedTask,
    instrument: Instrument | None = None,
) -> int:
    """As `request_design`, for a step that values single states."""
    settings.check(instrument or version.study.instrument)
    return _request(database, version, {"settings": settings.model_dump()}, account_id, step, instrument)


def _request(
    database: Database,
    version: Version,
    made: Json,
    account_id: int,
    step: DesignedTask,
    instrument: Instrument | None,
) -> int:
    parameters = made | {"version_id": version.id, "kind": step.kind, "step": step.id}
    if instrument:
        parameters["instrument"] = instrument.model_dump(mode="json")
    title = "Generate a design"
    if len(version.study.designed_steps) > 1:
        title += f" for step ‘{step.id}’"
    with database.write() as transaction:
        return jobs.add(transaction, "design", title, parameters, version.study_id, account_id)


def _replace_ready_design(transaction: Transaction, latest: Version, design: StoredDesign) -> None:
    """In the rounds that have not begun, unless participants would get it for an unpublished instrument."""
    step = design.step_in(latest.study)
    unlaunched = studies.facts(transaction, latest.study_id).state == "draft"
    if step and step.id == design.step and (unlaunched or latest.study.instrument.own):
        use_design(transaction, latest, design.id)


def _search(instrument: Instrument, asked: Json, progress: Progress) -> tuple[AnyDesign, str]:
    """The design, and the name to store it under."""
    if asked["kind"] == "states":
        blocks = BlockSettings.model_validate(asked["settings"])
        return search_blocks(instrument, blocks), f"Generated, with seed {blocks.seed}"

    from app.methods.design_search import search

    settings = DesignSettings.model_validate(asked["settings"])
    design = search(instrument, asked["kind"], _priors(asked), settings, progress)
    return design, f"Generated, with priors from {asked['priors']['source']}"


def generate_design(database: Database, job: Job, progress: Progress) -> Outcome:
    with database.read() as transaction:
        version = studies.version(transaction, job.parameters["version_id"])
    drafted = job.parameters.get("instrument")
    instrument = Instrument.model_validate(drafted) if drafted else version.study.instrument
    design, name = _search(instrument, job.parameters, progress)

    def store(transaction: Transaction) -> Json:
        lock_places(transaction, version.study_id)
        latest = studies.current(transaction, version.study_id)
        if not drafted and not latest.study.instrument.same_as(instrument):
            raise InputError("The study's instrument changed meanwhile. Generate the design again.")
        design_id = designs.add(
            transaction, version.study_id, name, design, job.parameters, job.parameters.get("step", "")
        )
        plan_rounds(transaction, latest)
        if drafted:
            _replace_ready_design(transaction, latest, designs.design(transaction, design_id))
            return {"address": f"/studies/{version.study.slug}/build"}
        return {"address": f"/studies/{version.study.slug}/designs/{design_id}"}

    return Outcome(apply=store)
