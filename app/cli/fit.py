"""`qalibrate fit`: value sets from files. These commands need no database."""

from typing import Annotated, Any, Literal

import typer

from app.cli.common import (
    AsJson,
    File,
    InstrumentName,
    OptionalInstrument,
    Output,
    Personal,
    Seed,
    Where,
    check_outputs,
    progress_bar,
    read_rows,
    report,
)
from app.methods.mixed_logit import MixedOptions, sample
from app.tables.documents import load_instrument

cli = typer.Typer(help="Fit a value set or model to a file.", no_args_is_help=True)

_MIXED = MixedOptions()


def _mixed(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Mixed logit")


@cli.command()
def opuf(
    file: File,
    instrument: OptionalInstrument = None,
    floor: Annotated[
        float | None, typer.Option(help="Rescale sets whose worst state lies below this, such as -1.")
    ] = None,
    aggregate: Annotated[
        Literal["mean", "median", "group_anchor"], typer.Option(help="How people are combined.")
    ] = "mean",
    weights: Annotated[str | None, typer.Option(help="A column of survey weights.")] = None,
    resamples: Annotated[int, typer.Option(help="Bootstrap resamples.")] = 10_000,
    where: Where = None,
    seed: Seed = 0,
    output: Output = None,
    personal: Personal = None,
    as_json: AsJson = False,
) -> None:
    """Personal and group value sets from OPUF answers. Without --instrument, the columns define it."""
    from app.analysis.opuf import OpufOptions, opuf_result
    from app.tables.opuf import COLUMNS

    options = OpufOptions(aggregate=aggregate, floor=floor, weights=weights, resamples=resamples, seed=seed)
    check_outputs(file, output, personal)
    described = load_instrument(instrument) if instrument else None
    report(opuf_result(read_rows(file, COLUMNS, where), described, options), as_json, output, personal)


def _choice_command(name: str, summary: str) -> None:
    @cli.command(name, help=summary)
    def fit(
        file: File,
        instrument: InstrumentName,
        model: Annotated[Literal["logit", "mixed"], typer.Option(help="Mixed needs durations.")] = "logit",
        rate: Annotated[float | None, typer.Option(help="Fix the discount rate; 0 is linear time.")] = None,
        covariance: Annotated[Literal["full", "diagonal"], _mixed("Between coefficients.")] = "full",
        prior: Annotated[Literal["half_t", "inverse_wishart"], _mixed("On the covariance.")] = "half_t",
        chains: Annotated[int, _mixed("Run side by side.")] = _MIXED.chains,
        warmup: Annotated[int, _mixed("Iterations that are not kept.")] = _MIXED.warmup,
        max_iterations: Annotated[int, _mixed("The cap, per chain.")] = _MIXED.max_iterations,
        target_ess: Annotated[int, _mixed("Smallest effective sample size.")] = _MIXED.target_ess,
        target_rhat: Annotated[float, _mixed("Largest R-hat.")] = _MIXED.target_rhat,
        where: Where = None,
        seed: Seed = 0,
        output: Output = None,
        personal: Personal = None,
        as_json: AsJson = False,
    ) -> None:
        from app.analysis.choices import LogitOptions, logit_result
        from app.analysis.mixed import mixed_result
        from app.tables.choices import PAIR_COLUMNS, read_choices

        check_outputs(file, output, personal)
        described, triplets = load_instrument(instrument), name == "triplets"
        table = read_rows(file, PAIR_COLUMNS, where)
        if model == "logit":
            result = logit_result(table, described, LogitOptions(rate=rate, seed=seed), triplets=triplets)
        else:
            options = MixedOptions(
                rate=rate,
                covariance=covariance,
                prior=prior,
                chains=chains,
                warmup=warmup,
                max_iterations=max_iterations,
                target_ess=target_ess,
                target_rhat=target_rhat,
                seed=seed,
            )
            choices, excluded = read_choices(table, described, triplets)
            with progress_bar() as progress:
                posterior = sample(choices, options, progress)
            result = mixed_result(described, choices.respondents, excluded, posterior, options)
        report(result, as_json, output, personal)


_choice_command("triplets", "A value set and the discount rate from split triplets.")
_choice_command("pairs", "Latent coefficients from pairs; a value set if they have years_a and years_b.")
