"""Whether subgroups, or arms, differ only in scale."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from itertools import combinations

from app.analysis.report.result import Block, Grid, Prose, Section, between, fixed, p_value
from app.analysis.sample.subgroup_fits import Members, members_by_group
from app.analysis.sample.weighting import Sample
from app.errors import InputError, TooLittleData
from app.methods.logit_cells import Maximum
from app.methods.logit_scale import RatioTest, ScaleTest, scale_test
from app.survey.context import Json
from app.tables.table import Table

_NOTE = (
    "Swait and Louviere's two steps. The first asks whether the groups share their coefficients, up to a "
    "scale; a larger scale means more consistent answers. Only if they do, the second asks whether that "
    "scale is 1. Verdicts are at the 5% level, from p values that are corrected for clustering by person and "
    "for weights (Rao and Scott), and not for the number of pairs. The published test takes every choice as "
    "independent, and so rejects too often. Levels are not constrained here."
)


@dataclass(frozen=True)
class Scales:
    column: str
    tests: Mapping[tuple[str, str], ScaleTest | str]
    """Or the reason why a pair of groups has none."""


def _groups(table: Table, sample: Sample) -> tuple[str, dict[str, Members]]:
    """The subgroups that were asked for; without any, the arms, if each person is in one."""
    if sample.options.by:
        return sample.options.by, members_by_group(sample)
    if "arm" in table and len(sample.people.distinct("arm")[0]) > 1:
        with suppress(InputError):
            table.first_rows("respondent", constant=["arm"])
            options = sample.options.model_copy(update={"by": "arm"})
            return "arm", members_by_group(replace(sample, options=options))
    return "", {}


def compare_scales(table: Table, sample: Sample, fit: Callable[[Members], Maximum]) -> Scales | None:
    column, members = _groups(table, sample)

    def test(first: Members, second: Members) -> ScaleTest | str:
        if (first & second).any():
            return "Some people are in both groups."
        try:
            return scale_test(fit(first), fit(second), fit(first | second))
        except TooLittleData as reason:
            return str(reason)

    tests = {(a, b): test(members[a], members[b]) for a, b in combinations(members, 2)}
    return Scales(column, tests) if tests else None


def scale_json(scales: Scales | None) -> Json:
    if scales is None:
        return {}
    pairs = [
        {"group": second, "against": first}
        | ({"untested": test} if isinstance(test, str) else asdict(test) | {"verdict": test.verdict})
        for (first, second), test in scales.tests.items()
    ]
    return {"scale_tests": {"by": scales.column, "pairs": pairs}}


def _step(name: str, test: RatioTest) -> tuple[str, ...]:
    return name, fixed(test.statistic, 1), str(test.df), p_value(test.p), p_value(test.p_independent)


def _block(first: str, second: str, test: ScaleTest | str) -> Block:
    if isinstance(test, str):
        return Prose(f"There is no test of {second} against {first}. {test}")
    return Grid(
        f"{second} against {first}: {test.verdict}",
        ("Hypothesis", "Likelihood ratio", "df", "p", "p as published"),
        [_step("Same preferences, up to scale", test.tastes), _step("Same scale", test.scale)],
        f"With shared preferences, the scale of {second} is {fixed(test.ratio, 2)} times that of {first} "
        f"({between(test.low, test.high, 2)}).",
    )


def scale_sections(scales: Scales | None) -> list[Section]:
    if scales is None:
        return []
    blocks = [*(_block(*pair, test) for pair, test in scales.tests.items()), Prose(_NOTE)]
    return [Section(f"Preferences or scale, by {scales.column}", blocks, printed=True, tab="subgroups")]


def scale_methods_text(scales: Scales | None) -> str:
    if scales is None or all(isinstance(test, str) for test in scales.tests.values()):
        return ""
    return (
        f" Swait and Louviere's test, corrected for clustering by person, compared groups by {scales.column}."
    )
