"""What an anchored set warns of, and what it has to assume."""

from collections.abc import Iterator

from app.analysis.models.anchoring.fit import AnchorFit
from app.analysis.models.anchoring.latent import latent_error_warnings
from app.analysis.models.dead.cautions import answer_warnings, instrument_warnings, trend_warnings
from app.analysis.models.ranks import ranges
from app.analysis.report.carrying import POPULATION
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.value_set_views import disorder_warnings

LOST_RESAMPLES = Topic("lost-resamples", Weight.MISLEADING)
"""The intervals come from repeating the anchoring on resamples of the answers, and some resamples gave no
position of dead. Those are the extreme ones, so the intervals are too narrow.

Try another anchoring strategy, or collect more answers about dead."""
BARE_COUNTS = Topic("bare-counts", Weight.DOUBTFUL)
"""The file counts how often each state was judged worse than dead, but does not say who answered. One
person's verdicts resemble each other, so intervals that treat them as independent may be too narrow.

Use each person's own rankings if you have them. Otherwise report this limit."""
PARTIAL_RANGE = Topic("partial-range", Weight.MISLEADING)
"""Drop-Down answers allow a range of value sets, and for some of them no position of dead was found. The
range shown leaves those out, so it is too narrow.

Try another anchoring strategy."""
UNUSED_DRAWS = Topic("unused-draws", Weight.NOTE)
"""The latent set rests on a prior, which is an assumption about what the answers cannot show. Its errors and
draws would overstate what is known, so they were not carried into the anchored set.

Report the range of values in place of intervals."""


def anchor_warnings(fit: AnchorFit) -> list[str]:
    warnings = [*fit.notes, *instrument_warnings(fit.other_instrument)]
    warnings += [*_range_warnings(fit), *answer_warnings(fit.answers)]
    if fit.trend is not None:
        warnings += trend_warnings(fit.trend, "States that are worse on the latent set")
    return [*warnings, *disorder_warnings(fit.value_set), *_interval_warnings(fit)]


def _range_warnings(fit: AnchorFit) -> Iterator[str]:
    if fit.across is None:
        return
    yield ranges.range_warning(fit.variants, ", each anchored anew")
    if fit.unanchored:
        yield PARTIAL_RANGE.warning(
            f"No position of dead was found for: {', '.join(fit.unanchored)}. The range is therefore too "
            "narrow. Try another strategy."
        )
    if fit.latent.draws is not None or fit.latent.se is not None:
        yield UNUSED_DRAWS.warning(
            "The latent set's errors and draws were not used, since it rests on a prior. Use the range."
        )


def _interval_warnings(fit: AnchorFit) -> Iterator[str]:
    if fit.usable_resamples is None:
        return
    yield from latent_error_warnings(fit.latent)
    if fit.usable_resamples < 0.975:
        yield LOST_RESAMPLES.warning(
            f"{1 - fit.usable_resamples:.0%} of the resamples gave no position of dead, so the intervals "
            "are too narrow. Try another strategy, or collect more answers."
        )
    if fit.respondents is None and fit.value_set.draws is not None:
        yield BARE_COUNTS.warning(
            "Counts do not say who answered, so each verdict is resampled as if it were independent. "
            "Use each person's rankings, if you have them."
        )


def anchor_assumptions(fit: AnchorFit) -> list[str]:
    assumptions = [POPULATION, "The people who placed dead value the states as the latent set does."]
    if fit.strategy == "division":
        assumptions.append("Dead lies among the severe states that were shown.")
    elif fit.strategy != "search":
        assumptions.append(
            "The logistic curve holds as far as dead, even where that is beyond the states shown."
        )
    return assumptions if fit.across is None else [*assumptions, ranges.ASSUMPTION]
