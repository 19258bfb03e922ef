"""The tables of an anchored value set."""

from app.analysis.models.anchoring.charts import position_chart, verdict_chart
from app.analysis.models.anchoring.fit import AnchorFit
from app.analysis.models.dead.checks import curve_blocks
from app.analysis.models.dead.views import verdict_grid
from app.analysis.models.ranks import ranges
from app.analysis.report.result import Block, Facts, Grid, Section, between, fixed
from app.analysis.report.value_set_views import coefficient_grid, state_sections, variants_grid
from app.analysis.sample.size import left_out_facts

_TITLES = {
    "division": "Division value",
    "dead_coefficient": "Dead coefficient",
    "logistic": "Logistic fit",
    "search": "Search",
}
_CURVE = (
    "Whatever the strategy, a logistic curve on latent value predicts whether a state is judged worse than "
    "dead, which counts as the first side."
)


def anchor_sections(fit: AnchorFit) -> list[Section]:
    coefficients = coefficient_grid(fit.value_set, "" if fit.across is None else ranges.WITHDRAWN)
    sections = [Section(_TITLES[fit.strategy], [_facts(fit), coefficients], tab="overview")]
    if fit.across is not None:
        sections.append(ranges.range_section(fit.variants, "Each is anchored anew."))
    elif fit.variants:
        grid = variants_grid(fit.variants, "Each is anchored anew.")
        sections.append(Section("Under other assumptions", [grid], printed=True, tab="models"))
    sections += [*state_sections(fit.value_set, fit.reported), _where_dead_lies(fit)]
    if fit.predictions:
        checks = curve_blocks(_CURVE, *fit.predictions, fit.respondents)
        sections.append(Section("Checks of fit", checks, tab="models"))
    return sections


def _facts(fit: AnchorFit) -> Facts:
    label = "Latent value of dead"
    if span := between(*fit.dead_interval, 2):
        label += f" ({span})"
    facts = [(label, fixed(fit.dead)), ("Worst state", fixed(fit.value_set.worst))]
    if fit.verdicts and fit.strategy == "division":
        facts.append(("Severe states in the window", f"{fit.verdicts.in_window.sum():,}"))
    return Facts(facts + left_out_facts(fit.excluded))


def _where_dead_lies(fit: AnchorFit) -> Section:
    rows = [
        (_TITLES[name], fixed(dead) or "none", fixed(1 + (fit.latent.worst - 1) / -dead))
        for name, dead in fit.by_strategy.items()
    ]
    blocks: list[Block] = [Grid("By strategy", ("Strategy", "Latent value of dead", "Worst state"), rows)]
    if judged := fit.verdicts:
        blocks.append(verdict_chart(judged.verdicts, judged.values, judged.in_window, fit.dead))
        blocks.append(verdict_grid(judged.verdicts, judged.severe, judged.values, judged.in_window))
    if fit.positions is not None:
        blocks.append(position_chart(fit.positions, fit.dead))
    return Section("Where dead lies", blocks, tab="answers")
