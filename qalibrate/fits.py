"""The built-in methods, written out so that editors and type checkers know their options.

Each passes its arguments on by name, as `locals()`. A test holds the signatures to the commands' options.
"""

from collections.abc import Sequence
from typing import Literal

from app.methods.gee import Correlation
from app.methods.ttd import ModelName, Scenario
from app.tables.dates import DateOrder
from qalibrate.arguments import Conditions, Data, FilePath, InstrumentLike, SetLike
from qalibrate.mappings import MappingLike
from qalibrate.registry import run
from qalibrate.results import Result


def fit_opuf(
    data: Data,
    *,
    instrument: InstrumentLike | None = None,
    floor: float | None = None,
    aggregate: Literal["mean", "median", "group_anchor", "rescaled_median"] = "mean",
    weights: str | None = None,
    targets: str | None = None,
    by: str | None = None,
    resamples: int = 10_000,
    where: Conditions = None,
    seed: int = 0,
    output: FilePath | None = None,
    personal: FilePath | None = None,
    draws: FilePath | None = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> Result:
    """Personal and group value sets from OPUF answers. Without an instrument, the columns define it.

    `floor`, such as -1, rescales the sets whose worst state lies below it.
    """
    return run("opuf", **locals())


def fit_triplets(
    data: Data,
    *,
    instrument: InstrumentLike,
    model: Literal["logit", "mixed", "classes", "compare"] = "logit",
    rate: float | None = None,
    side: bool = False,
    ordered: bool = False,
    covariance: Literal["full", "diagonal"] = "full",
    prior: Literal["half_t", "inverse_wishart"] = "half_t",
    chains: int = 2,
    warmup: int = 750,
    max_iterations: int = 30_000,
    target_ess: int = 400,
    target_rhat: float = 1.01,
    classes: int | None = None,
    max_classes: int = 4,
    starts: int = 30,
    weights: str | None = None,
    targets: str | None = None,
    by: str | None = None,
    where: Conditions = None,
    seed: int = 0,
    output: FilePath | None = None,
    personal: FilePath | None = None,
    draws: FilePath | None = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> Result:
    """A value set and the discount rate from split triplets.

    `rate` fixes the discount rate. The options from `covariance` to `target_rhat` are the mixed logit's.
    `classes`, `max_classes` and `starts` are those of latent classes.
    """
    return run("triplets", **locals())


def fit_pairs(
    data: Data,
    *,
    instrument: InstrumentLike,
    model: Literal["logit", "mixed", "classes", "compare"] = "logit",
    rate: float | None = None,
    side: bool = False,
    ordered: bool = False,
    covariance: Literal["full", "diagonal"] = "full",
    prior: Literal["half_t", "inverse_wishart"] = "half_t",
    chains: int = 2,
    warmup: int = 750,
    max_iterations: int = 30_000,
    target_ess: int = 400,
    target_rhat: float = 1.01,
    classes: int | None = None,
    max_classes: int = 4,
    starts: int = 30,
    weights: str | None = None,
    targets: str | None = None,
    by: str | None = None,
    where: Conditions = None,
    seed: int = 0,
    output: FilePath | None = None,
    personal: FilePath | None = None,
    draws: FilePath | None = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> Result:
    """Latent coefficients from pairs; a value set if they have years_a and years_b.

    `rate` fixes the discount rate. The options from `covariance` to `target_rhat` are the mixed logit's.
    `classes`, `max_classes` and `starts` are those of latent classes.
    """
    return run("pairs", **locals())


def fit_tto(
    data: Data,
    *,
    instrument: InstrumentLike,
    pairs: Data | None = None,
    model: Literal["tobit", "ols", "random", "random_tobit"] = "tobit",
    sigma: Literal["constant", "linear"] = "constant",
    form: Literal["additive", "multiplicative"] = "additive",
    keep_flagged: bool = False,
    lowest: float | None = None,
    compare: bool = False,
    weights: str | None = None,
    targets: str | None = None,
    by: str | None = None,
    where: Conditions = None,
    seed: int = 0,
    output: FilePath | None = None,
    draws: FilePath | None = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> Result:
    """A value set from time trade-off values; with `pairs`, the hybrid model.

    `compare` adds the usual models side by side, with errors cross-validated by state.
    """
    return run("tto", **locals())


def fit_ranks(
    data: Data,
    *more: Data,
    instrument: InstrumentLike,
    prior_sd: float = 5,
    weights: str | None = None,
    targets: str | None = None,
    by: str | None = None,
    where: Conditions = None,
    seed: int = 0,
    output: FilePath | None = None,
    draws: FilePath | None = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> Result:
    """A rank-ordered logit, for Drop-Down answers and rankings. With dead among them, also a value set.

    Several samples are fitted jointly.
    """
    return run("ranks", **locals())


def fit_dead(
    data: Data,
    *,
    instrument: InstrumentLike,
    where: Conditions = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> Result:
    """Where people put dead. To scale a latent set by it, see `anchor`."""
    return run("dead", **locals())


def anchor(
    latent: SetLike,
    data: Data,
    *,
    instrument: InstrumentLike | None = None,
    strategy: Literal["division", "dead_coefficient", "logistic", "search"] | None = None,
    window: tuple[float, float] = (0.45, 0.55),
    least_level: int | None = None,
    latent_draws: Data | None = None,
    resamples: int = 1000,
    where: Conditions = None,
    seed: int = 0,
    output: FilePath | None = None,
    draws: FilePath | None = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> Result:
    """Puts latent coefficients on the QALY scale, with dead's position from another sample.

    `data` holds counts of states judged worse than dead, rankings with dead, or positions of dead.
    A fitted set brings its own draws, so it needs no `latent_draws`.
    """
    return run("anchor", **locals())


def fit_tto_anchor(
    data: Data,
    *,
    latent: SetLike,
    instrument: InstrumentLike | None = None,
    strategy: Literal["worst_state", "regression", "regression_intercept"] | None = None,
    means: Literal["censored", "observed"] = "censored",
    keep_flagged: bool = False,
    weights: str | None = None,
    targets: str | None = None,
    latent_draws: Data | None = None,
    resamples: int = 1000,
    where: Conditions = None,
    seed: int = 0,
    output: FilePath | None = None,
    draws: FilePath | None = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> Result:
    """Anchors latent coefficients on a few states' time trade-off values, as for the EQ-5D-Y.

    A fitted set brings its own draws, so it needs no `latent_draws`.
    """
    return run("tto_anchor", **locals())


def fit_ttd(
    data: Data,
    *,
    value_set: SetLike | None = None,
    instrument: InstrumentLike | None = None,
    by: str | None = None,
    model: ModelName | None = None,
    scenario: Scenario = "all",
    days: Sequence[float] | str = (7, 30, 90, 180, 365, 730),
    group_weeks: Sequence[float] | str = (4, 26, 52),
    knot: float | None = None,
    correlation: Correlation = "exchangeable",
    censor_months: float = 24,
    keep_censored: bool = False,
    date_order: DateOrder | None = None,
    survival: Data | None = None,
    median_months: float | None = None,
    shape: float = 1,
    discount_rate: float = 0.035,
    horizon_years: float | None = None,
    where: Conditions = None,
    seed: int = 0,
    output: FilePath | None = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> Result:
    """Models of utility by time to death, from one row per assessment; with a survival curve, also QALYs.

    The result's `coefficients` are those of the chosen model and scenario, and its `tables` hold the rest.
    """
    return run("ttd", **locals())


def fit_survival(
    data: Data,
    *,
    where: Conditions = None,
    mapping: MappingLike = None,
    save_mapping: FilePath | None = None,
) -> Result:
    """Mean survival from a curve: survival, and days, weeks, months or years."""
    return run("survival", **locals())
