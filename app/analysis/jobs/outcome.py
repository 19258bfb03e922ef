"""The contract of a job's handler."""

from collections.abc import Callable
from dataclasses import dataclass, field

from app.methods.progress import Progress
from app.store.database import Database, Transaction
from app.store.jobs import Job
from app.survey.context import Json


@dataclass(frozen=True)
class Outcome:
    result: Json = field(default_factory=dict)
    output: bytes | None = None
    apply: Callable[[Transaction], Json] = field(default=lambda transaction: {})
    """Stores what the job made, and adds to its result. It runs in the transaction that finishes the job,
    so it takes effect once, however often the job was started."""
    failure: str = ""
    """Set if the job could not do what it was for; its result and output are kept all the same."""


Handler = Callable[[Database, Job, Progress], Outcome]
