"""The demo studies, each with a group of simulated people."""

from collections.abc import Iterable

from app.fieldwork.editing import add_version
from app.fieldwork.simulation import simulate
from app.store import audit, studies
from app.store.database import Database, lock
from app.survey.study_templates import demo_slugs, from_template

SIMULATED_PEOPLE = 100
_HALVED = ("tto-demo",)
"""A time trade-off has some ninety pages, and a hundred people would double the time of the first start."""


def install_demos(database: Database, slugs: Iterable[str] | None = None) -> None:
    """Adds the demos that are not there yet. One that was deleted comes back only if `slugs` names it."""
    for slug in slugs or demo_slugs():
        study = from_template(slug.removesuffix("-demo"))
        # People who try a demo click quickly, and should still find their answers in its results.
        lenient = [rule.model_dump() | {"action": "note"} for rule in study.quality]
        study = from_template(slug.removesuffix("-demo"), quality=lenient)
        with database.write() as transaction:
            lock(transaction, f"study {study.slug}")
            if studies.latest(transaction, study.slug):
                continue
            if not slugs and audit.latest(transaction, 1, action="delete", subject=study.slug):
                continue
            version = add_version(transaction, study)
            studies.change(transaction, version.study_id, state="live")
        people = SIMULATED_PEOPLE // 2 if slug in _HALVED else SIMULATED_PEOPLE
        list(simulate(database, version, people, seed=1))
