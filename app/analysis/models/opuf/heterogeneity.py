"""The views of the distances between personal value sets."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from app.analysis.models.opuf.distances import Distances, fit_distances
from app.analysis.report.drawing import COLOURS, is_narrow
from app.analysis.report.result import Block, Chart, Facts, Grid, Section, fixed, p_value
from app.analysis.sample.subgroup_fits import Members
from app.health.states import Floats
from app.health.value_set import ValueSet
from app.methods.distances import PERMUTATIONS
from app.survey.context import Json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "How people differ"
_MOST_DOTS = 3000


class LazyJson(Mapping[str, Any]):
    """Computed when first read, so that a page does not wait for permutations that it does not show."""

    def __init__(self, compute: Callable[[], Json]) -> None:
        self._compute = compute

    @cached_property
    def _data(self) -> Json:
        return self._compute()

    def __getitem__(self, name: str) -> Any:
        return self._data[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)


def distances_json(distances: Distances | None) -> Json:
    if distances is None:
        return {}
    data: Json = {
        "median_from_group": distances.median_from_group,
        "rms_between_people": distances.rms_between_people,
    }
    if distances.groups is not None:
        data["permanova"] = distances.groups.test._asdict()
    return {"distances": data}


def distances_sections(distances: Distances | None) -> list[Section]:
    if distances is None:
        return []
    facts = [
        ("Median distance from the group's set", fixed(distances.median_from_group)),
        ("Distance between two people (root mean square)", fixed(distances.rms_between_people)),
    ]
    everyone = {"": np.ones(len(distances.points), dtype=bool)}
    blocks: list[Block] = [_map(distances.points, distances.members or everyone)]
    if (groups := distances.groups) is not None:
        test = groups.test
        facts += [
            (f"PERMANOVA pseudo-F ({test.df[0]}, {test.df[1]:,})", fixed(test.pseudo_f, 2)),
            ("Variation between the groups (R²)", fixed(test.r_squared)),
            (f"p from {PERMUTATIONS} permutations", p_value(test.p)),
        ]
        rows = [
            [name, fixed(within), *map(fixed, between)]
            for name, within, between in zip(distances.members, groups.within, groups.between, strict=True)
        ]
        note = "PERMANOVA also reacts to unequal spread within groups, so compare the first column."
        header = ["Group", "Between its people", *(f"Mean to {name}" for name in distances.members)]
        blocks.append(Grid("Distances within and between groups", header, rows, note))
    return [Section(TITLE, [Facts(facts), *blocks])]


def heterogeneity(
    group: ValueSet, personal: Floats, members: dict[str, Members], seed: int
) -> tuple[list[Section], Json]:
    """From (n, P) personal coefficients, unweighted."""
    distances = fit_distances(group, personal, members, seed)
    return distances_sections(distances), distances_json(distances)


def _map(points: Floats, members: Mapping[str, Members]) -> Chart:
    step = math.ceil(len(points) / _MOST_DOTS)

    def draw(figure: "Figure") -> None:
        centred = points - points.mean(axis=0)
        variances, directions = np.linalg.eigh(centred.T @ centred)
        directions = directions[:, :-3:-1] * np.where(directions[:, :-3:-1].sum(axis=0) < 0, -1, 1)
        shares = variances[:-3:-1] / (variances.sum() or 1)
        axes = figure.subplots()
        for n, (name, who) in enumerate(members.items()):
            x, y = (centred[who][::step] @ directions).T
            style = {"color": COLOURS[n % len(COLOURS)], "marker": "osD^vP"[n % 6], "linewidths": 0}
            axes.scatter(x, y, s=16, alpha=0.6, label=name, **style)  # type: ignore[arg-type]
        axes.set(
            xlabel=f"First axis ({shares[0]:.0%} of the variation)", ylabel=f"Second axis ({shares[1]:.0%})"
        )
        axes.grid(False)
        if len(members) > 1:
            figure.legend(loc="outside upper center", ncols=1 if is_narrow(figure) else min(len(members), 4))

    dots = "One dot per person" if step == 1 else f"One person in {step} has a dot"
    caption = (
        f"{dots}, on the two principal coordinates. A distance is the root mean square difference "
        "between two sets over all states."
    )
    height = 2.8 + 0.2 * len(members)  # a line of the key for each group
    return Chart("distances", "Map of the personal sets", caption, draw, (7.5, 3.8), narrow_height=height)
