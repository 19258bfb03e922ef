"""The job queue. A worker renews its lease on a job; when that lapses, another takes the job."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple, get_args

from sqlalchemy import ColumnElement, func, insert, select, update

from app.store.database import Transaction
from app.store.schema import jobs, now
from app.survey.context import Json

State = Literal["queued", "running", "done", "failed", "cancelled"]
MOST_ATTEMPTS = 3


class Job(NamedTuple):
    id: int
    kind: str
    title: str
    study_id: int | None
    account_id: int | None
    parameters: Json
    state: State
    attempt: int
    progress: float
    message: str
    result: Json | None
    created_at: datetime

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


_FIELDS = [jobs.c[name] for name in Job._fields]


def add(
    transaction: Transaction,
    kind: str,
    title: str,
    parameters: Json,
    study_id: int | None = None,
    account_id: int | None = None,
    data: bytes | None = None,
) -> int:
    owners = {"study_id": study_id, "account_id": account_id}
    fresh = {"state": "queued", "attempt": 0, "progress": 0.0, "message": ""}
    row = insert(jobs).values(kind=kind, title=title, parameters=parameters, input=data, **owners, **fresh)
    return int(transaction.execute(row.returning(jobs.c.id)).scalar_one())


def by_id(transaction: Transaction, job_id: int) -> Job | None:
    row = (
        transaction.execute(select(*_FIELDS).where(jobs.c.id == job_id)).first()
        if 0 < job_id < 2**31
        else None
    )
    return Job(*row) if row else None


def listed(transaction: Transaction, most: int | None = 200, **equal: object) -> list[Job]:
    """Newest first, with their results. To search among jobs, pass None for `most` or use `summaries`."""
    query = select(*_FIELDS).filter_by(**equal).order_by(jobs.c.id.desc()).limit(most)
    return [Job(*row) for row in transaction.execute(query)]


class Summary(NamedTuple):
    """A job without its result, which for a fit lists every person."""

    id: int
    title: str
    parameters: Json
    state: State
    progress: float
    message: str
    created_at: datetime

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


def summaries(transaction: Transaction, kinds: Collection[str], **equal: object) -> list[Summary]:
    """Every job of these kinds, newest first."""
    query = select(*(jobs.c[name] for name in Summary._fields)).filter_by(**equal)
    rows = transaction.execute(query.where(jobs.c.kind.in_(kinds)).order_by(jobs.c.id.desc()))
    return [Summary(*row) for row in rows]


def design_made(transaction: Transaction, job_id: int) -> int | None:
    """The id of the design that the job stored, if it did. The rest of its result is not read."""
    query = select(jobs.c.result["design_id"].as_integer()).where(jobs.c.id == job_id)
    design_id: int | None = transaction.scalar(query)
    return design_id


class Fitted(NamedTuple):
    id: int
    kind: str
    title: str
    study_id: int | None
    account_id: int | None


def fitted(transaction: Transaction, **equal: object) -> list[Fitted]:
    """Every job that holds a fit, newest first. Their results are not read, since those list people."""
    query = select(*(jobs.c[name] for name in Fitted._fields)).filter_by(**equal).order_by(jobs.c.id.desc())
    holds_fit = jobs.c.result["fit"].as_string().is_not(None)
    return [Fitted(*row) for row in transaction.execute(query.where(holds_fit))]


def blob(transaction: Transaction, job_id: int, name: Literal["input", "output"]) -> bytes:
    return bytes(transaction.scalar(select(jobs.c[name]).where(jobs.c.id == job_id)) or b"")


def _available() -> ColumnElement[bool]:
    return (jobs.c.state == "queued") | ((jobs.c.state == "running") & (jobs.c.leased_until < now()))


def any_available(transaction: Transaction) -> bool:
    return transaction.scalar(select(jobs.c.id).where(_available()).limit(1)) is not None


def being_run(transaction: Transaction) -> set[int]:
    """The jobs, of any study, whose workers are alive."""
    leased = select(jobs.c.id).where(jobs.c.state == "running", jobs.c.leased_until >= now())
    return set(transaction.scalars(leased))


def claim(transaction: Transaction, lease: timedelta) -> Job | None:
    message = (
        f"Its worker stopped {MOST_ATTEMPTS} times while running it, perhaps for lack of memory, "
        "or lost the database. Nothing of it was stored, so it is safe to start it again."
    )
    hopeless = update(jobs).where(_available(), jobs.c.attempt >= MOST_ATTEMPTS)
    transaction.execute(hopeless.values(state="failed", message=message, input=None))
    oldest = (
        select(jobs.c.id).where(_available()).order_by(jobs.c.id).limit(1).with_for_update(skip_locked=True)
    )
    if (job_id := transaction.scalar(oldest)) is None:
        return None
    taken = {
        "state": "running",
        "attempt": jobs.c.attempt + 1,
        "leased_until": now() + lease,
        "progress": 0.0,
    }
    return Job(
        *transaction.execute(update(jobs).where(jobs.c.id == job_id).values(taken).returning(*_FIELDS)).one()
    )


def change_if_held(transaction: Transaction, job: Job, **values: Any) -> bool:
    """False once the job was cancelled, or taken over after this attempt's lease lapsed."""
    held = update(jobs).where(jobs.c.id == job.id, jobs.c.attempt == job.attempt, jobs.c.state == "running")
    if values.get("state") in ("done", "failed"):
        values["input"] = None  # a copy of people's answers is kept no longer than it is needed
    return transaction.execute(held.values(**values)).rowcount == 1


def change(transaction: Transaction, job_id: int, **values: Any) -> None:
    transaction.execute(update(jobs).filter_by(id=job_id).values(**values))


def cancel(transaction: Transaction, job_id: int) -> None:
    active = update(jobs).where(jobs.c.id == job_id, jobs.c.state.in_(("queued", "running")))
    transaction.execute(active.values(state="cancelled", message="", input=None))


def count_all(transaction: Transaction) -> dict[str, int]:
    counts = transaction.execute(select(jobs.c.state, func.count()).group_by(jobs.c.state)).all()
    return dict.fromkeys(get_args(State), 0) | dict(counts)
