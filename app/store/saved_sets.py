"""Value sets that researchers saved to the library."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import delete, insert, select

from app.health.instrument import Instrument
from app.health.notices import Notice
from app.health.value_set import ValueSet
from app.store import ledger
from app.store.database import Transaction
from app.store.schema import saved_sets

KEPT_DRAWS = 2000


class SavedSet(NamedTuple):
    id: int
    name: str
    study_id: int | None
    account_id: int
    created_at: datetime


class Origin(NamedTuple):
    """Empty for a set from a file, and for those that earlier releases saved."""

    facts: Sequence[tuple[str, str]] = ()
    """Who is in the set, as labels and words."""
    methods: str = ""


def listed(transaction: Transaction) -> list[SavedSet]:
    query = select(*(saved_sets.c[name] for name in SavedSet._fields)).order_by(saved_sets.c.id)
    return [SavedSet(*row) for row in transaction.execute(query)]


def _content(value_set: ValueSet) -> dict[str, Any]:
    arrays = {name: getattr(value_set, name) for name in ("coefficients", "low", "high", "se", "draws")}
    if value_set.draws is not None:
        arrays["draws"] = value_set.draws[:: -(-len(value_set.draws) // KEPT_DRAWS)]
    return {
        "arrays": {name: values.tolist() for name, values in arrays.items() if values is not None},
        "about": {name: getattr(value_set, name) for name in ("citation", "anchored", "caveat", "terms")},
        "notices": [list(notice) for notice in value_set.notices],
        # A list, since PostgreSQL does not keep the order of an object's keys.
        "variants": [[name, _content(one)] for name, one in value_set.variants.items()],
    }


def _restored(content: dict[str, Any], instrument: Instrument, name: str) -> ValueSet:
    arrays: dict[str, Any] = {part: np.array(values) for part, values in content["arrays"].items()}
    notices = tuple(Notice(*notice) for notice in content.get("notices", ()))
    variants = {label: _restored(one, instrument, label) for label, one in content.get("variants", ())}
    return ValueSet(instrument, name=name, notices=notices, variants=variants, **arrays, **content["about"])


def add(
    transaction: Transaction,
    value_set: ValueSet,
    study_id: int | None,
    account_id: int,
    origin: Origin | None = None,
) -> int:
    content = {"instrument": value_set.instrument.model_dump(mode="json")} | _content(value_set)
    if origin:
        content["origin"] = origin._asdict()
    row = insert(saved_sets).values(
        name=value_set.name, study_id=study_id, account_id=account_id, content=content
    )
    return int(transaction.execute(row.returning(saved_sets.c.id)).scalar_one())


def value_set(transaction: Transaction, set_id: int) -> ValueSet:
    name, content = transaction.execute(
        select(saved_sets.c.name, saved_sets.c.content).filter_by(id=set_id)
    ).one()
    return _restored(content, Instrument.model_validate(content["instrument"]), name)


def origin_of(transaction: Transaction, set_id: int) -> Origin:
    content = transaction.execute(select(saved_sets.c.content).filter_by(id=set_id)).scalar_one()
    kept = content.get("origin", {})
    return Origin([(label, words) for label, words in kept.get("facts", ())], kept.get("methods", ""))


def remove(transaction: Transaction, set_id: int) -> None:
    ledger.record(transaction, "saved_set", set_id)
    transaction.execute(delete(saved_sets).filter_by(id=set_id))
