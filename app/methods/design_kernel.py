"""The compiled heart of the design search: simulated annealing of one block's tasks.

A task is one row of integers: A's levels, B's levels, then two places in the list of durations. Arrays that
depend on the prior draw keep it as their last axis (S), which holds a whole number of vectors.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats
from app.methods.compiled import compiled, inlined, lean
from app.methods.vectors import WIDTH, Vector, aligned_copy, if_above, load, magnitude, root, store, zeros

Integers = NDArray[np.int64]

TRIPLETS, PAIRS, TIMED_PAIRS = range(3)
_MARGIN = 1.0002  # well above the error of a score in single precision


class Rules(NamedTuple):
    kind: int
    counts: Integers  # (D,)
    offsets: Integers  # (D,) level l of dimension d is parameter offsets[d] + l
    overlap: int
    durations: int
    free_years: bool


class Draws(NamedTuple):
    theta: Floats  # (K, S) full health, the levels, the rate
    present: Floats  # (durations, S)
    slope: Floats  # (durations, S)


class Gradients(NamedTuple):
    """A task's two comparisons, each a sparse gradient and the logit's weight p(1 − p)."""

    size: Integers  # (2,)
    place: Integers  # (2, 2D + 2)
    value: Floats  # (2, 2D + 2, S)
    weight: Floats  # (2, S)
    work: Floats  # (K + 1, WIDTH)


class _Scorer(NamedTuple):
    """All that scoring a task reads and writes, in one precision."""

    draws: Draws
    inverses: Floats
    errors: Floats
    gradients: Gradients

    @classmethod
    def of(cls, rules: Rules, draws: Draws, inverses: Floats, errors: Floats, dtype: Any) -> "_Scorer":
        terms, count = 2 * len(rules.counts) + 2, errors.shape[1]
        shapes = (2, terms, count), (2, count), (inverses.shape[1] + 1, WIDTH)
        spaces = (aligned_copy(np.zeros(shape), dtype) for shape in shapes)
        return cls(
            Draws(*(aligned_copy(part, dtype) for part in draws)),
            aligned_copy(inverses, dtype),
            aligned_copy(errors, dtype),
            Gradients(np.zeros(2, np.int64), np.zeros((2, terms), np.int64), *spaces),
        )


@inlined
def _exp(x: Vector) -> Vector:
    """Close enough for a search and, unlike the library's, vectorised."""
    y = x / 64
    y = 1 + y * (1 + y * (0.5 + y * (1 / 6 + y * (1 / 24))))
    for _ in range(6):
        y *= y
    return y


@inlined
def _log(x: Vector) -> Vector:
    y = root(root(root(x)))
    z = (y - 1) / (y + 1)
    return 16 * z * (1 + z * z * (1 / 3 + z * z * (0.2 + z * z * (1 / 7))))


@lean
def _fill(task: Integers, rules: Rules, draws: Draws, out: Gradients) -> None:
    dims, (theta, present, slope), value = len(rules.counts), draws, out.value
    for half in range(2 if rules.kind == TRIPLETS else 1):
        i = task[-2]
        j = i if rules.kind != TIMED_PAIRS and half == 0 else task[-1]
        for s in range(0, theta.shape[1], WIDTH):
            first = second = load(theta, (0, s))
            size = 0
            for d in range(dims):
                x, y = task[half * dims + d], task[dims + d] if half == 0 else 1
                for side, level, time, sign in ((0, x, i, 1.0), (1, y, j, -1.0)):
                    if level > 1:
                        p = rules.offsets[d] + level
                        if side == 0:
                            first += load(theta, (p, s))
                        else:
                            second += load(theta, (p, s))
                        if x != y or i != j:
                            out.place[half, size] = p
                            store(value, (half, size, s), sign * load(present, (time, s)))
                            size += 1
            if i != j:
                out.place[half, size] = 0
                store(value, (half, size, s), load(present, (i, s)) - load(present, (j, s)))
                size += 1
            out.place[half, size], out.size[half] = len(theta) - 1, size + 1
            store(value, (half, size, s), first * load(slope, (i, s)) - second * load(slope, (j, s)))
            lead = magnitude(first * load(present, (i, s)) - second * load(present, (j, s)))
            odds = _exp(if_above(lead, 30, 30, lead))
            store(out.weight, (half, s), odds / ((1 + odds) * (1 + odds)))


@inlined
def _row(inverse: Floats, p: int, g: Gradients, half: int, terms: int, s: int) -> Vector:
    """inverse[p] @ gradient[half], over the gradient's first terms, for the draws from s.

    Only the lower triangle of an inverse is read or kept up to date.
    """
    total = zeros(inverse)
    for n in range(terms):
        q = g.place[half, n]
        total += load(inverse, (max(p, q), min(p, q), s)) * load(g.value, (half, n, s))
    return total


@inlined
def _spread(inverse: Floats, g: Gradients, half: int, s: int) -> Vector:
    """gradient[half] @ inverse @ gradient[half]."""
    total = zeros(inverse)
    for m in range(g.size[half]):
        p, value = g.place[half, m], load(g.value, (half, m, s))
        total += value * (2 * _row(inverse, p, g, half, m, s) + load(inverse, (p, p, s)) * value)
    return total


@lean
def _criterion(inverses: Floats, errors: Floats, g: Gradients, power: float) -> float:
    """With this task added. `inverses` (M, K, K, S) and weighted D-errors (M, S) are those without it."""
    totals = zeros(errors)
    for m in range(len(inverses)):
        inverse = inverses[m]
        for s in range(0, errors.shape[1], WIDTH):
            first, second, shared = load(g.weight, (0, s)), load(g.weight, (1, s)), zeros(errors)
            for n in range(g.size[0]):
                shared += load(g.value, (0, n, s)) * _row(inverse, g.place[0, n], g, 1, g.size[1], s)
            ratio = (1 + first * _spread(inverse, g, 0, s)) * (1 + second * _spread(inverse, g, 1, s))
            ratio -= first * second * shared * shared
            totals += load(errors, (m, s)) / _exp(power * _log(if_above(ratio, 1, ratio, 1)))
    store(g.work, (0, 0), totals)
    total = 0.0
    for lane in range(WIDTH):
        total += g.work[0, lane]
    return total


@lean
def _update(inverses: Floats, errors: Floats, g: Gradients, sign: float, power: float) -> None:
    """Adds the task's information, or takes it away, by the Sherman–Morrison formula."""
    size, work = inverses.shape[1], g.work
    for m in range(len(inverses)):
        inverse = inverses[m]
        for half in range(2 if g.size[1] else 1):
            for s in range(0, errors.shape[1], WIDTH):
                weight = sign * load(g.weight, (half, s))
                ratio = 1 + weight * _spread(inverse, g, half, s)
                ratio = if_above(ratio, 1e-12, ratio, 1e-12)
                store(work, (size, 0), ratio)
                for lane in range(WIDTH):
                    errors[m, s + lane] *= work[size, lane] ** -power
                for p in range(size):
                    store(work, (p, 0), _row(inverse, p, g, half, g.size[half], s))
                for p in range(size):
                    factor = weight / ratio * load(work, (p, 0))
                    for q in range(p + 1):
                        store(inverse, (p, q, s), load(inverse, (p, q, s)) - factor * load(work, (q, 0)))


@inlined
def _pick(low: int, high: int) -> int:
    """From low to high inclusive, by the compiled code's own generator."""
    return low + int(np.random.random() * (high - low + 1))  # noqa: NPY002


@lean
def _mutate(task: Integers, mildest: Integers, rules: Rules) -> None:
    dims = len(rules.counts)
    d, e, move = _pick(0, dims - 1), _pick(0, dims - 1), _pick(0, 11)
    level = _pick(mildest[d], rules.counts[d])
    if move < 6:  # one level, or both where they overlap
        if task[d] == task[dims + d]:
            task[d] = task[dims + d] = level
        else:
            task[d + dims * (move % 2)] = level
    elif move < 8:  # the overlap moves from d to e
        task[d + dims * (move % 2)] = level
        task[e] = task[dims + e] = task[e + dims * _pick(0, 1)]
    elif move == 8:
        task[d], task[dims + d] = task[dims + d], task[d]
    elif move == 9:
        for k in range(dims):
            task[k], task[dims + k] = task[dims + k], task[k]
    elif move == 10:
        task[d], task[e], task[dims + d], task[dims + e] = task[e], task[d], task[dims + e], task[dims + d]
    if rules.kind != PAIRS and (move == 11 or _pick(0, 3) == 0):
        if rules.free_years:
            task[-2] = _pick(0, rules.durations - 1)
        task[-1] = _pick(0, max(task[-2] - 1, 0) if rules.kind == TRIPLETS else rules.durations - 1)


@lean
def _allowed(task: Integers, mildest: Integers, rules: Rules) -> bool:
    dims, better, worse = len(rules.counts), 0, 0
    for d in range(dims):
        a, b = task[d], task[dims + d]
        if min(a, b) < mildest[d] or max(a, b) > rules.counts[d]:
            return False
        better, worse = better + (a < b), worse + (a > b)
    shorter = rules.kind != TRIPLETS or task[-1] < task[-2]
    return bool(shorter and better > 0 and worse > 0 and better + worse == dims - rules.overlap)


@lean
def _repeats(task: Integers, place: int, tasks: Integers, dims: int) -> bool:
    for other in range(len(tasks)):
        for flip in (0, dims):
            d = 0
            while (
                d < dims
                and tasks[other, flip + d] == task[d]
                and tasks[other, dims - flip + d] == task[dims + d]
            ):
                d += 1
            if d == dims and other != place:
                return True
    return False


@lean
def _copy(exact: _Scorer, rough: _Scorer) -> None:
    for m in range(len(exact.errors)):
        for s in range(exact.errors.shape[1]):
            rough.errors[m, s] = exact.errors[m, s]
        for p in range(exact.inverses.shape[1]):
            for q in range(p + 1):
                for s in range(exact.errors.shape[1]):
                    rough.inverses[m, p, q, s] = exact.inverses[m, p, q, s]


@compiled
def _anneal(
    tasks: Integers,
    places: Integers,
    mildest: Integers,
    rules: Rules,
    exact: _Scorer,
    rough: _Scorer,
    power: float,
    temperature: float,
    steps: int,
    seed: int,
) -> None:
    np.random.seed(seed)  # noqa: NPY002
    dims, (draws, inverses, errors, g) = len(rules.counts), exact
    trial = np.empty(tasks.shape[1], np.int64)
    for place in places:
        task, least, unit = tasks[place], mildest[place], errors.sum() * power
        _fill(task, rules, draws, g)
        _update(inverses, errors, g, -1.0, power)
        _copy(exact, rough)
        current = 1e300 if _repeats(task, place, tasks, dims) else _criterion(inverses, errors, g, power)
        for _ in range(steps):
            for k in range(len(task)):
                trial[k] = task[k]
            for _ in range(1 + _pick(0, 3) // 2 + _pick(0, 5) // 5):
                _mutate(trial, least, rules)
            if not _allowed(trial, least, rules):
                continue
            limit = current - unit * temperature * np.log(1 - np.random.random())  # noqa: NPY002
            changes = 0
            for k in range(len(task)):
                changes += trial[k] != task[k]
            if not changes:
                continue
            # Most trials are clearly worse, which single precision shows in half the time.
            _fill(trial, rules, rough.draws, rough.gradients)
            if _criterion(rough.inverses, rough.errors, rough.gradients, power) > _MARGIN * limit:
                continue
            _fill(trial, rules, draws, g)
            score = _criterion(inverses, errors, g, power)
            if score < limit and not _repeats(trial, place, tasks, dims):
                current = score
                for k in range(len(task)):
                    task[k] = trial[k]
        _fill(task, rules, draws, g)
        _update(inverses, errors, g, 1.0, power)


def anneal(
    tasks: Integers,
    places: Integers,
    mildest: Integers,
    rules: Rules,
    draws: Draws,
    inverses: Floats,
    errors: Floats,
    power: float,
    temperature: float,
    steps: int,
    seed: int,
) -> None:
    """Changes the rows `places` of `tasks`, one after another, with `steps` Metropolis steps each."""
    if errors.shape[1] % WIDTH:
        raise ValueError(f"The number of draws must be a multiple of {WIDTH}.")
    exact, rough = (_Scorer.of(rules, draws, inverses, errors, dtype) for dtype in (np.float64, np.float32))
    _anneal(tasks, places, mildest, rules, exact, rough, power, temperature, steps, seed)
