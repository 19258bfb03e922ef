"""The running mean of a study's OPUF answers, which participants are shown beside their own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from app.analysis.sources.derived_rows import CODE, Derivation
from app.fieldwork.usable import passes_rules
from app.fieldwork.visits import context_of
from app.health.states import Floats, sum_terms
from app.health.value_set import ValueSet
from app.methods.opuf import scaled_disutilities, utility_range
from app.store import answers, derived, participants, studies
from app.store.database import Database, Transaction
from app.store.participants import Cohort, Participant
from app.store.studies import Version
from app.survey import flow
from app.survey.context import Context, Json
from app.survey.outcome import Status
from app.survey.study import Study
from app.survey.tasks.level_rating import LevelRating
from app.survey.tasks.position_of_dead import PositionOfDead
from app.survey.tasks.swing_weights import SwingWeights

# A mean of fewer could give away what one other person answered.
SMALLEST_GROUP = 10
# Each finished survey adds at most so many others to the totals that a worker has stored, or that this
# process holds, so its cost does not grow with the study.
_CATCH_UP = 100


@dataclass(frozen=True, eq=False)
class Profile:
    """One voice on the results page: a person, a group or a published set."""

    shares: Floats  # (D,) each dimension's share of the whole swing
    ratings: Floats  # (P,) 100 best, 0 worst
    coefficients: Floats  # (P,) NaN without a usable anchor

    @classmethod
    def of_person(cls, context: Context) -> Self:
        instrument = context.instrument
        weights = np.array(context.step(SwingWeights).weights(context), dtype=float)
        ratings = np.array(context.step(LevelRating).ratings(context), dtype=float)
        scaled = scaled_disutilities(instrument.level_counts, weights, ratings)
        anchor = context.step(PositionOfDead).record(context)
        at_dead = np.nan
        if "dead_state" in anchor:
            at_dead = sum_terms(
                instrument.level_counts, scaled, instrument.parse_state(anchor["dead_state"])
            )[0]
        span = utility_range(at_dead, anchor.get("worst_vas", np.nan), anchor.get("dead_vas", np.nan))
        return cls(weights / weights.sum(), ratings, -(span if np.isfinite(span) else np.nan) * scaled)

    @classmethod
    def of_value_set(cls, value_set: ValueSet) -> Self:
        counts = np.array(value_set.instrument.level_counts)
        # With terms, what a level costs depends on the rest of the state; these are its average costs.
        coefficients = value_set.additive_coefficients(differences_only=True)
        swings = coefficients[np.cumsum(counts - 1) - 1]
        ratings = 100 * (1 - coefficients / np.repeat(swings, counts - 1))
        return cls(swings / swings.sum(), ratings, coefficients)

    @property
    def anchored(self) -> bool:
        return not np.isnan(self.coefficients).any()


@dataclass(frozen=True)
class Group:
    """Running totals of the real participants who finished with a usable anchor, as in the group set."""

    stamp: tuple[int, int]
    last: Participant | None = None
    size: int = 0
    totals: tuple[Floats, ...] = ()
    complete: bool = False
    """Whether it held everyone when it was last added to."""

    @property
    def profile(self) -> Profile | None:
        return Profile(*(total / self.size for total in self.totals)) if self.size >= SMALLEST_GROUP else None


_groups: WeakKeyDictionary[Database, dict[int, Group]] = WeakKeyDictionary()


def got_opuf(context: Context) -> bool:
    return any(isinstance(step, PositionOfDead) for step in flow.steps_for(context))


def _counted(person: Participant, context: Context, latest: Study) -> tuple[Floats, ...]:
    """What they add to the group's totals; nothing if they are not in the group."""
    if person.exclusion or not got_opuf(context) or not passes_rules(latest, context):
        return ()
    own = Profile.of_person(context)
    return (own.shares, own.ratings, own.coefficients) if own.anchored else ()


def _summed(entries: Iterable[Sequence[Floats]]) -> tuple[Floats, ...]:
    return tuple(np.sum(part, axis=0) for part in zip(*filter(None, entries), strict=True))


def group_totals(database: Database, latest: Version) -> Json | None:
    """Of everyone, for a worker to store. None if there is no group to show."""

    def derive(person: Participant, _version: Version, context: Context) -> tuple[object, None]:
        added = [part.tolist() for part in _counted(person, context, latest.study)]
        return [person.updated_at.isoformat(timespec="microseconds"), person.id, added], None

    with database.read() as transaction:
        versions = studies.answered_versions(transaction, latest.study_id, simulated=False)
        if not any(one.study.ending.results and one.study.has(PositionOfDead) for one in (*versions, latest)):
            return None
        ids = participants.ids(transaction, Cohort(latest.study_id), (Status.COMPLETE,))
    last, size = ("", 0), 0
    totals: tuple[Floats, ...] = ()
    for batch in Derivation(database, "group", [latest], derive).batches(ids, "person"):
        last = max([last, *((finished_at, number) for finished_at, number, _ in batch.person)])
        usable = [added for _, _, added in batch.person if added]
        size, totals = size + len(usable), _summed([totals, *usable])
    return {"last": last[1], "size": size, "totals": [part.tolist() for part in totals]} if size else None


def _stored_group(transaction: Transaction, study_id: int, stamp: tuple[int, int]) -> Group:
    stored = (derived.totals(transaction, study_id, CODE) or {}).get("group")
    if not stored:
        return Group(stamp)
    last = participants.by_id(transaction, study_id, stored["last"])
    return Group(stamp, last, stored["size"], tuple(map(np.array, stored["totals"])))


def current_group(database: Database, study_id: int) -> Group:
    cache = _groups.setdefault(database, {})
    with database.read() as transaction:
        facts = studies.facts(transaction, study_id)
        latest = studies.version(transaction, facts.latest_id).study
        stamp = (facts.latest_id, facts.revision)
        group = cache[study_id] if study_id in cache and cache[study_id].stamp == stamp else Group(stamp)
        if not group.complete:
            group = max(group, _stored_group(transaction, study_id, stamp), key=lambda one: one.size)
        newcomers = participants.completed_since(transaction, Cohort(study_id), group.last, _CATCH_UP)
        standing = answers.standing_of(transaction, [one.id for one in newcomers])
        contexts = [(one, context_of(transaction, one, standing[one.id])) for one in newcomers]
    usable = list(filter(None, (_counted(one, context, latest) for one, context in contexts)))
    cache[study_id] = Group(
        stamp,
        newcomers[-1] if newcomers else group.last,
        group.size + len(usable),
        _summed([*usable, group.totals]),
        complete=len(newcomers) < _CATCH_UP,
    )
    return cache[study_id]
