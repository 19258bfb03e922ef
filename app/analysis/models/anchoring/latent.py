"""The latent set, as both ways of anchoring take it and speak of it."""

from collections.abc import Iterator

from app.analysis.entry import ValueSetInput
from app.analysis.report.cautions import Topic, Weight
from app.errors import InputError
from app.health.value_set import ValueSet

LATENT = ValueSetInput(
    "latent", "Latent coefficients, as parameter and estimate.", required=True, with_draws=True
)

LATENT_ERRORS = Topic("latent-errors", Weight.DOUBTFUL)
"""A latent set gives the order and spacing of states, but not where dead lies. This one came without draws,
the repeated estimates that show how uncertain its coefficients are together. The anchored intervals therefore
carry that uncertainty roughly or not at all.

Give the latent set's draws too, or say beside the intervals what they leave out."""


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


def intervals_text(latent: ValueSet, resamples: int, sample: str) -> str:
    """For the methods paragraph. `sample` says who was resampled."""
    text = f" Intervals are 95% percentile intervals from {resamples:,} resamples of {sample}"
    if latent.se is not None or latent.draws is not None:
        text += ", each with its own draw of the latent set"
    return text + "."
