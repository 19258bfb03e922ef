"""What a quota's cells leave out, count twice, or may not mean."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, groupby, islice, pairwise, product

from app.shortening import first_few
from app.survey.numbers import in_digits
from app.survey.questions import DECLINED, FreeText, Likert, Multiple, Number, Question, Reply
from app.survey.quotas import Cell, Quota, fits, span_of
from app.survey.study import Study

_OTHER_TEXT = "\x00"
"""Stands for any text that no cell names."""
_MOST_COMBINATIONS = 5000
_MOST_NAMED = 5
_THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d{0,2}(?:,\d{3}|\.\d\d0|, 000)(?!\d)")
_THOUSANDS_WITH_DOT = re.compile(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?!\d)")


def doubt_about(typed: str, decimals: bool = False) -> str:
    """The question to ask about one question's ranges or postcodes; empty if they have one reading."""
    typed = typed.strip()
    if decimals and re.search(r"\d,\d", typed):
        return (
            f"‘{typed}’ is unclear, because a comma separates one range from the next. Write decimals with "
            "a point and thousands without a mark, or put a space after a comma that separates."
        )
    if _THOUSANDS.search(typed) or (not decimals and _THOUSANDS_WITH_DOT.search(typed)):
        joined = re.sub(r"(?<=\d)(?:[,.]|, (?=000))(?=\d{3}(?!\d))", "", typed)
        return (
            f"‘{typed}’ is unclear. If it has thousands, write {joined}. If it is a list, put a space after "
            "each comma."
        )
    for pattern in (one.strip() for one in typed.split(",")):
        joined = "".join(pattern.split())
        span = span_of(joined)
        if span and span[0] < span[1] and not span_of(pattern):
            return f"‘{pattern}’ is no range while it has spaces. If you mean one, write {joined}."
    return ""


def doubts(study: Study, quota: Quota) -> Iterator[tuple[Cell, str]]:
    for line, cell in zip(quota.cells, quota.parsed, strict=True):
        parts = line.rpartition("=")[0].split(":", 1)[-1].split("&")
        for name, typed in zip(quota.questions, parts, strict=False):
            question = study.questions[name]
            decimals = isinstance(question, Number) and question.decimals
            if isinstance(question, Number | FreeText) and (doubt := doubt_about(typed, decimals)):
                yield cell, doubt


def possible_replies(study: Study, quota: Quota, index: int) -> list[Reply]:
    """The eligible options or, for numbers and text, values at and beside every bound that matters."""
    question = study.questions[quota.questions[index]]
    conditions = [one for one in study.eligibility if question.id in one.questions]
    patterns = list(dict.fromkeys(pattern for cell in quota.parsed for pattern in cell.patterns[index]))
    bounds = [float(number) for pattern in patterns for number in re.findall(r"\d+(?:\.\d+)?", pattern)]
    replies: list[Reply] = [
        int(c) if isinstance(question, Likert) and c.isdigit() else c for c in question.codes
    ]
    if isinstance(question, Number):
        tests = [one for condition in conditions for one in condition.conditions]
        bounds += [bound for one in tests for bound in (one.at_least, one.at_most) if bound is not None]
        bounds += [question.minimum, question.maximum]
        near = {bound + step for bound in bounds for step in (-1, 0, 1)}
        if question.decimals:
            near |= {round((low + high) / 2, 9) for low, high in pairwise(sorted(set(bounds)))}
        inside = [n for n in sorted(near) if question.minimum <= n <= question.maximum]
        replies += [int(n) if n % 1 == 0 else n for n in inside]
    elif isinstance(question, FreeText):
        replies += [_OTHER_TEXT, *(_example(pattern, quota.postcode_digits) for pattern in patterns)]
        replies += [f"{n:.15g}" for n in sorted({b + step for b in bounds for step in (-1, 0, 1)})]
    return [
        reply for reply in replies if all(c.verdict({question.id: reply}) is not False for c in conditions)
    ]


def _example(pattern: str, digits: int | None) -> str:
    start = pattern.rstrip("*")
    return start.ljust(digits, "0") if digits and start != pattern and start.isdecimal() else start


class Axis:
    """One question of a quota, with the possible replies that each cell takes in."""

    def __init__(self, study: Study, quota: Quota, index: int) -> None:
        self.question: Question = study.questions[quota.questions[index]]
        self.replies = possible_replies(study, quota, index)
        self.parts = {cell.patterns[index] for cell in quota.parsed}
        taken = {part: self._fitting(part, quota.postcode_digits) for part in self.parts}
        self.of_cell = [taken[cell.patterns[index]] for cell in quota.parsed]
        """For each cell, positions in `replies`."""
        self.covered = frozenset[int]().union(*taken.values())

    def _fitting(self, patterns: tuple[str, ...], digits: int | None) -> frozenset[int]:
        return frozenset(
            n for n, reply in enumerate(self.replies) if any(fits(one, reply, digits) for one in patterns)
        )

    def label(self, position: int) -> str:
        reply = str(self.replies[position])
        return "any other text" if reply == _OTHER_TEXT else self.question.labels.get(reply, reply)

    @cached_property
    def kinds(self) -> list[int]:
        """One covered reply for each set of cells that replies can fall in."""
        first: dict[tuple[bool, ...], int] = {}
        for position in sorted(self.covered):
            first.setdefault(tuple(position in taken for taken in self.of_cell), position)
        return list(first.values())

    def gaps(self) -> list[str]:
        """Without refusals, and without texts that lie outside all ranges."""
        if isinstance(self.question, FreeText):
            return self._gaps_between_ranges()
        answers = [n for n, reply in enumerate(self.replies) if reply != DECLINED]
        if not isinstance(self.question, Number):
            return [self.label(n) for n in answers if n not in self.covered]
        runs = [list(run) for covered, run in groupby(answers, self.covered.__contains__) if not covered]
        return [_from_to(self.label(run[0]), self.label(run[-1])) for run in runs]

    def _gaps_between_ranges(self) -> list[str]:
        spans = [span_of(pattern) for part in self.parts for pattern in part]
        ranges = sorted(span for span in spans if span and span[0] <= span[1])
        if not all(spans) or all(low == high for low, high in ranges):
            return []
        found, reached = [], ranges[0][1]
        for low, high in ranges:
            if low > reached + 1:
                found.append(_from_to(in_digits(reached + 1), in_digits(low - 1)))
            reached = max(reached, high)
        return found


def _from_to(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"


def _some(names: Sequence[str]) -> str:
    return first_few(names, _MOST_NAMED, "; ")  # a cell's name has commas in it


def _axes(study: Study, quota: Quota) -> list[Axis]:
    return [Axis(study, quota, index) for index in range(len(quota.questions))]


def _kinds_of_people(axes: list[Axis]) -> int:
    return math.prod(len(axis.kinds) for axis in axes)


def _placed(axes: list[Axis]) -> Iterator[tuple[tuple[int, ...], int | None]]:
    """Each kind of person, up to the limit: their replies' positions, and the first cell that fits them."""
    cells = range(len(axes[0].of_cell))
    for person in islice(product(*(axis.kinds for axis in axes)), _MOST_COMBINATIONS):
        given = list(zip(axes, person, strict=True))
        fitting = (cell for cell in cells if all(reply in axis.of_cell[cell] for axis, reply in given))
        yield person, next(fitting, None)


def _missing_combinations(axes: list[Axis]) -> list[str]:
    return [
        " with ".join(axis.label(reply) for axis, reply in zip(axes, person, strict=True))
        for person, cell in _placed(axes)
        if cell is None
    ]


def reached_cells(study: Study, quota: Quota) -> set[Cell | None] | None:
    """Those that eligible people can fall in, with None among them if someone can fit no cell.

    None if there are too many kinds of people to tell, which `quota_warnings` says.
    """
    axes = _axes(study, quota)
    if _kinds_of_people(axes) > _MOST_COMBINATIONS:
        return None
    reached = {None if cell is None else quota.parsed[cell] for _, cell in _placed(axes)}
    if all(axis.replies for axis in axes) and any(len(axis.covered) < len(axis.replies) for axis in axes):
        reached.add(None)
    return reached


def _overlaps(quota: Quota, axes: list[Axis]) -> list[str]:
    found = []
    for (i, first), (j, second) in combinations(enumerate(quota.parsed), 2):
        if all(not axis.of_cell[i].isdisjoint(axis.of_cell[j]) for axis in axes):
            example = " with ".join(axis.label(min(axis.of_cell[i] & axis.of_cell[j])) for axis in axes)
            found.append(f"{example} fits both ‘{first.name}’ and ‘{second.name}’")
    return found


def covers_everyone(study: Study, quota: Quota) -> bool:
    """Whether all eligible people who choose an option or give a number are known to fall in a cell."""
    axes = _axes(study, quota)
    if any(isinstance(axis.question, FreeText) or axis.gaps() for axis in axes):
        return False
    return _kinds_of_people(axes) <= _MOST_COMBINATIONS and not _missing_combinations(axes)


def quota_warnings(study: Study, quota: Quota) -> list[str]:
    axes = _axes(study, quota)
    fate = "are screened out" if quota.others == "screen_out" else "take part without being counted"
    found = list(dict.fromkeys(doubt for _, doubt in doubts(study, quota)))
    for axis in axes:
        question, asked = axis.question, f"‘{axis.question.text}’"
        if gaps := axis.gaps():
            found.append(f"No cell takes these answers to {asked}: {_some(gaps)}. Such people {fate}.")
        if DECLINED in axis.replies and axis.replies.index(DECLINED) not in axis.covered:
            found.append(f"People who prefer not to answer {asked} {fate}.")
        if not question.required or question.show_if:
            found.append(f"People who skip {asked}, or are not asked it, {fate}.")
        if _OTHER_TEXT in axis.replies and axis.replies.index(_OTHER_TEXT) not in axis.covered:
            found.append(f"People who type anything else for {asked}, even by mistake, {fate}.")
        if isinstance(question, Multiple) and len(axis.parts) > 1:
            found.append(f"People who choose several answers to {asked} count in the first cell that fits.")
        starts = [one for part in axis.parts for one in part if re.fullmatch(r"0\d*\*", one)]
        if starts and not quota.postcode_digits:
            found.append(
                f"‘{min(starts)}’ misses those who omit the leading zero. Give the digits in a postcode."
            )
    if missing := _missing_combinations(axes):
        found.append(f"No cell takes combinations such as {_some(missing)}. Such people {fate}.")
    if (kinds := _kinds_of_people(axes)) > _MOST_COMBINATIONS:
        found.append(
            f"The cells tell {kinds:,} kinds of people apart, and only {_MOST_COMBINATIONS:,} can be "
            "checked. Make sure that everyone has a cell, that each can fill, and that the targets add up."
        )
    if overlaps := _overlaps(quota, axes):
        found.append(f"Cells overlap: {_some(overlaps)}. People count in the first only.")
    return found
