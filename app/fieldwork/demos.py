"""The demo studies, each with a group of simulated people."""

from app.fieldwork.simulation import simulate
from app.store import studies
from app.store.database import Database, lock
from app.survey.study_templates import from_template, template_names

SIMULATED_PEOPLE = 100


def install_demos(database: Database) -> None:
    """Adds the demos that are not there yet."""
    for name in template_names():
        study = from_template(name)
        with database.write() as transaction:
            lock(transaction, f"study {study.slug}")
            if studies.latest(transaction, study.slug):
                continue
            version = studies.add_version(transaction, study)
        list(simulate(database, version, SIMULATED_PEOPLE, seed=1))
