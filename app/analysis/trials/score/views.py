"""A file of reported states, with each row's utility."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from app.analysis.report.cautions import Topic, Weight
from app.analysis.report.drawing import ACCENT
from app.analysis.report.result import Chart, Download, Facts, Result, Section, provenance
from app.analysis.report.summaries import summary_grid
from app.analysis.report.views import Views
from app.analysis.trials.score.fit import ScoreFit, ScoreOptions, fit_score
from app.health.value_set import ValueSet
from app.survey.context import Json
from app.tables.mapping.cells import own_cells
from app.tables.sheet import Sheet
from app.tables.table import Table, key

if TYPE_CHECKING:
    from matplotlib.figure import Figure


UNSCORED = Topic("unscored-rows", Weight.DOUBTFUL)
"""Some rows have no utility, because their health state is incomplete or impossible. A mean of the other rows
is biased if those patients differ.

Correct the rows, or report them as missing."""
COLUMN_KEPT = Topic("column-renamed", Weight.NOTE)
"""Your file already had a column called utility. It is kept under another name, and the column utility now
holds the new scores.

Check that your own scripts read the column that you mean."""


def _json(fit: ScoreFit) -> Json:
    unscored = {"missing": fit.reported.missing, "out_of_range": fit.reported.wrong}
    return provenance("score", fit.options) | {
        "rows": len(fit.table),
        "scored": len(fit.scored),
        "mean": fit.scored.mean(),
        "unscored_rows": {
            reason: [fit.table.lines[row] for row in np.flatnonzero(rows).tolist()]
            for reason, rows in unscored.items()
        },
    }


def _sections(fit: ScoreFit) -> list[Section]:
    scored = fit.scored

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.hist(scored, 32, color=ACCENT, alpha=0.75, rwidth=0.9)
        axes.set(xlabel="Utility", ylabel="Rows")

    facts = Facts([("Rows scored", f"{len(scored):,}"), ("Left empty", f"{len(fit.table) - len(scored):,}")])
    summary = summary_grid("Summary", "Value set", {fit.value_set.name: scored}, 3)
    chart = Chart("utilities", "Utilities", "How the scored rows are spread.", draw, (7.5, 3.2))
    return [Section("Utilities", [facts, summary, chart], tab="overview")]


def _unused_name(table: Table, column: str) -> str:
    name = f"{column}_before"
    while name in table:
        name += "_"
    return name


def _warnings(fit: ScoreFit) -> list[str]:
    table = fit.table
    warnings = [*table.notes, *fit.reported.doubts]
    unscored = {
        "a level is missing": fit.reported.missing,
        "a level is out of range or no digit": fit.reported.wrong,
    }
    for reason, rows in unscored.items():
        if rows.any():
            found = f"No utility where {reason}: {table.name_rows(rows)}."
            warnings.append(UNSCORED.warning(f"{found} Correct them, or report them as missing."))
    if column := table.find("utility"):
        found = f"The file's own column {column} is kept as {_unused_name(table, column)}."
        warnings.append(COLUMN_KEPT.warning(found))
    return warnings


def _methods_text(fit: ScoreFit) -> str:
    value_set = fit.value_set
    citation = f" ({value_set.citation})" if value_set.citation else ""
    return (
        f"States on the {value_set.instrument.name} were scored with the value set "
        f"{value_set.name}{citation}. Nothing was imputed."
    )


def _own_names(table: Table) -> Table:
    """Columns that were matched to the layout's get the file's names back."""
    changed = {name: own for name, own in table.spelled.items() if name in table.columns and own != name}
    # Reshaping spells its new columns as `pre_MO or post_MO` and `QSSTRESN of MO`, which are no headers.
    if all(" or " in own for own in changed.values()):
        return table
    wanted = {own: name for name, own in changed.items() if not own.endswith(f" of {name}")}
    staying = {key(name) for name in table.columns if name not in wanted.values()}
    return table.renamed({own: name for own, name in wanted.items() if key(own) not in staying})


def _downloads(fit: ScoreFit) -> dict[str, Download]:
    table = _own_names(own_cells(fit.table))
    if column := table.find("utility"):
        table = table.renamed({_unused_name(table, column): column})
    given = Sheet.typed(table)
    sheet = replace(
        given,
        header=[*given.header, "utility"],
        rows=lambda: ((*row, value) for row, value in zip(given.rows(), fit.utility.tolist(), strict=True)),
        labels={**given.labels, "utility": f"{fit.value_set.instrument.name}, {fit.value_set.name}"},
    )
    return {"scored": Download("Your file, with the column utility", sheet, keeps_layout=True)}


VIEWS: Views[ScoreFit] = Views(
    title=lambda fit: "Scored states",
    json=_json,
    sections=_sections,
    warnings=_warnings,
    methods_text=_methods_text,
    downloads=_downloads,
    caveat=lambda fit: fit.value_set.caveat,
)


def score_result(
    table: Table, instrument: object, options: ScoreOptions, value_set: ValueSet | None = None
) -> Result:
    """The value set decides the instrument."""
    return VIEWS.result(fit_score(table, options, value_set))
