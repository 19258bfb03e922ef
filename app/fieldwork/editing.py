"""Adding studies and new versions of them."""

from app.errors import InputError
from app.fieldwork.rounds import plan_rounds
from app.store import designs, studies
from app.store.database import Database, Transaction, lock
from app.store.studies import Version
from app.survey.study import Study
from app.survey.study_templates import template_design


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
        return add_version(transaction, study)


def add_version(transaction: Transaction, study: Study) -> Version:
    """With its rounds and, for a template's choice task, a design to start with."""
    version = studies.add_version(transaction, study)
    if not designs.of_study(transaction, version.study_id) and (design := template_design(study)):
        designs.add(transaction, version.study_id, "The template's own", design, {})
    plan_rounds(transaction, version)
    return version
