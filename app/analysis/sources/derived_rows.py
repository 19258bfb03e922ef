"""Rows that are derived from each person's answers: read in bulk, and replayed where missing or stale.

A row's stamp is a digest of all that it depends on, so nothing has to remember to outdate it.
"""

import json
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic_core import from_json

import app
from app.fieldwork.visits import context_of
from app.store import answers, derived, participants, studies
from app.store.database import Database
from app.store.participants import Participant
from app.store.studies import Version
from app.survey.context import Context
from app.survey.outcome import KEPT, Status

Part = Literal["person", "tasks"]

_READ, _REPLAYED = 1000, 200
"""People at a time. Those replayed are stored in one transaction, which answers have to wait for."""


def _code_digest() -> str:
    root, digest = Path(app.__file__).parent, blake2b(np.__version__.encode(), digest_size=16)
    for package in ("analysis", "fieldwork", "health", "methods", "store", "survey", "tables"):
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_bytes())
    digest.update(app.__version__.encode())
    return digest.hexdigest()


CODE = _code_digest()
"""Taken on import, since an upgrade may replace the files under a running server."""


class Batch(NamedTuple):
    """An entry for each person, in the order of their numbers. A part that was not asked for is empty."""

    ids: list[int]
    person: list[Any]
    tasks: list[Any]


def _document(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), default=np.generic.item)


@dataclass(frozen=True)
class Derivation:
    database: Database
    kind: str
    versions: Sequence[Version]
    """Those that `derive` consults besides the person's own."""
    derive: Callable[[Participant, Version, Context], tuple[object, object]]
    """What is known of the person and of their tasks, as JSON values, without anything private."""

    def batches(self, ids: Sequence[int], *parts: Part) -> Iterator[Batch]:
        """Of those who have not withdrawn or been erased meanwhile. No connection is held between batches."""
        definitions = [(one.id, one.number, one.study.model_dump_json()) for one in self.versions]
        key = blake2b(_document([CODE, definitions]).encode()).digest()

        def stamp(state: str) -> str:
            return blake2b(key + state.encode(), digest_size=16).hexdigest()

        writable = True
        for first in range(0, len(ids), _READ):
            some = ids[first : first + _READ]
            with self.database.read() as transaction:
                stored = derived.stored(transaction, self.kind, some, parts)
            found = {who: (person, tasks) for who, state, was, person, tasks in stored if was == stamp(state)}
            missing = [who for who in some if who not in found]
            for start in range(0, len(missing), _REPLAYED):
                rows, ended = self._replay(missing[start : start + _REPLAYED], stamp)
                found |= {row.participant_id: (row.person, row.tasks) for row in rows}
                lasting = [row for row in rows if row.participant_id in ended]
                writable = writable and derived.keep(self.database, self.kind, lasting)
            present = [who for who in some if who in found]
            # One JSON document is read several times faster than one for each person.
            person: list[Any]
            tasks: list[Any]
            person, tasks = (
                from_json(f"[{','.join([found[who][place] for who in present])}]") if part in parts else []
                for place, part in enumerate(("person", "tasks"))
            )
            yield Batch(present, person, tasks)

    def fill(self, ids: Sequence[int]) -> None:
        for _ in self.batches(ids):
            pass

    def _replay(
        self, ids: Collection[int], stamp: Callable[[str], str]
    ) -> tuple[list[derived.Row], set[int]]:
        """Their rows, and those for whom the survey is over."""
        with self.database.read() as transaction:
            # Each statement sees its own moment, so the people are read before and after their answers.
            before = {row[0]: row[1] for row in derived.stored(transaction, self.kind, list(ids), ())}
            standing = answers.standing_of(transaction, ids)
            people = [one for one in participants.with_states(transaction, ids) if one[0].status in KEPT]
            entries = [
                (p, studies.version(transaction, p.version_id), context_of(transaction, p, standing[p.id]))
                for p, state in people
                if state == before[p.id] or p.status == Status.STARTED
            ]
        states = {person.id: state for person, state in people}
        rows = []
        for person, version, context in entries:
            documents = map(_document, self.derive(person, version, context))
            rows.append(derived.Row(person.id, states[person.id], stamp(states[person.id]), *documents))
        ended = {person.id for person, _, _ in entries if person.status != Status.STARTED}
        # They changed while they were being read, so their answers may be older than their state.
        if changed := states.keys() - {row.participant_id for row in rows}:
            again, also_ended = self._replay(changed, stamp)
            return sorted(rows + again), ended | also_ended
        return rows, ended
