"""The fits with and without censored patients, side by side."""

from dataclasses import asdict

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import Block, Facts, Grid, Prose, Section, between, fixed, share
from app.analysis.trials.ttd.censoring import Censoring
from app.analysis.trials.ttd.charts import curves_chart
from app.analysis.trials.ttd.fit import TtdFit
from app.analysis.trials.ttd.options import MODELS
from app.health.value_set import Z_95
from app.methods.ttd import Model
from app.survey.context import Json

CENSORING = Topic("censoring", Weight.MISLEADING)
"""Censored patients were still alive when last seen, so their time to death is unknown. Taking that day as
their death changes the curve of utility, or there are too few confirmed deaths to tell whether it does.

Compare the curve with that of confirmed deaths alone, where there is one, and report how censored patients
were treated."""
CENSORED_PATIENTS = Topic("censored-patients", Weight.NOTE)
"""Some patients were still alive when last seen, so their time to death is unknown. The curve is close to
that of confirmed deaths alone, so this seems to matter little here.

Report how many patients were censored, and how they were treated."""

WITH_CENSORED, CONFIRMED = "With censored patients", "Confirmed deaths"


def censoring_warnings(fit: TtdFit) -> list[str]:
    if fit.main.data.died.all():
        return []
    censoring = fit.censoring
    found = (
        f"{censoring.patients:,} of {censoring.data.patients:,} patients ({censoring.share:.0%}) "
        f"{'is' if censoring.patients == 1 else 'are'} censored, and their last day known alive was taken as "
        "their death."
    )
    if censoring.confirmed is None:
        text = (
            f"{found} That flattens the curve, and the model cannot be fitted to the confirmed deaths to see "
            "by how much. Check how death is coded, and do not report this as utility before death."
        )
        return [CENSORING.warning(text)]
    if gap := censoring.largest:
        text = (
            f"{found} That matters: utility at {gap.days:g} days before death is {fixed(gap.with_censored)}, "
            f"against {fixed(gap.confirmed)} from confirmed deaths alone. Set the scenario to ‘deaths’ "
            "(under Options, or with --scenario deaths), and report both."
        )
        return [CENSORING.warning(text)]
    text = f"{found} Without them the curve is not clearly different. Report the share censored."
    return [CENSORED_PATIENTS.warning(text)]


def censoring_json(censoring: Censoring) -> Json:
    def coefficients(model: Model | None) -> Json | None:
        if model is None:
            return None
        return {"terms": model.names, "coefficients": model.estimates, "se": model.se}

    return {
        "patients": censoring.data.patients,
        "censored_patients": censoring.patients,
        "share": censoring.share,
        "censored_assessments": censoring.assessments,
        "differs": censoring.largest is not None if censoring.gaps else None,
        "with_censored": coefficients(censoring.with_censored),
        "confirmed": coefficients(censoring.confirmed),
        "predictions": [asdict(gap) | {"difference": gap.difference} for gap in censoring.gaps],
    }


def censoring_section(fit: TtdFit) -> Section:
    censoring, title = fit.censoring, MODELS[fit.chosen]
    facts = [
        ("Censored patients", share(censoring.patients, censoring.data.patients)),
        ("Their assessments", share(censoring.assessments, len(censoring.data.days))),
    ]
    blocks: list[Block] = [Facts(facts)]
    if not censoring.patients:
        blocks.append(Prose("Every patient counts as a confirmed death."))
    elif censoring.with_censored is None or censoring.confirmed is None:
        blocks.append(Prose(f"The model {title} cannot be fitted both with and without censored patients."))
    else:
        models = {WITH_CENSORED: censoring.with_censored, CONFIRMED: censoring.confirmed}
        chart = curves_chart("censoring", f"{title}, with and without censoring", models, censoring.data)
        blocks += [_gap_grid(censoring), chart, _coefficient_grid(models)]
    return Section("Censoring", blocks, printed=bool(censoring.patients), tab="quality")


def _gap_grid(censoring: Censoring) -> Grid:
    rows = [
        (
            f"{gap.days:g}" if gap.observed else f"{gap.days:g} †",
            fixed(gap.with_censored),
            fixed(gap.confirmed),
            fixed(gap.difference),
            between(gap.difference - Z_95 * gap.se, gap.difference + Z_95 * gap.se),
        )
        for gap in censoring.gaps
    ]
    note = "The intervals allow for the patients who are in both fits."
    if not all(gap.observed for gap in censoring.gaps):
        note += " † Beyond the assessments of confirmed deaths."
    header = ("Days before death", WITH_CENSORED, CONFIRMED, "Difference", "95% interval")
    return Grid("Utility, with and without censored patients", header, rows, note)


def _coefficient_grid(models: dict[str, Model]) -> Grid:
    """Terms are matched by name, since either fit may have merged groups of weeks."""
    columns = [
        {
            term: f"{estimate:#.5g} ({se:#.3g})"
            for term, estimate, se in zip(model.names, model.estimates, model.se, strict=True)
        }
        for model in models.values()
    ]
    terms = dict.fromkeys(term for column in columns for term in column)
    rows = [(term, *(column.get(term, "") for column in columns)) for term in terms]
    return Grid("Coefficients (SE), with and without censored patients", ("Term", *models), rows)
