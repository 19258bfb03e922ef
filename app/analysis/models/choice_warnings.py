"""Warnings about inattentive people, which every choice model shares."""

from app.analysis.report.cautions import Caution, Topic, Weight
from app.analysis.report.result import Block, Grid, fixed, p_value, people
from app.health.states import Floats
from app.methods.choice_quality import FEWEST_IN_A_RUN, ChoiceQuality, choice_quality
from app.methods.logit import Choices

RANDOM_ANSWERS = Topic("random-answers", Weight.MISLEADING)
"""More people answer like a tossed coin than varied preferences explain. Such answers draw the coefficients
towards 0, can shift the value set, and pass for a difference in preferences.

Fit latent classes, which sort people into groups that choose alike, to see who they are. Report the set with
and without people who fail your checks of speed and attention."""
ONE_SIDED = Topic("one-sided-people", Weight.MISLEADING)
"""More people picked the same side in every choice than their preferences or chance explain. Their answers
say nothing about health, and blur the set.

Report the set with and without them."""

NOTABLE_RANDOM_SHARE = 0.05
NOTABLE_ONE_SIDED_SHARE = 0.02
LEVEL = 0.005


def _random_p(quality: ChoiceQuality) -> float:
    """A share cannot be negative, so the χ² tail is halved."""
    from scipy.special import chdtrc

    return float(chdtrc(1, quality.random_statistic)) / 2 if quality.random_statistic else 1.0


def _one_sided_p(quality: ChoiceQuality) -> float:
    """The Poisson tail, which is cautious for a sum of unequal chances."""
    from scipy.special import pdtrc

    return float(pdtrc(quality.one_sided - 1, quality.one_sided_expected)) if quality.one_sided else 1.0


def _habit(quality: ChoiceQuality) -> str:
    return "the same side" if quality.sides_known else "the same alternative, A or B,"


def quality_warnings(quality: ChoiceQuality) -> list[Caution]:
    warnings: list[Caution] = []
    if quality.random_share >= NOTABLE_RANDOM_SHARE and _random_p(quality) < LEVEL:
        warnings.append(
            RANDOM_ANSWERS.warning(
                f"About {quality.random_share:.0%} of the people answer as if at random, or in a way that is "
                "unrelated to the others' preferences. Random answers draw latent coefficients towards 0 "
                "and can shift the value set. Fit latent classes to see which it is, and report the set "
                "with and without people who fail your checks of speed and attention."
            )
        )
    excess = quality.one_sided - quality.one_sided_expected
    if excess >= max(NOTABLE_ONE_SIDED_SHARE * quality.side_people, 2) and _one_sided_p(quality) < LEVEL:
        warnings.append(
            ONE_SIDED.warning(
                f"Of {people(quality.side_people)} examined, {quality.one_sided:,} picked {_habit(quality)} "
                f"every time, where about {fixed(quality.one_sided_expected, 0)} would by preference or "
                "chance. Their answers say nothing about health. Report the set with and without them."
            )
        )
    return warnings


def choice_warnings(choices: Choices, chances: Floats) -> list[str]:
    return [*quality_warnings(choice_quality(choices, chances))]


def quality_blocks(quality: ChoiceQuality) -> list[Block]:
    rows = [("Answer as if at random", f"{quality.random_share:.1%}", "0.0%", p_value(_random_p(quality)))]
    note = (
        f"From {people(quality.people)}, unweighted. The share who answer at random is estimated, allowing "
        "for varied preferences; it does not say who they are."
    )
    if quality.side_people:
        counts = (quality.one_sided, quality.one_sided_expected)
        found, expected = (f"{count / quality.side_people:.1%}" for count in counts)
        rows.append((f"Pick {_habit(quality)} every time", found, expected, p_value(_one_sided_p(quality))))
    else:
        note += f" Nobody made the {FEWEST_IN_A_RUN} comparable choices that could show a habit of one side."
    return [Grid("Signs of inattention", ("People who", "Found", "Expected", "p"), rows, note)]
