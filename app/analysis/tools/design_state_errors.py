"""What blocks of single states are like, and the errors to expect of a time trade-off study on them."""

import numpy as np

from app.analysis.report.result import Block, Grid, fixed, people
from app.analysis.report.value_set_views import with_sampling
from app.health.instrument import state_code
from app.health.states import dummies, example_states, representative_states
from app.methods.design_states import ANSWER_SD, PERSON_SD, StateDesign, expected_covariance, severity
from app.survey.context import Json

_ASSUMED = (
    "For the additive model without an intercept, fitted to these values alone by least squares, with people "
    f"spread evenly over the blocks. It assumes a standard deviation of {PERSON_SD} between people and of "
    f"{ANSWER_SD} between one person's answers; if both are larger, the errors grow in proportion. "
    "Censoring at −1 adds to the errors of severe states."
)


def errors_grid(title: str, first: str, errors: dict[str, float], size: int, note: str) -> Grid:
    """`errors` are those of one person. They are shown for samples around `size`."""
    sizes = sorted({max(size // 4, 1), max(size // 2, 1), size, 2 * size})
    rows = [[name, *(fixed(error / n**0.5, 4) for n in sizes)] for name, error in errors.items()]
    return Grid(title, [first, *map(people, sizes)], rows, note)


def expected_errors(design: StateDesign, size: int, seed: int) -> tuple[Json, list[Block]]:
    """There are none where the states cannot identify the coefficients."""
    if (covariance := expected_covariance(design)) is None:
        return dict.fromkeys(("standard_errors", "state_standard_errors", "typical_state_error")), []
    counts = design.instrument.level_counts
    every = dummies(counts, representative_states(counts, np.random.default_rng(seed))[1:])
    typical = float(np.sqrt(((every @ covariance) * every).sum(axis=1).mean()))
    examples = example_states(counts)
    x = dummies(counts, examples)
    of_states = dict(zip(map(state_code, examples), np.sqrt(np.diag(x @ covariance @ x.T)), strict=True))
    of_parameters = dict(zip(design.instrument.parameters, np.sqrt(np.diag(covariance)), strict=True))

    data = {
        "standard_errors": {name: float(error / size**0.5) for name, error in of_parameters.items()},
        "state_standard_errors": {name: float(error / size**0.5) for name, error in of_states.items()},
        "typical_state_error": typical / size**0.5,
        "assumed_sd": {"between_people": PERSON_SD, "between_answers": ANSWER_SD},
    }
    note = "On the same assumptions. The typical error is the root mean square over the instrument's states."
    note = with_sampling(note, design.instrument)
    if size // 4 < len(design.blocks):
        note += f" A column holds only if each of the {len(design.blocks)} blocks has someone to value it."
    return data, [
        errors_grid("Standard errors to expect", "Parameter", of_parameters, size, _ASSUMED),
        errors_grid(
            "Standard errors of states' values", "State", of_states | {"Typical": typical}, size, note
        ),
    ]


def block_grid(design: StateDesign) -> Grid:
    scores, rows = severity(design.instrument.level_counts, design.states), []
    for block in design.blocks:
        own = design.block == block
        ordered = design.states[own][scores[own].argsort(kind="stable")]
        rows.append([str(block), " ".join(map(state_code, ordered)), fixed(scores[own].mean(), 2)])
    note = (
        "Severity is the mean level, from 0 for full health to 1 for the worst state. "
        "Each person gets their block's states in a random order."
    )
    return Grid("The blocks", ["Block", "States, mildest first", "Mean severity"], rows, note, text_columns=2)
