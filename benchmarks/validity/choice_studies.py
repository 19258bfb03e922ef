"""Simulated studies of pairs and split triplets, with the population's true value set."""

from dataclasses import dataclass

import numpy as np

from app.health.instrument import Instrument, state_code
from app.health.states import Floats, dominance, dummies
from app.health.value_set import ValueSet
from app.methods.discounting import npv
from app.tables.table import Table

THREE_LEVELS = Instrument.from_structure(dict.fromkeys(("MO", "SC", "UA", "PD", "AD"), 3))
_BLOCKS = 10
_WORST_LOSS = 1.2  # so the first class values the worst state at −0.2
_FULL_HEALTH = 1.0  # logits for a year in full health
_PAIR_SCALE = 6.0  # logits from full health to dead, in pairs without durations


@dataclass(frozen=True, eq=False)
class ChoiceStudy:
    table: Table
    instrument: Instrument
    truth: ValueSet
    """From the mean coefficients of the population's attentive people; latent for pairs."""
    class_sets: tuple[ValueSet, ValueSet]
    member: np.ndarray
    """(people,) each person's class, 0 or 1."""
    random: np.ndarray
    """(people,) true for those who answer at random."""


def _class_means(instrument: Instrument, triplets: bool) -> Floats:
    """(2, K). The second class ranks the dimensions in reverse, and minds ill health less."""
    importance = np.linspace(1.6, 0.4, len(instrument.dimensions))
    means = []
    for shares, loss in ((importance, _WORST_LOSS), (importance[::-1], 0.6 * _WORST_LOSS)):
        steps = [
            share / shares.sum() * np.arange(1, count) / (count - 1)
            for share, count in zip(shares, instrument.level_counts, strict=True)
        ]
        levels = -loss * np.concatenate(steps)
        means.append(_FULL_HEALTH * np.r_[1, levels] if triplets else _PAIR_SCALE * levels)
    return np.array(means)


def _design(instrument: Instrument, size: int) -> tuple[np.ndarray, np.ndarray, Floats]:
    """The same in every study: pairs of states of which neither dominates, and (size, 2) durations."""
    rng, counts = np.random.default_rng(17), np.array(instrument.level_counts)
    a, b = rng.integers(1, counts + 1, (2, 20 * size, len(counts)))
    keep = np.flatnonzero(~dominance(a, b))[:size]
    years = rng.choice([2.0, 5.0, 10.0, 15.0], size)
    return a[keep], b[keep], np.column_stack([years, years * rng.choice([0.1, 0.2, 0.4, 0.6, 0.8], size)])


def choice_study(
    seed: int,
    kind: str = "triplets",
    *,
    people: int = 400,
    tasks: int = 12,
    rate: float = 0.0,
    spread: float = 0.0,
    second_class: float = 0.0,
    sampled_second_class: float | None = None,
    second_scale: float | None = None,
    random_share: float = 0.0,
    side_habit: float = 0.0,
    fixed_sides: bool = False,
    arms: bool = False,
    instrument: Instrument = THREE_LEVELS,
) -> ChoiceStudy:
    """`kind` is pairs or triplets. With the defaults, the pooled logit is the true model.

    `spread` is the SD of each personal coefficient, relative to its mean. `second_class` is that class's
    share of the population, and `sampled_second_class` its share of an unbalanced sample. With
    `second_scale`, the second class is the first times that number. The column `group` (first, second)
    holds the class; with `arms`, so does `arm`. `side_habit` is in logits towards the left.
    """
    rng, triplets = np.random.default_rng(seed), kind == "triplets"
    means = _class_means(instrument, triplets)
    if second_scale is not None:
        means[1] = second_scale * means[0]
    sampled = second_class if sampled_second_class is None else sampled_second_class
    member = (rng.random(people) < sampled).astype(int)
    random = rng.random(people) < random_share
    noise = 0.6 * rng.standard_normal((people, 1)) + 0.8 * rng.standard_normal((people, means.shape[1]))
    if triplets:  # what is shared by the levels moves them against full health
        noise[:, 0] = rng.standard_normal(people)
    person = np.arange(people).repeat(tasks)
    beta = (means[member] * (1 + spread * noise))[person]  # (n, K)

    a, b, years = _design(instrument, _BLOCKS * tasks)
    row = person % _BLOCKS * tasks + np.tile(np.arange(tasks), people)
    loss_a, loss_b = (
        (dummies(instrument.level_counts, states)[row] * beta[:, int(triplets) :]).sum(axis=1)
        for states in (a, b)
    )
    advantage = (loss_a - loss_b)[:, None]  # (n, choices in a task)
    if triplets:
        long, short = npv(years, rate)[row].T
        advantage = np.column_stack([advantage[:, 0] * long, loss_b * long + beta[:, 0] * (long - short)])
    first_left = (rng.random(advantage.shape) < 0.5) | fixed_sides
    advantage = advantage * ~random[person, None] + side_habit * np.where(first_left, 1, -1)
    first = advantage + rng.logistic(size=advantage.shape) > 0

    columns = {
        "respondent": np.char.add("p", np.arange(people).astype(str))[person],
        "state_a": np.array([*map(state_code, a)])[row],
        "state_b": np.array([*map(state_code, b)])[row],
        "choice_ab" if triplets else "choice": np.where(first[:, 0], "A", "B"),
        "side_a": np.where(first_left[:, 0], "left", "right"),
        "group": np.array(["first", "second"])[member[person]],
    }
    if triplets:
        columns["years"], columns["years_c"] = years.round(6).astype(str)[row].T
        columns["choice_bc"] = np.where(first[:, 1], "B", "C")
        columns["side_c"] = np.where(first_left[:, 1], "right", "left")
    if arms:
        columns["arm"] = columns["group"]
    cells = {name: column.tolist() for name, column in columns.items()}

    def value_set(mean: Floats) -> ValueSet:
        return ValueSet(instrument, mean[1:] / mean[0] if triplets else mean, anchored=triplets)

    return ChoiceStudy(
        table=Table("simulated", cells, range(2, len(person) + 2), "."),
        instrument=instrument,
        truth=value_set(np.array([1 - second_class, second_class]) @ means),
        class_sets=(value_set(means[0]), value_set(means[1])),
        member=member,
        random=random,
    )
