"""Adding studies and new versions of them, and taking them from draft to closed."""

from collections.abc import Mapping, Sequence

from app.errors import InputError
from app.fieldwork import media, quotas
from app.fieldwork.editors import check_reach
from app.fieldwork.launch import launch_check, steps_without_design
from app.fieldwork.meanings import Meanings, settle
from app.fieldwork.rounds import close_full_rounds, plan_rounds, use_design
from app.fieldwork.usable import rebuild_marks
from app.fieldwork.wave_checks import check_waves
from app.settings import Settings
from app.store import audit, designs, participants, rounds, studies
from app.store.database import Database, Transaction, lock
from app.store.studies import State, Version
from app.survey.changes import structural_changes
from app.survey.context import Json
from app.survey.kept_translations import keep_translations
from app.survey.study import Study
from app.survey.study_templates import READY_DESIGN, template_design
from app.tables.documents import validated
from app.tables.source import Source

COMMAND_LINE = "command line"
MOVES: dict[State, tuple[State, ...]] = {
    "draft": ("live",),
    "live": ("paused", "closed"),
    "paused": ("live", "closed"),
    "closed": ("live",),
}


class Conflict(InputError):
    """Someone else saved the study after this edit began."""


def find_study(database: Database, slug: str) -> Version:
    with database.read() as transaction:
        if version := studies.latest(transaction, slug):
            return version
        known = ", ".join(version.study.slug for version in studies.all_latest(transaction))
    raise InputError(f"there is no study '{slug}'" + (f"; there are {known}" if known else ""))


def publish(
    database: Database,
    study: Study,
    who: str = COMMAND_LINE,
    *,
    base: int | None = None,
    what: str = "",
    meanings: Meanings | None = None,
    files: Mapping[str, Source] | None = None,
) -> Version:
    """`base` is the id of the version that was edited, or 0 for a new study. `files` are its media.

    Raises MeaningsUnsettled if it rewords a text that people have answered, and `meanings` does not say how.
    """
    with database.write() as transaction:
        return publish_in(transaction, study, who, base=base, what=what, meanings=meanings, files=files)


def publish_in(
    transaction: Transaction,
    study: Study,
    who: str,
    *,
    base: int | None = None,
    what: str = "",
    meanings: Meanings | None = None,
    files: Mapping[str, Source] | None = None,
    editors: Sequence[str] = (),
) -> Version:
    lock(transaction, f"study {study.slug}")
    quotas.ask_about_new_cells(transaction, study)
    previous = studies.latest(transaction, study.slug)
    check_reach(transaction, who, None if base == 0 else previous, study)
    check_waves(transaction, None if base == 0 else previous, study)
    notes: Json = {"who": who, "what": what, "editors": list(editors)}
    if previous:
        if base == 0:
            raise InputError(f"there is already a study at /s/{study.slug}; choose another name")
        if previous.study.model_dump() != study.model_dump():
            _check_base(transaction, previous, base)
            study = _with_kept_translations(previous.study, study)
            study, decisions = settle(transaction, previous, study, meanings or {})
            notes |= decisions
        if previous.study.model_dump() == study.model_dump():
            media.require_files(transaction, previous, files or {})
            return previous
        _remove_outdated_simulation(transaction, previous, study)
    version = add_version(transaction, study, notes)
    media.require_files(transaction, version, files or {})
    if previous:
        _check_added_steps(transaction, previous, version)
    if previous and previous.study.quotas != study.quotas:
        quotas.recount(transaction, version)
    detail = f"Version {version.number}: {what}" if what else f"Version {version.number}"
    audit.add(transaction, who, "edit", study.slug, detail)
    return version


def _check_base(transaction: Transaction, previous: Version, base: int | None) -> None:
    if base not in (None, previous.id):
        last = audit.latest(transaction, 1, action="edit", subject=previous.study.slug)
        raise Conflict(
            f"This study was changed by {last[0].who if last else 'someone'} after you opened the page."
        )


def _with_kept_translations(previous: Study, study: Study) -> Study:
    definition = study.model_dump(mode="json")
    kept = keep_translations(previous.model_dump(mode="json"), definition)
    return study if kept == definition else validated(Study, kept)


def _remove_outdated_simulation(transaction: Transaction, previous: Version, study: Study) -> None:
    """Simulated people read nothing, so their answers outlast any rewording."""
    simulated = studies.answered_versions(transaction, previous.study_id, simulated=True)
    if any(any(structural_changes(used.study, study)) for used in simulated):
        participants.remove_simulated(transaction, previous.study_id)


def _check_added_steps(transaction: Transaction, previous: Version, version: Version) -> None:
    """A step without a design closes every round, and people who arrive would be told that it is full."""
    known = {step.id for step in previous.study.designed_steps}
    lacking = [step_id for step_id in steps_without_design(transaction, version) if step_id not in known]
    if (
        lacking
        and studies.facts(transaction, version.study_id).state == "live"
        and studies.answered_versions(transaction, version.study_id, simulated=False)
    ):
        raise InputError(
            f"Step ‘{lacking[0]}’ has no design yet, so nobody could start the survey. "
            "Pause the study, add the step, give it a design on the Designs tab, and go live again."
        )


def add_version(transaction: Transaction, study: Study, notes: Json | None = None) -> Version:
    """With its rounds and, for each designed step of a template, a design to start with."""
    previous = studies.latest(transaction, study.slug)
    version = studies.add_version(transaction, study, notes)
    counts_anew = previous is not None and _counts_differently(previous.study, study)
    if counts_anew:
        # Before the rounds are planned, since a new target is checked against the new count.
        rebuild_marks(transaction, version)
    stored = designs.of_study(transaction, version.study_id)
    for step in study.designed_steps:
        if not any(d.step_in(study) == step for d in stored) and (design := template_design(study, step)):
            designs.add(transaction, version.study_id, READY_DESIGN, design, {}, step.id)
    plan_rounds(transaction, version)
    if counts_anew:
        close_full_rounds(transaction, version)
    return version


def _counts_differently(before: Study, after: Study) -> bool:
    return before.quality != after.quality or before.allocation.count != after.allocation.count


def clone(database: Database, version: Version, slug: str, who: str) -> Version:
    """The definition, its media and the first round's designs, without any answers."""
    study = validated(Study, version.study.model_dump() | {"slug": slug})
    files = media.files_of(database, version)
    copy = publish(database, study, who, base=0, what=f"cloned from {version.study.slug}", files=files)
    with database.write() as transaction:
        copy_designs(transaction, version, copy)
    return copy


def copy_designs(transaction: Transaction, source: Version, target: Version) -> None:
    """Those of the source's first round, for the steps that the target has too."""
    held = rounds.of_study(transaction, source.study_id)[0].designs(source.study)
    for step in (step for step in target.study.designed_steps if step.id in held):
        stored, name = designs.design(transaction, held[step.id]), f"Copied from {source.study.slug}"
        design = stored.on(target.study.instrument)
        design_id = designs.add(transaction, target.study_id, name, design, stored.origin, step.id)
        plan_rounds(transaction, target)
        use_design(transaction, target, design_id)


def set_state(
    database: Database, settings: Settings, version: Version, state: str, who: str, *, despite_warnings: bool
) -> None:
    with database.write() as transaction:
        lock(transaction, f"study {version.study.slug}")
        current = studies.facts(transaction, version.study_id).state
        if state == current:
            return
        if state not in MOVES[current]:
            raise InputError(f"a study that is {current} can only become {' or '.join(MOVES[current])}")
        if state == "live":
            found = launch_check(transaction, settings, studies.current(transaction, version.study_id))
            faults = found.errors
            if not faults and current == "draft" and not despite_warnings:
                faults = found.warnings
            if faults:
                raise InputError("\n".join(["The study was not launched.", *faults]))
        studies.change(transaction, version.study_id, state=state)
        audit.add(transaction, who, "state", version.study.slug, f"From {current} to {state}")
