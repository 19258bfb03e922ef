"""How a sample's answers about dead are shown."""

import numpy as np

from app.analysis.models.dead.cautions import dead_warnings
from app.analysis.models.dead.checks import check_json, check_section
from app.analysis.models.dead.fit import DeadFit, fit_dead
from app.analysis.report.carrying import POPULATION
from app.analysis.report.result import Facts, Grid, Prose, Result, Section, fixed, provenance, share
from app.analysis.report.views import Views
from app.analysis.sample.size import left_out_facts
from app.health.instrument import Instrument, state_code
from app.health.states import Floats
from app.methods.anchoring import Verdicts
from app.methods.ranks import Flags
from app.model import Frozen
from app.survey.context import Json
from app.tables.table import Table

_MOST_ROWS = 60
_NO_CHECKS = "These are positions, not choices that a model could predict, so there are no checks of fit."


def _yes_or_blank(flags: Flags) -> list[str]:
    return ["yes" if flag else "" for flag in flags]


def verdict_grid(
    verdicts: Verdicts, severe: Flags, latent: Floats | None = None, used: Flags | None = None
) -> Grid:
    """Table 2 of Zhang et al.: the severe states, and the twenty most often judged worse than dead."""
    shares = verdicts.worse / verdicts.shown
    order = np.lexsort((-verdicts.shown, -shares))
    listed = order[severe[order] | (np.arange(len(order)) < 20)]
    columns = {
        "State": list(map(state_code, verdicts.states[listed])),
        "Worse than dead": [f"{one:.0%}" for one in shares[listed]],
        "Shown": [f"{one:,.0f}" for one in verdicts.shown[listed]],
        "Judged worse": [f"{one:,.0f}" for one in verdicts.worse[listed]],
        "Severe": _yes_or_blank(severe[listed]),
    }
    if latent is not None:
        columns["Latent value"] = list(map(fixed, latent[listed]))
    if used is not None:
        columns["In the window"] = _yes_or_blank(used[listed])
    rows = [
        row
        for n, row in enumerate(zip(*columns.values(), strict=True))
        if n < _MOST_ROWS or (used is not None and used[listed[n]])
    ]
    note = (
        f"{len(rows):,} of the {len(order):,} states: the severe ones, and the twenty with the highest "
        "shares."
    )
    if unlisted := len(listed) - len(rows):
        note += f" Of the severe ones, {unlisted:,} more with lower shares are not listed."
    return Grid("States most often judged worse than dead", list(columns), rows, note)


def _verdict_facts(verdicts: Verdicts) -> list[tuple[str, str]]:
    return [
        ("Comparisons with dead", f"{verdicts.shown.sum():,.0f}"),
        ("Judged worse than dead", share(verdicts.worse.sum(), verdicts.shown.sum())),
    ]


def verdict_section(verdicts: Verdicts) -> Section:
    blocks = (Facts(_verdict_facts(verdicts)), verdict_grid(verdicts, verdicts.severe(None)))
    return Section("States worse than dead", blocks, tab="answers")


def _sections(fit: DeadFit) -> list[Section]:
    answers, left_out = fit.answers, left_out_facts(fit.excluded)
    if isinstance(answers, Verdicts):
        facts, grid = _verdict_facts(answers), verdict_grid(answers, answers.severe(None))
        counted = Section("States worse than dead", [Facts(facts + left_out), grid], tab="overview")
        return [counted, check_section(answers, fit.checks)] if fit.checks else [counted]
    people, above = len(answers.stretch), int((answers.stretch > 1).sum())
    facts = [("People", f"{people:,}"), ("Put the worst state above dead", share(above, people))]
    return [Section("Position of dead", [Facts(facts + left_out), Prose(_NO_CHECKS)], tab="overview")]


def _json(fit: DeadFit) -> Json:
    data = provenance("dead", fit.options) | {"excluded": fit.excluded}
    return data | check_json(fit.checks) if fit.checks else data


VIEWS: Views[DeadFit] = Views(
    title=lambda fit: "Where dead lies",
    json=_json,
    sections=_sections,
    warnings=dead_warnings,
    assumptions=lambda fit: [POPULATION],
)


def dead_result(table: Table, instrument: Instrument, options: Frozen) -> Result:
    return VIEWS.result(fit_dead(table, instrument, options))
