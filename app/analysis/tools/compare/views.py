"""How a comparison of two value sets is shown."""

from collections.abc import Iterator

import numpy as np

from app.analysis.report.carrying import carrying
from app.analysis.report.cautions import DO_NOT_REPORT, Topic, Weight
from app.analysis.report.result import Download, Result, provenance
from app.analysis.report.views import Views
from app.analysis.tools.compare.fit import CompareFit, CompareOptions, fit_compare
from app.analysis.tools.compare.sections import compare_sections
from app.health.instrument import state_code
from app.health.value_set import ValueSet
from app.survey.context import Json
from app.tables.sheet import Sheet

SAMPLED_STATES = Topic("sampled-states", Weight.NOTE)
"""The instrument has too many states to compare them all, so agreement is measured on a random sample of
them. The figures may differ slightly from those of all states.

Give the number of sampled states when you report the agreement."""
LATENT_SETS = Topic("latent-sets-compared", Weight.MISLEADING)
"""Both sets are latent: they have no position for dead, and no fixed unit. Their values are no QALY weights,
and they differ even where one sample only answered more consistently than the other.

Anchor both sets, and compare them again."""


def _json(fit: CompareFit) -> Json:
    low, high = fit.limits
    sets = [
        {
            "name": one.name,
            "worst": one.worst,
            "share_below_zero": fit.shares_below_zero[index],
            "key_states": {state: values[index] for state, values in fit.key_states.items()},
        }
        for index, one in enumerate(fit.sets)
    ]
    return provenance("compare", fit.options) | {
        "sets": sets,
        "states": len(fit.states),
        "mean_difference": fit.mean_difference,
        "sd_difference": fit.sd_difference,
        "limits": {"low": low, "high": high},
        "above_limits": int(fit.above_limits.sum()),
        "below_limits": int(fit.below_limits.sum()),
    }


def _warnings(fit: CompareFit) -> list[str]:
    warnings: list[str] = [
        DO_NOT_REPORT.warning(f"{one.name}: {one.caveat}") for one in fit.sets if one.caveat
    ]
    if not fit.sets[0].anchored:
        warnings.append(
            LATENT_SETS.warning(
                "Both sets are latent, so 0 is not dead, and a difference may be one of scale alone. Anchor "
                "both, and compare them again."
            )
        )
    state_count = fit.sets[0].instrument.state_count
    if len(fit.states) < state_count:
        warnings.append(
            SAMPLED_STATES.warning(
                f"Agreement is measured on a random {len(fit.states):,} of the {state_count:,} states."
            )
        )
    return warnings


def _downloads(fit: CompareFit) -> dict[str, Download]:
    def every_state() -> Iterator[tuple[object, ...]]:
        difference = (fit.values[0] - fit.values[1]).tolist()
        outside = np.select([fit.above_limits, fit.below_limits], ["above", "below"], "").tolist()
        return zip(map(state_code, fit.states), *fit.values.tolist(), difference, outside, strict=True)

    sheet = Sheet(("state", "first", "second", "difference", "outside_limits"), every_state)
    return {"states": Download("Both values of each state", sheet)}


VIEWS: Views[CompareFit] = Views(
    title=lambda fit: " and ".join(one.name for one in fit.sets),
    json=_json,
    sections=compare_sections,
    warnings=_warnings,
    downloads=_downloads,
)


def compare(first: ValueSet, second: ValueSet, options: CompareOptions) -> Result:
    fit = fit_compare(first, second, options)
    result = VIEWS.result(fit)
    for given, shown in zip((first, second), fit.sets, strict=True):
        result = carrying(result, given, shown.name)
    return result
