"""What a participant is shown of their own OPUF results, beside the group's and a published set."""

from dataclasses import dataclass

import numpy as np

from app.analysis.sources.opuf_group import SMALLEST_GROUP as SMALLEST_GROUP
from app.analysis.sources.opuf_group import Profile, current_group, got_opuf
from app.fieldwork.visits import Visit
from app.health.instrument import Instrument, State
from app.health.library import published_value_set
from app.health.states import example_states, level_table
from app.health.value_set import ValueSet
from app.store.database import Database
from app.survey.tasks.dimension_ranking import DimensionRanking
from app.survey.tasks.level_rating import LevelRating


@dataclass(frozen=True)
class Feedback:
    """Lists of numbers have an entry per voice: the person, then the group and the reference, if shown."""

    group_size: int
    """0 while the group is too small to show."""
    reference: ValueSet | None
    importance: list[tuple[str, list[float]]]
    """Dimension names in the person's ranking, with shares in per cent."""
    ratings: list[tuple[str, list[float]]]
    states: list[tuple[State, list[float]]]
    """Empty if the person has no usable anchor."""


def feedback(database: Database, visit: Visit) -> Feedback | None:
    """None for someone who did not get the OPUF steps."""
    context = visit.context
    study = visit.version.study
    instrument = context.instrument
    if not got_opuf(context):
        return None
    group = current_group(database, visit.version.study_id)
    reference = published_value_set(study.ending.reference_set) if study.ending.reference_set else None
    voices = [Profile.of_person(context)]
    if group.profile:
        voices.append(group.profile)
    value_sets = [ValueSet(instrument, voice.coefficients) for voice in voices]
    if reference:
        voices.append(Profile.of_value_set(reference))
        value_sets.append(reference)

    shares = dict(
        zip(instrument.dimension_ids, np.array([100 * v.shares for v in voices]).T.tolist(), strict=True)
    )
    order = context.step(DimensionRanking).order(context)
    states = example_states(instrument.level_counts) if voices[0].anchored else []
    return Feedback(
        group_size=group.size if group.profile else 0,
        reference=reference,
        importance=[(instrument.dimension(d).name, shares[d]) for d in order],
        ratings=_ratings(instrument, context.step(LevelRating).shared(instrument), voices),
        states=[(s, [one.value(s) for one in value_sets]) for s in states],
    )


def _ratings(instrument: Instrument, shared: bool, voices: list[Profile]) -> list[tuple[str, list[float]]]:
    table = level_table(
        instrument.level_counts, np.array([voice.ratings for voice in voices])
    )  # (voice, D, level)
    if shared:
        middle = enumerate(instrument.level_names[1:-1], start=2)
        return [(name, table[:, :, level].mean(axis=1).tolist()) for level, name in middle]
    return [
        (label, table[:, d, level].tolist())
        for d, dimension in enumerate(instrument.dimensions)
        for level, label in enumerate(dimension.levels[1:-1], start=2)
    ]
