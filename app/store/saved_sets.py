"""Value sets that researchers saved to the library."""

from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import delete, insert, select

from app.health.instrument import Instrument
from app.health.value_set import ValueSet
from app.store.database import Transaction
from app.store.schema import saved_sets

_KEPT_DRAWS = 2000


class SavedSet(NamedTuple):
    id: int
    name: str
    study_id: int | None
    account_id: int
    created_at: datetime


def listed(transaction: Transaction) -> list[SavedSet]:
    query = select(*(saved_sets.c[name] for name in SavedSet._fields)).order_by(saved_sets.c.id)
    return [SavedSet(*row) for row in transaction.execute(query)]


def add(transaction: Transaction, value_set: ValueSet, study_id: int | None, account_id: int) -> int:
    arrays = {name: getattr(value_set, name) for name in ("coefficients", "low", "high", "se", "draws")}
    if value_set.draws is not None:
        arrays["draws"] = value_set.draws[:: -(-len(value_set.draws) // _KEPT_DRAWS)]
    content = {
        "instrument": value_set.instrument.model_dump(mode="json"),
        "arrays": {name: values.tolist() for name, values in arrays.items() if values is not None},
        "about": {name: getattr(value_set, name) for name in ("citation", "anchored", "caveat", "terms")},
    }
    row = insert(saved_sets).values(
        name=value_set.name, study_id=study_id, account_id=account_id, content=content
    )
    return int(transaction.execute(row.returning(saved_sets.c.id)).scalar_one())


def value_set(transaction: Transaction, set_id: int) -> ValueSet:
    name, content = transaction.execute(
        select(saved_sets.c.name, saved_sets.c.content).filter_by(id=set_id)
    ).one()
    arrays: dict[str, Any] = {part: np.array(values) for part, values in content["arrays"].items()}
    return ValueSet(Instrument.model_validate(content["instrument"]), name=name, **arrays, **content["about"])


def remove(transaction: Transaction, set_id: int) -> None:
    transaction.execute(delete(saved_sets).filter_by(id=set_id))
