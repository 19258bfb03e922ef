"""The value of any one state."""

from app.analysis.report.carrying import carrying
from app.analysis.report.result import Facts, Grid, Result, Section, between, fixed
from app.errors import InputError
from app.health.instrument import State, state_code
from app.health.states import level_table, sum_terms
from app.health.value_set import ValueSet
from app.methods.bootstrap import interval
from app.methods.common_step import without_prior_intervals


def state_result(value_set: ValueSet, state: State) -> Result:
    value_set = without_prior_intervals(value_set)
    instrument = value_set.instrument
    counts = instrument.level_counts
    if not value_set.anchored:
        raise InputError("These coefficients are latent. Anchor them on dead to give states a value.")
    value = value_set.value(state)
    low = high = None
    terms = level_table(counts, value_set.coefficients)[range(len(counts)), state]
    facts = [(f"Value of {state_code(state)}", fixed(value))]
    if value_set.draws is not None:
        low, high = map(float, interval(1 + sum_terms(counts, value_set.draws, state)[:, 0]))
        facts.append(("95% interval", between(low, high)))
    rows = [("Full health", "", fixed(1))]
    rows += [
        (dimension.name, dimension.levels[level - 1], fixed(term))
        for dimension, level, term in zip(instrument.dimensions, state, terms, strict=True)
    ]
    rest = value - 1 - terms.sum()
    if abs(rest) > 1e-9:
        rows.append(("The set's other terms", "", fixed(rest)))
    grid = Grid(
        "How it adds up", ("Dimension", "Level", "Term"), [*rows, ("Value", "", fixed(value))], text_columns=2
    )
    data = {"state": state_code(state), "value": value, "low": low, "high": high}
    result = Result("Calculator", data, [Section(value_set.name, [Facts(facts), grid], tab="overview")])
    return carrying(result, value_set).with_caveat(value_set.caveat)
