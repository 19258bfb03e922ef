"""The mixed logit's likelihood, with people along the innermost axis so that vector instructions span them.

Single precision doubles the people per instruction. A person's log likelihood is then right to about 1e-5,
and sums over people are taken in double precision.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32 as single
from numpy.typing import NDArray

from app.methods.compiled import compiled, inlined
from app.methods.mixed_kernel import Tasks

Singles = NDArray[np.float32]

_ZERO, _ONE = single(0), single(1)
_WIDTH = 64  # people per turn of a vector loop; any left over would go one at a time
_ROUNDS_PER_LOG = 32  # each multiplies by at most 4, which single precision holds 63 times


class Lanes(NamedTuple):
    """Everyone's first task, then everyone's second, and so on: a round each.

    Those with most tasks come first, so the people of a round are always the first so many. Tasks that were
    not asked fill each round to a whole number of vectors.
    """

    starts: NDArray[np.uint64]  # (rounds + 1,) unsigned, which spares the checks for negative indices
    terms: NDArray[np.int8]  # (2, K, n) the dummies of A and B; in plain pairs, (1, K, n) their difference
    times: NDArray[np.uint32]  # (3, n) as in Tasks
    signs: Singles  # (2, n) as in Tasks; (1, n) if there is no C
    unasked: int  # the zeros among the signs


def lay_out(tasks: Tasks, size: int, timed: bool) -> tuple[Lanes, NDArray[np.intp]]:
    """Also gives the person in each lane. Lanes beyond the last person are empty."""
    starts = tasks.starts.astype(np.intp)
    counts = np.diff(starts)
    order = np.argsort(-counts, kind="stable")
    rounds = [starts[order[: (counts > number).sum()]] + number for number in range(counts.max())]
    rounds = [np.pad(rows, (0, -len(rows) % _WIDTH), constant_values=-1) for rows in rounds]
    rows = np.concatenate(rounds)
    terms = np.zeros((2, size + 1, len(rows)), np.int8)
    for side in range(2):
        terms[side, tasks.terms[rows, side].T, np.arange(len(rows))] = 1
    if timed:
        terms[:, 0] = 1
    signs = tasks.signs[rows].T[: 1 + tasks.signs[:, 1].any()] * (rows >= 0)
    return Lanes(
        np.cumsum([0, *map(len, rounds)]).astype(np.uint64),
        np.ascontiguousarray((terms if timed else terms[:1] - terms[1:])[:, :size]),
        np.ascontiguousarray(tasks.times[rows].T),
        np.ascontiguousarray(signs, single),
        int((signs == 0).sum()),
    ), order


@inlined
def decay(x: np.float32) -> np.float32:
    """exp(−|x|), floored at exp(−40). The library's exp is a call, which would keep its loop scalar."""
    x = abs(x) if abs(x) < single(40) else single(40)
    halvings = np.int32(x * single(1.442695041) + single(0.5))
    r = single(halvings) * single(0.693147181) - x  # within ±0.35, where Taylor's series is short
    tail = single(1 / 6) + r * (single(1 / 24) + r * (single(1 / 120) + r * single(1 / 720)))
    power = np.int32((127 - halvings) << 23).view(np.float32)
    return single((_ONE + r * (_ONE + r * (single(0.5) + r * tail))) * power)


@compiled
def log_likelihood(lanes: Lanes, beta: Singles, present: Singles, slope: Singles, gradient: Singles) -> float:
    """Of (K, lanes) coefficients. Fills each person's `gradient` (K + 1, lanes), which ends in the rate.

    Each loop over people touches few arrays: the compiler gives up on one that has many to tell apart.
    """
    starts, terms, times, signs, unasked = lanes
    (size, width), timed = beta.shape, len(terms) == 2
    work = np.zeros((12, width), single)
    leads, values, slopes = work[2:4], work[4:7], work[7:10]
    a, b, x, y, height, product = work[0], work[1], work[2], work[3], work[10], work[11]
    for i in range(width):
        product[i] = _ONE
    for k in range(size + 1):
        for i in range(width):
            gradient[k, i] = _ZERO
    total = unasked * np.log(2.0)  # each is counted below as an even chance
    for number in range(len(starts) - 1):
        start, count = starts[number], starts[number + 1] - starts[number]
        for i in range(count):
            a[i] = b[i] = _ZERO
        if not timed:
            for k in range(size):
                for i in range(count):
                    a[i] += single(terms[0, k, start + i]) * beta[k, i]
        else:
            for k in range(size):
                for i in range(count):
                    own = beta[k, i]
                    a[i] += single(terms[0, k, start + i]) * own
                    b[i] += single(terms[1, k, start + i]) * own
            for side in range(3):
                for i in range(count):
                    place = times[side, start + i]
                    values[side, i], slopes[side, i] = present[place], slope[place]
            for i in range(count):
                x[i] = a[i] * values[0, i] - b[i] * values[1, i]
            for i in range(count):
                y[i] = b[i] * values[1, i] - beta[0, i] * values[2, i] if len(signs) == 2 else _ZERO
        for side in range(len(signs)):
            advantage = leads[side] if timed else a  # it becomes the derivative with respect to itself
            for i in range(count):
                sign = signs[side, start + i]
                lead = sign * advantage[i]
                odds = decay(lead)
                # log logistic(x) = min(x, 0) − log(1 + exp(−|x|)); one log serves a product of many.
                height[i] += _ZERO if lead > _ZERO else lead
                product[i] *= _ONE + odds
                advantage[i] = sign * (odds if lead > _ZERO else _ONE) / (_ONE + odds)
        if timed:
            for i in range(count):
                gradient[size, i] += x[i] * a[i] * slopes[0, i] + (y[i] - x[i]) * b[i] * slopes[1, i]
            for i in range(count):
                gradient[size, i] -= y[i] * beta[0, i] * slopes[2, i]
            for i in range(count):
                gradient[0, i] -= y[i] * values[2, i]
            for i in range(count):
                a[i] = x[i] * values[0, i]
            for i in range(count):
                b[i] = (y[i] - x[i]) * values[1, i]
            for k in range(size):
                for i in range(count):
                    on_a = single(terms[0, k, start + i]) * a[i]
                    gradient[k, i] += on_a + single(terms[1, k, start + i]) * b[i]
        else:
            for k in range(size):
                for i in range(count):
                    gradient[k, i] += single(terms[0, k, start + i]) * a[i]
        if (number + 1) % _ROUNDS_PER_LOG == 0 or number == len(starts) - 2:
            for i in range(width):
                total += np.float64(height[i]) - np.float64(np.log(product[i]))
                height[i], product[i] = _ZERO, _ONE
    return float(total)
