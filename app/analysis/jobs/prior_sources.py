"""Where a study's design can take its priors from, besides a file."""

from collections.abc import Container

from app.analysis.jobs.stored_fits import fit_result, stored_posterior
from app.analysis.jobs.updating import posterior_priors
from app.analysis.sample.arms import POOLED_ARMS
from app.errors import InputError
from app.health.library import published_for, published_value_set
from app.health.value_set import ValueSet
from app.methods.design import Priors
from app.store import jobs, saved_sets
from app.store.database import Database
from app.store.studies import Version

NEUTRAL = "even steps, down to −0.5"
_MIXED_LOGITS = ("mixed", "next_round")
"""The kinds of job that fit one."""


def prior_choices(
    database: Database, version: Version, set_ids: Container[int] | None = None
) -> dict[str, str]:
    """`set_ids` limits the saved value sets to those that the asker may see."""
    instrument = version.study.instrument
    with database.read() as transaction:
        fits = {
            f"fit:{job.id}": f"fit {job.id}, {job.title}"
            for job in jobs.fitted(transaction, study_id=version.study_id)
            if job.kind in _MIXED_LOGITS
        }
        saved = {
            f"saved:{one.id}": one.name
            for one in saved_sets.listed(transaction)
            if (set_ids is None or one.id in set_ids)
            and saved_sets.value_set(transaction, one.id).instrument.same_as(instrument)
        }
    return (
        {"neutral": NEUTRAL}
        | fits
        | saved
        | {
            name: f"{found.name} ({found.instrument.name})"
            for name, found in published_for(instrument).items()
        }
    )


def _with_pooling(label: str, value_set: ValueSet) -> str:
    pooled = any(notice.topic == POOLED_ARMS.key for notice in value_set.notices)
    return f"{label}, which pools several arms" if pooled else label


def priors_from(
    database: Database, version: Version, choice: str, timed: bool, set_ids: Container[int] | None = None
) -> tuple[str, Priors]:
    """The priors, after a few words on where they come from."""
    if (label := prior_choices(database, version, set_ids).get(choice)) is None:
        raise InputError("choose where the priors come from")
    if choice == "neutral":
        return label, Priors.neutral(version.study.instrument, timed)
    kind, _, number = choice.partition(":")
    with database.read() as transaction:
        if kind == "saved":
            saved = saved_sets.value_set(transaction, int(number))
            return _with_pooling(label, saved), Priors.from_value_set(saved, timed)
        job = jobs.by_id(transaction, int(number)) if kind == "fit" else None
    if job:
        result = fit_result(database, job)
        if result.caveat:
            raise InputError(f"{label} cannot give priors. {result.caveat}")
        assert result.value_set is not None
        label = _with_pooling(label, result.value_set)
        if not result.value_set.anchored:  # a fit of plain pairs has no full health and no rate
            return label, Priors.from_value_set(result.value_set, timed)
        return label, posterior_priors(stored_posterior(database, job)[1])
    return label, Priors.from_value_set(published_value_set(choice), timed)
