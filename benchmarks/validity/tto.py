"""Time trade-off: the models of values, the hybrid with pairs, and pairs anchored on ten states."""

from functools import partial

import numpy as np

from app.analysis.methods import METHODS
from app.analysis.report.result import Result
from app.health.instrument import state_code
from app.health.states import all_states, sum_terms
from app.health.value_set import ValueSet
from app.tables.table import Table
from benchmarks.validity.choice_studies import THREE_LEVELS, ChoiceStudy, choice_study
from benchmarks.validity.scenario import Scenario, Study, middle_and_worst

PEOPLE, STATES = 300, 10


def _design(blocks: int, mild: bool) -> np.ndarray:
    """(blocks, 10, D), the same in every study. Without mild states, hardly any value reaches 1."""
    pool = all_states(THREE_LEVELS.level_counts)[1:-1]
    pool = np.random.default_rng(18).permutation(pool[pool.sum(axis=1) >= 9])
    design = pool[: blocks * STATES].reshape(blocks, STATES, -1)
    design[:, 0] = THREE_LEVELS.worst
    if mild:
        design[:, 1] = 1 + np.eye(5, dtype=int)[np.arange(blocks) % 5]
    return design


def values_of(
    people: ChoiceStudy,
    seed: int,
    *,
    worst: float = -0.2,
    sigma: float = 0.15,
    growth: float = 0.0,
    spread: float = 0.0,
    power: float = 1.0,
    blocks: int = 10,
    mild: bool = False,
) -> tuple[Table, ValueSet]:
    """Also the population's true set. The noise is `sigma` + `growth` × disutility.

    `spread` is the SD of a person's disutilities relative to their mean. A `power` below 1 bends them, so
    that they are no longer proportional to the latent values.
    """
    rng, person = np.random.default_rng([seed, 18]), np.arange(PEOPLE).repeat(STATES)
    states = _design(blocks, mild)[np.arange(PEOPLE) % blocks].reshape(len(person), -1)
    factor = (1 - worst) / (1 - people.class_sets[0].worst)
    by_class = [
        -factor * sum_terms(THREE_LEVELS.level_counts, one.coefficients, states) for one in people.class_sets
    ]
    mu = (1 - worst) * (np.choose(people.member[person], by_class) / (1 - worst)) ** power
    mu *= 1 + spread * rng.standard_normal(PEOPLE)[person]
    value = rng.normal(1 - mu, sigma + growth * np.abs(mu))
    value = np.where(people.random[person], rng.uniform(-1, 1, len(person)), value)
    columns = {
        "respondent": [f"p{one}" for one in person],
        "state": [*map(state_code, states.tolist())],
        "value": ((20 * value).round().clip(-20, 20) / 20).astype(str).tolist(),
        "group": np.array(["first", "second"])[people.member[person]].tolist(),
    }
    truth = ValueSet(THREE_LEVELS, factor * people.truth.coefficients)
    return Table("simulated", columns, range(2, len(person) + 2), "."), truth


def _fit(name: str, table: Table, options: dict, inputs: dict) -> Result:
    method, settings = METHODS[name], dict(options)
    model = method.model(None if "model" in method.options.model_fields else settings.pop("model", None))
    return method.result(table, THREE_LEVELS, model.options(**settings), inputs, model.name)


def study(seed: int, method: str, options: dict, people: dict, values: dict, pairs: dict | None) -> Study:
    """`pairs` says how the choosers differ from `people`; without it, the values are fitted alone."""
    table, truth = values_of(choice_study(seed, "pairs", people=PEOPLE, **people), seed, **values)
    inputs = {}
    if pairs is not None:
        choices = choice_study(seed, "pairs", people=PEOPLE, **people | pairs).table
        inputs = {"pairs": choices}
        if method == "tto_anchor":
            inputs = {"latent": _fit("pairs", choices, {}, {}).value_set}
    result = _fit(method, table, options, inputs)
    return Study(result, middle_and_worst(truth, result.value_set))


def _one(
    title, data, options=None, people=None, values=None, pairs=None, method="tto", **expected
) -> Scenario:
    settings = {"options": options or {}, "people": people or {}, "values": values or {}, "pairs": pairs}
    return Scenario(method=title, data=data, run=partial(study, method=method, **settings), **expected)


def _anchored(variant: str, data: str, options=None, values=None, **rest) -> Scenario:
    ten = {"blocks": 1} | (values or {})
    return _one(f"Pairs anchored on {variant}", data, options, None, ten, {}, "tto_anchor", **rest)


_TOBIT, _HYBRID = "Time trade-off, Tobit", "Time trade-off, hybrid"
_CENSORED = {"worst": -0.9, "sigma": 0.25}
_GROWING = {"worst": -0.5, "sigma": 0.02, "growth": 0.35, "mild": True}
_UNBALANCED = {"second_class": 0.5, "sampled_second_class": 0.15}
_WEIGHTED = {"targets": "group: first=50, second=50"}
_SIDES = {"side_habit": 0.5, "fixed_sides": True}
_REGRESSION = {"strategy": "regression"}

SCENARIOS = [
    _one(_TOBIT, "Like-minded", clean=True),
    _one(_TOBIT, "Varied preferences", values={"spread": 0.25}),
    _one(_TOBIT, "A fifth answer at random", people={"random_share": 0.2}, topics=["random-values"]),
    _one(_TOBIT, "Many values at −1", values=_CENSORED, clean=True),
    _one(
        "Time trade-off, OLS",
        "Many values at −1",
        {"model": "ols"},
        values=_CENSORED,
        topics=["censoring-ignored"],
    ),
    _one(_TOBIT, "Many values at 1", values={"sigma": 0.3, "mild": True}, topics=["values-at-one"]),
    _one(_TOBIT, "Noise grows with severity", values=_GROWING, topics=["sigma-grows"]),
    _one(f"{_TOBIT}, linear sigma", "Noise grows with severity", {"sigma": "linear"}, values=_GROWING),
    _one(_TOBIT, "Two groups, unbalanced", people=_UNBALANCED, assumption="represent the population"),
    _one(f"{_TOBIT}, weighted", "Two groups, unbalanced", _WEIGHTED, _UNBALANCED),
    _one(_HYBRID, "Like-minded", pairs={}, clean=True),
    _one(_HYBRID, "A side habit, fixed sides", pairs=_SIDES, topics=["side-habit"]),
    _one(_HYBRID, "Pairs that disagree", pairs={"second_class": 1}, topics=["pooling-doubtful"]),
    _anchored("the worst state", "Like-minded", clean=True),
    _anchored("the worst state", "Varied preferences", values={"spread": 0.25}),
    _anchored("the worst state", "Many values at −1", values=_CENSORED, clean=True),
    _anchored(
        "observed means", "Many values at −1", {"means": "observed"}, _CENSORED, topics=["means-at-floor"]
    ),
    _anchored("ten states", "Like-minded", _REGRESSION, clean=True),
    _anchored("ten states", "Values bend away", _REGRESSION, {"power": 0.6}, topics=["off-the-line"]),
    _one(
        "Pairs anchored on the worst state",
        "A fifth answer at random",
        None,
        {"random_share": 0.2},
        {"blocks": 1},
        {},
        "tto_anchor",
    ),
]
