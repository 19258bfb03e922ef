"""Simulated choices from a known mixed logit."""

import numpy as np

from app.health.states import dummies
from app.methods.design import Priors
from app.methods.logit import Choices
from tests.support.studies import random_design


def simulated_choices(instrument, people, tasks=12, seed=0, rate=0.12, spread=0.3, design=None, scale=1.5):
    """Also returns the true population mean, and each person's coefficients."""
    rng = np.random.default_rng(seed)
    design = design or random_design(instrument, "triplets", 10, tasks, seed)
    mean = scale * Priors.neutral(instrument, True).mean[:-1]
    common = rng.standard_normal((people, 1))
    beta = mean * (1 + spread * (0.6 * common + 0.8 * rng.standard_normal((people, len(mean)))))
    rows = np.concatenate(
        [np.flatnonzero(design.block == design.blocks[n % len(design.blocks)]) for n in range(people)]
    )
    person, (a, b, years) = (
        np.arange(people).repeat(len(rows) // people),
        (design.a[rows], design.b[rows], design.years[rows]),
    )
    present = (1 - np.exp(-rate * years)) / (np.exp(rate) - 1)
    worth = [
        beta[person, 0] + (dummies(instrument.level_counts, s) * beta[person, 1:]).sum(axis=1) for s in (a, b)
    ]
    advantage = np.column_stack(
        [(worth[0] - worth[1]) * present[:, 0], worth[1] * present[:, 0] - beta[person, 0] * present[:, 1]]
    )
    chosen = (advantage + rng.logistic(size=advantage.shape) > 0).astype(int)
    return (
        Choices(instrument, "triplets", [str(n) for n in range(people)], person, a, b, years, chosen),
        mean,
        beta,
    )


def as_csv(choices):
    lines = ["respondent,state_a,state_b,years,years_c,choice_ab,choice_bc,half"]
    for who, a, b, years, (ab, bc) in zip(
        choices.person, choices.a, choices.b, choices.years, choices.first_chosen, strict=True
    ):
        states = ("".join(map(str, state)) for state in (a, b))
        lines.append(",".join(map(str, [who, *states, *years, "BA"[ab], "CB"[bc], who % 2])))
    return "\n".join(lines)
