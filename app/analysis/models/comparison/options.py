"""The options of a comparison, and what is refused before any fit begins."""

from typing import Annotated

from pydantic import Field

from app.errors import TooLittleData
from app.health.instrument import Instrument
from app.methods.logit import Choices, check_rate, fit_logit
from app.methods.mixed_logit import Rate
from app.model import Frozen, Seed
from app.tables.choices import read_choices
from app.tables.table import Table

FEWEST_PEOPLE = 20


class CompareOptions(Frozen):
    rate: Rate | None = None
    """Fix the yearly discount rate, as a fraction; 0 is linear time. If empty, it is estimated."""
    max_classes: Annotated[int, Field(ge=2, le=8)] = 4
    """The most latent classes to try."""
    seed: Seed = 0


def checked(
    table: Table, instrument: Instrument, options: CompareOptions, *, triplets: bool
) -> tuple[Choices, dict[str, int]]:
    """The choices, and what was left out of them."""
    choices, excluded = read_choices(table, instrument, triplets)
    check_rate(choices, options.rate)
    if (people := len(choices.respondents)) < FEWEST_PEOPLE:
        raise TooLittleData(
            f"Comparing models on held-out people needs at least {FEWEST_PEOPLE} people, and there are "
            f"{people}. Wait for more answers."
        )
    fit_logit(choices, options.rate or 0.0)  # it names the levels that no model could estimate
    return choices, excluded
