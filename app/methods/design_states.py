"""A design of single states, for tasks that value one state at a time."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray

from app.health.instrument import Instrument, state_code
from app.health.states import Floats, States, dummies
from app.methods.comparisons import unidentified
from app.methods.design import Design, Findings, Kind

DesignKind = Kind | Literal["states"]

PERSON_SD, ANSWER_SD = 0.3, 0.4
"""What the expected errors assume of values: the spread of people's own means, and of answers around them."""


@dataclass(frozen=True, eq=False)
class StateDesign:
    instrument: Instrument
    block: NDArray[np.intp]  # (n,)
    task: NDArray[np.intp]  # (n,)
    states: States  # (n, D)

    kind: ClassVar[Literal["states"]] = "states"

    @classmethod
    def from_rows(cls, instrument: Instrument, rows: list[dict[str, Any]]) -> Self:
        block, task = (np.array([row[name] for row in rows]) for name in ("block", "task"))
        states = np.array([instrument.parse_state(row["state"]) for row in rows], np.int8)
        return cls(instrument, block, task, states)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"block": int(block), "task": int(task), "state": state_code(state)}
            for block, task, state in zip(self.block, self.task, self.states, strict=True)
        ]

    @property
    def blocks(self) -> list[int]:
        return sorted(set(self.block.tolist()))


AnyDesign = Design | StateDesign


def inspect_states(design: StateDesign) -> Findings:
    """A few states may serve only to anchor another method, so too few for a model are no error."""
    shown = Counter((row["block"], row["state"]) for row in design.rows())
    errors = [
        f"Block {block} has state {state} more than once." for (block, state), n in shown.items() if n > 1
    ]
    warnings = []
    if (design.states == 1).all(axis=1).any():
        warnings.append("Full health is among the states, though its value is 1 by definition.")
    sizes = Counter(design.block.tolist()).values()
    if min(sizes) != max(sizes):
        warnings.append(f"The blocks differ in length, from {min(sizes)} to {max(sizes)} states.")
    if lacking := _lacking(design):
        warnings.append(
            f"These parameters cannot be estimated from these states alone: {', '.join(lacking)}. "
            "Use more blocks, or add pairs and anchor their latent coefficients on these states' values, "
            "as the EQ-5D-Y protocol does."
        )
    return Findings(errors, warnings)


def _lacking(design: StateDesign) -> list[str]:
    x = dummies(design.instrument.level_counts, design.states)
    return unidentified(x.T @ x, design.instrument.parameters)


def severity(counts: tuple[int, ...], states: States) -> Floats:
    """The mean level of states (..., D), from 0 for full health to 1 for the worst."""
    return np.asarray(((states - 1) / (np.array(counts) - 1)).mean(axis=-1))


def expected_covariance(design: StateDesign) -> Floats | None:
    """(P, P), of least squares with errors clustered by person, times the number of people.

    None if the states cannot identify the coefficients.
    """
    if _lacking(design):
        return None
    x = dummies(design.instrument.level_counts, design.states)
    totals = np.array([x[design.block == block].sum(axis=0) for block in design.blocks])  # (blocks, P)
    bread = np.linalg.inv(x.T @ x)
    meat = ANSWER_SD**2 * x.T @ x + PERSON_SD**2 * totals.T @ totals
    return np.asarray(len(totals) * bread @ meat @ bread)
