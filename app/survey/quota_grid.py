"""Quotas as a grid: groups for each question, and a number of people for each combination."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple, Self

from app.errors import InputError
from app.survey.questions import FreeText, Multiple, Number, Question
from app.survey.quota_checks import doubt_about
from app.survey.quotas import Quota, span_of
from app.survey.study import Study

MOST_CELLS = 500


class Group(NamedTuple):
    """Answers to one question that are counted together."""

    pattern: str
    name: str = ""

    @classmethod
    def of_line(cls, line: str) -> Self:
        name, _, pattern = line.rpartition(":")
        return cls(pattern.strip(), name.strip())

    @property
    def line(self) -> str:
        return f"{self.name}: {self.pattern}" if self.name else self.pattern

    @property
    def alternatives(self) -> list[str]:
        return [one.strip() for one in self.pattern.split(",")]


@dataclass
class Side:
    """One question of the grid."""

    question: Question
    groups: list[Group]

    @classmethod
    def usual(cls, question: Question) -> Self:
        return cls(question, [Group(option.value) for option in question.choices])

    @property
    def is_typed(self) -> bool:
        return isinstance(self.question, Number | FreeText)

    @property
    def offered(self) -> list[Group]:
        """Each option, and any that the quota already counts together."""
        known = {code: Group(code) for code in self.question.codes}
        return list((known | {group.pattern: group for group in self.groups}).values())

    def label(self, group: Group) -> str:
        labels = self.question.labels
        return group.name or ", ".join(labels.get(one, one) for one in group.alternatives)

    def check(self) -> None:
        asked = f"‘{self.question.text}’"
        if not self.groups:
            raise InputError(f"Give at least one group for {asked}.")
        for group in self.groups:
            if set(group.line) & set("&=") or ":" in group.name or not all(group.alternatives):
                raise InputError(f"‘{group.line}’ cannot be a group: it has & or =, or an empty part.")
            decimals = isinstance(self.question, Number) and self.question.decimals
            if self.is_typed and (doubt := doubt_about(group.pattern, decimals)):
                raise InputError(doubt)
            if isinstance(self.question, Number):
                for band in (one for one in group.alternatives if one not in self.question.codes):
                    if (span := span_of(band)) is None or span[0] > span[1]:
                        raise InputError(f"‘{band}’ is no band for {asked}. Write it like 18-39 or 60+.")
        if len({group.pattern for group in self.groups}) < len(self.groups):
            raise InputError(f"A group for {asked} is there twice.")


@dataclass
class QuotaTable:
    """What becomes one quota: all the questions if they are crossed, or else one of them."""

    sides: list[Side]

    @property
    def questions(self) -> list[str]:
        return [side.question.id for side in self.sides]

    @property
    def cells(self) -> list[tuple[Group, ...]]:
        return list(product(*(side.groups for side in self.sides)))

    @property
    def columns(self) -> list[tuple[Group, ...]]:
        """The last of several questions runs across."""
        return [(group,) for group in self.sides[-1].groups] if self.sides[1:] else [()]

    @property
    def rows(self) -> list[tuple[Group, ...]]:
        return list(product(*(side.groups for side in self.sides[:-1] or self.sides)))

    def label(self, groups: Sequence[Group]) -> str:
        return ", ".join(side.label(group) for side, group in zip(self.sides, groups, strict=False))

    def field(self, cell: Sequence[Group]) -> str:
        """Named by content, so that a figure stays with its cell when other groups change."""
        parts = (f"{name}={group.pattern}" for name, group in zip(self.questions, cell, strict=True))
        return f"n.{'&'.join(parts)}"

    def line(self, cell: Sequence[Group], people: int) -> str:
        patterns = " & ".join(group.pattern for group in cell)
        if any(group.name for group in cell):
            return f"{' & '.join(group.name or group.pattern for group in cell)}: {patterns} = {people}"
        return f"{patterns} = {people}"

    def check(self) -> None:
        for side in self.sides:
            side.check()
        if (size := math.prod(len(side.groups) for side in self.sides)) > MOST_CELLS:
            raise InputError(f"That makes {size:,} cells, and a quota has at most {MOST_CELLS}.")

    @classmethod
    def of(cls, study: Study, quota: Quota) -> Self | None:
        """None if a grid would change the quota: its cells are not every combination, under plain names."""
        cells = []
        for cell in quota.parsed:
            names = [name.strip() for name in cell.name.split("&")]
            if len(names) != len(cell.patterns):
                return None
            groups = []
            for name, alternatives in zip(names, cell.patterns, strict=True):
                named = Group(name).alternatives != list(alternatives)
                groups.append(Group(", ".join(alternatives), name if named else ""))
            cells.append(tuple(groups))
        sides = [
            Side(study.questions[name], list(dict.fromkeys(cell[index] for cell in cells)))
            for index, name in enumerate(quota.questions)
        ]
        whole = math.prod(len(side.groups) for side in sides) == len(cells)
        return cls(sides) if whole and cls(sides).cells == cells else None


def apportion(total: int, shares: Sequence[float]) -> list[int]:
    """Whole numbers that add up to the total, by largest remainders. Of equal ones, the first gains."""
    exact = [Fraction(str(share)) for share in shares]
    whole = sum(exact)
    due = [total * share / whole for share in exact]
    people = [math.floor(one) for one in due]
    for index in sorted(range(len(due)), key=lambda n: people[n] - due[n])[: total - sum(people)]:
        people[index] += 1
    return people


def raking_targets(study: Study) -> dict[str, dict[str, int]]:
    """The quotas' margins, by question and category.

    Left out are quotas for some arms only, and questions whose groups cannot be a margin: those with several
    answers, with one group, or that are grouped differently from cell to cell.
    """
    margins: dict[str, dict[str, int]] = {}
    for quota in study.quotas:
        if not all(quota.applies_to(arm.id) for arm in study.arms):
            continue
        for index, name in enumerate(quota.questions):
            shares: dict[tuple[str, ...], int] = {}
            for cell in (cell for cell in quota.parsed if cell.target):
                shares[cell.patterns[index]] = shares.get(cell.patterns[index], 0) + cell.target
            if len(shares) > 1 and not isinstance(study.questions[name], Multiple) and _apart(list(shares)):
                margins.setdefault(name, {"|".join(group): people for group, people in shares.items()})
    return margins


def _apart(groups: list[tuple[str, ...]]) -> bool:
    patterns = [pattern for group in groups for pattern in group]
    spans = sorted(filter(None, map(span_of, patterns)))
    return len(set(patterns)) == len(patterns) and all(a[1] < b[0] for a, b in pairwise(spans))


def raking_query(study: Study) -> dict[str, str]:
    """The results page's settings for raking to the quotas; empty if they have no margins."""
    margins = raking_targets(study)
    parts = (
        f"{name}: {', '.join(f'{group}={people}' for group, people in shares.items())}"
        for name, shares in margins.items()
    )
    return {"targets": "; ".join(parts)} if margins else {}
