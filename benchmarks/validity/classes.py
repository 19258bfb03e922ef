"""Latent classes, on two simulated classes with shares of 65% and 35%."""

from functools import partial

from app.analysis.models.choices.method import PAIRS, TRIPLETS
from app.analysis.models.classes.options import ClassOptions
from benchmarks.validity.choice_studies import choice_study
from benchmarks.validity.scenario import Figure, Scenario, Study, middle_and_worst


def _run(seed, kind, options, **settings):
    study = choice_study(seed, kind, second_class=0.35, rate=0.05, **settings)
    method = TRIPLETS if kind == "triplets" else PAIRS
    chosen = ClassOptions(**{"classes": 2, "starts": 8, "seed": seed} | options)
    result = method.result(study.table, study.instrument, chosen, {}, "classes")
    figures = middle_and_worst(study.truth, result.value_set)
    if set(settings) <= {"people"}:  # elsewhere the fitted classes need not be the simulated ones
        share = result.data["classes"][0]["share"]
        figures["share"] = Figure(0.65, share["estimate"], share["low"], share["high"])
    return Study(result, figures)


def _scenario(kind, data, settings, options=None, **expected):
    run = partial(_run, kind=kind, options=options or {}, **settings)
    return Scenario(method=f"Latent classes, {kind}", data=data, run=run, studies=30, **expected)


_VARIED = ("variation-within-classes",)
_RANDOM = ("random-class", "class-without-scale", "random-answers", *_VARIED)
_UNBALANCED = {"sampled_second_class": 0.65}

SCENARIOS = [
    _scenario("triplets", "two classes", {}, clean=True),
    _scenario("pairs", "two classes", {"people": 800}, clean=True),
    _scenario("triplets", "people vary within classes", {"spread": 0.4}, topics=_VARIED),
    _scenario("pairs", "people vary within classes", {"spread": 0.4, "people": 800}, topics=_VARIED),
    _scenario("triplets", "a fifth at random", {"random_share": 0.2}, topics=_RANDOM),
    _scenario(
        "triplets",
        "a fifth at random; three classes fitted",
        {"random_share": 0.2},
        {"classes": 3},
        topics=_RANDOM,
    ),
    _scenario("pairs", "a fifth at random", {"random_share": 0.2, "people": 800}, topics=_RANDOM),
    _scenario("pairs", "a habit of the left side", {"side_habit": 0.6}, topics=("side-habit-in-classes",)),
    _scenario("triplets", "unbalanced sample", _UNBALANCED, assumption="represent the population"),
    _scenario(
        "triplets", "unbalanced sample, with targets", _UNBALANCED, {"targets": "group: first=65, second=35"}
    ),
]
