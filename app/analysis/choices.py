"""Results of the pooled logit, for pairs and split triplets."""

import math
from dataclasses import replace

import numpy as np

from app.analysis.result import (
    Block,
    Facts,
    Grid,
    Result,
    Section,
    between,
    coefficients_json,
    fixed,
    p_value,
    provenance,
)
from app.analysis.value_set_views import (
    coefficient_grid,
    disorder_warnings,
    state_section,
    value_set_downloads,
)
from app.errors import InputError
from app.health.instrument import Instrument
from app.health.value_set import Z_95, ValueSet
from app.methods.likelihood import Estimate
from app.methods.logit import fit_logit, qaly_scale
from app.methods.mixed_logit import Rate
from app.model import Frozen, Seed
from app.survey.context import Json
from app.tables.choices import read_choices
from app.tables.table import Table

FEW_CLUSTERS = 50


class LogitOptions(Frozen):
    rate: Rate | None = None
    """Fix the yearly discount rate, as a fraction; 0 is linear time. If empty, it is estimated."""
    seed: Seed = 0


def few_people_warnings(estimate: Estimate) -> list[str]:
    if estimate.clusters >= FEW_CLUSTERS:
        return []
    return [
        f"With {estimate.clusters} people, the intervals are likely too narrow; {FEW_CLUSTERS} or more "
        "are needed."
    ]


def left_out_facts(excluded: dict[str, int]) -> list[tuple[str, str]]:
    return [(f"Left out: {reason.replace('_', ' ')}", f"{count:,}") for reason, count in excluded.items()]


def logit_result(table: Table, instrument: Instrument, options: LogitOptions, *, triplets: bool) -> Result:
    choices, excluded = read_choices(table, instrument, triplets)
    timed = choices.kind != "pairs"
    if options.rate is not None and not timed:
        raise InputError("rate: these pairs have no durations to discount")
    estimate = fit_logit(choices, options.rate)
    data = provenance("triplets" if triplets else "pairs", options) | {
        "model": "logit",
        "respondents": estimate.clusters,
        "excluded": excluded,
        "observations": len(choices.observations[1]),
        "log_likelihood": estimate.log_likelihood,
    }
    facts = [("People used", f"{estimate.clusters:,}"), ("Choices", f"{data['observations']:,}")]
    facts += [("Log likelihood", fixed(estimate.log_likelihood, 1)), *left_out_facts(excluded)]
    raw: list[Block] = []
    if timed:
        value_set = qaly_scale(instrument, estimate, options.seed)
        data |= {"worst": value_set.worst} | _time_json(estimate, options)
        facts[1:1] = [("Worst state", fixed(value_set.worst)), *_time_facts(data)]
        rows = [
            (n, fixed(b), fixed(se or None))
            for n, b, se in zip(estimate.names, estimate.theta, estimate.se, strict=True)
        ]
        raw.append(Grid("Raw estimates", ("Parameter", "Estimate", "SE"), rows))
    else:
        latent = ValueSet(instrument, estimate.theta).with_covariance(estimate.covariance, options.seed)
        value_set = replace(latent, anchored=False)
    data["coefficients"] = coefficients_json(value_set)

    errors = "Errors are clustered by respondent" + (", with delta-method intervals." if timed else ".")
    sections = [
        Section("Pooled logit", [Facts(facts), coefficient_grid(value_set, errors)]),
        state_section(value_set),
    ]
    rate = "estimated" if options.rate is None else f"fixed at {options.rate:g}"
    methods = (
        f"A pooled logit was fitted to {data['observations']:,} choices of {estimate.clusters:,} people. "
    )
    if timed:
        methods += (
            f"Time was discounted exponentially, with the rate {rate}, and each term was divided by that of "
            "full health. "
        )
    return Result(
        "Value set from choices" if timed else "Latent coefficients from pairs",
        data,
        sections + [Section("On the logit's own scale", raw)] * timed,
        value_set,
        [*table.notes, *few_people_warnings(estimate), *disorder_warnings(value_set)],
        value_set_downloads(value_set),
        methods=methods + errors,
    )


def _time_json(estimate: Estimate, options: LogitOptions) -> Json:
    rate, se = float(estimate.theta[-1]), float(estimate.se[-1])
    raw = {
        n: {"estimate": b, "se": e}
        for n, b, e in zip(estimate.names[:-1], estimate.theta, estimate.se, strict=False)
    }
    if options.rate is not None:
        return {"discount_rate": {"estimate": rate, "fixed": True}, "raw": raw}
    z = float(np.divide(rate, se))
    return {
        "discount_rate": {"estimate": rate, "low": rate - Z_95 * se, "high": rate + Z_95 * se, "se": se},
        "linear_time": {"z": z, "p": math.erfc(abs(z) / math.sqrt(2))},
        "raw": raw,
    }


def _time_facts(data: Json) -> list[tuple[str, str]]:
    rate = data["discount_rate"]
    if "linear_time" not in data:
        return [("Discount rate, fixed", fixed(rate["estimate"]))]
    return [
        (f"Discount rate ({between(rate['low'], rate['high'])})", fixed(rate["estimate"])),
        ("Wald test of linear time", f"p {p_value(data['linear_time']['p'], '= ')}"),
    ]
