"""What can make an OPUF set mislead, and what its data cannot check."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtr

from app.analysis.models.opuf.fit import OpufFit
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import fixed, people
from app.analysis.sample.subgroups import subgroup_warnings
from app.health.instrument import state_code
from app.methods.opuf_checks import extreme_people, share_in_last_interval

NOTABLE_INFLUENCE = 0.05

MEDIAN = Topic("median-set", Weight.MISLEADING)
"""This set is made of the median of each coefficient. Medians do not add up, so the value it gives a state
can differ from the median of people's own values, and may be nobody's.

Compare it with the rescaled median and the mean, and say which summary you report."""
ONE_PERSON = Topic("one-person", Weight.MISLEADING)
"""The set is one person's, or one person moves its worst state by more than 0.05. A personal value can lie
very far below 0, so one answer can decide a mean.

Do not report one person's set as a group's. Otherwise compare it with the floored mean and the rescaled
median, which limit the pull of extreme people."""
EXTREME_PEOPLE = Topic("extreme-people", Weight.MISLEADING)
"""Several people put the worst state far below where the others do, and together move its mean by more than
0.05. The values of severe states then hang on a few answers.

Report the floored mean or the rescaled median beside this set. Both limit the pull of extreme people."""
RATINGS_OUT_OF_ORDER = Topic("ratings-out-of-order", Weight.DOUBTFUL)
"""A tenth of the people or more rated a worse level above a milder one. They may have misread the scale, and
their ratings are kept in the set.

Check that the task was understood, and report their share. The download of each person's value set marks
them."""
ZERO_RANGE = Topic("zero-range", Weight.MISLEADING)
"""One person in twenty or more put the worst state level with full health, and so values every state at 1.
They are kept, and pull every value towards 1.

Check that the scale was understood, and report the set without them too. The download of each person's value
set marks them."""
NEAR_CHANCE = Topic("validation-near-chance", Weight.MISLEADING)
"""Each person's ratings and weights should predict the choices that they then make between states. Here they
do little better than a tossed coin, so the personal sets may not reflect what people prefer.

Look for careless answers, and compare the set with that of the people who chose as predicted."""
COARSE_SEARCH = Topic("coarse-search", Weight.DOUBTFUL)
"""The search for dead halved the number of states at each step, and many people ended in its last interval.
Severe states lie far apart, so someone whose worst state is just below dead is given a much lower value.

Report this limit. For further fieldwork, switch on ‘Search by value’ in the position of dead."""

# The plain median errs in one direction, so a small gap already takes the truth out of its intervals.
_MEDIAN_GAPS = {"median": 0.015, "rescaled_median": NOTABLE_INFLUENCE}
_FEWEST = 3  # people, below which a share says little
_MANY_DISORDERED, _MANY_ZERO_RANGES, _MANY_COARSE = 0.1, 0.05, 0.1
_NEAR_CHANCE, _ATTENTIVE = 0.65, 0.75  # shares of validation choices that go as predicted


def opuf_warnings(fit: OpufFit) -> list[str]:
    return [
        *fit.notes,
        *_one_person(fit),
        *_extreme_people(fit),
        *_median(fit),
        *_doubtful_answers(fit),
        *_validation(fit),
        *_coarse_search(fit),
        *fit.sample.warnings,
        *subgroup_warnings(fit.subgroups),
    ]


def opuf_assumptions(fit: OpufFit) -> list[str]:
    beyond = " in everything that the weights leave out" if fit.sample.weighted else ""
    found = [
        f"The sample is taken to represent the population{beyond}.",
        "The intervals show sampling error only.",
        "Each person's function is taken to be additive: a level costs the same in every state.",
        "Ratings and weights are taken as distances in value, although they trade no time or risk.",
    ]
    if fit.answers.dead_state[fit.everyone.usable, 0].any():
        found.append(
            "The state at which a search for dead ended is taken to equal dead exactly. A search cannot undo "
            "a mistaken choice, and such mistakes lower the mean more than the rescaled median."
        )
    if fit.options.aggregate == "rescaled_median":
        found.append(
            "The rescaled median equals the median of people's values only at the worst state. For other "
            "states, its intervals are those of the rescaled set and may miss that median."
        )
    if not fit.checks.scored:
        found.append("People are taken to have answered with care: there are no validation choices to tell.")
    return found


def _one_person(fit: OpufFit) -> Iterator[str]:
    if len(fit.weights) == 1:
        yield ONE_PERSON.warning(
            "There is only one person, so there are no intervals. Do not report this as a group's set."
        )
    elif (moves := fit.influences) is not None:
        most = int(np.abs(moves).argmax())
        if abs(moves[most]) > NOTABLE_INFLUENCE:
            who = fit.answers.respondents[np.flatnonzero(fit.everyone.usable)[most]]
            yield ONE_PERSON.warning(
                f"One person moves the set: respondent {who}, whose worst state is "
                f"{fixed(1 - fit.used.ranges[most], 2)}, shifts the group's by {moves[most]:+.3f} among "
                f"{people(len(moves))}. Compare the floored mean and the rescaled median."
            )


def _extreme_people(fit: OpufFit) -> Iterator[str]:
    ranges = fit.used.ranges
    if fit.influences is None or (extreme := extreme_people(ranges)).sum() < 2:
        return
    without = 1 - float(np.average(ranges[~extreme], weights=fit.weights[~extreme]))
    if without - fit.value_set.worst > NOTABLE_INFLUENCE:
        yield EXTREME_PEOPLE.warning(
            f"Extreme people together move the mean: {extreme.sum():,} of {people(len(ranges))} put the "
            f"worst state at {fixed(1 - ranges[extreme].min(), 2)} or lower. The group's is "
            f"{fixed(fit.value_set.worst)} with them and {fixed(without)} without. Report the floored mean "
            "or the rescaled median beside this set."
        )


def _median(fit: OpufFit) -> Iterator[str]:
    if (allowed := _MEDIAN_GAPS.get(fit.options.aggregate)) is None:
        return
    gaps = {state: abs(fit.value_set.value(state) - own) for state, own in fit.median_values.items()}
    worst = fit.value_set.instrument.worst
    state = worst if gaps[worst] > allowed else max(gaps, key=gaps.__getitem__)
    if gaps[state] <= allowed:
        return
    subject, advice = "median of each coefficient", "Use the rescaled median or the mean instead."
    if fit.options.aggregate == "rescaled_median":
        subject, advice = (
            "rescaled median",
            "Report the median of people's values beside it, or use the mean.",
        )
    yield MEDIAN.warning(
        f"The {subject} puts {'the worst state' if state == worst else state_code(state)} at "
        f"{fixed(fit.value_set.value(state))}, but the median person puts it at "
        f"{fixed(fit.median_values[state])}. Medians do not add up, so this set may be nobody's. {advice}"
    )


def _doubtful_answers(fit: OpufFit) -> Iterator[str]:
    total = len(fit.weights)
    if (count := fit.flagged["disordered_ratings"]) >= max(_FEWEST, _MANY_DISORDERED * total):
        yield RATINGS_OUT_OF_ORDER.warning(
            f"{count:,} of {people(total)} ({count / total:.0%}) rated some levels out of order, and are "
            "kept. Check that the task was understood, and report this share. The download of each person's "
            "value set marks them."
        )
    if (count := fit.flagged["zero_range"]) >= max(_FEWEST, _MANY_ZERO_RANGES * total):
        yield ZERO_RANGE.warning(
            f"{count:,} of {people(total)} ({count / total:.0%}) have a range of 0: they put the worst state "
            "level with full health. They are kept, and pull every state towards 1. Check that the scale was "
            "understood, and report the set without them too. The download of each person's value set marks "
            "them."
        )


def _validation(fit: OpufFit) -> Iterator[str]:
    if fit.checks.hits is None:
        return
    hits = fit.checks.hits[fit.everyone.usable]
    right, total = int((hits == 1).sum()), int((~np.isnan(hits)).sum())
    if right < _NEAR_CHANCE * total and bdtr(right, total, _ATTENTIVE) < 0.01:
        yield NEAR_CHANCE.warning(
            f"Validation choices are near chance or below it: {right:,} of {total:,} ({right / total:.0%}) "
            "went as people's own ratings and weights predict, and guessing gives 50%. The personal sets may "
            "not reflect what people prefer. Look for careless answers, and compare the set of those who "
            "chose as predicted."
        )


def _coarse_search(fit: OpufFit) -> Iterator[str]:
    usable = fit.everyone.usable
    share = share_in_last_interval(fit.everyone.select(usable), fit.answers.dead_state[usable, 0] > 0)
    if share >= max(_MANY_COARSE, 5 / len(fit.weights)):
        yield COARSE_SEARCH.warning(
            f"About {share:.0%} of the people ended in the last interval of a search for dead that halves "
            "the number of states. Severe states lie far apart, so someone whose worst state is just below "
            "dead is given a much lower one. Report this limit, and switch on ‘Search by value’ in the "
            "position of dead for further fieldwork."
        )
