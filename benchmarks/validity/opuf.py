"""OPUF on simulated people who answer its tasks. A study samples a population whose true sets are known."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from app.analysis.models.opuf.views import OpufOptions, opuf_result
from app.health.instrument import Instrument, state_code
from app.health.states import Floats, sum_terms
from app.health.value_set import ValueSet
from app.methods.opuf import scaled_disutilities
from app.methods.opuf_search import BISECTIONS, Interval, ValueInterval, rank_states, validation_pair
from app.survey.person import Person, draw_person
from app.tables.table import Table
from benchmarks.validity.scenario import Scenario, Study, middle_and_worst

INSTRUMENT = Instrument.from_structure(dict.fromkeys("ABCDE", 5))
COUNTS = INSTRUMENT.level_counts
PEOPLE, POPULATION = 300, 2000
HEADER = (
    *(f"weight_{dimension}" for dimension in INSTRUMENT.dimension_ids),
    *(f"rating_{level}" for level in (2, 3, 4)),
    *("dead_state", "worst_vas"),
    *(f"validation_{number}_hit" for number in (1, 2, 3)),
)


def answers(
    person: Person, by_value: bool = True, at_random: bool = False, slips: bool = False
) -> list[object]:
    """The row that the pages would record. Only with `slips` do choices against dead have error too."""
    rng = person.rng

    def point(exact: float) -> int:
        return int(rng.integers(101)) if at_random else person.point(exact)

    def prefers(first: float, second: float) -> bool:
        return rng.random() < 0.5 if at_random else person.prefers(first, second)

    def above_dead(value: float) -> bool:
        return prefers(value, 0) if slips or at_random else value >= 0

    weights = [point(weight) for weight in person.weights]
    weights[int(np.argmax(weights if at_random else person.weights))] = 100
    ratings = [point(rating) for rating in person.ratings[0]]
    seed = int(rng.integers(2**31))
    ranking = rank_states(COUNTS, tuple(scaled_disutilities(COUNTS, weights, [*ratings, 0] * 5)), seed)
    pairs = (validation_pair(ranking, index, seed) for index in range(3))
    hits = [int(prefers(person.value(one.a), person.value(one.b)) == (one.advantage > 0)) for one in pairs]
    worst = 1 - person.utility_range
    if above_dead(worst):
        return [*weights, *ratings, "", point(100 * worst), *hits]
    ends = (0, len(ranking) - 1)
    interval = ValueInterval(*ends, ranking.disutilities) if by_value else Interval(*ends)
    for _ in range(BISECTIONS):
        if interval.divisible:
            interval = interval.narrowed(above_dead(person.value(ranking.state(interval.midpoint))))
    return [*weights, *ratings, state_code(ranking.state(interval.midpoint)), "", *hits]


def ordinary(person: Person) -> Person:
    return person


def varied(person: Person) -> Person:
    importance = person.rng.lognormal(sigma=0.9, size=len(COUNTS))
    weights = tuple(round(100 * share) for share in importance / importance.max())
    return replace(person, weights=weights, utility_range=person.rng.uniform(0.2, 2))


def just_below_dead(person: Person) -> Person:
    return replace(person, utility_range=person.rng.uniform(1.01, 1.10), noise=0)


@dataclass(frozen=True, eq=False)
class Population:
    rows: list[list[object]]
    coefficients: Floats  # (POPULATION, P), the true ones

    @property
    def severe(self) -> np.ndarray:
        return sum_terms(COUNTS, self.coefficients, INSTRUMENT.worst)[:, 0] < -1.1


@cache
def population(kind: Callable[[Person], Person], by_value: bool, at_random: bool, slips: bool) -> Population:
    rng = np.random.default_rng(0)
    people = [kind(draw_person(INSTRUMENT, rng, noise=1)) for _ in range(POPULATION)]
    return Population(
        [answers(person, by_value, at_random, slips) for person in people],
        np.array([person.value_set.coefficients for person in people]),
    )


def study(
    seed: int,
    kind: Callable[[Person], Person] = ordinary,
    *,
    by_value: bool = True,
    slips: bool = False,
    extreme: float = 0,
    at_random: float = 0,
    unbalanced: bool = False,
    raked: bool = False,
    aggregate: str = "mean",
    own_target: bool = False,
) -> Study:
    """`extreme` and `at_random` are shares of people.

    Under a median, the truth is the median of people's values or, with `own_target`, the rescaled median of
    the population's true sets.
    """
    rng, whole = np.random.default_rng(seed), population(kind, by_value, False, slips)
    severe = whole.severe
    chances = np.where(severe & unbalanced, 3.0, 1.0)
    rows = []
    for number, who in enumerate(rng.choice(POPULATION, PEOPLE, p=chances / chances.sum())):
        source = population(kind, by_value, True, slips) if rng.random() < at_random else whole
        row = dict(zip(HEADER, source.rows[who], strict=True))
        if rng.random() < extreme:  # prefers dead to even mild states, by a slip
            row |= {"dead_state": "22222", "worst_vas": ""}
        rows.append([number, "severe" if severe[who] else "mild", *row.values()])
    targets = f"group: severe={severe.sum()}, mild={(~severe).sum()}" if raked else None
    options = OpufOptions(aggregate=aggregate, targets=targets, resamples=400, seed=seed)
    result = opuf_result(Table.of_rows("study", ("respondent", "group", *HEADER), rows), INSTRUMENT, options)
    figures = middle_and_worst(ValueSet(INSTRUMENT, whole.coefficients.mean(axis=0)), result.value_set)
    if own_target:
        shape = np.median(whole.coefficients, axis=0)
        anchor = np.median(sum_terms(COUNTS, whole.coefficients, INSTRUMENT.worst))
        truth = ValueSet(INSTRUMENT, shape * anchor / sum_terms(COUNTS, shape, INSTRUMENT.worst))
        figures = middle_and_worst(truth, result.value_set)
    elif aggregate != "mean":
        medians = 1 + np.median(sum_terms(COUNTS, whole.coefficients, [(3,) * 5, (5,) * 5]), axis=0)
        figures = {
            name: replace(figure, truth=float(median))
            for (name, figure), median in zip(figures.items(), medians, strict=True)
        }
    return Study(result, figures)


def scenario(method: str, data: str, settings: dict, **expected) -> Scenario:
    return Scenario(method=f"OPUF, {method}", data=data, run=lambda seed: study(seed, **settings), **expected)


NEAR_DEAD = "Worst states just below dead"
SCENARIOS = [
    scenario("mean", "Attentive, with error on the scales", {}, clean=True),
    scenario("mean", "Very varied weights and anchors", {"kind": varied}),
    scenario("mean", "Error in the choices against dead", {"slips": True}, assumption="equal dead exactly"),
    scenario("mean", "5% slip to an extreme anchor", {"extreme": 0.05}, topics=["extreme-people"]),
    scenario(
        "mean",
        "20% answer at random",
        {"at_random": 0.2},
        topics=["ratings-out-of-order", "validation-near-chance"],
    ),
    scenario("mean", "All answer at random", {"at_random": 1}, topics=["validation-near-chance"]),
    scenario("median", "Attentive, with error on the scales", {"aggregate": "median"}, topics=["median-set"]),
    scenario(
        "median",
        "Very varied weights and anchors",
        {"kind": varied, "aggregate": "median"},
        topics=["median-set"],
    ),
    scenario(
        "rescaled median",
        "Attentive, with error on the scales",
        {"aggregate": "rescaled_median", "own_target": True},
        clean=True,
    ),
    scenario(
        "rescaled median",
        "The same, against the median of people's values",
        {"aggregate": "rescaled_median"},
        assumption="only at the worst state",
    ),
    scenario(
        "rescaled median", "Very varied weights and anchors", {"kind": varied, "aggregate": "rescaled_median"}
    ),
    scenario(
        "search by number", NEAR_DEAD, {"kind": just_below_dead, "by_value": False}, topics=["coarse-search"]
    ),
    scenario(
        "search by number",
        "Attentive, with error on the scales",
        {"by_value": False},
        topics=["coarse-search"],
        assumption="equal dead exactly",
    ),
    scenario("search by value", NEAR_DEAD, {"kind": just_below_dead}, assumption="equal dead exactly"),
    scenario("mean", "Unbalanced sample", {"unbalanced": True}, assumption="represent the population"),
    scenario("raked mean", "Unbalanced sample", {"unbalanced": True, "raked": True}),
]
