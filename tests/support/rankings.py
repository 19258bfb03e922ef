"""Simulated patients and members of the public, all with the published CS-Base set as their truth."""

import numpy as np

from app.health.instrument import state_code
from app.health.library import published_value_set
from app.survey.study_templates import from_template, template_design
from app.tables.ranks import COLUMNS
from app.tables.table import Table

TRUTH = published_value_set("cs-base/us")
CS_BASE = TRUTH.instrument


def patients(people, seed=0, spread=0.006, truth=TRUTH):
    """Each drops the five steps that are largest for them."""
    rng, rows = np.random.default_rng(seed), []
    for who, own in enumerate(np.minimum(rng.geometric(0.6, (people, 12)), 4)):
        better = (own - np.eye(12, dtype=int))[own > 1]
        gains = (
            truth.values(better) + rng.gumbel(scale=spread, size=len(better)) if len(better) else np.zeros(0)
        )
        ranked = [*better[np.argsort(-gains)][:5], own]
        rows += [(who, 0, state_code(state), rank) for rank, state in enumerate(ranked, start=1)]
    return Table.of_rows("patients", COLUMNS, rows)


def public(people, seed=0, dead=0.0, dead_sd=0.0, spread=0.06):
    """Each ranks a block of the template's design; their own dead lies around `dead`."""
    rng, design = np.random.default_rng(seed), template_design(from_template("population"))
    codes = [[state_code(a), state_code(b), "dead"] for a, b in zip(design.a, design.b, strict=True)]
    values, rows = np.column_stack([TRUTH.values(design.a), TRUTH.values(design.b)]), []
    for who in range(people):
        tasks = np.flatnonzero(design.block == design.blocks[who % len(design.blocks)])
        worth = np.column_stack([values[tasks], np.full(len(tasks), rng.normal(dead, dead_sd))])
        orders = np.argsort(-worth - rng.gumbel(scale=spread, size=worth.shape))
        rows += [
            (who, t, codes[t][n], r)
            for t, order in zip(tasks.tolist(), orders.tolist(), strict=True)
            for r, n in enumerate(order, start=1)
        ]
    return Table.of_rows("public", COLUMNS, rows)
