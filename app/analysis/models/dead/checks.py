"""The checks of fit of verdicts on dead, on their own and under an anchored set."""

from app.analysis.models.dead.fit import VerdictChecks
from app.analysis.report.fit_checks import fit_check_blocks, fit_check_json
from app.analysis.report.result import Block, Facts, Prose, Section, fixed
from app.methods.anchoring import Verdicts
from app.methods.prediction import HeldOut, Shares
from app.methods.rank_checks import FEWEST_PEOPLE
from app.methods.verdict_checks import CLEAR_TREND
from app.shortening import first_few
from app.survey.context import Json

_CURVE = (
    "For the checks of fit, a logistic curve on the sum of a state's levels predicts whether it is judged "
    "worse than dead, which counts as the first side. No survey weights are used. The curve counts every "
    "step between levels alike, so even careful people's shares can stray from it by more than sampling "
    "gives. Anchoring a latent set on these answers checks them against that set's values."
)
_NO_CURVE = (
    "No curve on the sum of a state's levels can be fitted to these verdicts, so there are no checks of fit. "
    "It needs states of different severity, and verdicts of both kinds that overlap."
)


def curve_blocks(about: str, shares: Shares, held_out: HeldOut | None, people: int | None) -> list[Block]:
    """`about` says what the curve is. `people` is None for bare counts."""
    blocks = fit_check_blocks(shares, held_out)
    if people is not None:
        return [Prose(about), *blocks]
    return [
        Prose(f"{about} Counts do not say who answered, so nobody can be held out."),
        *(block for block in blocks if not isinstance(block, Prose)),
    ]


def _facts(verdicts: Verdicts, checks: VerdictChecks) -> Facts:
    people, worse = verdicts.tally.people, verdicts.worse.sum() / verdicts.shown.sum()
    facts = [(f"Trend with severity, z (clear above {CLEAR_TREND})", fixed(checks.trend, 1))]
    if checks.predictions and checks.predictions[1]:
        # Where one verdict is much the commoner, a coin is too easily beaten.
        facts.append(("Hit rate of always guessing the commoner verdict", f"{max(worse, 1 - worse):.1%}"))
    counted = "verdicts" if people is None else "people's verdicts"
    rare = first_few(checks.rare_levels, 20) if checks.rare_levels else "none"
    return Facts([*facts, (f"Levels in fewer than {FEWEST_PEOPLE} {counted}", rare)])


def check_section(verdicts: Verdicts, checks: VerdictChecks) -> Section:
    blocks: list[Block] = [Prose(_NO_CURVE)]
    if checks.predictions:
        blocks = curve_blocks(_CURVE, *checks.predictions, verdicts.tally.people)
    if len(verdicts.states):
        blocks.append(_facts(verdicts, checks))
    return Section("Checks of fit", blocks, printed=True, tab="models")


def check_json(checks: VerdictChecks) -> Json:
    data: Json = {"severity_trend": checks.trend, "rare_levels": list(checks.rare_levels)}
    return data | fit_check_json(*checks.predictions) if checks.predictions else data
