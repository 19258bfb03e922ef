"""Where a study's design can take its priors from, besides a file."""

from app.errors import InputError
from app.health.library import published_names, published_value_set
from app.methods.design import Priors
from app.store.database import Database
from app.store.studies import Version


def prior_choices(database: Database, version: Version) -> dict[str, str]:
    parameters = version.study.instrument.parameters
    published = {name: published_value_set(name) for name in published_names()}
    return {"neutral": "even steps, down to −0.5"} | {
        name: f"{found.name} ({found.instrument.name})"
        for name, found in published.items()
        if found.instrument.parameters == parameters
    }


def priors_from(database: Database, version: Version, choice: str, timed: bool) -> tuple[str, Priors]:
    """The priors, after a few words on where they come from."""
    if (label := prior_choices(database, version).get(choice)) is None:
        raise InputError("choose where the priors come from")
    if choice == "neutral":
        return label, Priors.neutral(version.study.instrument, timed)
    return label, Priors.from_value_set(published_value_set(choice), timed)
