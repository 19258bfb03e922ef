"""Searches for a Bayesian D-efficient design.

Blocks are annealed side by side, each against the others as they stood when the round began. Every round
takes new prior draws, so the design is not fitted to any one set of them.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

from app.errors import InputError
from app.health.instrument import Instrument
from app.health.states import Floats
from app.methods import design_kernel as kernel
from app.methods.compiled import cores
from app.methods.design import BLOCK_WEIGHT, Design, Kind, Priors, inspect
from app.methods.design_kernel import Integers
from app.methods.design_settings import DesignSettings
from app.methods.discounting import npv, npv_slope
from app.methods.progress import Progress

_KINDS = {"triplets": kernel.TRIPLETS, "pairs": kernel.PAIRS, "timed_pairs": kernel.TIMED_PAIRS}
_ROUNDS, _PASSES, _STEPS = 30, 6, 150
_DRAWS, _FINAL_DRAWS = 32, 128
_HOTTEST, _COLDEST = 0.12, 0.015  # in units of the log determinant
_RIDGE = 1e-4  # keeps a block invertible while one task is taken out


class _Search:
    def __init__(self, instrument: Instrument, kind: Kind, priors: Priors, settings: DesignSettings) -> None:
        self.instrument, self.kind, self.priors, self.settings = instrument, kind, priors, settings
        self.rng = np.random.default_rng(settings.seed)
        self.durations = np.unique(np.array(settings.durations, dtype=np.float64))
        counts = np.array(instrument.level_counts, dtype=np.int64)
        self.rules = kernel.Rules(
            _KINDS[kind],
            counts,
            np.cumsum(counts - 1) - counts,
            settings.overlap,
            len(self.durations),
            not settings.spread_years,
        )
        self.places = np.arange(settings.blocks * settings.tasks, dtype=np.int64).reshape(settings.blocks, -1)
        severe = self.rng.permuted(self.places % settings.tasks < settings.severe_tasks, axis=1).ravel()
        self.mildest = np.where(severe[:, None], counts - 1, 1).astype(np.int64)
        years = np.tile(settings.main_durations(kind), settings.blocks)
        self.tasks = np.array([self._random_task(*row) for row in zip(self.mildest, years, strict=True)])
        # A block too short to identify the parameters has no D-error of its own.
        self.by_block = settings.tasks * (2 if kind == "triplets" else 1) >= len(priors.mean)

    def _random_task(self, mildest: Integers, years: int) -> Integers:
        counts, rng = self.rules.counts, self.rng
        while True:
            a = rng.integers(mildest, counts + 1)
            shift = rng.integers(1, counts - mildest + 1)
            shift[rng.permutation(len(a))[: self.rules.overlap]] = 0
            b = mildest + (a - mildest + shift) % (counts - mildest + 1)
            if (a < b).any() and (a > b).any():
                other = rng.integers(years if self.kind == "triplets" else len(self.durations))
                return np.array([*a, *b, years, other], dtype=np.int64)

    def design(self, blocks: slice = slice(None)) -> Design:
        places = self.places[blocks].ravel()
        dims, (block, task) = len(self.rules.counts), np.divmod(places, self.settings.tasks)
        a, b = (self.tasks[places, first : first + dims].astype(np.int8) for first in (0, dims))
        years = self.durations[self.tasks[places, -2:]][:, : 0 if self.kind == "pairs" else 2]
        return Design(self.instrument, self.kind, block + 1, task + 1, a, b, years)

    def _draws(self, thetas: Floats) -> kernel.Draws:
        if self.kind == "pairs":
            flat = np.ones((len(self.durations), len(thetas)))
            return kernel.Draws(np.pad(thetas, ((0, 0), (1, 1))).T.copy(), flat, 0 * flat)
        years, rates = self.durations[:, None], thetas[:, -1]
        return kernel.Draws(thetas.T.copy(), npv(years, rates), npv_slope(years, rates))

    def round(
        self, pool: ThreadPoolExecutor | None, temperature: float, draw_count: int, passes: int
    ) -> None:
        """Without a pool, each block sees the new tasks of those before it, so that no repeat can arise."""
        # Blocks without a D-error of their own would all fill the same gap at once, and all leave another.
        pool = pool if self.by_block else None
        thetas = self.priors.draws(draw_count, self.rng)
        draws, size, blocks = self._draws(thetas), thetas.shape[1], len(self.places)
        information = self.design().information(thetas) + _RIDGE * np.eye(size)
        total = information.sum(axis=0)
        before = self.tasks.copy()

        def anneal(block: int, seed: int) -> None:
            matrices = np.array([total, information[block]][: 1 + self.by_block])  # (M, S, K, K)
            # The D-error of the mean of the blocks' information is `blocks` times that of their sum.
            weights = np.array([(1 - BLOCK_WEIGHT) * blocks, BLOCK_WEIGHT / blocks])[: len(matrices), None]
            errors = weights * np.exp(-np.linalg.slogdet(matrices)[1] / size)
            inverses = np.linalg.inv(matrices)
            if self.kind == "pairs":
                inverses = np.pad(inverses, ((0, 0), (0, 0), (1, 1), (1, 1)))
            heat = temperature * (errors[-1].sum() / errors.sum() if self.by_block else 1 / blocks)
            tasks, places = before.copy() if pool else self.tasks, self.places[block]
            inverses, order = inverses.transpose(0, 2, 3, 1), np.tile(places, passes)
            kernel.anneal(
                tasks, order, self.mildest, self.rules, draws, inverses, errors, 1 / size, heat, _STEPS, seed
            )
            self.tasks[places] = tasks[places]
            if not pool:
                renewed = self.design(slice(block, block + 1)).information(thetas)[0] + _RIDGE * np.eye(size)
                total[:] += renewed - information[block]

        list(
            (pool.map if pool else map)(anneal, range(blocks), self.rng.integers(2**31, size=blocks).tolist())
        )


def search(
    instrument: Instrument, kind: Kind, priors: Priors, settings: DesignSettings, progress: Progress
) -> Design:
    """The same settings give the same design, on any number of cores."""
    settings.check(instrument, kind)
    state = _Search(instrument, kind, priors, settings)
    rounds = max(round(_ROUNDS * settings.effort), 1)
    with threadpool_limits(1), ThreadPoolExecutor(cores()) as pool:
        for number, temperature in enumerate(np.geomspace(_HOTTEST, _COLDEST, rounds)):
            progress(number / (rounds + 6), "Searching")
            state.round(pool, temperature, _DRAWS, _PASSES)
        progress(rounds / (rounds + 6), "Polishing")
        state.round(pool, _COLDEST / 2, _FINAL_DRAWS, min(rounds, _PASSES))
        state.round(None, 0.0, _FINAL_DRAWS, 2)
    design = state.design()
    if errors := inspect(design).errors:
        raise InputError(f"{errors[0]} Add tasks or blocks, or lessen the overlap or the severe share.")
    return design
