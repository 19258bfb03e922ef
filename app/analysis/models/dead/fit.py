"""What a sample said about dead, before any latent set is anchored on it."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.health.instrument import Instrument
from app.methods.anchoring import Positions, Verdicts
from app.methods.prediction import HeldOut, Shares
from app.methods.ranks import Rankings
from app.methods.verdict_checks import check_verdicts, rare_levels, severity_trend
from app.model import Frozen
from app.tables.other_instrument import Sign, sign_in_columns, sign_in_states
from app.tables.ranks import read_dead
from app.tables.table import Table

CODED_BACKWARDS = (
    "the answers seem to be coded the wrong way round. Check the coding: worse_than_dead counts those who "
    "preferred dead, and rank 1 is the best."
)

_FOLD_SEED = 0
"""The method has no options. This is anchoring's default, so that both hold out the same people."""


@dataclass(frozen=True, eq=False, kw_only=True)
class VerdictChecks:
    """Without a latent set, a state's severity is the sum of its levels."""

    predictions: tuple[Shares, HeldOut | None] | None
    """None if no curve can be fitted."""
    trend: float
    rare_levels: Sequence[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class DeadFit:
    options: Frozen
    answers: Verdicts | Positions
    checks: VerdictChecks | None
    """None for positions, which hold no choices to predict."""
    excluded: dict[str, int]
    notes: Sequence[str]
    other_instrument: Sign | None = None


def instrument_sign(table: Table, answers: Verdicts | Positions, instrument: Instrument) -> Sign | None:
    """States show their instrument by their digits, so only positions need the columns beside them."""
    if isinstance(answers, Verdicts):
        return sign_in_states(answers.states, instrument)
    # Those who placed dead on a scale were given the instrument's own worst state.
    searched = answers.states[answers.stretch == 1]
    return sign_in_columns(table, instrument) or sign_in_states(searched, instrument)


def _checks(verdicts: Verdicts, instrument: Instrument) -> VerdictChecks:
    values = -verdicts.states.sum(axis=1, dtype=float)
    return VerdictChecks(
        predictions=check_verdicts(verdicts, values, _FOLD_SEED) if len(values) else None,
        trend=severity_trend(verdicts, values),
        rare_levels=rare_levels(verdicts, instrument),
    )


def fit_dead(table: Table, instrument: Instrument, options: Frozen) -> DeadFit:
    answers, excluded = read_dead(table, instrument)
    if isinstance(answers, Rankings):
        answers = Verdicts.of_rankings(answers)
    checks = _checks(answers, instrument) if isinstance(answers, Verdicts) else None
    return DeadFit(
        options=options,
        answers=answers,
        checks=checks,
        excluded=excluded,
        notes=table.notes,
        other_instrument=instrument_sign(table, answers, instrument),
    )
