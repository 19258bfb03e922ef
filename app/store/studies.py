"""Studies and their versions. A version never changes once it is stored."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from secrets import token_hex
from typing import Any, Literal, NamedTuple

from sqlalchemy import bindparam, case, func, insert, select, update

from app.store.database import Transaction
from app.store.direct import Direct
from app.store.read_once import ReadOnce
from app.store.schema import Moment, audit, now, participants, studies, study_versions
from app.survey.study import Study
from app.survey.wording import translated


@dataclass(frozen=True)
class Version:
    id: int
    study_id: int
    number: int
    study: Study
    _translated: dict[str, Study] = field(default_factory=dict, compare=False)

    def in_language(self, language: str) -> Study:
        if language not in self._translated:
            self._translated[language] = translated(self.study, language)
        return self._translated[language]


class NoSuchVersion(LookupError):
    """A page can outlive its version, if the study is deleted or an earlier backup is restored."""


State = Literal["draft", "live", "paused", "closed"]


class Facts(NamedTuple):
    """What changes about a study without a new version."""

    state: State
    revision: int
    invitations: int
    panel_secret: str
    latest_id: int


class Dates(NamedTuple):
    opens_at: datetime | None
    closes_at: datetime | None
    time_zone: str
    archived_at: datetime | None
    launched: bool
    """Whether it passed the launch check. Without that, `opens_at` opens nothing."""


class Published(NamedTuple):
    """A version's entry in the history."""

    id: int
    number: int
    at: datetime
    notes: dict[str, Any]
    """Any of who, what, editors, same_meaning and new_columns."""


_NOW = bindparam("clock", callable_=now, type_=Moment)
STATE = case(
    (studies.c.state == "draft", "draft"),
    (studies.c.closes_at <= _NOW, "closed"),
    (studies.c.opens_at > _NOW, "draft"),
    else_=studies.c.state,
)
"""The state as of this moment. Dates take effect as they are read, so they need no worker."""

_newest = select(func.max(study_versions.c.id))
_current = _newest.where(study_versions.c.study_id == bindparam("study"))
_facts = select(STATE, *(studies.c[name] for name in Facts._fields[1:-1]), _current.scalar_subquery())
_LATEST = Direct(_newest.join(studies).where(studies.c.slug == bindparam("slug")))
_CURRENT = Direct(_current)
_FACTS = Direct(_facts.where(studies.c.id == bindparam("study")))


def _read_version(transaction: Transaction, version_id: int) -> Version:
    row = transaction.execute(select(study_versions).where(study_versions.c.id == version_id)).first()
    if row is None:
        raise NoSuchVersion
    return Version(row.id, row.study_id, row.number, Study.model_validate(row.definition))


_versions = ReadOnce(_read_version)


def version(transaction: Transaction, version_id: int) -> Version:
    return _versions.get(transaction, version_id)


def latest(transaction: Transaction, slug: str) -> Version | None:
    # PostgreSQL refuses a NUL in text, and a name from a command or a form can hold one.
    version_id = None if "\x00" in slug else _LATEST.run(transaction, slug=slug)[0][0]
    return version(transaction, version_id) if version_id else None


def current(transaction: Transaction, study_id: int) -> Version:
    if (version_id := _CURRENT.run(transaction, study=study_id)[0][0]) is None:
        raise NoSuchVersion
    return version(transaction, version_id)


def facts(transaction: Transaction, study_id: int) -> Facts:
    if not (rows := _FACTS.run(transaction, study=study_id)):
        raise NoSuchVersion
    return Facts._make(rows[0])


def dates(transaction: Transaction, study_id: int) -> Dates:
    columns = studies.c
    zone = func.coalesce(func.nullif(columns.time_zone, ""), "UTC")
    query = select(columns.opens_at, columns.closes_at, zone, columns.archived_at, columns.state != "draft")
    return Dates._make(transaction.execute(query.where(columns.id == study_id)).one())


def archived_ids(transaction: Transaction) -> set[int]:
    return set(transaction.scalars(select(studies.c.id).where(studies.c.archived_at.is_not(None))))


def change(transaction: Transaction, study_id: int, **values: Any) -> None:
    """Going live overrides whatever would keep the door shut, unless `values` name it too."""
    if values.get("state") == "live":
        closing = case((studies.c.closes_at > _NOW, studies.c.closes_at))
        values = {"opens_at": None, "closes_at": closing, "archived_at": None} | values
    transaction.execute(update(studies).filter_by(id=study_id).values(**values))


def revise(transaction: Transaction, study_id: int) -> None:
    change(transaction, study_id, revision=studies.c.revision + 1)


def all_latest(transaction: Transaction) -> list[Version]:
    query = select(func.max(study_versions.c.id)).group_by(study_versions.c.study_id)
    ids = transaction.scalars(query.order_by(study_versions.c.study_id)).all()
    return [version(transaction, version_id) for version_id in ids]


def answered_versions(transaction: Transaction, study_id: int, simulated: bool) -> list[Version]:
    """Those on which someone's answers are stored, oldest first."""
    people = select(participants.c.id).filter_by(version_id=study_versions.c.id, simulated=simulated)
    used = people.where(participants.c.status != "erased", participants.c.set_aside != "test").exists()
    query = (
        select(study_versions.c.id)
        .where(study_versions.c.study_id == study_id, used)
        .order_by(study_versions.c.id)
    )
    return [version(transaction, version_id) for version_id in transaction.scalars(query).all()]


def history(transaction: Transaction, study_id: int) -> list[Published]:
    """Oldest first."""
    columns = study_versions.c
    query = select(columns.id, columns.number, columns.created_at, columns.notes).filter_by(study_id=study_id)
    return [Published(*row) for row in transaction.execute(query.order_by(columns.id))]


def logged_notes(transaction: Transaction, slug: str) -> dict[int, dict[str, str]]:
    """By version number, from the audit log: for the versions that were stored without notes."""
    notes = {}
    query = select(audit.c.who, audit.c.detail).filter_by(action="edit", subject=slug)
    for who, detail in transaction.execute(query):
        if found := re.fullmatch(r"Version (\d+)(?:: (.*))?", detail):
            notes[int(found[1])] = {"who": who, "what": found[2] or ""}
    return notes


def add_version(transaction: Transaction, study: Study, notes: dict[str, Any] | None = None) -> Version:
    """The next version of the study with this slug, or its first."""
    if previous := latest(transaction, study.slug):
        study_id, number = previous.study_id, previous.number + 1
        # The launch check that allowed a coming opening was of the version before.
        waiting = update(studies).where(studies.c.id == study_id, studies.c.opens_at > _NOW)
        transaction.execute(waiting.values(state="draft"))
    else:
        created = transaction.execute(
            insert(studies).values(slug=study.slug, panel_secret=token_hex(24)).returning(studies.c.id)
        )
        study_id, number = created.scalar_one(), 1
    row = insert(study_versions).values(
        study_id=study_id, number=number, definition=study.model_dump(mode="json"), notes=notes or {}
    )
    version_id = transaction.execute(row.returning(study_versions.c.id)).scalar_one()
    _versions.added(transaction, version_id)
    return Version(version_id, study_id, number, study)
