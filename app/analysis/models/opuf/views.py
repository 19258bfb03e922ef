"""The views of an OPUF fit."""

import numpy as np

from app.analysis.models.opuf.distances import FEWEST_PEOPLE
from app.analysis.models.opuf.downloads import opuf_downloads
from app.analysis.models.opuf.fit import OpufFit, OpufOptions, fit_opuf
from app.analysis.models.opuf.heterogeneity import LazyJson, distances_json
from app.analysis.models.opuf.sections import opuf_sections
from app.analysis.models.opuf.warnings import opuf_assumptions, opuf_warnings
from app.analysis.report.result import (
    Personal,
    Result,
    coefficients_json,
    people,
    provenance,
)
from app.analysis.report.views import Views
from app.analysis.sample.subgroups import (
    subgroup_json,
    subgroup_methods_text,
)
from app.health.instrument import Instrument, state_code
from app.methods.opuf_group import (
    EXCLUSIONS,
    PersonalSets,
)
from app.survey.context import Json
from app.tables.table import Table

_BECAUSE = {"no_anchor": "they gave no position of dead"}


def _json(fit: OpufFit) -> Json:
    coefficients = coefficients_json(fit.value_set)
    for entry, row in zip(coefficients.values(), fit.quantiles, strict=True):
        entry |= dict(zip(("min", "q1", "median", "q3", "max"), row, strict=True))
    distances = LazyJson(lambda: distances_json(fit.distances)["distances"])
    return {
        **provenance("opuf", fit.options),
        "respondents": len(fit.weights),
        "excluded": fit.everyone.excluded,
        "flagged": fit.flagged,
        "worst": fit.value_set.worst,
        "worst_by_aggregate": {name: other.worst for name, other in fit.by_aggregate.items()},
        "median_of_values": {state_code(state): value for state, value in fit.median_values.items()},
        "coefficients": coefficients,
        **fit.sample.json,
        **({"distances": distances} if len(fit.weights) >= FEWEST_PEOPLE else {}),
        **subgroup_json(fit.subgroups),
    }


def _methods_text(fit: OpufFit) -> str:
    options = fit.options
    instrument = fit.value_set.instrument
    combined = {
        "mean": "the mean of the personal sets",
        "median": "the median of each coefficient",
        "group_anchor": "the mean scaled set times the mean range",
        "rescaled_median": "the median of each coefficient, rescaled to end at the median worst state,",
    }
    text = (
        f"Personal utility functions for the {instrument.name} were built from each person's level ratings "
        "and swing weights, and anchored on their own position of dead (OPUF; Schneider et al.). "
    )
    for reason, count in fit.everyone.excluded.items():
        text += f"{people(count)} had to be left out because {_BECAUSE.get(reason, EXCLUSIONS[reason])}. "
    if options.floor is not None:
        text += f"Sets whose worst state lay below {options.floor:g} were rescaled to end there. "
    text += (
        f"The group's set is {combined[options.aggregate]} of {people(len(fit.weights))}.{fit.sample.methods}"
    )
    if options.aggregate == "rescaled_median" and fit.by_aggregate["median"].worst == 1 > fit.value_set.worst:
        text += " Every median coefficient was 0, so the mean scaled set was rescaled in their place."
    if fit.value_set.draws is not None:
        raked = ", each raked again" if fit.sample.raking else ""
        text += (
            f" Intervals are 95% percentile intervals from {options.resamples:,} bootstrap resamples of "
            f"people{raked} (seed {options.seed})."
        )
    return text + subgroup_methods_text(fit.subgroups)


def _personal(fit: OpufFit) -> Personal:
    coefficients = fit.everyone.floored(fit.options.floor).coefficients
    return Personal(fit.answers.respondents, coefficients, _remarks(fit.everyone))


def _remarks(sets: PersonalSets) -> list[str]:
    conditions = [sets.exclusion == name for name in EXCLUSIONS] + [
        sets.ranges == 0,
        sets.ranges > 3,
        sets.disordered,
    ]
    texts = [
        "",
        *(f"Left out: {why}" for why in EXCLUSIONS.values()),
        "Worst state at 1",
        "Extreme: worst state below −2",
        "Levels out of order",
    ]
    return [texts[index] for index in np.select(conditions, range(1, len(texts)), 0)]


VIEWS: Views[OpufFit] = Views(
    title=lambda fit: "OPUF value set",
    json=_json,
    sections=opuf_sections,
    warnings=opuf_warnings,
    assumptions=opuf_assumptions,
    methods_text=_methods_text,
    downloads=opuf_downloads,
    value_set=lambda fit: fit.value_set,
    personal=_personal,
)


def opuf_result(table: Table, instrument: Instrument | None, options: OpufOptions) -> Result:
    return VIEWS.result(fit_opuf(table, instrument, options))
