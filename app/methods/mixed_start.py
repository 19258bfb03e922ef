"""The pooled estimate from which the mixed logit's chains start.

It is `fit_logit`'s, up to rounding. But a chain magnifies a change in the last digit of its start into other
draws, and archives reproduce only with the same draws. So the order of this arithmetic must never change.
"""

from collections.abc import Sequence

import numpy as np

from app.health.states import Floats
from app.methods.comparisons import logistic
from app.methods.likelihood import Evaluation, Separation, maximise
from app.methods.logit import Choices


def pooled_start(choices: Choices, rate: float | None) -> Floats:
    """The coefficients, and then the rate, which is 0 in plain pairs."""
    every, chosen, _ = choices.observations
    names, timed = every.names, choices.kind != "pairs"
    comparisons, kind = every.distinct()
    asked, won = np.bincount(kind).astype(float), np.bincount(kind, chosen)

    def evaluate(free: Floats, fixed: Sequence[float] = ()) -> Evaluation:
        advantage, gradient = comparisons.advantage(np.r_[free, fixed])
        chance, gradient = logistic(advantage), gradient[:, : len(free)]
        height = -np.logaddexp(0, -advantage) @ won - np.logaddexp(0, advantage) @ (asked - won)
        information = (gradient.T * (asked * chance * (1 - chance))) @ gradient
        return Evaluation(float(height), gradient * (won - asked * chance)[:, None], information)

    # At zero coefficients the rate has no effect, so it is held until they are found.
    held = [0.1 if rate is None else rate] if timed else []
    free = len(names) - len(held)
    theta = maximise(lambda theta: evaluate(theta, held), np.zeros(free), names[:free])[0]
    if not timed or rate is not None:
        return np.asarray(np.r_[theta, held or 0.0])
    try:
        return maximise(evaluate, np.r_[theta, held], names)[0]
    except Separation as error:
        advice = "It is the discount rate that these choices cannot settle: fix it, at 0 for linear time."
        raise Separation(f"{error} {advice}") from None
