"""The compiled heart of the design search: simulated annealing of one block's tasks.

A task is one row of integers: A's levels, B's levels, then two places in the list of durations. Arrays that
depend on the prior draw keep it as their last axis (S), so that the inner loops are vectorised.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.health.states import Floats
from app.methods.compiled import compiled, inlined

Integers = NDArray[np.int64]

TRIPLETS, PAIRS, TIMED_PAIRS = range(3)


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
    work: Floats  # (4, S)


@inlined
def _exp(x: float) -> float:
    """Close enough for a search and, unlike the library's, vectorised."""
    y = x / 64
    y = 1 + y * (1 + y * (0.5 + y * (1 / 6 + y / 24)))
    for _ in range(6):
        y *= y
    return y


@inlined
def _log(x: float) -> float:
    y = np.sqrt(np.sqrt(np.sqrt(x)))
    z = (y - 1) / (y + 1)
    return float(16 * z * (1 + z * z * (1 / 3 + z * z * (0.2 + z * z / 7))))


@compiled
def _fill(task: Integers, rules: Rules, draws: Draws, out: Gradients) -> None:
    dims, (theta, present, slope), value, work = len(rules.counts), draws, out.value, out.work
    count = theta.shape[1]
    for half in range(2 if rules.kind == TRIPLETS else 1):
        i = task[-2]
        j = i if rules.kind != TIMED_PAIRS and half == 0 else task[-1]
        for s in range(count):
            work[0, s] = work[1, s] = theta[0, s]
        size = 0
        for d in range(dims):
            x, y = task[half * dims + d], task[dims + d] if half == 0 else 1
            for side, level, time, sign in ((0, x, i, 1.0), (1, y, j, -1.0)):
                if level > 1:
                    p = rules.offsets[d] + level
                    for s in range(count):
                        work[side, s] += theta[p, s]
                    if x != y or i != j:
                        out.place[half, size] = p
                        for s in range(count):
                            value[half, size, s] = sign * present[time, s]
                        size += 1
        if i != j:
            out.place[half, size] = 0
            for s in range(count):
                value[half, size, s] = present[i, s] - present[j, s]
            size += 1
        out.place[half, size] = len(theta) - 1
        for s in range(count):
            value[half, size, s] = work[0, s] * slope[i, s] - work[1, s] * slope[j, s]
        for s in range(count):
            odds = _exp(min(abs(work[0, s] * present[i, s] - work[1, s] * present[j, s]), 30.0))
            out.weight[half, s] = odds / (1 + odds) ** 2
        out.size[half] = size + 1


@compiled
def _spread(inverse: Floats, g: Gradients, left: int, right: int, row: int) -> None:
    """work[row] = gradient[left]' inverse gradient[right]."""
    value, work = g.value, g.work
    for s in range(work.shape[1]):
        work[row, s] = 0
    for m in range(g.size[left]):
        for n in range(m + 1 if left == right else g.size[right]):
            p, q = g.place[left, m], g.place[right, n]
            twice = 2.0 if left == right and m != n else 1.0
            for s in range(work.shape[1]):
                work[row, s] += twice * value[left, m, s] * inverse[p, q, s] * value[right, n, s]


@compiled
def _criterion(inverses: Floats, errors: Floats, g: Gradients, power: float) -> float:
    """With this task added. `inverses` (M, K, K, S) and weighted D-errors (M, S) are those without it."""
    total, work, weight = 0.0, g.work, g.weight
    for m in range(len(inverses)):
        _spread(inverses[m], g, 0, 0, 0)
        _spread(inverses[m], g, 1, 1, 1)
        _spread(inverses[m], g, 0, 1, 2)
        for s in range(work.shape[1]):
            ratio = (1 + weight[0, s] * work[0, s]) * (1 + weight[1, s] * work[1, s])
            ratio = max(ratio - weight[0, s] * weight[1, s] * work[2, s] ** 2, 1.0)
            total += errors[m, s] / _exp(power * _log(ratio))
    return total


@compiled
def _update(inverses: Floats, errors: Floats, g: Gradients, sign: float, power: float) -> None:
    """Adds the task's information, or takes it away, by the Sherman–Morrison formula."""
    size, count = inverses.shape[2:]
    column, factor = np.empty((size, count)), np.empty(count)
    for m in range(len(inverses)):
        for half in range(2):
            column[:] = 0
            for n in range(g.size[half]):
                for p in range(size):
                    for s in range(count):
                        column[p, s] += inverses[m, g.place[half, n], p, s] * g.value[half, n, s]
            _spread(inverses[m], g, half, half, 0)
            for s in range(count):
                ratio = max(1 + sign * g.weight[half, s] * g.work[0, s], 1e-12)
                factor[s] = sign * g.weight[half, s] / ratio
                errors[m, s] *= ratio**-power
            for p in range(size):
                for q in range(size):
                    for s in range(count):
                        inverses[m, p, q, s] -= factor[s] * column[p, s] * column[q, s]


@inlined
def _pick(low: int, high: int) -> int:
    """From low to high inclusive, by the compiled code's own generator."""
    return low + int(np.random.random() * (high - low + 1))  # noqa: NPY002


@compiled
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


@compiled
def _allowed(task: Integers, mildest: Integers, rules: Rules) -> bool:
    dims, better, worse = len(rules.counts), 0, 0
    for d in range(dims):
        a, b = task[d], task[dims + d]
        if min(a, b) < mildest[d] or max(a, b) > rules.counts[d]:
            return False
        better, worse = better + (a < b), worse + (a > b)
    shorter = rules.kind != TRIPLETS or task[-1] < task[-2]
    return bool(shorter and better > 0 and worse > 0 and better + worse == dims - rules.overlap)


@compiled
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


@compiled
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
    np.random.seed(seed)  # noqa: NPY002
    dims, count = len(rules.counts), errors.shape[1]
    g = Gradients(
        np.zeros(2, np.int64),
        np.zeros((2, 2 * dims + 2), np.int64),
        np.zeros((2, 2 * dims + 2, count)),
        np.zeros((2, count)),
        np.zeros((4, count)),
    )
    for place in places:
        task, trial, unit = tasks[place], tasks[place].copy(), errors.sum() * power
        _fill(task, rules, draws, g)
        _update(inverses, errors, g, -1.0, power)
        current = 1e300 if _repeats(task, place, tasks, dims) else _criterion(inverses, errors, g, power)
        for _ in range(steps):
            for k in range(len(task)):
                trial[k] = task[k]
            for _ in range(1 + _pick(0, 3) // 2 + _pick(0, 5) // 5):
                _mutate(trial, mildest[place], rules)
            if not _allowed(trial, mildest[place], rules):
                continue
            _fill(trial, rules, draws, g)
            score = _criterion(inverses, errors, g, power)
            slack = -unit * temperature * np.log(1 - np.random.random())  # noqa: NPY002
            if score < current + slack and not _repeats(trial, place, tasks, dims):
                current = score
                for k in range(len(task)):
                    task[k] = trial[k]
        _fill(task, rules, draws, g)
        _update(inverses, errors, g, 1.0, power)
