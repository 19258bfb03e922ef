"""The warnings and assumptions of the time trade-off models."""

from collections.abc import Iterator

import numpy as np

from app.analysis.models.choice_warnings import quality_warnings
from app.analysis.models.choices.checks import SIDE_HABIT, WEAK_LEVELS, side_finding
from app.analysis.models.tto.fit import TtoFit
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import fixed, p_phrase, people
from app.analysis.report.value_set_views import disorder_warnings
from app.analysis.sample.size import few_people_among
from app.analysis.sample.subgroups import subgroup_warnings
from app.health.states import dummies
from app.methods.logit import sides

CENSORING_IGNORED = Topic("censoring-ignored", Weight.MISLEADING)
"""Some time trade-off values are the lowest that the task allows, so those people might have gone lower. This
is called censoring. The model takes such values as exact, which can put severe states too high.

Fit the Tobit model that the warning names, which reads them as ‘that or lower’, unless you mean the scale to
end there."""
SIGMA_GROWS = Topic("sigma-grows", Weight.MISLEADING)
"""Time trade-off values spread more for severe states than for mild ones, but the model has one spread,
sigma, for all. That can bias a Tobit or hybrid model, which uses the spread to judge how far values lie below
the task's limit.

Fit it again with the option ‘sigma’ set to linear, and compare the two."""
STATES_MISSED = Topic("states-missed", Weight.MISLEADING)
"""The mean values that people gave to states lie further from the model's predictions than sampling explains.
The model's form does not suit them, and its intervals do not allow for that.

Compare the models' held-out errors, which measure prediction beyond the fitted data, and report the misfit
with the set."""
RANDOM_VALUES = Topic("random-values", Weight.MISLEADING)
"""More people than chance explains gave time trade-off values that do not fall as states get worse. Some
probably answered at random, which draws all states towards one value.

Check their interviews, and report the set with and without them."""
FLAT_VALUES = Topic("flat-values", Weight.MISLEADING)
"""Some people gave every state the same time trade-off value, below 1. They may have cut the task short, and
their answers hide the differences between states.

Check their interviews, and report the set with and without them."""
NON_TRADERS = Topic("non-traders", Weight.MISLEADING)
"""Some people gave up no time for any state, so all their values are 1. That may be a conviction or a way to
finish quickly, and it raises every value in the set.

Report how many they are, and give the set with and without them."""
INTERVIEWER_EFFECTS = Topic("interviewer-effects", Weight.MISLEADING)
"""People's values depend on who interviewed them. Unless the interviewers met different kinds of people,
other interviewers would have produced another set, and the intervals are too narrow.

Compare subgroups by interviewer, and check the interviews of those who stand out."""
POOLING_DOUBTFUL = Topic("pooling-doubtful", Weight.MISLEADING)
"""The hybrid model assumes that time trade-off values and choices between pairs show the same preferences on
different scales. Here they disagree by more than that, so the set is a compromise that hangs on how many
answers of each kind there are.

Report the set from the values alone beside the hybrid."""
POOLING_UNCHECKED = Topic("pooling-unchecked", Weight.DOUBTFUL)
"""The hybrid model assumes that time trade-off values and choices between pairs agree. That could not be
tested, for the reason in the warning, so a disagreement would go unseen.

Say that the assumption is untested when you report the set."""
POOLED_TASKS = Topic("pooled-lead-times", Weight.DOUBTFUL)
"""The values come from time trade-off tasks with different lengths of life, or different lead times, the
healthy years that come before a state worse than dead. Both can change what people answer, so the set mixes
answers to different questions.

Fit each version alone too, and report the pooling."""
LOWEST_VALUE = Topic("lowest-value", Weight.MISLEADING)
"""The model must know the lowest value that the time trade-off task allowed. The one it was given lies below
a pile of values, or far below that of usual tasks. If it is wrong, answers at the real limit are taken as
exact, and severe states come out too high.

Check the setting that the warning names. The lowest value is minus the lead time divided by the years in the
state."""
VALUES_AT_ONE = Topic("values-at-one", Weight.NOTE)
"""Many time trade-off values are exactly 1, the highest that the task allows. The model does not know of that
ceiling, so mild states may come out slightly too low.

Compare the observed and predicted means of the mild states."""
FLAGGED_STATES = Topic("flagged-states", Weight.NOTE)
"""On the feedback page of the time trade-off task, people flagged some of their own values as wrong. Those
values were left out, which can change the set.

Report how many there were. The option ‘keep flagged’ shows the set with them."""
UNMATCHED_PEOPLE = Topic("unmatched-people", Weight.DOUBTFUL)
"""Most people with time trade-off values have no pairs under the same id, or the reverse, so they count as
different people. If they are the same people, the intervals may be too narrow.

Give each person the same id in both files. If the samples really differ, nothing needs to change."""

_NOTABLE_SHIFT = 0.5  # standard errors; such a bias takes a 95% interval's coverage to 92%
_NOTABLE_SHARE = 0.01
_PILE = 0.02
_STRAYS = 0.1  # values below a pile, as a share of it
_LOWEST_USUAL = -2  # a lead time twice as long as the state
_PILE_AT_ONE = 0.04


def _floors(fit: TtoFit) -> Iterator[str]:
    floors = fit.answers.floors
    if len(floors) > 1:
        limits = " and ".join(f"{one:g} ({count:,} values)" for one, count in floors.items())
        yield POOLED_TASKS.warning(
            f"This set pools tasks with different lead times or horizons, whose lowest values are {limits}. "
            "Each value is read against its own task's limit, but the lead time and the horizon can also "
            "change what people answer. Fit each version alone too, and report the pooling."
        )
    for floor in floors:
        yield from _wrong_floor(fit, floor)


def _wrong_floor(fit: TtoFit, floor: float) -> Iterator[str]:
    value = fit.values.value[fit.values.floors(floor) == floor]
    steps, counts = np.unique(value, return_counts=True)
    setting = "the option ‘lowest’" if fit.values.floor is None else "the column lowest_value"
    taken = f"the lowest possible value was taken to be {floor:g}"
    # A stray value or two below a pile must not hide it.
    for place in np.flatnonzero(counts.cumsum() - counts <= _STRAYS * counts):
        least = max(10, _PILE * len(value), 2 * counts[place + 1 : place + 3].max(initial=0))
        if floor < steps[place] <= 0 and counts[place] >= least:
            lower = counts[:place].sum()
            yield LOWEST_VALUE.warning(
                f"{counts[place]:,} values are exactly {steps[place]:g}, with {lower or 'none'} below that, "
                f"but {taken}. If the task could go no lower, set {setting} to {steps[place]:g} and fit a "
                "Tobit."
            )
            return
    if floor < _LOWEST_USUAL and steps[0] > floor:
        yield LOWEST_VALUE.warning(
            f"No value is below {steps[0]:g}, but {taken}, which needs a lead time {-floor:g} times as long "
            "as the time in the state. No value is therefore censored. The lowest value is minus the lead "
            f"time divided by the years in the state, so -1 for ten years of each. Check {setting}."
        )


def _censoring(fit: TtoFit) -> Iterator[str]:
    value, floor, estimate = fit.values.value, fit.answers.floor_name, fit.estimate
    if (twin := fit.censored_twin) is None:
        return
    instrument = estimate.instrument
    # (1 + P, P): the worst state, and each level
    rows = np.vstack([dummies(instrument.level_counts, instrument.worst), np.eye(len(instrument.parameters))])
    shifts = rows @ (twin.coefficients - estimate.coefficients)
    if (shifts**2 > _NOTABLE_SHIFT**2 * ((rows @ estimate.covariance) * rows).sum(axis=1)).any():
        yield CENSORING_IGNORED.warning(
            f"{fit.at_floor / len(value):.1%} of the values are at {floor}, the lowest allowed, "
            "and this model takes them as exact. Read as ‘that or lower’, they move the worst state from "
            f"{fixed(fit.value_set.worst)} to {fixed(fit.value_set.worst + shifts[0])}. Fit the model "
            f"‘{twin.specification.model}’, unless you mean the scale to end at {floor}."
        )


def _ceiling(fit: TtoFit) -> Iterator[str]:
    if (share := float(np.mean(fit.values.value == 1))) >= _PILE_AT_ONE:
        yield VALUES_AT_ONE.warning(
            f"{share:.0%} of the values are 1, the highest that the task allows. The model takes them as "
            "exact, so mild states may come out slightly too low. Look at the observed and predicted means "
            "of the mild states."
        )


def _model(fit: TtoFit) -> Iterator[str]:
    specification, growth = fit.specification, fit.growth
    is_harmed = fit.pairs or (
        specification.censored and fit.at_floor >= _NOTABLE_SHARE * len(fit.values.value)
    )
    if growth and growth.found and specification.sigma == "constant" and is_harmed:
        yield SIGMA_GROWS.warning(
            f"Values spread more for severe states (SD {fixed(growth.severe, 2)}) than for mild ones "
            f"({fixed(growth.mild, 2)}; {p_phrase(growth.p)}), but this model has one sigma for all, which "
            "can bias it. Fit it again with the option ‘sigma’ set to linear, and compare the two."
        )
    if (misfit := fit.misfit) and misfit.found:
        yield STATES_MISSED.warning(
            f"The model misses the states' mean values by about {fixed(misfit.gap)} more than sampling "
            f"explains ({p_phrase(misfit.p)}), most of all for {', '.join(misfit.states)}. The intervals do "
            "not allow for this. Compare the models' held-out errors, and report the misfit with the set."
        )
    if fit.weak_levels:
        yield WEAK_LEVELS.warning(
            f"The design barely identifies {', '.join(fit.weak_levels)}: errors are up to "
            f"{max(fit.weak_levels.values()):.0f} times those of other levels. Do not rely on those "
            "estimates; have more states with these levels valued."
        )


def _people(fit: TtoFit) -> Iterator[str]:
    found = fit.habits
    notable, among = max(2, _NOTABLE_SHARE * found.people), f"Of {people(found.people)} examined,"
    advice = "They are in the fit. Report the set with and without them."
    if found.non_traders >= notable:
        yield NON_TRADERS.warning(
            f"{among} {found.non_traders:,} gave up no time for any state, which raises every value. {advice}"
        )
    if found.flat >= notable:
        yield FLAT_VALUES.warning(
            f"{among} {found.flat:,} gave every state the same value below 1, which hides the differences "
            f"between states. {advice}"
        )
    if found.random:
        yield RANDOM_VALUES.warning(
            f"{among} {found.rising:,} gave values that do not fall as states get worse, where about "
            f"{fixed(found.rising_expected, 0)} would by chance. About twice the excess may be answering at "
            f"random, which draws all states towards one value. {advice}"
        )
    if (effect := fit.interviewers) and effect.found:
        yield INTERVIEWER_EFFECTS.warning(
            f"Values differ between the {effect.interviewers:,} interviewers, with an SD of "
            f"{fixed(effect.sd)} beyond chance ({p_phrase(effect.p)}). Unless they met different kinds of "
            "people, the set hangs on who interviewed, and its intervals are too narrow. Compare subgroups "
            "by interviewer, and check their interviews."
        )


def _pooling(fit: TtoFit) -> Iterator[str]:
    if fit.pairs is None:
        return
    if (test := fit.pairs.agreement) is None:
        yield POOLING_UNCHECKED.warning(
            f"{fit.pairs.why_untested} The hybrid assumes that they agree. Say so when you report it."
        )
    elif test.found:
        yield POOLING_DOUBTFUL.warning(
            f"The values and the pairs disagree by more than a change of scale ({p_phrase(test.p)}): their "
            f"values of states differ by about {fixed(test.gap)}. The hybrid is a compromise that hangs on "
            "how many answers of each kind there are. Report the values alone beside it."
        )
    counts = len(fit.values.respondents), len(fit.pairs.choices.respondents)
    if 2 * fit.answers.in_both < min(counts):
        yield UNMATCHED_PEOPLE.warning(
            f"Of {people(counts[0])} with values and {counts[1]:,} with pairs, {fit.answers.in_both:,} have "
            "the same id in both. The others count as different people. If they are the same people, give "
            "them the same ids, or the intervals may be too narrow."
        )
    if (effect := fit.pairs.side) and effect.found:
        found = side_finding(effect, sides(fit.pairs.choices).varied, "states")
        yield SIDE_HABIT.warning(
            f"{found}. The hybrid has no term for that. Report the values alone beside it."
        )
    yield from (one.topic.warning(f"In the pairs: {one}") for one in quality_warnings(fit.pairs.quality))


def _flagged(fit: TtoFit) -> Iterator[str]:
    if count := fit.answers.excluded.get("flagged_values"):
        yield FLAGGED_STATES.warning(
            f"Values that people flagged as wrong were left out: {count:,}. The option ‘keep flagged’ "
            "shows the set with them."
        )


def warnings(fit: TtoFit) -> list[str]:
    return [
        *fit.answers.notes,
        *fit.answers.pair_notes,
        *few_people_among(len(fit.values.respondents)),
        *_floors(fit),
        *_censoring(fit),
        *_ceiling(fit),
        *_model(fit),
        *_people(fit),
        *_pooling(fit),
        *_flagged(fit),
        *disorder_warnings(fit.value_set),
        *fit.answers.sample.warnings,
        *subgroup_warnings(fit.subgroups),
    ]


def assumptions(fit: TtoFit) -> list[str]:
    floor = fit.answers.floor_name
    found = [
        "People value each year of life alike, with or without lead time: nothing is discounted.",
        "A value of 1 is taken as it is: nobody would value a state above full health.",
        "States that nobody valued follow the same model as those that were valued.",
    ]
    if fit.specification.censored:
        found.append(f"Values at {floor} stand for lower ones, which follow a normal distribution's tail.")
    else:
        found.append(f"Nobody would have given a value below {floor}.")
    if fit.misfit is None:
        found.append("The model suits the states' means: too few states were valued often enough to test it.")
    if fit.interviewers is None:
        found.append("Interviewers, if there were any, did not sway the values: these data cannot show it.")
    if not fit.habits.people:
        found.append("People answered with care: each valued too few states to show otherwise.")
    if fit.pairs:
        found.append(
            "Values and pairs express the same preferences. A small study can miss that they do not."
        )
    return found
