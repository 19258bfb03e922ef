"""Editors do within a study what an admin does, and nothing outside it."""

from app.errors import InputError
from app.store import accounts, editors, studies, waves
from app.store.accounts import Account
from app.store.database import Transaction
from app.store.studies import Version
from app.survey.study import Study


def first_wave_of(transaction: Transaction, version: Version) -> Version:
    """The study itself, unless it is a follow-up."""
    slug = version.study.first_wave_slug
    return (studies.latest(transaction, slug) if slug else None) or version


def may_edit(transaction: Transaction, account: Account, study_id: int) -> bool:
    """A follow-up shows the panel ids and the secret of its first wave, so it needs that one too."""
    if account.role == "admin":
        return True
    if study_id not in (held := editors.edited_by(transaction, account.id)):
        return False
    return first_wave_of(transaction, studies.current(transaction, study_id)).study_id in held


def may_edit_every_wave(transaction: Transaction, account: Account, version: Version) -> bool:
    first = first_wave_of(transaction, version)
    every = [first, *waves.follow_ups(transaction, first.study.slug)]
    return all(may_edit(transaction, account, wave.study_id) for wave in every)


def check_reach(transaction: Transaction, who: str, previous: Version | None, study: Study) -> None:
    """Asked at every publishing, since several forms carry a whole definition."""
    if previous and previous.study.first_wave_slug == study.first_wave_slug:
        return
    if (account := accounts.by_email(transaction, who)) and account.role != "admin":
        raise InputError("Only an admin can add a study, or change which study a wave follows up.")
