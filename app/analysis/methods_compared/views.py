"""How methods compared in the same people are shown."""

from dataclasses import replace

from app.analysis.methods_compared.fit import Compared, compared_states
from app.analysis.methods_compared.sections import SCALES, compared_sections, figures
from app.analysis.report.carrying import carrying
from app.analysis.report.cautions import DO_NOT_REPORT
from app.analysis.report.result import Download, Result
from app.analysis.report.views import Views
from app.health.instrument import state_code
from app.health.states import dummies
from app.tables.sheet import Sheet

_ASSUMPTION = (
    "No method is the truth. The methods differ in duration, in discounting and in how far below 0 a value "
    "can lie, and any of these can part their sets."
)


def _methods_text(fit: Compared) -> str:
    first = fit.contenders[0]
    text = (
        f"The methods were compared in the {fit.people:,} people whose answers were usable in all of them, "
        "without survey weights. Intervals come from a jackknife that left the same "
        f"{len(first.without)} random groups of people out of every method in turn, through draws from a "
        "multivariate t distribution. They are not adjusted for the number of comparisons. Latent sets were "
        "compared only after rescaling both sets so that the worst state is 0."
    )
    if (states := len(compared_states(first.instrument))) < first.instrument.state_count:
        text += f" Figures for all states are from a random {states:,} of them."
    return " ".join([text, *(f"{one.title}, on its own: {one.result.methods}" for one in fit.contenders)])


def _downloads(fit: Compared) -> dict[str, Download]:
    def every_figure() -> list[tuple[object, ...]]:
        return [
            (table, method, name, *found)
            for table, columns in figures(fit).items()
            for method, column in columns.items()
            for name, found in column.items()
        ]

    def every_state() -> list[tuple[object, ...]]:
        instrument = fit.contenders[0].instrument
        states = compared_states(instrument)
        terms, codes = dummies(instrument.level_counts, states), list(map(state_code, states))
        return [
            (one.title, SCALES[qaly], code, value)
            for one in fit.contenders
            for qaly in ((True, False) if one.anchored else (False,))
            for code, value in zip(codes, (1 + terms @ one.on_scale(qaly)[0]).tolist(), strict=True)
        ]

    header = ("table", "method", "figure", "estimate", "low", "high")
    return {
        "figures": Download("Key figures and their differences", Sheet(header, every_figure)),
        "states": Download("Each state by method", Sheet(("method", "scale", "state", "value"), every_state)),
    }


VIEWS: Views[Compared] = Views(
    title=lambda fit: "Methods compared in the same people",
    json=lambda fit: {"finished": fit.finished, "people": fit.people, "dropped": dict(fit.dropped)},
    sections=compared_sections,
    warnings=lambda fit: fit.warnings,
    methods_text=_methods_text,
    downloads=_downloads,
    assumptions=lambda fit: [_ASSUMPTION],
)


def compared_result(fit: Compared) -> Result:
    result = VIEWS.result(fit)
    for one in fit.contenders:
        result = carrying(result, one.result.value_set or one.entrant.value_set, one.title)
        if one.result.caveat:
            caveat = DO_NOT_REPORT.warning(f"{one.title}: {one.result.caveat}")
            result = replace(result, warnings=[*result.warnings, caveat])
    return result
