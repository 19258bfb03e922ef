"""Researchers' own files, kept as they were uploaded."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Row, delete, insert, select, update

from app.health.instrument import Instrument
from app.store import ledger
from app.store.database import Transaction
from app.store.schema import uploads
from app.tables.mapping.model import FileMapping
from app.tables.source import Source


class Upload(NamedTuple):
    id: int
    account_id: int
    name: str
    method: str
    columns: dict[str, str] | None
    """The file's column for each of the layout's, once they are matched."""
    created_at: datetime
    instrument: Instrument | None
    mapping: FileMapping | None = None
    """What the researcher has said about the file. Without one, it is read by `columns` alone."""

    @property
    def stem(self) -> str:
        return self.name.rpartition(".")[0] or self.name

    @property
    def study_id(self) -> None:
        return None


_SELECT = select(*(uploads.c[name] for name in Upload._fields))


def _upload(row: Row[*tuple[Any, ...]]) -> Upload:
    *plain, instrument, stored = row
    mapping = None if stored is None else FileMapping.model_validate(stored)
    return Upload._make([*plain, instrument and Instrument.model_validate(instrument), mapping])


def add(
    transaction: Transaction,
    account_id: int,
    source: Source,
    method: str,
    instrument: Instrument | None,
    mapping: FileMapping | None = None,
) -> int:
    described = instrument and instrument.model_dump(mode="json")
    row = insert(uploads).values(
        account_id=account_id,
        method=method,
        instrument=described,
        mapping=mapping and mapping.said(),
        **source._asdict(),
    )
    return int(transaction.execute(row.returning(uploads.c.id)).scalar_one())


def listed(transaction: Transaction) -> list[Upload]:
    """Newest first."""
    return [_upload(row) for row in transaction.execute(_SELECT.order_by(uploads.c.id.desc()))]


def by_id(transaction: Transaction, upload_id: int) -> Upload | None:
    row = transaction.execute(_SELECT.filter_by(id=upload_id)).first() if 0 < upload_id < 2**31 else None
    return _upload(row) if row else None


def content(transaction: Transaction, upload_id: int) -> bytes:
    return bytes(transaction.scalar(select(uploads.c.content).filter_by(id=upload_id)) or b"")


def match(transaction: Transaction, upload_id: int, columns: dict[str, str]) -> None:
    transaction.execute(update(uploads).filter_by(id=upload_id).values(columns=columns))


def save_mapping(transaction: Transaction, upload: Upload) -> None:
    """With the columns that follow from it."""
    said = None if upload.mapping is None else upload.mapping.said()
    transaction.execute(update(uploads).filter_by(id=upload.id).values(mapping=said, columns=upload.columns))


def remove(transaction: Transaction, upload_id: int) -> None:
    ledger.record(transaction, "upload", upload_id)
    transaction.execute(delete(uploads).filter_by(id=upload_id))
