"""Many participants at once, and the passing of time."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from sqlalchemy import select

from app.store import participants
from app.store.schema import now


def at_once(function, items):
    with ThreadPoolExecutor(16) as pool:
        return list(pool.map(function, items))


def idle(database, *people):
    for person in people:
        participant_id = person.visit.participant.id
        with database.write() as transaction:
            participants.change(transaction, participant_id, updated_at=now() - timedelta(hours=3))


def stored(database):
    with database.read() as transaction:
        return participants.by_ids(
            transaction, transaction.scalars(select(participants.participants.c.id)).all()
        )
