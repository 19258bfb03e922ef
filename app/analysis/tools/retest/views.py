"""How the test-retest report is shown."""

import numpy as np

from app import __version__
from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import Result, between, fixed, people, provenance
from app.analysis.report.views import Views
from app.analysis.tools.retest.downloads import change_rows, choice_rows, measure_rows, retest_downloads
from app.analysis.tools.retest.fit import RetestFit, fit_retest
from app.analysis.tools.retest.measures import DRIVEN, FLOORED
from app.analysis.tools.retest.sections import retest_sections
from app.analysis.tools.retest.waves import FEWEST_PEOPLE, TOO_FEW, Outcome, RetestOptions, Waves
from app.methods.opuf_group import EXCLUSIONS
from app.survey.context import Json


def _json(fit: RetestFit) -> Json:
    attrition = {"invited": len(fit.waves.invited), "returned": fit.returned}
    attrition |= {outcome.name.lower(): fit.outcomes[outcome] for outcome in Outcome}
    return provenance("retest", fit.options) | {
        "attrition": attrition,
        "measures": measure_rows(fit),
        "choices": choice_rows(fit),
        "group_sets": change_rows(fit),
    }


TOO_FEW_RETURNED = Topic("too-few-returned", Weight.UNUSABLE)
"""Reliability is measured by asking the same people twice, and too few have answered both waves. Any figure
would be mostly chance.

Wait until more people have returned."""
STILL_OPEN = Topic("wave-still-open", Weight.NOTE)
"""More people may still return for the second wave, so the figures of reliability can change.

Wait until their time to return has passed before you report the figures."""
RETEST_LEFT_OUT = Topic("retest-left-out", Weight.NOTE)
"""Some people or choices cannot be compared between the two waves, for the reason in the warning. The figures
of reliability stand only for the rest.

Report how many were left out, and why."""
EXTREME_ANCHORS = Topic("retest-extreme-anchors", Weight.DOUBTFUL)
"""A person's anchor sets how far their worst state lies below full health, and a few anchors are extreme.
They weigh heavily on the measures of agreement between the waves.

Look at the agreement of the state values floored at −1, and report that too."""


def _warnings(fit: RetestFit) -> list[str]:
    warnings: list[str] = []
    if fit.outcomes[Outcome.USABLE] < FEWEST_PEOPLE:
        found = f"{TOO_FEW} are usable in both waves, which is too few to measure reliability."
        warnings.append(TOO_FEW_RETURNED.warning(f"{found} Wait until more have returned."))
    if waiting := fit.outcomes[Outcome.NOT_YET_DUE] + fit.outcomes[Outcome.DUE]:
        warnings.append(
            STILL_OPEN.warning(f"{people(waiting)} may still return, so these figures can change.")
        )
    warnings += fit.waves.notes
    for reason, count in fit.without_set.items():
        warnings.append(
            RETEST_LEFT_OUT.warning(
                f"Anchors, state values and the OPUF sets leave out {people(count)}, "
                f"for whom in one wave or both: {EXCLUSIONS[reason]}."
            )
        )
    if extreme := fit.extreme:
        listed = ", ".join(extreme[:10]) + (" …" if len(extreme) > 10 else "")
        text = (
            f"{people(len(extreme))} gave an extreme anchor (first-wave respondent {listed}), "
            "which weighs heavily on means and limits of agreement."
        )
        if any(one.driven for one in fit.measures):
            text += f" An ICC that would move by more than {DRIVEN} without them is not given."
        warnings.append(EXTREME_ANCHORS.warning(f"{text} See the state values floored at −1."))
    for one in fit.choices:
        if one.unmatched:
            warnings.append(
                RETEST_LEFT_OUT.warning(
                    f"{one.name}. Agreement leaves out {one.unmatched:,} of the second wave's "
                    f"{one.unmatched + len(one.tasks):,} choices, which the person had not made in the first."
                )
            )
    return warnings


def _methods_text(fit: RetestFit) -> str:
    waves = fit.waves
    sentences = [
        f"Of {people(len(waves.invited))} who completed ‘{waves.title}’, {fit.returned:,} returned for "
        f"the second wave, and {fit.outcomes[Outcome.USABLE]:,} were usable in both: "
        "left out neither by a quality rule nor by hand."
    ]
    if len(days := fit.days):
        span = between(days.min(), days.max(), 1)
        sentences.append(
            f"The median time between waves was {fixed(np.median(days), 1)} days (range {span})."
        )
    sentences += waves.notes
    if any(one.limits for one in fit.measures):
        sentences.append(
            "Reliability was measured by the two-way, absolute-agreement, single-measures intraclass "
            "correlation with its 95% interval (McGraw and Wong, 1996), and by Bland and Altman's limits of "
            "agreement."
        )
    if any(one.group == FLOORED for one in fit.measures):
        sentences.append(
            "State values were also analysed with each personal set rescaled to end no lower than −1."
        )
    if any(one.driven for one in fit.measures):
        sentences.append(f"ICCs that moved by over {DRIVEN} without the extreme anchors were not reported.")
    if any(one.people >= FEWEST_PEOPLE for one in fit.choices):
        sentences.append(
            "Choices in tasks that were the same in both waves were compared by percentage agreement and "
            f"Cohen's kappa, with percentile intervals from {fit.options.resamples:,} resamples of people."
        )
    if fit.group_sets:
        sentences.append(
            "Unweighted group sets were estimated for each wave from the same people, and their differences "
            "given paired intervals, clustered by person and not adjusted for multiple comparisons."
        )
    return " ".join([*sentences, f"The software was Qalibrate {__version__}."])


VIEWS: Views[RetestFit] = Views(
    title=lambda fit: "Test–retest report",
    json=_json,
    sections=retest_sections,
    warnings=_warnings,
    methods_text=_methods_text,
    downloads=retest_downloads,
)


def retest_result(waves: Waves, options: RetestOptions) -> Result:
    return VIEWS.result(fit_retest(waves, options))
