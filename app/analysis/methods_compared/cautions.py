"""Warnings on sets that are too imprecise to compare."""

from collections.abc import Iterator, Sequence

from app.analysis.methods_compared.fit import Contender, Interval
from app.analysis.methods_compared.prediction import order_scores
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import between

TOO_IMPRECISE = Topic("too-imprecise-to-compare", Weight.MISLEADING)
"""One method's value set is so uncertain that its agreement or disagreement with the others may be chance.

Conclude nothing from its likeness to the others, or from its order of dimensions, until more people have
answered."""

_WIDEST = 0.5  # of the distance from full health to the worst state


def precision_warnings(contenders: Sequence[Contender]) -> Iterator[str]:
    own = {one.answers: one.score for one in order_scores(contenders) if one.against_own is None}
    for one in contenders:
        if reasons := list(_reasons(one, own.get(one.title))):
            yield TOO_IMPRECISE.warning(
                f"The set from ‘{one.title}’ is too imprecise to compare. {' '.join(reasons)} Conclude "
                "nothing from its likeness to the others, or its order of dimensions, until more people have "
                "answered."
            )


def _reasons(one: Contender, score: Interval | None) -> Iterator[str]:
    if one.rescales:
        intervals = {name: Interval.of(found) for name, found in one.key_values(False).items()}
        name, widest = max(intervals.items(), key=lambda item: item[1].high - item[1].low)
        if widest.high - widest.low > _WIDEST:
            yield f"With the worst state at 0, the interval of {name} is {between(widest.low, widest.high)}."
    else:
        yield (
            "The fall to its worst state is too uncertain to divide by, so its rescaled figures have no "
            "intervals and no SD from noise."
        )
    # A mean of personal sets can be precise and still not predict people who differ from each other.
    if score and score.low <= 0.5 and one.entrant.personal is None:
        yield f"It predicts its own answers no better than guessing might ({score.estimate:.0%} right)."
