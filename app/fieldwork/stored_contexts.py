"""Many people's stored answers, read in batches so that memory stays flat."""

from collections.abc import Iterator, Sequence

from app.fieldwork.visits import context_of
from app.store import answers, participants
from app.store.database import Transaction
from app.store.participants import Participant
from app.survey.context import Context

_BATCH = 500


def contexts_of(transaction: Transaction, ids: Sequence[int]) -> Iterator[tuple[Participant, Context]]:
    for first in range(0, len(ids), _BATCH):
        some = ids[first : first + _BATCH]
        # People before their answers, so that nobody is seen as finished without their last page.
        people = participants.by_ids(transaction, some)
        standing = answers.standing_of(transaction, some)
        for person in people:
            yield person, context_of(transaction, person, standing[person.id])
