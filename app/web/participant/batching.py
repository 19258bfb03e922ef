"""Pages that arrive together share one commit, and none is acknowledged before it.

Threads that save side by side mostly queue for the interpreter, so one batch runs at a time. On SQLite the
event loop saves it, and only the waits for the lock and the disk go to a thread. On PostgreSQL every
statement waits for the network, so a thread saves it.
"""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar

from anyio import CapacityLimiter, to_thread
from anyio.lowlevel import RunVar

from app.store.database import Database, Transaction, Unavailable

T = TypeVar("T")
_Waiting = tuple[Callable[[Transaction], Any], asyncio.Future[Any]]

# A batch holds its locks to its end. On PostgreSQL other servers wait for them, so batches are kept short.
_LARGEST_BATCH = {"sqlite": 64, "postgresql": 12}
# On PostgreSQL, how long a batch keeps the next from starting: it may be waiting for a lock or a far server.
_HEAD_START_SECONDS = 0.2
# Batches take many locks in no set order. They give way before PostgreSQL, after 1 s, ends a deadlock itself.
_LOCK_WAIT_MS = 300
_THREADS = {"saving": 6, "reading": 4, "door": 20}  # the door may wait for reCAPTCHA

_limiters: RunVar[dict[str, CapacityLimiter]] = RunVar("limiters")
_batchers: RunVar[dict[Database, "Batcher"]] = RunVar("batchers")


async def in_thread(purpose: str, work: Callable[[], T]) -> T:
    """On threads of the participants' own, so that researchers' slow pages cannot keep them waiting."""
    if not (limiters := _limiters.get({})):
        _limiters.set(limiters := {name: CapacityLimiter(count) for name, count in _THREADS.items()})
    return await to_thread.run_sync(work, limiter=limiters[purpose])


def batcher(database: Database) -> "Batcher":
    """One for each event loop and database."""
    if database not in (known := _batchers.get({})):
        _batchers.set(known := {database: Batcher(database)})
    return known[database]


class Batcher:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._waiting: list[_Waiting] = []
        self._draining: asyncio.Task[None] | None = None
        self._running: set[asyncio.Task[None]] = set()

    async def write(self, work: Callable[[Transaction], T]) -> T:
        """Returns once what `work` wrote is on disk. It may be run twice, so it must only write."""
        done: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._waiting.append((work, done))
        if self._draining is None:
            self._draining = asyncio.create_task(self._drain())
        return await done

    async def _drain(self) -> None:
        most = _LARGEST_BATCH[self._database.engine.name]
        try:
            while self._waiting:
                batch, self._waiting = self._waiting[:most], self._waiting[most:]
                if self._database.is_sqlite:
                    await self._on_sqlite(batch)
                else:
                    self._running.add(task := asyncio.create_task(self._on_postgresql(batch)))
                    task.add_done_callback(self._running.discard)
                    await asyncio.wait([task], timeout=_HEAD_START_SECONDS)
        finally:
            self._draining = None

    async def _on_sqlite(self, batch: list[_Waiting]) -> None:
        """After a fault each is saved alone, so that it fails nobody else."""
        try:
            with ExitStack() as stack:
                transaction = await asyncio.to_thread(stack.enter_context, self._database.write())
                results = [work(transaction) for work, _ in batch]
                await asyncio.to_thread(stack.pop_all().close)
        except Exception as error:
            if not isinstance(error, Unavailable) and len(batch) > 1:
                for one in batch:
                    await self._on_sqlite([one])
                return
            results = [error] * len(batch)
        _answer(batch, results)

    async def _on_postgresql(self, batch: list[_Waiting], alone: bool = False) -> None:
        """After a fault each is saved alone, and then waits for its locks as long as it takes."""

        def save() -> list[Any]:
            with self._database.write(lock_wait_ms=0 if alone else _LOCK_WAIT_MS) as transaction:
                return [work(transaction) for work, _ in batch]

        try:
            results = await in_thread("saving", save)
        except Exception as error:
            if not alone:
                await asyncio.gather(*(self._on_postgresql([one], alone=True) for one in batch))
                return
            results = [error]
        _answer(batch, results)


def _answer(batch: list[_Waiting], results: list[Any]) -> None:
    for (_, done), result in zip(batch, results, strict=True):
        if not done.cancelled():
            (done.set_exception if isinstance(result, Exception) else done.set_result)(result)


async def reading(database: Database, page: Callable[[], T]) -> T:
    """A short read never waits on SQLite, and costs less in the event loop than in a thread beside it."""
    return page() if database.is_sqlite else await in_thread("reading", page)
