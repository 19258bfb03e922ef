"""Pages that arrive together share one commit.

SQLite has one writer, so threads would only queue for it and for the interpreter. Instead the event loop
saves all that are waiting, and only the waits for the lock and the disk go to a thread. None is acknowledged
before the commit. On PostgreSQL, where other servers hold locks too, each page has its own transaction.
"""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar

from anyio import CapacityLimiter, to_thread
from anyio.lowlevel import RunVar

from app.store.database import Database, Transaction, Unavailable

T = TypeVar("T")
Work = Callable[[Transaction], Any]

_LARGEST_BATCH = 64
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
        self._waiting: list[tuple[Work, asyncio.Future[Any]]] = []
        self._draining: asyncio.Task[None] | None = None

    async def write(self, work: Callable[[Transaction], T]) -> T:
        """Returns once what `work` wrote is on disk. It may be run twice, so it must only write."""
        if not self._database.is_sqlite:
            return await in_thread("saving", lambda: self._alone(work))
        done: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._waiting.append((work, done))
        if self._draining is None:
            self._draining = asyncio.create_task(self._drain())
        return await done

    def _alone(self, work: Callable[[Transaction], T]) -> T:
        with self._database.write() as transaction:
            return work(transaction)

    async def _together(self, works: list[Work]) -> list[Any]:
        """Each one's result or exception. One person's fault fails nobody else."""
        try:
            with ExitStack() as stack:
                transaction = await asyncio.to_thread(stack.enter_context, self._database.write())
                results = [work(transaction) for work in works]
                await asyncio.to_thread(stack.pop_all().close)
            return results
        except Exception as error:
            if isinstance(error, Unavailable) or len(works) == 1:
                return [error] * len(works)
            return [(await self._together([work]))[0] for work in works]

    async def _drain(self) -> None:
        try:
            while self._waiting:
                batch, self._waiting = self._waiting[:_LARGEST_BATCH], self._waiting[_LARGEST_BATCH:]
                results = await self._together([work for work, _ in batch])
                for (_, done), result in zip(batch, results, strict=True):
                    if not done.cancelled():
                        (done.set_exception if isinstance(result, Exception) else done.set_result)(result)
        finally:
            self._draining = None


async def reading(database: Database, page: Callable[[], T]) -> T:
    """A short read never waits on SQLite, and costs less in the event loop than in a thread beside it."""
    return page() if database.is_sqlite else await in_thread("reading", page)
