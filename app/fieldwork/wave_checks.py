"""What must hold between a follow-up and its first wave for either to be published."""

from app.errors import InputError
from app.store import studies, waves
from app.store.database import Transaction
from app.store.studies import Version
from app.survey.study import Study


def check_waves(transaction: Transaction, previous: Version | None, study: Study) -> None:
    if previous and previous.study.first_wave_slug != study.first_wave_slug:
        if studies.answered_versions(transaction, previous.study_id, simulated=False):
            raise InputError("People have answered this study, so which study it follows up cannot change.")
        if waves.follow_ups(transaction, study.slug):
            raise InputError("This study has follow-up waves, so it cannot become one itself.")
    if not (slug := study.first_wave_slug):
        return
    if (first := studies.latest(transaction, slug)) is None:
        raise InputError(f"This study follows up ‘{slug}’, which is not here. Add that study first.")
    if earlier := first.study.first_wave_slug:
        raise InputError(f"‘{slug}’ is itself a follow-up. Add every wave to the first one, ‘{earlier}’.")
    if first.study.instrument.parameters != study.instrument.parameters:
        raise InputError(f"A follow-up needs the dimensions and levels of its first wave, ‘{slug}’.")
    if lacking := missing_arms(first.study, study):
        raise InputError(f"People keep their arm of ‘{slug}’, so this wave needs the arm ‘{lacking[0]}’ too.")


def missing_arms(first: Study, wave: Study) -> list[str]:
    return [arm.id for arm in first.arms if all(arm.id != other.id for other in wave.arms)]
