"""Survey weights and subgroups in the mixed logit: what the sampler needs, and what is kept to show."""

from dataclasses import asdict, replace
from itertools import combinations

import numpy as np

from app.analysis.report.result import Section
from app.analysis.sample.stored_weighting import (
    blocks_to_store,
    restored_section,
    restored_warnings,
    warnings_to_store,
)
from app.analysis.sample.subgroup_fits import Members, SubgroupFits, compared_values, members_by_group
from app.analysis.sample.weighting import Sample
from app.health.value_set import ValueSet
from app.methods.bootstrap import interval
from app.methods.mixed_logit import Posterior
from app.methods.mixed_weighting import Averaging
from app.survey.context import Json

FEWEST_IN_A_GROUP = 30


def _fitted_groups(sample: Sample) -> dict[str, Members]:
    return {name: who for name, who in members_by_group(sample).items() if who.sum() >= FEWEST_IN_A_GROUP}


def averaging_of(sample: Sample) -> Averaging | None:
    options = sample.options
    if not (options.weights or options.targets or options.by):
        return None
    groups = np.array(list(_fitted_groups(sample).values()), dtype=float).reshape(-1, len(sample.weights))
    return Averaging(sample.weights, sample.resampled, groups)


def population_facts(sample: Sample) -> Json:
    """A stored fit has no table of people, so it keeps what the sample says of itself."""
    facts: Json = {}
    if sample.weighted:
        facts["weighting"] = {
            "figures": {name: float(figure) for name, figure in sample.json["weighting"].items()},
            "methods": sample.methods,
            "warnings": warnings_to_store(sample),
            "blocks": [asdict(block) for block in blocks_to_store(sample)],
        }
    if sample.options.by:
        fitted = _fitted_groups(sample)
        facts["groups"] = [[name, int(who.sum())] for name, who in fitted.items()]
        facts["small_groups"] = [name for name in members_by_group(sample) if name not in fitted]
    return facts


def weighting_sections(weighting: Json | None) -> list[Section]:
    return [restored_section(weighting["blocks"])] if weighting else []


def weighting_warnings(weighting: Json | None) -> list[str]:
    return restored_warnings((weighting or {}).get("warnings", ()))


def stored_subgroups(
    column: str | None, facts: Json, posterior: Posterior, whole: ValueSet
) -> SubgroupFits | None:
    """The groups' draws come from one posterior, so they are subtracted draw by draw."""
    if not column or posterior.group_means is None:
        return None
    sets, members = {}, {}
    for number, (name, size) in enumerate(facts["groups"]):
        draws = posterior.coefficients(posterior.group_means[:, :, number]).reshape(
            -1, len(whole.coefficients)
        )
        found = replace(whole, coefficients=draws.mean(axis=0), name=f"{name} ({size:,})")
        # Who is in a group is not stored, and the views only count its members.
        sets[name], members[name] = found.with_draws(draws), np.ones(size, dtype=bool)
    values = {name: compared_values(whole, np.asarray(one.draws)) for name, one in sets.items()}
    differences = {
        (a, b): np.column_stack([(values[b] - values[a]).mean(axis=0), *interval(values[b] - values[a])])
        for a, b in combinations(sets, 2)
    }
    reason = f"The mixed logit needs {FEWEST_IN_A_GROUP} people in a group. Merge it with another."
    return SubgroupFits(
        column, whole, members, sets, dict.fromkeys(facts["small_groups"], reason), differences
    )
