"""The tables of a time trade-off fit, by tab."""

from dataclasses import replace

import numpy as np

from app.analysis.models.choice_warnings import quality_blocks
from app.analysis.models.tto.charts import means_chart, values_chart
from app.analysis.models.tto.fit import TtoFit
from app.analysis.models.tto.pair_checks import PairChecks
from app.analysis.models.tto.side_by_side import comparison_blocks
from app.analysis.report.fit_checks import fit_check_blocks
from app.analysis.report.precision import precision_sections
from app.analysis.report.result import (
    Block,
    Facts,
    Grid,
    LazyBlocks,
    Prose,
    Section,
    fixed,
    p_phrase,
    p_value,
    people,
    share,
)
from app.analysis.report.value_set_views import coefficient_grid, decrement_chart, state_sections
from app.analysis.sample.size import left_out_facts
from app.analysis.sample.subgroups import subgroup_sections
from app.health.instrument import state_code
from app.health.value_set import Z_95, ValueSet
from app.survey.context import Json

_MOST_ROWS = 150
_OTHERS = {
    "sigma": "Sigma: the SD of values about the model",
    "g0": "g0: sigma in full health",
    "g1": "g1: sigma's growth with the disutility",
    "sigma_respondent": "SD of people's intercepts",
    "theta": "Theta: the pairs' logits per unit of value",
}


def state_rows(fit: TtoFit) -> list[Json]:
    """From the best state to the worst, by the set."""
    means = fit.means
    value = fit.estimate.predict(means.states)
    return [
        {
            "state": state_code(tuple(means.states[row].tolist())),
            "answers": int(means.count[row]),
            "observed": float(means.observed[row]),
            "se": float(means.se[row]),
            "predicted": float(means.predicted[row]),
            "value": float(value[row]),
        }
        for row in np.argsort(-value, kind="stable")
    ]


def _summary(fit: TtoFit) -> Section:
    estimate = fit.estimate
    facts = [
        ("People used", f"{estimate.people:,}"),
        ("Worst state", fixed(fit.value_set.worst)),
        ("Values", f"{len(fit.values.value):,}"),
        ("Choices between pairs", f"{estimate.choices:,}" if fit.pairs else "None used"),
        (f"Values at {fit.answers.floor_name}", share(fit.at_floor, len(fit.values.value))),
        *left_out_facts(fit.answers.excluded),
    ]
    grid = coefficient_grid(fit.value_set, "Errors are clustered by respondent.")
    title = f"{fit.name}: {'values and pairs' if fit.pairs else 'values alone'}"
    return Section(title, [Facts(facts), grid], tab="overview")


def _distribution(fit: TtoFit) -> Section:
    value, floor = fit.values.value, fit.answers.floor
    marks = sorted({1, 0.5, 0, -0.5, *fit.answers.floors})
    kinds = {f"Exactly {one:g}": value == one for one in marks if one >= floor}
    kinds["Below 0 (worse than dead)"] = value < 0
    rows = [(name, f"{where.sum():,}", f"{where.mean():.1%}") for name, where in kinds.items()]
    grid = Grid("Where values cluster", ("Value", "Answers", "Share"), rows)
    return Section("Distribution of values", [values_chart(value, floor), grid], tab="answers")


def _means(fit: TtoFit) -> Section:
    states = state_rows(fit)
    note = "Errors of the means are clustered by respondent."
    if fit.specification.censored:
        note += (
            f" No answer can be below {fit.answers.floor_name}, so the mean that the model expects lies "
            "above the state's value in the set."
        )
    if len(states) > _MOST_ROWS:
        note += f" These are the {_MOST_ROWS} most valued of {len(states):,} states; the download has all."
        states = sorted(states, key=lambda one: -one["answers"])[:_MOST_ROWS]
    rows = [
        (
            one["state"],
            f"{one['answers']:,}",
            *map(fixed, (one["observed"], one["se"], one["predicted"], one["observed"] - one["predicted"])),
            fixed(one["value"]),
        )
        for one in states
    ]
    header = ("State", "Answers", "Observed", "SE", "Expected", "Difference", "Value in the set")
    facts = [("Mean absolute error", fixed(fit.means.mae)), ("Root mean square error", fixed(fit.means.rmse))]
    blocks: list[Block] = [Facts(facts), means_chart(fit.means), Grid("Means by state", header, rows, note)]
    return Section("Observed and predicted means", blocks, tab="answers")


def _habits(fit: TtoFit) -> Section:
    found = fit.habits
    rows = [
        ("Give up no time for any state", share(found.non_traders, found.people), ""),
        ("Give every state one value, below 1", share(found.flat, found.people), ""),
        ("Value worse states no lower", share(found.rising, found.people), fixed(found.rising_expected, 1)),
    ]
    note = (
        f"Of {people(found.people)} who valued five or more states, unweighted. All of them are in the fit."
    )
    blocks: list[Block] = [Grid("Habits in the values", ("People who", "Found", "By chance"), rows, note)]
    if fit.pairs:
        blocks += [
            replace(one, title=f"{one.title} in the pairs") if isinstance(one, Grid) else one
            for one in quality_blocks(fit.pairs.quality)
        ]
    return Section("Attention", blocks, tab="quality")


def _checks(fit: TtoFit) -> Section:
    estimate, rows = fit.estimate, []
    if growth := fit.growth:
        spread = f"{fixed(growth.mild, 2)} and {fixed(growth.severe, 2)}"
        rows.append(("SD of values for the mildest and severest thirds", spread, p_value(growth.p)))
    if misfit := fit.misfit:
        rows.append(("Error in states' means, beyond sampling", fixed(misfit.gap), p_value(misfit.p)))
    if effect := fit.interviewers:
        rows.append(("SD between interviewers, beyond chance", fixed(effect.sd), p_value(effect.p)))
    rows.append(("Levels that the design barely identifies", ", ".join(fit.weak_levels) or "none", ""))
    others = [
        (_OTHERS.get(name, name), fixed(value), fixed(estimate.others_se[name]))
        for name, value in estimate.others.items()
    ]
    others.append(("Log likelihood", fixed(estimate.log_likelihood, 1), ""))
    note = ""
    if estimate.quadrature:
        points, change, _ = estimate.quadrature
        note = (
            f"Adaptive quadrature with {points} points. More points move no coefficient by over {change:.1e}."
        )
    blocks = [
        Grid("Further parameters", ("Parameter", "Estimate", "SE"), others, note),
        Grid("Checks of assumptions", ("Check", "Found", "p"), rows),
    ]
    return Section("The model and its assumptions", blocks)


def _agreement(pairs: PairChecks) -> list[Block]:
    if (test := pairs.agreement) is None:
        return [Prose(pairs.why_untested)]
    sources = {
        "Values alone": (test.from_values, test.from_values_se),
        "Pairs alone, rescaled": (test.from_pairs, test.from_pairs_se),
    }
    sets = [
        ValueSet(pairs.estimate.instrument, found, found - Z_95 * se, found + Z_95 * se, name=name)
        for name, (found, se) in sources.items()
    ]
    facts = [
        ("Verdict", "They disagree" if test.found else "No clear disagreement"),
        (f"Test that they differ only in scale ({test.df} df)", p_phrase(test.p)),
        ("Difference in states' values, beyond sampling", fixed(test.gap)),
        ("Correlation of the coefficients", fixed(test.correlation)),
    ]
    return [Facts(facts), replace(decrement_chart(sets, "agreement"), title="Decrements from each source")]


def sections(fit: TtoFit) -> list[Section]:
    states, spread = state_sections(fit.value_set)
    found = [
        _summary(fit),
        *subgroup_sections(fit.subgroups),
        states,
        *fit.answers.sample.sections,
        _distribution(fit),
        _means(fit),
        replace(spread, title="Spread of the set's values", tab="answers"),
        _habits(fit),
        *precision_sections(fit.value_set, fit.estimate.people),
    ]
    if pairs := fit.pairs:
        found.append(Section("Do values and pairs agree?", _agreement(pairs)))
    found.append(_checks(fit))
    if pairs:
        checks = LazyBlocks(lambda: fit_check_blocks(pairs.shares, pairs.held_out))
        found.append(Section("Checks of fit for the pairs", checks))
    models = LazyBlocks(lambda: comparison_blocks(fit.candidates))
    return [*found, Section("Models side by side", models, printed=fit.options.compare)]
