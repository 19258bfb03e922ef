"""How far personal value sets lie from each other, and whether groups of people differ."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.analysis.sample.subgroup_fits import Members
from app.health.states import Floats
from app.health.value_set import ValueSet
from app.methods.distances import Permanova, embed, permanova

FEWEST_PEOPLE = 3


@dataclass(frozen=True, eq=False)
class GroupDistances:
    test: Permanova
    within: Floats
    """(groups,) root mean square distances between two of a group's people."""
    between: Floats
    """(groups, groups) distances between the groups' means."""


@dataclass(frozen=True, eq=False)
class Distances:
    points: Floats
    """One row for each person, placed so that distances are those between their sets."""
    members: Mapping[str, Members]
    median_from_group: float
    rms_between_people: float
    groups: GroupDistances | None


def distances_from(group: ValueSet, personal: Floats) -> Floats:
    return np.asarray(
        np.linalg.norm(embed(group.instrument.level_counts, personal - group.coefficients), axis=1)
    )


def fit_distances(
    group: ValueSet, personal: Floats, members: Mapping[str, Members], seed: int
) -> Distances | None:
    """From (n, P) personal coefficients, unweighted. None for fewer than three people."""
    if len(personal) < FEWEST_PEOPLE:
        return None
    points = embed(group.instrument.level_counts, personal)
    return Distances(
        points=points,
        members=members,
        median_from_group=float(np.median(distances_from(group, personal))),
        rms_between_people=_between_people(points),
        groups=_group_distances(points, members, seed),
    )


def _group_distances(points: Floats, members: Mapping[str, Members], seed: int) -> GroupDistances | None:
    grouped = np.array(list(members.values())).reshape(len(members), len(points))  # (groups, n)
    # The test needs each person in one group, and more people than groups.
    if len(members) < 2 or grouped.sum(axis=0).max() != 1 or grouped.sum() <= len(members):
        return None
    known = grouped.any(axis=0)
    centres = [points[who].mean(axis=0) for who in members.values()]
    return GroupDistances(
        test=permanova(points[known], grouped.argmax(axis=0)[known], seed),
        within=np.array([_between_people(points[who]) for who in members.values()]),
        between=np.array([[np.linalg.norm(one - other) for other in centres] for one in centres]),
    )


def _between_people(points: Floats) -> float:
    return float(np.sqrt(2 * points.var(axis=0, ddof=1).sum())) if len(points) > 1 else np.nan
