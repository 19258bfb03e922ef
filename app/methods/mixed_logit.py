"""The Bayesian mixed logit with one discount rate: chains run side by side until they have converged."""

import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from importlib import import_module
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from app.errors import InputError, TooLittleData
from app.health.states import Floats
from app.methods.logit import Choices, fit_logit
from app.methods.progress import Progress
from app.model import Frozen, Seed

FEWEST_PEOPLE = 10
MOST_CELLS = 1_000_000  # people × coefficients
_KEPT_DRAWS = 4000  # per chain, once the diagnostics are done
_CHECK_EVERY = 500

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
    seed: Seed = 0


@dataclass(frozen=True, eq=False)
class Posterior:
    """K coefficients: full health, then the levels. Draws are (chains, draws, …)."""

    mean: Floats  # (C, N, K)
    sd: Floats  # (C, N, K) how people differ
    rate: Floats  # (C, N)
    log_likelihood: Floats  # (C, N)
    correlation: Floats  # (K, K) posterior mean
    person_mean: Floats  # (people, K)
    person_variance: Floats  # (people, K)
    person_covariance: Floats  # (people, K) with full health
    ess: Floats  # (K,) of the QALY coefficients, then the rate; NaN for a fixed rate
    rhat: Floats
    iterations: Floats  # () kept, per chain

    @property
    def qaly(self) -> Floats:
        """(C, N, P), divided draw by draw."""
        return self.mean[..., 1:] / self.mean[..., :1]

    def converged(self, options: MixedOptions) -> bool:
        return _converged(self.ess, self.rhat, options)

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(buffer, **{field.name: getattr(self, field.name) for field in fields(self)})
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return cls(**np.load(io.BytesIO(data)))


def _converged(ess: Floats, rhat: Floats, options: MixedOptions) -> bool:
    used = slice(None if options.rate is None else -1)
    return bool((ess[used] >= options.target_ess).all() and (rhat[used] <= options.target_rhat).all())


def diagnose(draws: Floats) -> tuple[Floats, Floats]:
    """Bulk ESS and rank-normalised R-hat of (C, N, M) draws; NaN for a constant."""
    array_stats = import_module("arviz_stats.base").array_stats  # slow to load, and without types

    ess, rhat = np.full((2, draws.shape[-1]), np.nan)
    varies = np.ptp(draws, axis=(0, 1)) > 0
    ess[varies] = array_stats.ess(draws[..., varies], chain_axis=0, draw_axis=1, method="bulk")
    rhat[varies] = array_stats.rhat(draws[..., varies], chain_axis=0, draw_axis=1, method="rank")
    return ess, rhat


def check_mixed(choices: Choices, options: MixedOptions) -> Floats:
    """Raises if the model cannot be fitted; else gives the pooled estimate to start from."""
    people, size = len(choices.respondents), len(choices.instrument.parameters) + 1
    if choices.kind == "pairs":
        raise InputError("The mixed logit needs choices with durations.")
    if people < FEWEST_PEOPLE:
        raise TooLittleData(f"The mixed logit needs at least {FEWEST_PEOPLE} people, and there are {people}.")
    if people * size > MOST_CELLS or size > 250:
        raise InputError(f"The mixed logit takes at most {MOST_CELLS // size:,} people on this instrument.")
    return fit_logit(choices, options.rate).theta


def sample(choices: Choices, options: MixedOptions, progress: Progress) -> Posterior:
    """The same seed gives the same draws, on any number of cores."""
    from threadpoolctl import threadpool_limits

    from app.methods.compiled import cores
    from app.methods.mixed_chain import Chain, pack
    from app.methods.mixed_priors import CovariancePrior

    size, (tasks, durations) = len(choices.instrument.parameters) + 1, pack(choices)
    prior = CovariancePrior(options.prior, options.covariance == "diagonal", size)
    stride = int(np.clip(2_000_000 // len(choices.a), 5, 250))  # iterations between reports of progress
    with threadpool_limits(1), ThreadPoolExecutor(cores()) as pool:
        start, rngs = check_mixed(choices, options), np.random.default_rng(options.seed).spawn(options.chains)
        chains = [Chain(tasks, durations, start, prior, options.rate is None, rng) for rng in rngs]

        def advance(iterations: int, warming: bool, share: float, message: str) -> None:
            for done in range(0, iterations, stride):
                progress(share + warming * 0.15 * done / iterations, message)
                count = min(stride, iterations - done)
                list(pool.map(Chain.run, chains, [count] * len(chains), [warming] * len(chains)))

        advance(options.warmup, True, 0, "Warming up")
        kept, share, message = 0, 0.15, "Sampling"
        while True:
            more = min(max(_CHECK_EVERY, kept // 5), options.max_iterations - kept)
            advance(more, False, share, message)
            kept, draws = kept + more, np.array([chain.draws for chain in chains])
            ess, rhat = diagnose(np.dstack([draws[..., 1:size] / draws[..., :1], draws[..., -2]]))
            if kept == options.max_iterations or _converged(ess, rhat, options):
                break
            share = max(share, 0.15 + 0.8 * min(np.nanmin(ess) / options.target_ess, 1))
            message = (
                f"{kept:,} iterations: smallest ESS {np.nanmin(ess):.0f}, largest R-hat {np.nanmax(rhat):.3f}"
            )

    summed, draws = sum(chain.summed for chain in chains), draws[:, :: -(-kept // _KEPT_DRAWS)]
    first, squares, products = np.sum([chain.moments for chain in chains], axis=0) / summed
    # The kernel counts each comparison that was not asked as an even chance.
    log_likelihood = draws[..., -1] + np.log(2) * (tasks.signs == 0).sum()
    return Posterior(
        draws[..., :size],
        draws[..., size:-2],
        draws[..., -2],
        log_likelihood,
        np.sum([chain.correlations for chain in chains], axis=0) / summed,
        first,
        squares - first**2,
        products - first * first[:, :1],
        ess,
        rhat,
        np.array(float(kept)),
    )
