"""The options of latent classes, and what is refused before any fit begins."""

from typing import Annotated

from pydantic import Field

from app.analysis.sample.weighting import Sample, SampleOptions
from app.errors import InputError, TooLittleData
from app.health.instrument import Instrument
from app.methods.logit import Choices, check_rate, fit_logit
from app.methods.mixed_logit import Rate
from app.model import Frozen, Seed
from app.tables.choices import read_choices
from app.tables.table import Table

PEOPLE_PER_CLASS = 10


class ClassOptions(Frozen):
    classes: Annotated[int, Field(ge=1, le=8)] | None = None
    """The number of classes. If empty, BIC chooses it."""
    max_classes: Annotated[int, Field(ge=2, le=8)] = 4
    """The most classes that BIC may choose."""
    starts: Annotated[int, Field(ge=3, le=500)] = 30
    """Random starts for each number of classes."""
    rate: Rate | None = None
    """Fix the yearly discount rate, as a fraction; 0 is linear time. If empty, it is estimated."""
    weights: str | None = None
    """A column of survey weights."""
    targets: str | None = None
    """Population shares to rake to, as in `gender: female=51, male=49; age: 18-39=40, 40+=60`."""
    seed: Seed = 0


def most_classes(options: ClassOptions, people: int) -> int:
    return options.classes or min(options.max_classes, people // PEOPLE_PER_CLASS)


def checked(
    table: Table, instrument: Instrument, options: ClassOptions, *, triplets: bool
) -> tuple[Choices, dict[str, int], Sample]:
    """The choices, what was left out of them, and their people."""
    if options.classes and options.max_classes != ClassOptions().max_classes:
        raise InputError("max_classes: it limits the choice by BIC, so give either it or classes")
    choices, excluded = read_choices(table, instrument, triplets)
    check_rate(choices, options.rate)
    people, classes = len(choices.respondents), options.classes or 2
    if people < PEOPLE_PER_CLASS * classes:
        raise TooLittleData(
            f"Latent classes need at least {PEOPLE_PER_CLASS} people for each class, so "
            f"{PEOPLE_PER_CLASS * classes} here, and there are {people}. Wait for more answers."
        )
    if classes > 1 and len(choices.observations[1]) < 3 * people:
        raise TooLittleData(
            "Classes are told apart by how a person's choices go together, which takes at least three "
            "choices a person. Check the respondent column, or use the pooled logit."
        )
    sample = Sample.of(
        table, choices.respondents, SampleOptions(weights=options.weights, targets=options.targets)
    )
    fit_logit(choices, options.rate, sample.weights)  # it names the levels that cannot be estimated
    return choices, excluded, sample
