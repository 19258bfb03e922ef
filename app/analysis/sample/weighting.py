"""The people in a fit, with their survey weights: from a column, raked to population targets, or both."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.result import Facts, Grid, Section, fixed
from app.analysis.sample.cells import plain_speller
from app.errors import InputError, TooLittleData
from app.health.states import Floats
from app.methods.raking import Raking, effective_size
from app.model import Frozen, Seed
from app.survey.context import Json
from app.survey.quotas import fits, span_of
from app.tables.table import Table, whole
from app.tables.text import folded

UNCLEAR_TARGETS = Topic("unclear-targets", Weight.DOUBTFUL)
"""Weighting makes the sample resemble a population, whose shares are the targets. Yours could be read in two
ways, or do not put each person in exactly one category, so the weights may match the wrong population.

Check the reading that the warning describes, and rewrite the categories so that each person fits one."""
LARGE_WEIGHTS = Topic("large-weights", Weight.DOUBTFUL)
"""To make the sample resemble the population, a few people count for many. No weight is trimmed, so the set
hangs on their answers.

Merge rare categories, or compare the set with the unweighted one."""

EXAMPLE = "gender: female=51, male=49; age: 18-39=40, 40-59=32, 60+=28"
LARGE_WEIGHT = 5
_SHARE = r"\d{1,12}(?:\.\d+)?|[1-9]\d{0,2}(?:\s\d{3}){1,3}"


class SampleOptions(Frozen):
    by: str | None = None
    """A column whose groups get their own sets, side by side."""
    weights: str | None = None
    """A column of survey weights."""
    targets: str | None = None
    """Population shares to rake to, as in `gender: female=51, male=49; age: 18-39=40, 40+=60`."""
    seed: Seed = 0


class Margin(NamedTuple):
    column: str
    names: list[str]
    """Then comes one more category, for those who fit none."""
    category: NDArray[np.intp]  # (n,)
    stated: Floats
    shares: Floats
    in_several: int = 0
    """People who fit more than one category."""


def _targets(text: str) -> dict[str, dict[str, float]]:
    margins: dict[str, dict[str, float]] = {}
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        column, _, rest = (piece.strip() for piece in part.partition(":"))
        found = [re.fullmatch(rf"(.+?)\s*=\s*({_SHARE})\s*%?", one.strip()) for one in rest.split(",")]
        shares = {one[1]: float("".join(one[2].split())) for one in found if one}
        if len(shares) != len(found) or len(shares) < 2 or column in margins or not all(shares.values()):
            raise InputError(
                f"targets: '{part.strip()}' needs a column, and two or more different categories with shares "
                f"above 0, as in {EXAMPLE}. Write decimals with a point, and thousands without a comma."
            )
        margins[column] = shares
    return margins


def _margin(people: Table, column: str, targets: dict[str, float], weights: Floats) -> Margin:
    labels = people.labels_of(column)
    names = list(targets)

    spell = plain_speller(people, column)

    def holds(name: str, cell: str) -> bool:
        if cell in labels and fits(folded(name), folded(labels[cell])):
            return True
        if span_of(name) and name != cell:
            return fits(name, spell(cell))
        return any(fits(folded(name), folded(text)) for text in (cell, whole(cell)))

    def fitting(cell: str) -> list[int]:
        exact = [n for n, name in enumerate(names) if holds(name, cell)]
        # A multiple choice is itself written with |, so the whole name is tried first.
        return exact or [
            n for n, name in enumerate(names) if any(holds(one, cell) for one in name.split("|"))
        ]

    found, places = people.convert(column, fitting)
    category = np.array([one[0] if one else len(names) for one in found], dtype=np.intp)[places]
    in_several = int(np.array([len(one) > 1 for one in found])[places].sum())
    have = np.bincount(category, weights, len(names) + 1) / weights.sum()
    if not have[:-1].all():
        raise TooLittleData(
            f"targets: nobody here has {column} {names[int(have[:-1].argmin())]}. Check the spelling, or "
            "merge it with another category."
        )
    stated = np.array(list(targets.values())) / sum(targets.values())
    # Those who fit no category, such as refusals, keep their share of the sample instead of being dropped.
    return Margin(column, names, category, stated, np.r_[stated * (1 - have[-1]), have[-1]], in_several)


def _targets_sentence(margin: Margin) -> str:
    """Begins with a space, since it continues a paragraph."""
    shares = ", ".join(f"{name} {share:.1%}" for name, share in zip(margin.names, margin.stated, strict=True))
    sentence = f" The targets for {margin.column} were {shares}"
    if outside := int((margin.category == len(margin.names)).sum()):
        sentence += (
            f"; {outside:,} of {len(margin.category):,} people fitted no category and kept their share of "
            "the sample, so the targets hold among the others only"
        )
    return f"{sentence}."


@dataclass(frozen=True, eq=False)
class Sample:
    options: SampleOptions
    people: Table
    """One row for each person in the fit."""
    given: Floats
    weights: Floats
    """After raking; their mean is 1."""
    margins: Sequence[Margin]
    raking: Raking | None

    @classmethod
    def of(cls, table: Table, respondents: Sequence[str], options: SampleOptions) -> Self:
        """`table` may have several rows per respondent."""
        targets = _targets(options.targets or "")
        people = table.first_rows(
            "respondent", respondents, [*filter(None, (options.by, options.weights)), *targets]
        )
        given = np.ones(len(people))
        if options.weights:
            given = people.numbers(options.weights, optional=True)
            people.refuse(~(given > 0), options.weights, "a survey weight must be above 0")
            given = given / given.mean()
        margins = [_margin(people, column, shares, given) for column, shares in targets.items()]
        if not margins:
            return cls(options, people, given, given, (), None)
        raking = Raking(np.column_stack([m.category for m in margins]), [m.shares for m in margins])
        return cls(options, people, given, raking.weights(given), margins, raking)

    @property
    def weighted(self) -> bool:
        return bool(self.options.weights or self.margins)

    def resampled(self, counts: Floats) -> Floats:
        """The (B, n) weights of resamples in which people were drawn this often."""
        return self.raking.resampled(counts * self.given) if self.raking else counts * self.given

    @property
    def json(self) -> Json:
        about = {
            "effective_size": effective_size(self.weights),
            "min": self.weights.min(),
            "max": self.weights.max(),
        }
        return {"weighting": about} if self.weighted else {}

    @property
    def methods(self) -> str:
        if not self.weighted:
            return ""
        steps = []
        if self.options.weights:
            steps.append(f"taken from the column {self.options.weights}")
        if self.margins:
            steps.append(f"raked to the population's {' and '.join(m.column for m in self.margins)}")
        return (
            f" Survey weights were {' and '.join(steps)} (effective sample size "
            f"{effective_size(self.weights):,.0f})."
        ) + "".join(map(_targets_sentence, self.margins))

    @property
    def warnings(self) -> list[str]:
        found = [
            f"The targets read {typed} as {float(typed):g}. If you meant thousands, leave out the point."
            for typed in re.findall(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?!\d)", self.options.targets or "")[:1]
        ]
        for margin in self.margins:
            if margin.in_several:
                found.append(
                    f"{margin.in_several:,} people fit several target categories of {margin.column}; they "
                    "count in the first. Make the categories distinct."
                )
            if count := int((margin.category == len(margin.names)).sum()):
                found.append(
                    f"{count:,} people fit no target category of {margin.column}; together they keep their "
                    "share of the sample. Add a category for them, if the population has one."
                )
        warnings: list[str] = [*map(UNCLEAR_TARGETS.warning, found)]
        if self.weights.max() > LARGE_WEIGHT:
            text = f"One person's weight is {self.weights.max():.1f} times the average. No weight is trimmed."
            warnings.append(
                LARGE_WEIGHTS.warning(f"{text} Merge rare categories, or compare without weights.")
            )
        return warnings

    @property
    def sections(self) -> list[Section]:
        if not self.weighted:
            return []
        facts = [("Effective sample size", fixed(effective_size(self.weights), 0))]
        facts += [
            ("Smallest weight", fixed(self.weights.min(), 2)),
            ("Largest weight", fixed(self.weights.max(), 2)),
        ]
        rows = []
        for margin in self.margins:
            for n, name in enumerate([*margin.names, "none of these"]):
                if (member := margin.category == n).any():
                    population = f"{margin.stated[n]:.1%}" if n < len(margin.names) else ""
                    shares = (
                        f"{member.mean():.1%}",
                        population,
                        f"{self.weights[member].sum() / len(member):.1%}",
                    )
                    rows.append((margin.column, name, f"{member.sum():,}", *shares))
        header = ("Column", "Category", "People", "Sample", "Population", "Weighted")
        grids = [Grid("Sample and population", header, rows, text_columns=2)] if rows else []
        return [Section("Survey weights", [Facts(facts), *grids], tab="sample")]
