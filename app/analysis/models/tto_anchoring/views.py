"""How a set that is anchored on time trade-off values is shown."""

import numpy as np

from app.analysis.models.anchoring.latent import intervals_text
from app.analysis.models.tto_anchoring.cautions import tto_anchor_assumptions, tto_anchor_warnings
from app.analysis.models.tto_anchoring.fit import TtoAnchorFit
from app.analysis.models.tto_anchoring.sections import latent_values, mean_error, span, tto_anchor_sections
from app.analysis.report.result import coefficients_json, fixed, provenance
from app.analysis.report.value_set_views import value_set_downloads
from app.analysis.report.views import Views
from app.analysis.sample.size import left_out_facts
from app.health.instrument import state_code
from app.health.states import Floats
from app.survey.context import Json

_WORDS = {
    "worst_state": "which gives the worst state its mean time trade-off value",
    "regression": (
        "the slope of a least-squares line through full health, of {states} states' mean time trade-off "
        "values on their latent values, in which each state counted once"
    ),
    "regression_intercept": (
        "the slope of a least-squares line of {states} states' mean time trade-off values on their latent "
        "values, in which each state counted once; its intercept became a constant for any state but "
        "full health"
    ),
}


def _figure(rows: Floats) -> Json:
    low, high = span(rows)
    return {"estimate": rows[0], "low": low, "high": high}


def _json(fit: TtoAnchorFit) -> Json:
    value_set, worst = fit.value_set, np.array([fit.latent.instrument.worst])
    columns = {
        "values": fit.counts.astype(int),
        "at_floor": fit.at_floor.astype(int),
        "observed_mean": fit.observed,
        "censored_mean": fit.censored,
        "latent": latent_values(fit),
        "anchored": fit.values(fit.states)[0],
    }
    return {
        **provenance("tto_anchor", fit.options),
        "strategy": fit.strategy,
        "respondents": len(fit.sample.weights),
        "excluded": fit.excluded,
        "worst": value_set.worst,
        "coefficients": coefficients_json(value_set),
        "terms": dict(value_set.terms),
        "disordered": value_set.disordered(),
        "by_strategy": {
            name: {
                "factor": _figure(line.slope),
                "constant": _figure(0 - line.intercept),
                "worst": _figure(fit.values(worst, name)[:, 0]),
                "mae": mean_error(fit, fit.values(fit.states, name)[0]),
            }
            for name, line in fit.lines.items()
        },
        "states": {
            state_code(state): {name: column[n] for name, column in columns.items()}
            for n, state in enumerate(fit.states.tolist())
        },
        **fit.sample.json,
    }


def _methods_text(fit: TtoAnchorFit) -> str:
    slope = fit.lines[fit.strategy].slope
    text = (
        f"The latent coefficients ({fit.latent.name}) were multiplied by {fixed(slope[0], 4)}, "
        f"{_WORDS[fit.strategy].format(states=len(fit.states))}. "
    )
    if fit.options.means == "censored":
        text += f"Each state's mean was that of a normal distribution censored at {fit.floor:g}."
    else:
        text += f"Values of {fit.floor:g} were taken as they are, without censoring."
    if fit.options.keep_flagged:
        text += " Values that people flagged were kept."
    text += "".join(f" {label} ({count})." for label, count in left_out_facts(fit.excluded))
    traders = f"the {len(fit.sample.weights):,} people who traded time"
    return text + fit.sample.methods + intervals_text(fit.latent, int(np.isfinite(slope[1:]).sum()), traders)


VIEWS: Views[TtoAnchorFit] = Views(
    title=lambda fit: "Value set anchored on time trade-off",
    json=_json,
    sections=tto_anchor_sections,
    warnings=tto_anchor_warnings,
    assumptions=tto_anchor_assumptions,
    methods_text=_methods_text,
    downloads=lambda fit: value_set_downloads(fit.value_set),
    value_set=lambda fit: fit.value_set,
    caveat=lambda fit: fit.latent.caveat,
)
