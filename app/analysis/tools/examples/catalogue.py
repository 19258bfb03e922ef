"""The examples by name."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from app.analysis.tools.examples import parameters, respondents, time_trade_off, trials
from app.analysis.tools.examples.columns import Columns
from app.errors import InputError
from app.tables.sheet import Sheet
from app.tables.writers import save_sheet

MOST_PEOPLE = 100_000


class Example(NamedTuple):
    about: str
    simulate: Callable[[np.random.Generator, int], Columns]
    people: int = 0
    """The default number; 0 where the layout has none."""


EXAMPLES = {
    "opuf": Example("OPUF answers on the EQ-5D-5L", respondents.opuf, 200),
    "pairs": Example("Choices between two EQ-5D-5L states", respondents.pairs, 300),
    "pairs-classes": Example("Such choices from two kinds of people", respondents.pairs_in_classes, 400),
    "timed-pairs": Example("Such choices with a duration for each state", respondents.timed_pairs, 300),
    "triplets": Example("Split triplets on the EQ-5D-5L", respondents.triplets, 300),
    "tto": Example("Time trade-off values of EQ-5D-5L states", time_trade_off.values, 300),
    "tto-pairs": Example("Pairs from the same people, for the hybrid model", time_trade_off.pairs, 300),
    "tto-ten-states": Example("Values of ten states, to anchor on", time_trade_off.few_states, 200),
    "ranks": Example("Rankings of two CS-Base states and dead", respondents.ranks, 300),
    "drop-down": Example("Patients' Drop-Down answers on the CS-Base", respondents.drop_down, 400),
    "dead-counts": Example(
        "How often CS-Base states were judged worse than dead", respondents.dead_counts, 300
    ),
    "states": Example("EQ-5D-5L states to score, one column per dimension", trials.states, 100),
    "trial": Example("A trial's assessments, with EQ-5D-3L states and time to death", trials.trial, 150),
    "survival": Example("A survival curve", trials.survival),
    "value-set": Example("A value set for the EQ-5D-5L", parameters.value_set),
    "latent": Example("Latent coefficients for the CS-Base", parameters.latent),
    "priors": Example("Priors for a design on the EQ-5D-5L", parameters.priors),
    "design": Example("A design of split triplets on the EQ-5D-5L", parameters.design),
}


def example_sheet(name: str, people: int | None = None, seed: int = 0) -> Sheet:
    """Its last column says that it is simulated, so that no copy of it passes for real data."""
    example = EXAMPLES.get(name.lower().replace("_", "-"))
    if example is None:
        raise InputError(f"there is no example '{name}'; choose {', '.join(EXAMPLES)}")
    if people is not None and not example.people:
        raise InputError(f"people: the example '{name}' has none")
    if people is not None and not 1 <= people <= MOST_PEOPLE:
        raise InputError(f"people: it must be from 1 to {MOST_PEOPLE:,}")
    if seed < 0:
        raise InputError("seed: it must be at least 0")
    simulated = example.simulate(np.random.default_rng(seed), people or example.people)
    columns = [np.asarray(values).tolist() for values in simulated.values()]
    sheet = Sheet(list(simulated), lambda: zip(*columns, strict=True))
    if "estimate" in simulated:
        # A value set carries this column's text into every result that uses it.
        return sheet.with_column("warning", "Simulated: this set is an example, and values nothing.")
    return sheet.with_column("source", "simulated")


def save_example(path: Path, sheet: Sheet) -> None:
    # The manual's names, such as trial.csv, are ones that real data have too.
    if path.is_file():
        raise InputError(
            f"{path}: exists already, and is not replaced by simulated data; choose another name"
        )
    save_sheet(path, sheet)
