"""Which steps of a study or its working copy lack a design that could be generated at once."""

from contextlib import suppress
from dataclasses import dataclass

from pydantic import TypeAdapter, ValidationError

from app.analysis.jobs.designing import default_settings
from app.errors import InputError
from app.health.instrument import Instrument
from app.health.library import InstrumentOrName
from app.methods.design_blocks import BlockSettings
from app.methods.design_settings import DesignSettings
from app.store import designs, jobs
from app.store.database import Database
from app.store.studies import Version
from app.survey.choice_task import ChoiceTask
from app.survey.context import Json
from app.survey.designed_task import DesignedTask
from app.survey.study import Study
from app.survey.study_templates import READY_DESIGN, template_design
from app.survey.tasks import TASK_TYPES

_INSTRUMENT: TypeAdapter[Instrument] = TypeAdapter(InstrumentOrName)


@dataclass(frozen=True)
class Offer:
    step: DesignedTask
    instrument: Instrument
    settings: DesignSettings | BlockSettings | None
    obstacle: str
    """Why nothing can be generated now, if so."""
    job_id: int | None
    """The search that is already under way."""
    replaces_ready: bool
    """The step has only the design that came with a built-in instrument."""


def _designed_steps(definition: Json) -> tuple[DesignedTask, ...]:
    steps = []
    for step in definition.get("steps", ()):
        if (model := TASK_TYPES.get(step.get("type"))) and issubclass(model, DesignedTask):
            with suppress(ValidationError):
                steps.append(model.model_validate(step))
    return tuple(steps)


def _settings(step: DesignedTask, instrument: Instrument, published: Study) -> DesignSettings | BlockSettings:
    others = published.designed_steps if all(one.id != step.id for one in published.designed_steps) else ()
    # A published step would take a design that suits it and whose own step it does not know.
    if instrument.level_counts == published.instrument.level_counts and step.kind in {o.kind for o in others}:
        raise InputError("Publish first, so that it can be told from the study's other step of this kind.")
    return (
        default_settings(step, instrument)
        if isinstance(step, ChoiceTask)
        else BlockSettings.usual(instrument)
    )


def design_offers(database: Database, version: Version, definition: Json) -> list[Offer]:
    """`definition` may be half-finished. Only its instrument and its designed steps have to be valid."""
    try:
        instrument = _INSTRUMENT.validate_python(definition.get("instrument"))
    except ValidationError:
        return []
    study = Study.model_construct(instrument=instrument, steps=_designed_steps(definition))  # type: ignore[call-arg, arg-type]
    with database.read() as transaction:
        stored = designs.of_study(transaction, version.study_id)
        under_way = {
            job.parameters.get("step"): job.id
            for job in jobs.summaries(transaction, ["design"], study_id=version.study_id)
            if job.active
        }
    offers = []
    for step in study.designed_steps:
        names = {design.name for design in stored if design.step_in(study) == step}
        replaces_ready = instrument.own and names == {READY_DESIGN}
        if not replaces_ready and (names or template_design(study, step)):
            continue
        try:
            settings, obstacle = _settings(step, instrument, version.study), ""
        except InputError as error:
            settings, obstacle = None, str(error)
        offers.append(Offer(step, instrument, settings, obstacle, under_way.get(step.id), replaces_ready))
    return offers
