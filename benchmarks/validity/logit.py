"""The pooled logit, for pairs and split triplets."""

from functools import partial

from app.analysis.models.choices.fit import LogitOptions
from app.analysis.models.choices.method import PAIRS, TRIPLETS
from benchmarks.validity.choice_studies import choice_study
from benchmarks.validity.scenario import Figure, Scenario, Study, middle_and_worst

RATE = 0.0


def study(seed: int, kind: str, options: dict, **people) -> Study:
    simulated = choice_study(seed, kind, rate=RATE, **people)
    method = TRIPLETS if kind == "triplets" else PAIRS
    result = method.result(simulated.table, simulated.instrument, LogitOptions(**options), {})
    figures = middle_and_worst(simulated.truth, result.value_set)
    if rate := result.data.get("discount_rate"):
        figures["rate"] = Figure(RATE, rate["estimate"], rate["low"], rate["high"])
    return Study(result, figures)


def scenarios(kind: str) -> list[Scenario]:
    def one(data: str, people: dict, variant: str = "", options: dict | None = None, **expected) -> Scenario:
        run = partial(study, kind=kind, options=options or {}, **people)
        return Scenario(method=f"Pooled logit, {kind}{variant}", data=data, run=run, **expected)

    differ, side, with_side = ["people-differ"], ["side-habit"], (", with the side", {"side": True})
    fixed = {"side_habit": 0.5, "fixed_sides": True}
    unbalanced = {"second_class": 0.5, "sampled_second_class": 0.15}
    weighted = (", weighted", {"targets": "group: first=50, second=50"})
    return [
        one("Like-minded", {}, clean=True),
        one("Like-minded", {}, ", in order", {"ordered": True}, clean=True),
        one("Varied preferences", {"spread": 0.4}, topics=differ),
        one("A fifth answer at random", {"random_share": 0.2}, topics=["random-answers", *differ]),
        one("A side habit, varied sides", {"side_habit": 0.5}, topics=side),
        one("A side habit, fixed sides", fixed, topics=side),
        one("A side habit, fixed sides", fixed, *with_side, clean=True),
        one("Two groups, unbalanced", unbalanced, topics=differ, assumption="represent the population"),
        one("Two groups, unbalanced", unbalanced, *weighted, topics=differ),
    ]


SCENARIOS = [*scenarios("triplets"), *scenarios("pairs")]
