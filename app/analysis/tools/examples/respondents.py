"""Simulated answers to valuation tasks, from people whose true values are a published set's."""

import numpy as np

from app.analysis.tools.examples.columns import (
    CS_BASE_TRUTH,
    DISCOUNT_RATE,
    EQ_5D_5L_TRUTH,
    Columns,
    codes,
    random_states,
)
from app.health.instrument import state_code
from app.health.library import published_value_set
from app.health.states import Floats, States
from app.methods.discounting import npv

TASKS = 12
_RANKING_NOISE = 0.06  # the scale of the Gumbel errors, in QALYs
_DROP_DOWN_NOISE = 0.006
_FIRST_CLASS_SHARE = 0.6
_CLASS_IMPORTANCE = ((1.6, 1.6, 1.6, 0.5, 0.5), (0.5, 0.5, 0.5, 1.6, 1.6))  # factors on each dimension


def characteristics(rng: np.random.Generator, people: int, rows_each: int) -> Columns:
    return {
        "respondent": np.arange(1, people + 1).repeat(rows_each),
        "sex": rng.choice(["female", "male"], people).repeat(rows_each),
        "age": rng.integers(18, 86, people).repeat(rows_each),
    }


def _choose(rng: np.random.Generator, advantage: Floats, first: str, second: str) -> list[str]:
    return [first if won else second for won in advantage + rng.logistic(size=len(advantage)) > 0]


def opuf(rng: np.random.Generator, people: int) -> Columns:
    truth = published_value_set(EQ_5D_5L_TRUTH)
    losses = -truth.coefficients.reshape(5, 4)  # (dimensions, levels from 2)
    weights = losses[:, -1] * rng.lognormal(0, 0.25, (people, 5))
    weights = (100 * weights / weights.max(axis=1, keepdims=True)).round().astype(int)
    typical = 100 * (1 - losses[:, :-1] / losses[:, -1:]).mean(axis=0)
    ratings = -np.sort(-rng.normal(typical, 7, (people, 3)).clip(1, 99).round().astype(int))
    worst = rng.normal(truth.worst, 0.35, people).clip(-1.5, 0.9)
    # The worst state is rated between dead and full health, or dead between the worst state and full health.
    rating = (100 * np.where(worst >= 0, worst, -worst / (1 - worst))).round()
    columns = characteristics(rng, people, 1)
    columns |= {f"weight_{name}": weights[:, n] for n, name in enumerate(truth.instrument.dimension_ids)}
    columns |= {f"rating_{n + 2}": ratings[:, n] for n in range(3)}
    columns["worst_vas"] = np.where(worst >= 0, rating, np.nan)
    columns["dead_vas"] = np.where(worst < 0, rating, np.nan)
    return columns


def _two_states(rng: np.random.Generator, people: int) -> tuple[Columns, Floats, Floats]:
    """Also the (people × TASKS,) values of A and B. People differ in how bad they find all problems."""
    truth = published_value_set(EQ_5D_5L_TRUTH)
    a = random_states(rng, truth.instrument, people * TASKS)
    b = random_states(rng, truth.instrument, people * TASKS)
    same = (a == b).all(axis=1)
    b[same, 0] = a[same, 0] % 5 + 1
    severity = rng.normal(1, 0.1, people).repeat(TASKS)
    value_a, value_b = (1 - severity * (1 - truth.values(states)) for states in (a, b))
    columns = characteristics(rng, people, TASKS)
    columns |= {"task": np.tile(np.arange(1, TASKS + 1), people), "state_a": codes(a), "state_b": codes(b)}
    return columns, value_a, value_b


def pairs(rng: np.random.Generator, people: int) -> Columns:
    columns, value_a, value_b = _two_states(rng, people)
    return columns | {"choice": _choose(rng, 6 * (value_a - value_b), "A", "B")}


def pairs_in_classes(rng: np.random.Generator, people: int) -> Columns:
    """Three in five mind the first three dimensions most, and the others the last two."""
    truth = published_value_set(EQ_5D_5L_TRUTH)
    columns, _, _ = _two_states(rng, people)
    a, b = (np.array([[*map(int, code)] for code in np.asarray(columns[n])]) for n in ("state_a", "state_b"))
    by_level = np.column_stack([np.zeros(5), truth.coefficients.reshape(5, 4)])  # (dimensions, levels)
    gains = by_level[np.arange(5), a - 1] - by_level[np.arange(5), b - 1]  # (choices, dimensions)
    in_first = (rng.random(people) < _FIRST_CLASS_SHARE).repeat(TASKS)
    importance = np.where(in_first[:, None], *_CLASS_IMPORTANCE)
    return columns | {"choice": _choose(rng, 6 * (importance * gains).sum(axis=1), "A", "B")}


def timed_pairs(rng: np.random.Generator, people: int) -> Columns:
    columns, value_a, value_b = _two_states(rng, people)
    years_a, years_b = rng.choice([1, 3, 6, 10, 15], (2, len(value_a)))
    advantage = value_a * npv(years_a, DISCOUNT_RATE) - value_b * npv(years_b, DISCOUNT_RATE)
    return columns | {
        "years_a": years_a,
        "years_b": years_b,
        "choice": _choose(rng, 1.5 * advantage, "A", "B"),
    }


def triplets(rng: np.random.Generator, people: int) -> Columns:
    columns, value_a, value_b = _two_states(rng, people)
    years = rng.choice([2, 4, 8, 12, 16], len(value_a))
    years_c = years * rng.choice([0.125, 0.25, 0.5, 0.75], len(years))
    worth_a, worth_b = value_a * npv(years, DISCOUNT_RATE), value_b * npv(years, DISCOUNT_RATE)
    return columns | {
        "years": years,
        "years_c": years_c,
        "choice_ab": _choose(rng, 1.5 * (worth_a - worth_b), "A", "B"),
        "choice_bc": _choose(rng, 1.5 * (worth_b - npv(years_c, DISCOUNT_RATE)), "B", "C"),
    }


def _severe_states(rng: np.random.Generator, count: int) -> States:
    """(count, 12) CS-Base states, of which enough are worse than dead to place it."""
    severity = rng.uniform(0.45, 0.97, (count, 1))
    return (1 + rng.binomial(3, severity, (count, 12))).astype(np.int8)


def ranks(rng: np.random.Generator, people: int) -> Columns:
    truth = published_value_set(CS_BASE_TRUTH)
    # Everyone draws from the same states, so that each is set against dead often.
    pool = np.unique(_severe_states(rng, 150), axis=0)
    tasks = people * TASKS
    first = rng.integers(len(pool), size=tasks)
    second = (first + rng.integers(1, len(pool), tasks)) % len(pool)
    shown = np.column_stack([first, second, np.full(tasks, len(pool))])  # (tasks, 3), with dead last
    worth = np.r_[truth.values(pool), 0][shown] + rng.gumbel(scale=_RANKING_NOISE, size=shown.shape)
    return characteristics(rng, people, 3 * TASKS) | {
        "task": np.tile(np.arange(1, TASKS + 1).repeat(3), people),
        "state": np.array([*codes(pool), "dead"])[shown].ravel(),
        "rank": 1 + (-worth).argsort().argsort().ravel(),
    }


def drop_down(rng: np.random.Generator, people: int) -> Columns:
    """Each patient improves, one after another, the five dimensions whose next step matters most to them."""
    truth = published_value_set(CS_BASE_TRUTH)
    rows = []
    for respondent, own in enumerate(np.minimum(rng.geometric(0.55, (people, 12)), 4), start=1):
        improved = (own - np.eye(12, dtype=int))[own > 1]
        gains = [truth.value(tuple(state)) + rng.gumbel(scale=_DROP_DOWN_NOISE) for state in improved]
        ranked = [*improved[np.argsort(gains)[::-1][:5]], own]
        rows += [(respondent, 0, state_code(state), rank) for rank, state in enumerate(ranked, start=1)]
    return dict(zip(("respondent", "task", "state", "rank"), zip(*rows, strict=True), strict=True))


def dead_counts(rng: np.random.Generator, people: int) -> Columns:
    states = np.unique(_severe_states(rng, 200), axis=0)
    values = published_value_set(CS_BASE_TRUTH).values(states)
    shown = max(1, 2 * TASKS * people // len(states))
    return {
        "state": codes(states),
        "shown": np.full(len(states), shown),
        "worse_than_dead": rng.binomial(shown, 1 / (1 + np.exp(values / _RANKING_NOISE))),
    }
