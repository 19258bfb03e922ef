"""The Bayesian mixed logit with at most one discount rate: chains run side by side until they converge."""

import io
import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from app.errors import InputError, TooLittleData
from app.health.states import Floats
from app.methods.logit import Choices, fit_logit
from app.methods.mixed_weighting import Averaging
from app.methods.progress import Progress
from app.model import Frozen, Seed

if TYPE_CHECKING:
    from app.methods.mixed_chain import Chain

FEWEST_PEOPLE = 10
MOST_CELLS = 1_000_000  # people × coefficients
_KEPT_DRAWS = 4000  # per chain, once the diagnostics are done
_CHECK_EVERY, _LATEST_FIRST_CHECK = 500, 1200
_BRIEF_WARMUP, _BRIEF_KEPT = 100, 40

Rate = Annotated[float, Field(ge=-1, le=1)]


class MixedOptions(Frozen):
    rate: Rate | None = None
    """Fix the yearly discount rate, as a fraction; 0 is linear time. If empty, it is estimated."""
    covariance: Literal["full", "diagonal"] = "full"
    prior: Literal["half_t", "inverse_wishart"] = "half_t"
    """On the covariance. The inverse-Wishart matches BUGS studies, but pushes the rate upward."""
    chains: Annotated[int, Field(ge=2, le=16)] = 2
    warmup: Annotated[int, Field(ge=50, le=20_000)] = 750
    """Iterations per chain that are not kept."""
    max_iterations: Annotated[int, Field(ge=50, le=200_000)] = 30_000
    """The cap on kept iterations per chain."""
    target_ess: Annotated[int, Field(ge=10, le=100_000)] = 400
    """The effective sample size that every QALY coefficient and the rate must reach."""
    target_rhat: Annotated[float, Field(gt=1, le=1.2)] = 1.01
    by: str | None = None
    """A column whose groups get their own sets, side by side."""
    weights: str | None = None
    """A column of survey weights."""
    targets: str | None = None
    """Population shares to rake to, as in `gender: female=51, male=49; age: 18-39=40, 40+=60`."""
    seed: Seed = 0


@dataclass(frozen=True, eq=False)
class Posterior:
    """K coefficients: full health (unless latent), then the levels. Draws are (chains, draws, …)."""

    mean: Floats  # (C, N, K) of the population, so weighted if there are weights
    sd: Floats  # (C, N, K) how people differ
    rate: Floats  # (C, N)
    log_likelihood: Floats  # (C, N)
    correlation: Floats  # (K, K) posterior mean
    person_mean: Floats  # (people, K)
    person_variance: Floats  # (people, K)
    person_covariance: Floats  # (people, K) with full health
    ess: Floats  # (P + 1,) of the set's coefficients, then the rate; NaN for a fixed rate or none
    rhat: Floats
    iterations: Floats  # () kept, per chain
    latent: bool = False
    """The choices were plain pairs. The rate is then 0, and means nothing."""
    sample_mean: Floats | None = None  # (C, N, K) unweighted, if there are weights or subgroups
    group_means: Floats | None = None  # (C, N, G, K)

    @property
    def qaly(self) -> Floats:
        """(C, N, P), divided draw by draw."""
        return self.mean[..., 1:] / self.mean[..., :1]

    def coefficients(self, means: Floats) -> Floats:
        """(…, K) means as the (…, P) coefficients of a set: latent, or on the QALY scale."""
        return means if self.latent else means[..., 1:] / means[..., :1]

    def converged(self, options: MixedOptions) -> bool:
        used = slice(None if options.rate is None and not self.latent else -1)
        ess, rhat = self.ess[used], self.rhat[used]
        return bool((ess >= options.target_ess).all() and (rhat <= options.target_rhat).all())

    def to_arrays(self) -> dict[str, Any]:
        found = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: np.asarray(one) for name, one in found.items() if one is not None and one is not False}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        known = {field.name: arrays[field.name] for field in fields(cls) if field.name in arrays}
        known["latent"] = bool(known.get("latent", False))
        return cls(**known)

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(buffer, **self.to_arrays())
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return cls.from_arrays(np.load(io.BytesIO(data)))


def people_needed(size: int) -> int:
    """With fewer, the priors on `size` coefficients bias the set and the rate, as simulations show."""
    return 50 * math.ceil(0.8 * size**2 / 50)


def diagnose(draws: Floats) -> tuple[Floats, Floats]:
    """Bulk ESS and rank-normalised R-hat of (C, N, M) draws; NaN for a constant."""
    array_stats = import_module("arviz_stats.base").array_stats  # slow to load, and without types

    ess, rhat = np.full((2, draws.shape[-1]), np.nan)
    varies = np.ptp(draws, axis=(0, 1)) > 0
    ess[varies] = array_stats.ess(draws[..., varies], chain_axis=0, draw_axis=1, method="bulk")
    rhat[varies] = array_stats.rhat(draws[..., varies], chain_axis=0, draw_axis=1, method="rank")
    return ess, rhat


def check_mixed(choices: Choices, options: MixedOptions) -> Floats:
    """Raises if the model cannot be fitted; else gives the pooled estimate to start from, with a rate."""
    latent = choices.kind == "pairs"
    people, size = len(choices.respondents), len(choices.instrument.parameters) + (not latent)
    if latent and options.rate is not None:
        raise InputError("rate: these pairs have no durations to discount")
    if people < FEWEST_PEOPLE:
        raise TooLittleData(f"The mixed logit needs at least {FEWEST_PEOPLE} people, and there are {people}.")
    if people * size > MOST_CELLS or size > 250:
        raise InputError(f"The mixed logit takes at most {MOST_CELLS // size:,} people on this instrument.")
    if latent and len(choices.person) < 2 * people:
        raise TooLittleData(
            "With under two pairs for each person, differences between people cannot be told from chance. "
            "Use the pooled logit."
        )
    theta = fit_logit(choices, options.rate).theta
    return np.append(theta, 0.0) if latent else theta


def _chains(
    choices: Choices,
    options: MixedOptions,
    start: Floats,
    averaging: Averaging | None = None,
    members: NDArray[np.bool_] | None = None,
) -> list["Chain"]:
    from app.methods.mixed_chain import Chain, pack, tasks_of
    from app.methods.mixed_priors import LATENT_HALF_T, CovariancePrior
    from app.methods.mixed_weighted_chain import WeightedChain

    tasks, durations = pack(choices)
    tasks = tasks if members is None else tasks_of(tasks, members)
    prior = CovariancePrior(options.prior, options.covariance == "diagonal", len(start) - 1)
    if choices.kind == "pairs":
        prior = replace(prior, degrees=LATENT_HALF_T[0], scale=LATENT_HALF_T[1])
    shared = tasks, durations, start, prior, options.rate is None and choices.kind != "pairs"
    rngs = np.random.default_rng(options.seed).spawn(options.chains)
    return [WeightedChain(*shared, rng, averaging) if averaging else Chain(*shared, rng) for rng in rngs]


def _posterior(chains: Sequence["Chain"], every: int = 1) -> Posterior:
    """Of each `every`th draw, and not yet diagnosed."""
    size, summed = chains[0].prior.size, sum(chain.summed for chain in chains)
    draws = np.array([chain.draws[::every] for chain in chains])
    first, squares, products = np.sum([chain.moments for chain in chains], axis=0) / summed
    posterior = Posterior(
        mean=draws[..., :size],
        sd=draws[..., size:-2],
        rate=draws[..., -2],
        log_likelihood=draws[..., -1],
        correlation=np.sum([chain.correlations for chain in chains], axis=0) / summed,
        person_mean=first,
        person_variance=squares - first**2,
        person_covariance=products - first * first[:, :1],
        ess=np.full(size + (not chains[0].timed), np.nan),
        rhat=np.full(size + (not chains[0].timed), np.nan),
        iterations=np.array(float(len(chains[0].draws))),
        latent=not chains[0].timed,
    )
    if not chains[0].averages:
        return posterior
    averages = np.array([chain.averages[::every] for chain in chains])
    return replace(
        posterior, mean=averages[:, :, 0], sample_mean=posterior.mean, group_means=averages[:, :, 1:]
    )


def _diagnosed(posterior: Posterior) -> Posterior:
    """A coefficient's figures are the worst over the population's set and the subgroups'."""
    ess, rhat = diagnose(np.dstack([posterior.coefficients(posterior.mean), posterior.rate]))
    for means in () if posterior.group_means is None else np.moveaxis(posterior.group_means, 2, 0):
        group_ess, group_rhat = diagnose(posterior.coefficients(means))
        ess[:-1], rhat[:-1] = np.minimum(ess[:-1], group_ess), np.maximum(rhat[:-1], group_rhat)
    return replace(posterior, ess=ess, rhat=rhat)


@contextmanager
def side_by_side() -> Iterator[ThreadPoolExecutor]:
    """A thread for each core. BLAS gets no more, since the order of its sums would depend on their number."""
    from threadpoolctl import threadpool_limits

    from app.methods.compiled import cores

    with threadpool_limits(1), ThreadPoolExecutor(cores()) as pool:
        yield pool


def brief_sample(
    choices: Choices, members: NDArray[np.bool_], options: MixedOptions, start: Floats
) -> Posterior:
    """One short, unweighted chain on some of the people: enough to predict from, but not to report."""
    (chain,) = _chains(choices, options.model_copy(update={"chains": 1}), start, members=members)
    chain.run(min(options.warmup, _BRIEF_WARMUP), True)
    chain.run(min(options.max_iterations, _BRIEF_KEPT), False)
    return _posterior([chain])


def sample(
    choices: Choices, options: MixedOptions, progress: Progress, averaging: Averaging | None = None
) -> Posterior:
    """The same seed gives the same draws, on any number of cores."""
    if averaging is None and (options.weights or options.targets or options.by):
        raise InputError("Weights, targets and subgroups need people's characteristics, which choices lack.")
    stride = int(np.clip(1_000_000 // max(len(choices.a), 1), 5, 250))  # iterations between reports
    with side_by_side() as pool:
        chains = _chains(choices, options, check_mixed(choices, options), averaging)

        def advance(iterations: int, warming: bool, share: float, message: str) -> None:
            for done in range(0, iterations, stride):
                progress(share + warming * 0.15 * done / iterations, message)
                count = min(stride, iterations - done)
                list(pool.map(type(chains[0]).run, chains, [count] * len(chains), [warming] * len(chains)))

        advance(options.warmup, True, 0, "Warming up")
        # The set can meet its target at once, when the SDs between people have hardly begun to mix.
        first_check = min(3 * options.target_ess, _LATEST_FIRST_CHECK)
        kept, share, message = 0, 0.15, "Sampling"
        while True:
            more = min(max(_CHECK_EVERY, kept // 5, first_check - kept), options.max_iterations - kept)
            advance(more, False, share, message)
            kept, whole = kept + more, _diagnosed(_posterior(chains))
            if kept == options.max_iterations or whole.converged(options):
                break
            ess, rhat = np.nanmin(whole.ess), np.nanmax(whole.rhat)
            share = max(share, 0.15 + 0.8 * min(ess / options.target_ess, 1))
            message = f"{kept:,} iterations: smallest ESS {ess:.0f}, largest R-hat {rhat:.3f}"

    return replace(_posterior(chains, -(-kept // _KEPT_DRAWS)), ess=whole.ess, rhat=whole.rhat)
