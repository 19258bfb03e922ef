"""A choice design, the priors it is made for, and how good it is."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from app.errors import InputError
from app.health.instrument import Instrument, state_code
from app.health.states import Floats, States, dominance
from app.health.value_set import ValueSet
from app.methods.comparisons import Comparisons, logistic, parameter_names, qaly_jacobian, unidentified
from app.methods.discounting import npv, npv_slope

Kind = Literal["triplets", "pairs", "timed_pairs"]

DURATION_COLUMNS: dict[Kind, tuple[str, ...]] = {
    "triplets": ("years", "years_c"),
    "timed_pairs": ("years_a", "years_b"),
    "pairs": (),
}
BLOCK_WEIGHT = 0.75
# Without durations there is no QALY scale. This is about how firmly people choose per unit of value.
_LATENT_PER_QALY = 5.0


@dataclass(frozen=True, eq=False)
class Priors:
    """Independent normal priors, (K,), in the order of `parameter_names`."""

    mean: Floats
    sd: Floats

    @classmethod
    def from_value_set(cls, value_set: ValueSet, timed: bool) -> Self:
        """Full health and the rate get the starting priors of Yu et al."""
        sd = np.full(len(value_set.coefficients), 0.02) if value_set.se is None else value_set.se
        if timed and not value_set.anchored:
            raise InputError("a design with durations needs priors on the QALY scale, and this set is latent")
        # A design's model is additive. Without durations, whatever all states share cancels out.
        coefficients = value_set.additive_coefficients(differences_only=not timed)
        if timed:
            return cls(np.r_[1.0, coefficients, 0.075], np.r_[0.2, sd, 0.02])
        scale = _LATENT_PER_QALY if value_set.anchored else 1.0
        return cls(scale * coefficients, scale * sd)

    @classmethod
    def neutral(cls, instrument: Instrument, timed: bool) -> Self:
        """Equal dimensions and even steps, down to a worst state of −0.5."""
        steps = np.concatenate([np.arange(1, count) / (count - 1) for count in instrument.level_counts])
        return cls.from_value_set(ValueSet(instrument, -1.5 * steps / len(instrument.dimensions)), timed)

    def draws(self, count: int, rng: np.random.Generator) -> Floats:
        """(count, K), in antithetic pairs."""
        normal = rng.standard_normal((count // 2, len(self.mean)))
        return np.asarray(self.mean + self.sd * np.concatenate([normal, -normal]))


@dataclass(frozen=True, eq=False)
class Design:
    instrument: Instrument
    kind: Kind
    block: NDArray[np.intp]  # (n,)
    task: NDArray[np.intp]  # (n,)
    a: States  # (n, D)
    b: States
    years: Floats  # (n, 2), as DURATION_COLUMNS names them; (n, 0) for plain pairs

    @classmethod
    def from_rows(cls, instrument: Instrument, kind: Kind, rows: list[dict[str, Any]]) -> Self:
        block, task = (np.array([row[name] for row in rows]) for name in ("block", "task"))
        a, b = (
            np.array([instrument.parse_state(r[s]) for r in rows], np.int8) for s in ("state_a", "state_b")
        )
        years = np.array([[row[name] for name in DURATION_COLUMNS[kind]] for row in rows], np.float64)
        return cls(instrument, kind, block, task, a, b, years)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"block": int(block), "task": int(task), "state_a": state_code(a), "state_b": state_code(b)}
            | dict(zip(DURATION_COLUMNS[self.kind], years.tolist(), strict=True))
            for block, task, a, b, years in zip(
                self.block, self.task, self.a, self.b, self.years, strict=True
            )
        ]

    @property
    def timed(self) -> bool:
        return self.kind != "pairs"

    @property
    def names(self) -> tuple[str, ...]:
        return parameter_names(self.instrument, self.timed)

    @property
    def blocks(self) -> list[int]:
        return sorted(set(self.block.tolist()))

    def comparisons(self, block: int) -> Comparisons:
        rows = self.block == block
        a, b, years = self.a[rows], self.b[rows], self.years[rows]
        if self.kind == "triplets":
            return Comparisons.of_triplets(self.instrument, a, b, years[:, 0], years[:, 1])
        return Comparisons(self.instrument, a, b, years if self.timed else None)

    def information(self, draws: Floats) -> Floats:
        """(blocks, draws, K, K)."""
        return np.array([_information(self.comparisons(block), draws) for block in self.blocks])


def _information(comparisons: Comparisons, draws: Floats) -> Floats:
    """(draws, K, K): `Comparisons.information` for all the draws at once."""
    x, y = map(np.ascontiguousarray, comparisons.terms)
    if comparisons.years is None:
        advantage, gradient = draws @ (x - y).T, (x - y)[None]
    else:
        (values, places), rates = comparisons.durations, draws[:, -1:]
        present, slope = npv(values, rates)[:, places], npv_slope(values, rates)[:, places]  # (draws, n, 2)
        per_year = np.stack([draws[:, :-1] @ x.T, -draws[:, :-1] @ y.T], axis=-1)
        advantage = (per_year * present).sum(axis=-1)
        gradient = np.dstack([x * present[..., :1] - y * present[..., 1:], (per_year * slope).sum(axis=-1)])
    chance = logistic(advantage)
    return np.asarray((gradient * (chance * (1 - chance))[..., None]).swapaxes(1, 2) @ gradient)


@dataclass(frozen=True)
class Efficiency:
    combined: float
    """The D-error of the mean of the blocks' information."""
    per_block: list[float]
    """Infinite for a block that cannot identify every parameter on its own."""
    standard_errors: Floats
    """With one respondent, under the pooled logit. With durations: the QALY coefficients, then the rate."""

    @property
    def weighted(self) -> float:
        own = float(np.mean(self.per_block))
        return (1 - BLOCK_WEIGHT) * self.combined + BLOCK_WEIGHT * own if np.isfinite(own) else self.combined


def _d_error(information: Floats) -> float:
    """det^(−1/K), averaged over (draws, K, K)."""
    size = information.shape[-1]
    if unidentified(information[0], ("",) * size):
        return np.inf
    return float(np.exp(-np.linalg.slogdet(information)[1] / size).mean())


def efficiency(design: Design, priors: Priors, seed: int = 0, draws: int = 500) -> Efficiency:
    """On prior draws of its own, which no search has seen. The design must identify every parameter."""
    thetas = priors.draws(draws, np.random.default_rng([seed, 2**32]))
    total, per_block = np.zeros((len(thetas), len(priors.mean), len(priors.mean))), []
    for block in design.blocks:
        information = _information(design.comparisons(block), thetas)
        total += information / len(design.blocks)
        per_block.append(_d_error(information))
    covariance = np.linalg.pinv(design.information(priors.mean[None]).mean(axis=0)[0])
    if design.timed:
        covariance = qaly_jacobian(priors.mean) @ covariance @ qaly_jacobian(priors.mean).T
    return Efficiency(_d_error(total), per_block, np.sqrt(np.diag(covariance)))


@dataclass(frozen=True)
class Findings:
    errors: list[str]
    """The design cannot be fielded."""
    warnings: list[str]


def inspect(design: Design) -> Findings:
    def named(rows: NDArray[np.bool_], fault: str) -> list[str]:
        places = [f"block {b} task {t}" for b, t in zip(design.block[rows], design.task[rows], strict=True)]
        more = f" and {len(places) - 8} more" if len(places) > 8 else ""
        return [f"{fault}: {', '.join(places[:8])}{more}."] if places else []

    same = np.asarray((design.a == design.b).all(axis=1))
    dominated = dominance(design.a, design.b)
    if design.kind == "timed_pairs":
        same &= design.years[:, 0] == design.years[:, 1]
        # The better state may be offset by a shorter life.
        better_a = (design.a.astype(int) - design.b).sum(axis=1)
        dominated &= (better_a * (design.years[:, 0] - design.years[:, 1]) <= 0) & (better_a != 0)
    errors = named(same, "A and B are identical")
    if design.kind == "triplets":
        errors += named(design.years[:, 1] >= design.years[:, 0], "C is not shorter than B")
        dominated |= (design.b == 1).all(axis=1)

    seen: dict[object, int] = {}
    repeats = np.zeros(len(design.a), dtype=bool)
    for row, (a, b, (*years,)) in enumerate(zip(design.a, design.b, design.years, strict=True)):
        sides = years if design.kind == "timed_pairs" else [tuple(years)] * 2
        repeats[row] = (
            seen.setdefault(frozenset(zip((a.tobytes(), b.tobytes()), sides, strict=True)), row) != row
        )
    warnings = named(dominated & ~same, "One alternative is at least as good in every way")
    warnings += named(repeats, "An earlier task is repeated")

    # Uneven values, so that no chance symmetry of the priors hides or feigns a gap.
    theta = Priors.neutral(design.instrument, design.timed).draws(2, np.random.default_rng(0))[:1]
    if lacking := unidentified(design.information(theta).sum(axis=0)[0], design.names):
        errors.append(f"These parameters cannot be estimated from this design: {', '.join(lacking)}.")
    return Findings(errors, warnings)
