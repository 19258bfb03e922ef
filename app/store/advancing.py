"""What every saved page writes: its answer, and where that leaves the person."""

from sqlalchemy import bindparam, insert, update

from app.store.database import Transaction
from app.store.direct import Direct
from app.store.schema import answers, now, participants
from app.survey.context import Answer, Page
from app.survey.flow import Route

_add = (
    insert(answers)
    .values(participant_id=bindparam("person"), saved_at=bindparam("moment"))
    .values({name: bindparam(f"its_{name}") for name in ("page", "shown", "value", "seconds")})
    .inline()
)
_move = (
    update(participants)
    .where(participants.c.id == bindparam("person"))
    .values(status=bindparam("new_status"), page=bindparam("next_page"), updated_at=bindparam("moment"))
)
# PostgreSQL can do both in one round trip.
_STATEMENTS = {"sqlite": [Direct(_add), Direct(_move)], "postgresql": [Direct(_move.add_cte(_add.cte()))]}


def advance(transaction: Transaction, participant_id: int, page: Page, answer: Answer, route: Route) -> None:
    """The answer's `seconds` must be those of this try alone: reading adds the earlier ones."""
    values = {
        "person": participant_id,
        "moment": now(),
        "its_page": str(page),
        "its_shown": answer.shown,
        "its_value": answer.value,
        "its_seconds": answer.seconds,
        "new_status": route.status.value,
        "next_page": str(route.current) if route.current else None,
    }
    for statement in _STATEMENTS[transaction.dialect.name]:
        statement.run(transaction, **values)
