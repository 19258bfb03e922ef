"""What a set that is anchored on time trade-off values warns of, and what it has to assume."""

from collections.abc import Iterator

import numpy as np

from app.analysis.models.anchoring.cautions import LOST_RESAMPLES
from app.analysis.models.anchoring.latent import latent_error_warnings
from app.analysis.models.dead.cautions import instrument_warnings
from app.analysis.models.tto_anchoring.fit import TtoAnchorFit
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import fixed
from app.analysis.report.value_set_views import disorder_warnings
from app.analysis.sample.size import FEW_CLUSTERS, FEW_PEOPLE
from app.tables.other_instrument import sign_in_states

OFF_THE_LINE = Topic("off-the-line", Weight.MISLEADING)
"""Anchoring rescales a latent set to match the mean time trade-off values of a few states, and those means do
not follow the set. The result hangs on how it is anchored, which the intervals leave out.

Compare the anchoring strategies, and report more than one."""
MEANS_AT_FLOOR = Topic("means-at-floor", Weight.MISLEADING)
"""Many time trade-off values are the lowest that the task allows, and the observed means take them as they
are. If people meant lower values, severe states are valued too high.

Compare the set with one anchored on censored means, which read such values as ‘that or lower’."""
MEANS_EXTRAPOLATED = Topic("means-extrapolated", Weight.DOUBTFUL)
"""A censored mean reads the task's lowest value as ‘that or lower’. So many of a state's values are the
lowest that its mean rests largely on an assumed normal curve, and not on answers.

Report the set with observed means too."""
CONSTANT_WITHOUT_DRAWS = Topic("constant-without-draws", Weight.NOTE)
"""This set has a constant, a loss that applies to every state but full health. It has intervals, but no
draws, the repeated estimates that carry uncertainty into another analysis.

Take the intervals of states from the table of strategies."""

_MATTERS = 0.05  # on the QALY scale
_FAR = 0.15
_FEWEST_VALUES = 20  # with fewer, resampling understates the error of a mean
_BEYOND_CHANCE = 3.3  # standard errors: 1% for the largest of ten states


def _off_the_line(fit: TtoAnchorFit) -> Iterator[str]:
    gaps = fit.means - fit.values(fit.states)  # (1 + B, S)
    noise = np.nanstd(gaps, axis=0)
    beyond = _BEYOND_CHANCE + 0.6 * max(np.log10(len(noise)) - 1, 0)
    off = (np.abs(gaps[0]) > np.maximum(beyond * noise, _MATTERS)) & (fit.counts >= _FEWEST_VALUES)
    if off.any():
        yield OFF_THE_LINE.warning(
            f"The mean values of {off.sum()} of the {len(off)} states differ from their anchored values by "
            f"more than chance explains, by up to {fixed(np.abs(gaps[0, off]).max(), 2)}. The intervals "
            "leave this out. Compare the strategies, and report more than one."
        )


def _censoring(fit: TtoAnchorFit) -> Iterator[str]:
    shifts = np.where(fit.used, np.nan_to_num(fit.observed - fit.censored, nan=np.inf), 0)
    state = int(shifts.argmax())
    found = f"{fit.at_floor[state] / fit.counts[state]:.0%} of one state's values are {fit.floor:g}"
    if fit.options.means == "observed" and shifts[state] > _MATTERS / 2:
        yield MEANS_AT_FLOOR.warning(
            f"{found}, the lowest that the task allows, and were taken as they are. If people meant lower "
            "values, severe states are valued too high. Compare with censored means."
        )
    elif fit.options.means == "censored" and shifts[state] > _FAR:
        yield MEANS_EXTRAPOLATED.warning(
            f"{found}, so censoring lowers its mean from {fixed(fit.observed[state], 2)} to "
            f"{fixed(fit.censored[state], 2)}. Report the set with observed means too."
        )


def tto_anchor_warnings(fit: TtoAnchorFit) -> list[str]:
    warnings = [*fit.notes, *fit.sample.warnings, *_off_the_line(fit), *_censoring(fit)]
    warnings += instrument_warnings(sign_in_states(fit.states, fit.latent.instrument))
    warnings += [*latent_error_warnings(fit.latent), *disorder_warnings(fit.value_set)]
    if (people := min(len(fit.sample.weights), int(fit.counts @ fit.used))) < FEW_CLUSTERS:
        warnings.append(
            FEW_PEOPLE.warning(
                f"The anchor rests on {people} people, so the intervals are likely too narrow; "
                f"{FEW_CLUSTERS} or more are needed. Treat them as rough until more have answered."
            )
        )
    if fit.lost_resamples > 0.025:
        warnings.append(
            LOST_RESAMPLES.warning(
                f"{fit.lost_resamples:.0%} of the resamples gave no anchor, so the intervals are too narrow. "
                "Try another strategy, or collect more values of each state."
            )
        )
    if fit.value_set.draws is None:
        warnings.append(
            CONSTANT_WITHOUT_DRAWS.warning(
                "The set has a constant for any state but full health, so it has no draws to download. "
                "Take the intervals of states from the table of strategies."
            )
        )
    return warnings


def tto_anchor_assumptions(fit: TtoAnchorFit) -> list[str]:
    assumptions = [
        "The people who traded time value the states as the latent set does.",
        "The two samples are independent. If the same people gave both, the intervals are approximate.",
    ]
    if fit.options.means == "censored" and fit.at_floor @ fit.used:
        assumptions.append(f"A state's values are normal, and continue below {fit.floor:g}.")
    return assumptions
