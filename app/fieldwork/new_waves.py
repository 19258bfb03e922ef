"""Adding a follow-up wave to a study."""

from collections.abc import Collection

from app.errors import InputError
from app.fieldwork import editing, media
from app.store import studies
from app.store.database import Database
from app.store.studies import Version
from app.survey.context import Json
from app.survey.study import Study
from app.survey.wave_steps import follow_up_definition
from app.tables.documents import validated


def add_wave(
    database: Database, first: Version, slug: str, steps: Collection[str], follow_up: Json, who: str
) -> Version:
    """As a draft. `steps` are ids, and `follow_up` has the settings of `FollowUp` but the first wave."""
    if unknown := set(steps) - {step.id for step in first.study.steps}:
        raise InputError(f"The study has no step ‘{min(unknown)}’. Reload the page and choose again.")
    if not set(steps) - {first.study.steps[0].id}:
        raise InputError("Choose at least one step to ask again.")
    study = validated(Study, follow_up_definition(first.study, slug, steps, follow_up))
    files, what = media.files_of(database, first), f"a follow-up of {first.study.slug}"
    with database.write() as transaction:
        wave = editing.publish_in(transaction, study, who, base=0, what=what, files=files)
        # They serve whoever does not get their own earlier tasks.
        editing.copy_designs(transaction, first, wave)
        secret = studies.facts(transaction, first.study_id).panel_secret
        studies.change(transaction, wave.study_id, panel_secret=secret)
    return wave
