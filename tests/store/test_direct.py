from datetime import UTC, datetime, timedelta, timezone

import pytest
from sqlalchemy import bindparam, exc, func, insert, select, text

from app.fieldwork.rounds import Place
from app.store import answers, participants
from app.store.advancing import advance
from app.store.database import Unavailable
from app.store.direct import Direct
from app.store.participants import Cohort
from app.store.schema import Moment, metadata, secrets
from app.survey.context import Answer, Page
from app.survey.flow import Route
from app.survey.outcome import Status
from app.survey.study_templates import from_template
from tests.support.site import on_both_databases
from tests.support.studies import launch

pytestmark = on_both_databases

AWKWARD = {"text": "100% 'é' %(x)s ? \\ \U0001f600", "list": [1, 2.5, None, True]}
FIRST, SECOND = Page("one"), Page("two", "b")
ROUTE = Route((FIRST, SECOND), Status.STARTED)


@pytest.fixture
def person(database):
    version = launch(database, from_template("opuf"))
    with database.write() as transaction:
        where = Place()._asdict() | {"entry": AWKWARD}
        return participants.add(transaction, Cohort(version.study_id), version.id, 2**62, "h", **where)


def test_rows_and_their_types_are_those_of_the_usual_route(database, person):
    with database.write() as transaction:
        advance(transaction, person.id, FIRST, Answer(AWKWARD, {}, 1.5), ROUTE)
        for name in ("participants", "answers", "rounds", "studies"):
            query = select(metadata.tables[name])
            usual = [list(row) for row in transaction.execute(query)]
            assert usual and repr([list(row) for row in Direct(query).run(transaction)]) == repr(usual)


def test_advancing_stores_the_answer_and_moves_the_person(database, person):
    with database.write() as transaction:
        advance(transaction, person.id, FIRST, Answer({"a": 1}, AWKWARD, 1.5), ROUTE)
    with database.read() as transaction:
        (logged,) = answers.log(transaction, [person.id])
        moved = participants.by_id(transaction, person.study_id, person.id)
    assert logged == (person.id, "one", {"a": 1}, AWKWARD, 1.5, moved.updated_at, None)
    assert moved == person._replace(page="two.b", updated_at=moved.updated_at)
    assert moved.updated_at > person.updated_at


def test_a_second_standing_answer_is_refused_without_being_quoted(database, person):
    with pytest.raises(exc.IntegrityError) as caught, database.write() as transaction:
        for _ in range(2):
            advance(transaction, person.id, FIRST, Answer({}, {"text": "private"}), ROUTE)
    assert "private" not in str(caught.value)
    with database.read() as transaction:
        assert answers.standing(transaction, person.id) == {}


def test_a_computed_value_is_computed_at_each_run(database):
    start = datetime(2030, 1, 1, 12, tzinfo=timezone(timedelta(hours=2)))
    moments = iter([start, start + timedelta(days=1)])
    clock = Direct(select(bindparam("clock", callable_=lambda: next(moments), type_=Moment)))
    with database.read() as transaction:
        seen = [clock.run(transaction)[0][0] for _ in range(2)]
    assert seen == [datetime(2030, 1, day, 10, tzinfo=UTC) for day in (1, 2)]


def test_a_lost_connection_is_unavailable_and_is_replaced(database):
    add = Direct(insert(secrets).values(name=bindparam("n"), value="v").inline())
    with database.write() as transaction:
        add.run(transaction, n="before")
    # SQLite's driver counts a closed connection as the program's fault.
    expected = exc.ProgrammingError if database.is_sqlite else Unavailable
    with pytest.raises(expected), database.write() as transaction:
        add.run(transaction, n="lost")
        if database.is_sqlite:
            transaction.connection.dbapi_connection.close()
        else:
            number = transaction.scalar(select(func.pg_backend_pid()))
            with database.read() as other:
                other.execute(text("SELECT pg_terminate_backend(:number, 5000)"), {"number": number})
        add.run(transaction, n="never")
    with database.write() as transaction:
        add.run(transaction, n="after")
        assert set(transaction.scalars(select(secrets.c.name).filter_by(value="v"))) == {"before", "after"}
