"""Studies and their versions. A version never changes once it is stored."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from sqlalchemy import Engine, bindparam, func, insert, select

from app.store.database import Transaction
from app.store.schema import studies, study_versions
from app.survey.study import Study


@dataclass(frozen=True)
class Version:
    id: int
    study_id: int
    number: int
    study: Study


_parsed: WeakKeyDictionary[Engine, dict[int, Version]] = WeakKeyDictionary()

_LATEST = select(func.max(study_versions.c.id)).join(studies).where(studies.c.slug == bindparam("slug"))
_CURRENT = select(func.max(study_versions.c.id)).where(study_versions.c.study_id == bindparam("study"))


def version(transaction: Transaction, version_id: int) -> Version:
    cache = _parsed.setdefault(transaction.engine, {})
    if version_id not in cache:
        row = transaction.execute(select(study_versions).where(study_versions.c.id == version_id)).one()
        cache[version_id] = Version(row.id, row.study_id, row.number, Study.model_validate(row.definition))
    return cache[version_id]


def latest(transaction: Transaction, slug: str) -> Version | None:
    # PostgreSQL refuses a NUL in text, and an address can hold one.
    version_id = None if "\x00" in slug else transaction.scalar(_LATEST, {"slug": slug})
    return version(transaction, version_id) if version_id else None


def current(transaction: Transaction, study_id: int) -> Version:
    return version(transaction, transaction.execute(_CURRENT, {"study": study_id}).scalar_one())


def all_latest(transaction: Transaction) -> list[Version]:
    query = select(func.max(study_versions.c.id)).group_by(study_versions.c.study_id)
    ids = transaction.scalars(query.order_by(study_versions.c.study_id)).all()
    return [version(transaction, version_id) for version_id in ids]


def versions(transaction: Transaction, study_id: int) -> list[Version]:
    """Oldest first."""
    query = (
        select(study_versions.c.id).where(study_versions.c.study_id == study_id).order_by(study_versions.c.id)
    )
    return [version(transaction, version_id) for version_id in transaction.scalars(query).all()]


def add_version(transaction: Transaction, study: Study) -> Version:
    """The next version of the study with this slug, or its first."""
    if previous := latest(transaction, study.slug):
        study_id, number = previous.study_id, previous.number + 1
    else:
        created = transaction.execute(insert(studies).values(slug=study.slug).returning(studies.c.id))
        study_id, number = created.scalar_one(), 1
    row = insert(study_versions).values(
        study_id=study_id, number=number, definition=study.model_dump(mode="json")
    )
    return Version(
        transaction.execute(row.returning(study_versions.c.id)).scalar_one(), study_id, number, study
    )
