"""Keys that all servers of an installation share. They are made on first use, so there is no default."""

from secrets import token_hex

from sqlalchemy import insert, select

from app.store.database import Database, lock
from app.store.schema import secrets


def secret(database: Database, name: str) -> bytes:
    with database.write() as transaction:
        lock(transaction, "secrets")
        value = transaction.scalar(select(secrets.c.value).where(secrets.c.name == name))
        if value is None:
            value = token_hex(32)
            transaction.execute(insert(secrets).values(name=name, value=value))
    return bytes.fromhex(value)
