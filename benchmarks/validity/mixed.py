"""The mixed logit, on small studies with short chains."""

from functools import partial

from app.analysis.models.mixed.method import mixed_logit
from app.health.library import builtin_instrument
from app.methods.mixed_logit import MixedOptions
from benchmarks.validity.choice_studies import choice_study
from benchmarks.validity.scenario import Figure, Scenario, Study, middle_and_worst

SIZE = {"people": 200, "tasks": 12, "spread": 0.3}
UNBALANCED = {"second_class": 0.5, "sampled_second_class": 0.2}
FEW_ON_FIVE = {"people": 150, "tasks": 15, "instrument": builtin_instrument("eq-5d-5l")}
TARGETS = "group: first=50, second=50"
_SHORT = {"warmup": 200, "max_iterations": 3000, "target_ess": 50, "target_rhat": 1.1}


def study(seed, kind="triplets", targets=None, **faults):
    simulated = choice_study(seed, kind, **SIZE | faults)
    options = MixedOptions(**_SHORT, targets=targets, seed=seed)
    model = mixed_logit(kind == "triplets")
    result = model.run(simulated.table, simulated.instrument, options, lambda *_: None)
    figures = middle_and_worst(simulated.truth, result.value_set)
    if rate := result.data.get("discount_rate"):
        figures["rate"] = Figure(0, rate["estimate"], rate["low"], rate["high"])
    return Study(result, figures)


scenario = partial(Scenario, method="Mixed logit, triplets", studies=20)
SCENARIOS = [
    scenario(data="Varied preferences, true rate 0", run=study, clean=True),
    scenario(
        data="20% answer at random",
        run=partial(study, random_share=0.2),
        topics=["random-answers"],
        studies=10,
    ),
    scenario(data="A habit of the left side, sides random", run=partial(study, side_habit=0.5), studies=10),
    scenario(
        data="A habit of the left side, sides fixed",
        run=partial(study, side_habit=0.5, fixed_sides=True),
        topics=["side-habit"],
        studies=10,
    ),
    scenario(
        data="Unbalanced sample, no weights",
        run=partial(study, **UNBALANCED),
        assumption="stands for people like those in the sample",
        studies=10,
    ),
    scenario(data="Unbalanced sample, raked to targets", run=partial(study, targets=TARGETS, **UNBALANCED)),
    scenario(data="Only 50 people", run=partial(study, people=50), topics=["small-for-mixed"]),
    scenario(data="150 people, five levels", run=partial(study, **FEW_ON_FIVE), topics=["small-for-mixed"]),
    scenario(data="400 people, five levels", run=partial(study, **FEW_ON_FIVE | {"people": 400}), clean=True),
    scenario(
        method="Mixed logit, pairs",
        data="150 people, five levels",
        run=partial(study, kind="pairs", **FEW_ON_FIVE),
        topics=["small-for-mixed"],
    ),
    scenario(
        method="Mixed logit, pairs", data="Varied preferences", run=partial(study, kind="pairs"), clean=True
    ),
]
