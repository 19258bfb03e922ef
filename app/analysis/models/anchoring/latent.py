"""The latent set, as both ways of anchoring take it and speak of it."""

from collections.abc import Iterator

from app.analysis.entry import ValueSetInput
from app.analysis.report.cautions import Topic, Weight
from app.errors import InputError
from app.health.states import Floats
from app.health.value_set import ValueSet
from app.methods.draw_checks import FEW_DRAWS, missed, width_ratio
from app.tables.set_draws import ADVICE, furthest_text

LATENT = ValueSetInput(
    "latent", "Latent coefficients, as parameter and estimate.", required=True, with_draws=True
)

LATENT_ERRORS = Topic("latent-errors", Weight.DOUBTFUL)
"""A latent set gives the order and spacing of states, but not where dead lies. This one came with few or no
draws, the repeated estimates that show how uncertain its coefficients are together. The anchored intervals
therefore carry that uncertainty roughly or not at all.

Give the latent set's draws too, or say beside the intervals what they leave out."""
FOREIGN_DRAWS = Topic("foreign-draws", Weight.MISLEADING)
"""The draws that were given with the latent set do not agree with its estimates or its intervals, so they may
come from another fit. The anchored estimates come from the set and their intervals from the draws, so those
intervals may be wrong.

Fit the latent set again, and write the set and its draws in the same run."""

_WIDTH_FACTOR = 2


def check_additive(latent: ValueSet) -> None:
    if not latent.additive:
        raise InputError(f"'{latent.name}' has terms beyond its levels, so it cannot be anchored again")


def latent_error_warnings(latent: ValueSet) -> Iterator[str]:
    if latent.draws is None and latent.se is not None:
        yield LATENT_ERRORS.warning(
            "The latent set has errors but no draws, so its coefficients are taken as independent. "
            "Give its draws too, if you have them."
        )
    elif latent.draws is None:
        yield LATENT_ERRORS.warning(
            "The latent set has no errors or draws, so the intervals carry only the anchor's uncertainty. "
            "Give its draws, or say so beside the intervals."
        )
    else:
        yield from _draw_warnings(latent, latent.draws)


def _draw_warnings(latent: ValueSet, draws: Floats) -> Iterator[str]:
    doubt = "The draws may be of another set, and the intervals then wrong"
    outside, ratio = missed(latent, draws), width_ratio(latent, draws)
    if outside.any():
        yield FOREIGN_DRAWS.warning(
            f"{doubt}: they miss {outside.sum()} of the latent set's {len(outside)} estimates. "
            f"{furthest_text(latent, draws)}. {ADVICE}"
        )
    elif ratio is not None and not 1 / _WIDTH_FACTOR <= ratio <= _WIDTH_FACTOR:
        yield FOREIGN_DRAWS.warning(
            f"{doubt}: their intervals are {ratio:.2f} times as wide as the latent set's own. {ADVICE}"
        )
    if len(draws) < FEW_DRAWS:
        yield LATENT_ERRORS.warning(
            f"The latent set has only {len(draws)} {'draw' if len(draws) == 1 else 'draws'}: too few to "
            "carry its uncertainty, or to be sure that they are its own. Give all its draws."
        )


def intervals_text(latent: ValueSet, resamples: int, sample: str) -> str:
    """For the methods paragraph. `sample` says who was resampled."""
    text = f" Intervals are 95% percentile intervals from {resamples:,} resamples of {sample}"
    if latent.se is not None or latent.draws is not None:
        text += ", each with its own draw of the latent set"
    return text + "."
