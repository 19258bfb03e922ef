"""What a rank-ordered logit warns of, and what it has to assume."""

from collections.abc import Iterator

from app.analysis.models.ranks import ranges
from app.analysis.models.ranks.fit import RankOptions, RanksFit
from app.analysis.report.carrying import POPULATION
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.value_set_views import disorder_warnings
from app.analysis.sample.size import few_people_warnings
from app.analysis.sample.subgroups import subgroup_warnings
from app.methods.rank_checks import FEWEST_PEOPLE, WIDE

PEOPLE_DIFFER = Topic("rankings-differ", Weight.MISLEADING)
"""The model of rankings assumes like-minded people, but these people differ, or some answer at random. The
set may then be further from their average than its intervals suggest.

Leave out those who fail the quality rules, compare subgroups, and report this limit."""
UNSEEN_STEPS = Topic("unseen-steps", Weight.DOUBTFUL)
"""In Drop-Down tasks people start from their own health, and nobody dropped from some levels. Each such step
is simply set to the average one, so it is an assumption and the range may be too narrow.

Recruit people who are at these levels."""
WEAK_LEVELS = Topic("barely-ranked", Weight.DOUBTFUL)
"""Few people's rankings turn on a level, or the step to it is far less certain than the others. The values of
states with that level rest on little evidence.

Collect more answers that involve these levels."""
UNUSED_PRIOR = Topic("unused-prior", Weight.NOTE)
"""You gave a prior SD, which says how far steps between levels are assumed to vary. Only Drop-Down answers on
their own need one, so it had no effect here.

Leave the option out, and do not report it as part of the model."""

ASPECTS = {
    "levels": "what the levels mean to them",
    "consistency": "how consistently they answer",
    "dead": "where they put dead",
}


def ranks_warnings(fit: RanksFit) -> list[str]:
    warnings = [*fit.notes, *_model_warnings(fit)]
    if not fit.rests_on_prior:
        warnings += few_people_warnings(fit.estimate)
    return [
        *warnings,
        *disorder_warnings(fit.latent),
        *fit.sample.warnings,
        *subgroup_warnings(fit.subgroups),
    ]


def _model_warnings(fit: RanksFit) -> Iterator[str]:
    unseen = fit.drops.unseen(fit.rankings.instrument) if fit.rests_on_prior else []
    if fit.variants:
        yield ranges.range_warning(ranges.worst_at_zero(fit.variants), ", with the worst state put at 0")
    if unseen:
        yield UNSEEN_STEPS.warning(
            f"Nobody dropped from {', '.join(unseen)}, so each of these steps is simply the average one, "
            "and the range may be too narrow. Recruit people who are at these levels."
        )
    if weak := [name for name in fit.weak_levels if name not in unseen]:
        errors = (
            "" if fit.rests_on_prior else f", or its standard error is over {WIDE:g} times the median step's"
        )
        yield WEAK_LEVELS.warning(
            f"The answers barely identify {', '.join(weak)}: fewer than {FEWEST_PEOPLE} people's choices "
            f"turn on the step to that level{errors}. Collect more answers on these levels."
        )
    if aspects := [ASPECTS[name] for name, found in fit.dependence.items() if found.marked]:
        yield PEOPLE_DIFFER.warning(
            f"People differ in {', and in '.join(aspects)}, or some answer at random. The model takes them "
            "to be like-minded, so the set may be further from their average than its intervals suggest. "
            "Leave out those who fail the quality rules, compare subgroups, and report this limit."
        )
    if not fit.rests_on_prior and fit.options.prior_sd != RankOptions().prior_sd:
        yield UNUSED_PRIOR.warning(
            "The prior SD was not used: it is for Drop-Down answers alone. Leave it out."
        )


def ranks_assumptions(fit: RanksFit) -> list[str]:
    weighted = "Beyond what the weights correct, the sample is taken to represent the population."
    assumptions = [weighted if fit.sample.weighted else POPULATION]
    if fit.rests_on_prior:
        assumptions.append(ranges.ASSUMPTION)
    if not fit.dependence:
        assumptions.append(
            "People are like-minded, and none answers at random. Too few made several rankings to check this."
        )
    elif fit.drop_down_scale is not None:
        assumptions.append("Those who made drops are like-minded, which one ranking each cannot show.")
    if fit.drop_down_scale is not None:
        assumptions.append(
            "Drops and the other answers reflect the same preferences, apart from their scale."
        )
    if fit.samples > 1:
        assumptions.append("The samples that were fitted jointly share one value set.")
    return assumptions
