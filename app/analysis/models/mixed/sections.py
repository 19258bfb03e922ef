"""The sections of a mixed logit's result: tables 5 and 6 and appendix B of Yu et al."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from app.analysis.models.choice_warnings import quality_blocks
from app.analysis.models.mixed.fit import DrawSummary, MixedFit
from app.analysis.models.mixed.population import weighting_sections
from app.analysis.models.mixed.wording import linear_time
from app.analysis.report.drawing import is_narrow
from app.analysis.report.fit_checks import fit_check_blocks
from app.analysis.report.result import (
    Block,
    Chart,
    Facts,
    Grid,
    Prose,
    Section,
    between,
    coefficients_json,
    fixed,
)
from app.analysis.report.value_set_views import (
    curves_chart,
    decrement_chart,
    legend,
    state_section,
)
from app.analysis.sample.size import left_out_facts
from app.analysis.sample.subgroups import subgroup_sections
from app.health.instrument import Instrument
from app.methods.comparisons import RATE
from app.methods.mixed_logit import Posterior

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADER = ("Parameter", "Mean", "SD", "95% interval")


def mixed_sections(fit: MixedFit) -> list[Section]:
    verdict = [Prose(found["verdict"])] if (found := linear_time(fit)) else []
    chart = decrement_chart([fit.value_set], unit="Latent decrement" if fit.posterior.latent else "Decrement")
    states = state_section(fit.value_set)
    key = [block for block in states.blocks if not isinstance(block, Chart)]
    further = [block for block in states.blocks if isinstance(block, Chart) and block.name != chart.name]
    return [
        Section("Mixed logit", [_facts(fit), *verdict, _estimates_grid(fit), chart], tab="overview"),
        *subgroup_sections(fit.subgroups),
        *([Section(states.title, key, tab="overview")] if key else []),
        *([Section("Spread of values", further)] if further else []),
        *weighting_sections(fit.weighting),
        *_check_sections(fit),
        _differences_section(fit),
        _chains_section(fit),
    ]


def _check_sections(fit: MixedFit) -> list[Section]:
    if fit.checks is None:
        return [
            Section("Checks of fit", [Prose("This fit was stored without checks. Fit it again for them.")])
        ]
    return [
        Section("Checks of fit", fit_check_blocks(fit.checks.shares, fit.checks.held_out)),
        Section("Attention", quality_blocks(fit.checks.quality), tab="quality"),
    ]


def _facts(fit: MixedFit) -> Facts:
    facts = [("People used", f"{len(fit.respondents):,}")]
    if fit.weighting:
        size = fit.weighting["figures"]["effective_size"]
        facts.append(("Effective sample size, weighted", fixed(size, 0)))
    if not fit.posterior.latent:
        facts += [("Worst state", fixed(fit.value_set.worst)), ("Discount rate", fixed(fit.rate.estimate))]
    facts += [("Smallest ESS", fixed(fit.min_ess, 0)), ("Largest R-hat", fixed(fit.max_rhat))]
    return Facts([*facts, *left_out_facts(fit.excluded)])


def _cells(summary: DrawSummary, digits: int = 3) -> list[str]:
    return [
        fixed(summary.estimate, digits),
        fixed(summary.se, digits),
        between(summary.low, summary.high, digits),
    ]


def _estimates_grid(fit: MixedFit) -> Grid:
    summaries = {name: DrawSummary(**entry) for name, entry in coefficients_json(fit.value_set).items()}
    if not fit.posterior.latent:
        summaries[RATE] = fit.rate
    used = slice(len(summaries))
    estimates = zip(summaries.items(), fit.posterior.ess[used], fit.posterior.rhat[used], strict=True)
    rows = [[name, *_cells(summary), fixed(ess, 0), fixed(rhat)] for (name, summary), ess, rhat in estimates]
    rows.append(["log likelihood", *_cells(fit.log_likelihood, 0), "", ""])
    header = [*_HEADER, "ESS", "R-hat"]
    title = "Latent coefficients" if fit.posterior.latent else "Estimates on the QALY scale"
    return Grid(title, header, rows, legend(fit.value_set.instrument))


def _differences_section(fit: MixedFit) -> Section:
    reliable = fit.personal.coefficients[[not remark for remark in fit.personal.remarks]]
    rows = [
        [name, *_cells(summary), fixed(ess, 0)]
        for (name, summary), ess in zip(fit.spread.items(), fit.spread_ess, strict=True)
    ]
    note = (
        "These mix more slowly than the means, and the run does not wait for them: an ESS under 100 marks "
        "a rough figure."
    )
    if fit.weighting:
        note += " They describe the sample, unweighted."
    blocks: list[Block] = [
        *([] if fit.posterior.latent else [curves_chart(fit.value_set, reliable)]),
        Grid("Standard deviations between people, on the raw scale", [*_HEADER, "ESS"], rows, note),
    ]
    if fit.options.covariance == "full":
        blocks.append(_correlations(list(fit.spread), fit.posterior))
    return Section("How people differ", blocks)


def _chains_section(fit: MixedFit) -> Section:
    means = Grid("Population means", _HEADER, [[name, *_cells(mean)] for name, mean in fit.raw.items()])
    return Section("Raw estimates and chains", [means, _traces(fit.value_set.instrument, fit.posterior)])


def _traces(instrument: Instrument, posterior: Posterior) -> Chart:
    slowest = int(np.nanargmin(posterior.ess[:-1]))
    coefficients = posterior.coefficients(posterior.mean)
    panels = {"Discount rate": posterior.rate, "Full health, raw": posterior.mean[..., 0]}
    if posterior.latent:
        panels = {
            "Sum of the coefficients": coefficients.sum(axis=-1),
            "Mean SD between people": posterior.sd.mean(axis=-1),
        }
    panels |= {
        f"{instrument.parameters[slowest]}, the slowest coefficient": coefficients[..., slowest],
        "Log likelihood": posterior.log_likelihood,
    }

    def draw(figure: "Figure") -> None:
        lines, columns = (4, 1) if is_narrow(figure) else (2, 2)
        grid = figure.subplots(lines, columns, sharex=True)
        for axes, (title, draws) in zip(grid.flat, panels.items(), strict=True):
            axes.plot(draws.T, linewidth=0.4, alpha=0.75)
            axes.set_title(title, loc="left")
        figure.supxlabel("Kept draw", fontsize=9.5)

    caption = "One colour per chain. Converged chains overlap and show no trend."
    return Chart("traces", "Traces", caption, draw, narrow_height=6)


def _correlations(names: Sequence[str], posterior: Posterior) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        image = axes.pcolormesh(posterior.correlation, cmap="PuOr", vmin=-1, vmax=1)
        places = np.arange(len(names)) + 0.5
        axes.set_xticks(places, names, rotation=90, fontsize=7)
        axes.set_yticks(places, names, fontsize=7)
        axes.set(aspect="equal", ylim=(len(names), 0))
        axes.grid(False)
        figure.colorbar(
            image, label="Correlation", shrink=0.7, location="bottom" if is_narrow(figure) else "right"
        )

    title = "Correlations between people's coefficients"
    return Chart("correlations", title, "Posterior means.", draw, (7.5, 5.2), narrow_height=4.4)
