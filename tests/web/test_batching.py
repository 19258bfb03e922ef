"""Pages share commits, and nobody pays for another's fault or lock."""

import asyncio
import threading

import pytest

from app.store.database import lock
from app.store.schema import secrets
from app.web.participant.batching import Batcher
from tests.support.crowd import at_once
from tests.support.site import on_both_databases

on_postgresql = pytest.mark.parametrize("settings", ["postgresql"], indirect=True)


def run(coroutine):
    return at_once(asyncio.run, [asyncio.wait_for(coroutine, 60)])[0]


def storing(name, first=lambda transaction: None):
    def write(transaction):
        first(transaction)
        transaction.execute(secrets.insert().values(name=name, value=""))
        return 1 / len(name)

    return write


def stored(database):
    with database.read() as transaction:
        return {row.name for row in transaction.execute(secrets.select())} - {"signing"}


@on_both_databases
def test_one_fault_fails_nobody_else(database):
    async def together():
        batcher = Batcher(database)
        writes = (batcher.write(storing(name)) for name in ("a", "", "bb"))
        return await asyncio.gather(*writes, return_exceptions=True)

    first, failed, last = run(together())
    assert (first, type(failed), last) == (1, ZeroDivisionError, 0.5)
    assert stored(database) == {"a", "bb"}


@on_postgresql
def test_a_held_lock_keeps_only_its_own_page_waiting(database):
    async def together():
        batcher = Batcher(database)
        with database.write() as other_server:
            lock(other_server, "held")
            held = asyncio.create_task(batcher.write(storing("held", lambda t: lock(t, "held"))))
            await asyncio.sleep(0)
            await batcher.write(storing("same batch"))
            await batcher.write(storing("next batch"))
            assert not held.done() and stored(database) == {"same batch", "next batch"}
        await held

    run(together())
    assert stored(database) == {"held", "same batch", "next batch"}


@on_postgresql
def test_two_servers_that_lock_in_opposite_orders_both_save(database):
    holding = {name: threading.Event() for name in "ab"}

    def take(name):
        def first(transaction):
            lock(transaction, name)
            holding[name].set()
            assert all(event.wait(30) for event in holding.values())

        return first

    async def together():
        servers = {"ab": Batcher(database), "ba": Batcher(database)}
        await asyncio.gather(
            *(batcher.write(storing(order + n, take(n))) for order, batcher in servers.items() for n in order)
        )

    run(together())
    assert stored(database) == {"aba", "abb", "bab", "baa"}
