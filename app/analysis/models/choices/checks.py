"""The pooled logit's checks of fit and of its assumptions, with their warnings."""

from collections.abc import Mapping
from dataclasses import asdict

from app.analysis.models.choice_warnings import quality_blocks, quality_warnings
from app.analysis.models.choices.fit import LogitFit
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.fit_checks import fit_check_blocks, fit_check_json
from app.analysis.report.result import Grid, LazyBlocks, Section, between, fixed, p_phrase, p_value
from app.health.value_set import Z_95
from app.methods.logit_checks import SideEffect
from app.survey.context import Json

PEOPLE_DIFFER = Topic("people-differ", Weight.MISLEADING)
"""The pooled logit assumes that everyone has the same preferences and is equally consistent, and these people
differ. Its discount rate then comes out too high, and its latent coefficients too near 0.

Fit the mixed logit, which gives each person coefficients of their own, and report that."""
SIDE_HABIT = Topic("side-habit", Weight.MISLEADING)
"""People lean to one side of the screen, or to alternative A, even when both are equally good. The fit has no
term for that, so it can mistake the habit for a preference about health.

Fit the model again with the option ‘side’."""
WEAK_LEVELS = Topic("weak-levels", Weight.DOUBTFUL)
"""The choices that were asked say far less about some levels than about the others. The estimates of those
levels are very uncertain, as is every state that has them.

Do not rely on those estimates. Add tasks in which these levels differ between the alternatives."""
MERGED_LEVELS = Topic("merged-levels", Weight.NOTE)
"""You asked for the levels to be kept in order, and some came out better than the level before. They were
given that level's value, so the set shows no gain from moving between them.

Name the merged levels when you report the set."""
SIDES_UNKNOWN = Topic("sides-unknown", Weight.NOTE)
"""The model has a term for people's habit of picking one side of the screen, but some choices do not say
which side was which. Those choices are fitted without the term, so a habit is not corrected in them.

Fill in the columns of sides that the warning names, if you know them."""

_MOST_CHEAP_CELLS = 5000
"""With more distinct comparisons, the refits take seconds, so held-out people are left out of the JSON."""


def side_name(fit: LogitFit) -> str:
    return "term for the left side" if fit.sides.varied else "constant for A"


def merged_levels(fit: LogitFit) -> str:
    return ", ".join(f"{level} with {level[:-1]}{int(level[-1]) - 1}" for level in fit.merged)


def _heterogeneity_warnings(fit: LogitFit) -> list[str]:
    if not (test := fit.heterogeneity) or not test.found:
        return []
    if fit.estimated_rate:
        harm = "its discount rate and values can be far off, and it gives no verdict on linear time"
    elif fit.timed:
        harm = "its values can lie further from the population's than its intervals say"
    else:
        harm = "its coefficients are drawn towards 0, further than its intervals say"
    return [
        PEOPLE_DIFFER.warning(
            f"People differ in their choices ({p_phrase(test.p)}). The pooled logit assumes "
            f"like-minded people, so {harm}. Report the mixed logit instead, and fit it if you have not yet."
        )
    ]


def side_finding(effect: SideEffect, sides_varied: bool, between_what: str = "alternatives") -> str:
    """Opens a warning of SIDE_HABIT. Each model ends the sentence, and adds its own advice."""
    towards, away = ("the left", "the right") if sides_varied else ("A", "B")
    favoured = towards if effect.estimate > 0 else away
    return (
        f"Between equally good {between_what}, people would choose {favoured} "
        f"about {max(effect.share, 1 - effect.share):.0%} of the time ({p_phrase(effect.p)})"
    )


def _side_warnings(fit: LogitFit) -> list[str]:
    if fit.options.side:
        if not (unknown := int((fit.sides.signs == 0).sum())):
            return []
        return [
            SIDES_UNKNOWN.warning(
                f"The {side_name(fit)} is left out of {unknown:,} choices whose sides were not recorded. "
                f"To include them, fill in {'side_a and side_c' if fit.triplets else 'side_a'}."
            )
        ]
    if not (effect := fit.side) or not effect.found:
        return []
    found = side_finding(effect, fit.sides.varied)
    return [SIDE_HABIT.warning(f"{found}, which this fit ignores. Fit it again with the option ‘side’.")]


def weak_level_warnings(weak_levels: Mapping[str, float]) -> list[str]:
    if not weak_levels:
        return []
    return [
        WEAK_LEVELS.warning(
            f"The design barely identifies {', '.join(weak_levels)}: errors are up to "
            f"{max(weak_levels.values()):.0f} times those of other levels. Do not rely on those "
            "estimates; add tasks in which these levels differ between the alternatives."
        )
    ]


def check_warnings(fit: LogitFit) -> list[str]:
    warnings = [*quality_warnings(fit.quality), *_heterogeneity_warnings(fit), *_side_warnings(fit)]
    warnings += weak_level_warnings(fit.weak_levels)
    if fit.merged:
        warnings.append(
            MERGED_LEVELS.warning(
                f"To keep the levels in order, these were merged: {merged_levels(fit)}. Name them when you "
                "report the set."
            )
        )
    return warnings


def assumptions(fit: LogitFit) -> list[str]:
    what = "discount rate and intervals" if fit.estimated_rate else "estimates and intervals"
    found = [f"The pooled logit's {what} assume like-minded people. A small study can miss that they differ."]
    if fit.side is None:
        found.append("People have no habit of choosing one side: this design could not show one.")
    if fit.options.ordered:
        found.append("No level is better than the one before it.")
    return found


def check_json(fit: LogitFit) -> Json:
    test, effect = fit.heterogeneity, fit.side
    side = {"term": "left" if fit.sides.varied else "A", "in_model": fit.options.side}
    cheap = len(fit.maximum.cells.comparisons) <= _MOST_CHEAP_CELLS
    return {
        "heterogeneity": test and asdict(test) | {"found": test.found},
        "side": effect and side | asdict(effect) | {"p": effect.p},
        "merged_levels": list(fit.merged),
        "weak_levels": dict(fit.weak_levels),
    } | fit_check_json(fit.shares, fit.held_out if cheap else None)


def _assumptions_grid(fit: LogitFit) -> Grid:
    rows = []
    if test := fit.heterogeneity:
        rows.append(("People differ: excess variation", f"{test.excess:z.0%}", "", p_value(test.p)))
    if effect := fit.side:
        span = between(effect.estimate - Z_95 * effect.se, effect.estimate + Z_95 * effect.se)
        name = f"The {side_name(fit)}, in logits{'' if fit.options.side else ' (not in this fit)'}"
        rows.append((name, fixed(effect.estimate), span, p_value(effect.p)))
    weak = ", ".join(f"{level} ({ratio:.1f} times the error)" for level, ratio in fit.weak_levels.items())
    rows.append(("Levels that the design barely identifies", weak or "none", "", ""))
    note = (
        "The first is a score test of whether one person's choices stray from the model in the same "
        "direction, which those of like-minded people do not."
    )
    header = ("Check", "Found", "95% interval", "p")
    return Grid("Checks of assumptions", header, rows, note if fit.heterogeneity else "")


def check_sections(fit: LogitFit) -> list[Section]:
    return [
        Section("Assumptions of the pooled logit", [_assumptions_grid(fit)], tab="models"),
        Section(
            "Checks of fit", LazyBlocks(lambda: fit_check_blocks(fit.shares, fit.held_out)), tab="models"
        ),
        Section("Attention", quality_blocks(fit.quality), tab="quality"),
    ]
