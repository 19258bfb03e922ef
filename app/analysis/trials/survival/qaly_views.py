"""How QALYs are shown within a time-to-death analysis. The fit is None where none were asked for."""

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import Facts, Prose, Section, between, fixed
from app.analysis.trials.survival.charts import survival_chart
from app.analysis.trials.survival.fit import QalyFit
from app.methods.qalys import LONGEST_YEARS
from app.survey.context import Json


def qalys_json(fit: QalyFit | None) -> Json:
    if fit is None:
        return {}
    return {
        "qalys": {
            "estimate": fit.estimate,
            "low": fit.low,
            "high": fit.high,
            "se": fit.se,
            "undiscounted": fit.undiscounted,
            "life_years": fit.life_years,
            "discounted_life_years": fit.discounted_life_years,
        }
    }


OPEN_CURVE = Topic("open-survival-curve", Weight.DOUBTFUL)
"""The survival curve ends while people are still alive, so a constant risk of death is assumed from there.
The QALYs after that point rest on this assumption.

Extend the curve with the extrapolation that you want to use."""
EXTRAPOLATED = Topic("extrapolated-utility", Weight.DOUBTFUL)
"""Part of the QALYs falls at times further from death than any assessment of a patient. The utility there
comes from the model's form alone.

Compare the QALYs of several models, and report how far they differ."""
OUT_OF_RANGE = Topic("utility-out-of-range", Weight.DOUBTFUL)
"""For part of the time, the model predicts a utility above 1 or below −1. Such values are not capped, so they
enter the QALYs.

Try another model."""


def qalys_section(fit: QalyFit | None) -> Section:
    if fit is None:
        advice = Prose("For QALYs, give a survival curve or a median survival under ‘Options’.")
        return Section("QALYs", [advice])
    facts = [
        (f"QALYs, discounted at {fit.discount_rate:.1%}", fixed(fit.estimate)),
        ("95% interval", between(fit.low, fit.high)),
        ("QALYs, undiscounted", fixed(fit.undiscounted)),
        ("Life years", fixed(fit.life_years)),
        ("Life years, discounted", fixed(fit.discounted_life_years)),
    ]
    note = Prose(
        "The interval carries the uncertainty of the utility model; the survival curve is taken as known."
    )
    return Section("QALYs", [Facts(facts), note, survival_chart(fit.curve)], printed=True)


def qalys_warnings(fit: QalyFit | None) -> list[str]:
    if fit is None:
        return []
    warnings: list[str] = []
    if fit.alive_at_end > 0.001:
        warnings.append(
            OPEN_CURVE.warning(
                f"{fit.alive_at_end:.1%} are alive where the survival curve ends. A constant hazard is "
                f"assumed from there, up to {LONGEST_YEARS} years. To choose the tail, extend the curve."
            )
        )
    if fit.share_extrapolated > 0.05:
        warnings.append(
            EXTRAPOLATED.warning(
                f"{fit.share_extrapolated:.0%} of the discounted time lies further from death than any "
                "assessment, so its utility is extrapolated. Compare the QALYs of several models."
            )
        )
    if fit.share_out_of_range > 0.001:
        warnings.append(
            OUT_OF_RANGE.warning(
                f"The fitted utility is above 1 or below −1 for {fit.share_out_of_range:.1%} of the "
                "discounted time, and is not capped. Try another model."
            )
        )
    return warnings
