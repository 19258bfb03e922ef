"""Adding studies and new versions of them."""

from app.errors import InputError
from app.store import studies
from app.store.database import Database, lock
from app.store.studies import Version
from app.survey.study import Study


def find_study(database: Database, slug: str) -> Version:
    with database.read() as transaction:
        if version := studies.latest(transaction, slug):
            return version
        known = ", ".join(version.study.slug for version in studies.all_latest(transaction))
    raise InputError(f"there is no study '{slug}'" + (f"; there are {known}" if known else ""))


def publish(database: Database, study: Study, *, new: bool = False) -> Version:
    """People who have started stay on the version they began with."""
    with database.write() as transaction:
        lock(transaction, f"study {study.slug}")
        if previous := studies.latest(transaction, study.slug):
            if new:
                raise InputError(f"there is already a study at /s/{study.slug}; choose another name")
            if previous.study == study:
                return previous
            if previous.study.instrument.parameters != study.instrument.parameters:
                raise InputError("a study keeps its dimensions and levels; give this one a new slug")
        return studies.add_version(transaction, study)
