"""Participants, and the counts by which a study's data are known to have changed."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Row, and_, bindparam, delete, func, insert, select, update

from app.store import derived
from app.store.database import Transaction
from app.store.direct import Direct
from app.store.schema import answers, now, participants, places, studies, study_versions
from app.store.studies import STATE, State, revise
from app.survey.context import Json
from app.survey.flow import Route
from app.survey.outcome import FINISHED, Status

FurtherBlocks = Mapping[str, Sequence[int]]
"""A design's id and a block of it, by step id."""
SetAside = Literal["", "test", "pilot"]
"""Why someone counts nowhere; empty if they do count."""


class Participant(NamedTuple):
    id: int
    study_id: int
    version_id: int
    seed: int
    simulated: bool
    status: str
    page: str | None
    """The page they are on, or None once they have finished."""
    started_at: datetime
    updated_at: datetime
    arm: str
    round_id: int | None
    round: int
    design_id: int | None
    block: int
    late: bool
    entry: Json
    exclusion: str
    further_blocks: FurtherBlocks = {}  # noqa: RUF012
    """`design_id` and `block` are for the first designed step of their version; these are for the others."""
    usable: bool | None = None
    """False once a flag or an exclusion keeps them out of the results; None until they are judged."""
    set_aside: SetAside = ""
    first_wave_id: int | None = None
    """The same person in the study that this one follows up."""


class Cohort(NamedTuple):
    """A study's real participants, its simulated ones, its testers or its pilot. No analysis mixes them."""

    study_id: int
    simulated: bool = False
    set_aside: SetAside = ""


_FIELDS = [participants.c[name] for name in Participant._fields]
_by_token = select(
    *_FIELDS,
    select(STATE).where(studies.c.id == participants.c.study_id).scalar_subquery(),
    select(func.max(study_versions.c.id)).filter_by(study_id=participants.c.study_id).scalar_subquery(),
).where(participants.c.token_hash == bindparam("token_hash"))
_BY_TOKEN = Direct(_by_token)
# The weaker lock lets others add rows that refer to this person, as an edit of the quotas does.
_BY_TOKEN_LOCKED = Direct(_by_token.with_for_update(of=participants, key_share=True))
_COMPLETED = (
    select(*_FIELDS)
    .filter_by(study_id=bindparam("study_id"), simulated=bindparam("simulated"), status=Status.COMPLETE.value)
    .filter_by(set_aside=bindparam("set_aside"))
    .where(participants.c.updated_at >= bindparam("at"))
    .where((participants.c.updated_at > bindparam("at")) | (participants.c.id > bindparam("last")))
    .order_by(participants.c.updated_at, participants.c.id)
    .limit(bindparam("most"))
)
_ADD = insert(participants).returning(*_FIELDS)
_MOVE = update(participants).where(participants.c.id == bindparam("participant"))


def _participant(row: Row[*tuple[Any, ...]] | None) -> Participant | None:
    return Participant(*row) if row else None


def _in(cohort: Cohort) -> ColumnElement[bool]:
    return and_(*(participants.c[name] == value for name, value in cohort._asdict().items()))


def _with_pilot(cohort: Cohort) -> ColumnElement[bool]:
    """Pilot people still have to be found, to be paid or erased."""
    return _in(cohort) | _in(cohort._replace(set_aside="pilot"))


def by_token(
    transaction: Transaction, token_hash: str, *, lock: bool = False
) -> tuple[Participant, State, int] | None:
    """With their study's state and latest version, since every page needs all three.

    With `lock`, this person's other requests wait until the transaction ends.
    """
    if not (rows := (_BY_TOKEN_LOCKED if lock else _BY_TOKEN).run(transaction, token_hash=token_hash)):
        return None
    *fields, state, latest_id = rows[0]
    return Participant._make(fields), state, latest_id


def by_id(transaction: Transaction, study_id: int, participant_id: int) -> Participant | None:
    query = select(*_FIELDS).where(participants.c.study_id == study_id, participants.c.id == participant_id)
    return _participant(transaction.execute(query).first()) if 0 < participant_id < 2**31 else None


def add(
    transaction: Transaction, cohort: Cohort, version_id: int, seed: int, token_hash: str | None, **place: Any
) -> Participant:
    moment = now()
    values = {
        "version_id": version_id,
        "seed": seed,
        "token_hash": token_hash,
        "status": Status.STARTED.value,
        **place,
    }
    row = transaction.execute(_ADD, cohort._asdict() | values | {"started_at": moment, "updated_at": moment})
    return Participant(*row.one())


def move(transaction: Transaction, participant_id: int, route: Route) -> None:
    page = str(route.current) if route.current else None
    values = {"status": route.status.value, "page": page, "updated_at": now()}
    transaction.execute(_MOVE, {"participant": participant_id} | values)


def change(transaction: Transaction, participant_id: int, **values: Any) -> None:
    transaction.execute(_MOVE, {"participant": participant_id} | values)


def count(transaction: Transaction, cohort: Cohort, arm: str | None = None) -> Counter[str]:
    """How many have each status."""
    query = select(participants.c.status, func.count()).where(_in(cohort)).group_by(participants.c.status)
    query = query if arm is None else query.filter_by(arm=arm)
    return Counter(dict(transaction.execute(query).all()))


def count_held(transaction: Transaction, study_id: int) -> int:
    """The study's real people, with those of its pilot."""
    query = select(func.count()).select_from(participants).where(_with_pilot(Cohort(study_id)))
    return transaction.execute(query).scalar_one()


def count_all(transaction: Transaction) -> dict[str, int]:
    """Real people of every study, by status."""
    query = select(participants.c.status, func.count()).filter_by(simulated=False, set_aside="")
    return dict(transaction.execute(query.group_by(participants.c.status)).all())


def completed_since(
    transaction: Transaction, cohort: Cohort, last: Participant | None, most: int
) -> list[Participant]:
    """In the order of finishing."""
    after = (
        {"at": last.updated_at, "last": last.id}
        if last
        else {"at": datetime.fromtimestamp(0, UTC), "last": 0}
    )
    return list(
        map(
            Participant._make,
            transaction.execute(_COMPLETED, cohort._asdict() | after | {"most": most}).all(),
        )
    )


def finished_stamp(transaction: Transaction, cohort: Cohort) -> tuple[int, int]:
    """The number of finished surveys, and a checksum. They never change, so this keys caches."""
    query = select(func.count(), func.sum(participants.c.id))
    number, total = transaction.execute(query.where(_in(cohort), participants.c.status.in_(FINISHED))).one()
    return number, total or 0


def ids(transaction: Transaction, cohort: Cohort, statuses: Collection[Status] = tuple(Status)) -> list[int]:
    query = select(participants.c.id).where(_in(cohort), participants.c.status.in_(statuses))
    return list(transaction.scalars(query.order_by(participants.c.id)))


def by_ids(transaction: Transaction, participant_ids: Collection[int]) -> list[Participant]:
    query = select(*_FIELDS).where(participants.c.id.in_(participant_ids)).order_by(participants.c.id)
    return [Participant(*row) for row in transaction.execute(query)]


def with_states(transaction: Transaction, participant_ids: Collection[int]) -> list[tuple[Participant, str]]:
    """Each with the text that keys their derived rows, from the same moment."""
    query = select(*_FIELDS, derived.STATE).where(participants.c.id.in_(participant_ids))
    return [
        (Participant(*row[:-1]), row[-1]) for row in transaction.execute(query.order_by(participants.c.id))
    ]


def _remove(transaction: Transaction, cohort: Cohort) -> int:
    # Locked first, so that a page being saved right now is either deleted too or refused.
    people = select(participants.c.id).where(_in(cohort))
    transaction.execute(people.with_for_update())
    for table in (answers, places):
        transaction.execute(delete(table).where(table.c.participant_id.in_(people)))
    return transaction.execute(delete(participants).where(_in(cohort))).rowcount


def remove_simulated(transaction: Transaction, study_id: int) -> int:
    revise(transaction, study_id)
    return _remove(transaction, Cohort(study_id, simulated=True))


def remove_testers(transaction: Transaction, study_id: int) -> int:
    return _remove(transaction, Cohort(study_id, set_aside="test"))


def regroup(transaction: Transaction, cohort: Cohort, to: SetAside, before: datetime | None = None) -> int:
    """Moves the cohort, or those of it who started before that moment. Returns how many."""
    query = update(participants).where(_in(cohort)).values(set_aside=to)
    return transaction.execute(query.where(participants.c.started_at < before) if before else query).rowcount


def erase(transaction: Transaction, participant_id: int) -> None:
    # First, so that a page being saved right now is either deleted too or refused.
    change(transaction, participant_id, status=Status.ERASED.value, page=None, entry={}, exclusion="")
    for table in (answers, places):
        transaction.execute(delete(table).filter_by(participant_id=participant_id))
    derived.forget(transaction, [participant_id])


def unfinished(transaction: Transaction, cohort: Cohort, since: datetime) -> list[tuple[str, bool, int]]:
    """How many are on each page, apart by whether they have answered since then."""
    rows = transaction.execute(
        select(participants.c.page, participants.c.updated_at)
        .where(_in(cohort))
        .filter_by(status=Status.STARTED.value)
    )
    return [(*key, number) for key, number in Counter((page or "", at > since) for page, at in rows).items()]


def search(transaction: Transaction, cohort: Cohort, text: str, start: int, most: int) -> list[Participant]:
    """By number, panel id or status; newest first. Pilot people are among them."""
    query = (
        select(*_FIELDS)
        .where(_with_pilot(cohort))
        .order_by(participants.c.id.desc())
        .offset(start)
        .limit(most)
    )
    if text:
        number = int(text) if text.isascii() and text.isdigit() and len(text) < 10 else 0
        status, panel_id = text.lower().replace(" ", "_"), participants.c.entry["panel_id"].as_string()
        query = query.where(
            (participants.c.id == number) | (participants.c.status == status) | (panel_id == text)
        )
    return [Participant(*row) for row in transaction.execute(query)]


def invitation_statuses(transaction: Transaction, study_id: int) -> dict[str, str]:
    query = select(participants.c.entry["invitation"].as_string(), participants.c.status).where(
        _with_pilot(Cohort(study_id))
    )
    return {str(number): status for number, status in transaction.execute(query) if number is not None}


def statuses_by_token(transaction: Transaction, study_id: int) -> dict[str, str]:
    """By the token's hash."""
    query = select(participants.c.token_hash, participants.c.status).where(_with_pilot(Cohort(study_id)))
    return dict(transaction.execute(query).all())
