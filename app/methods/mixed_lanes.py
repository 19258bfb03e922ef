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
from app.methods.vectors import (
    WIDTH,
    Vector,
    add_where,
    aligned,
    floor,
    if_above,
    load,
    look_up,
    magnitude,
    power_of_two,
    store,
    zeros,
)

Singles = NDArray[np.float32]

_ROUNDS_PER_LOG = 32  # each multiplies by at most 4, which single precision holds 63 times


class Lanes(NamedTuple):
    """Everyone's first task, then everyone's second, and so on: a round each.

    Those with most tasks come first, so the people of a round are always the first so many. Tasks that were
    not asked fill each round to a whole number of vectors.
    """

    starts: NDArray[np.uint64]  # (rounds + 1,) unsigned, which spares the checks for negative indices
    terms: NDArray[np.uint32]  # (n / WIDTH, K, 2) the dummies of A and B, a bit for each lane
    times: NDArray[np.uint32]  # (3, n) as in Tasks; (0, n) in plain pairs
    signs: Singles  # (2, n) as in Tasks; (1, n) if there is no C
    unasked: int  # the zeros among the signs


def lay_out(tasks: Tasks, size: int, timed: bool) -> tuple[Lanes, NDArray[np.intp]]:
    """Also gives the person in each lane. Lanes beyond the last person are empty."""
    starts = tasks.starts.astype(np.intp)
    counts = np.diff(starts)
    order = np.argsort(-counts, kind="stable")
    rounds = [starts[order[: (counts > number).sum()]] + number for number in range(counts.max())]
    rounds = [np.pad(rows, (0, -len(rows) % WIDTH), constant_values=-1) for rows in rounds]
    rows = np.concatenate(rounds)
    terms = np.zeros((2, size + 1, len(rows)), np.int8)
    for side in range(2):
        terms[side, tasks.terms[rows, side].T, np.arange(len(rows))] = 1
    if timed:
        terms[:, 0] = 1
    signs = tasks.signs[rows].T[: 1 + tasks.signs[:, 1].any()] * (rows >= 0)
    bits = np.packbits(terms[:, :size], axis=-1, bitorder="little").view("<u4")
    return Lanes(
        np.cumsum([0, *map(len, rounds)]).astype(np.uint64),
        np.ascontiguousarray(bits.T, np.uint32),
        np.ascontiguousarray(tasks.times[rows].T[: 3 * timed]),
        np.ascontiguousarray(signs, single),
        int((signs == 0).sum()),
    ), order


@inlined
def decay(x: Vector) -> Vector:
    """exp(−|x|), floored at exp(−40). The library's exp takes one number at a time."""
    x = if_above(magnitude(x), 40, 40, magnitude(x))
    exponent = floor(0.5 - x * 1.442695041)
    r = exponent * -0.693147181 - x  # within ±0.35, where Taylor's series is short
    tail = 1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720)))
    return (1 + r * (1 + r * (0.5 + r * tail))) * power_of_two(exponent)


@inlined
def _answer(
    advantage: Vector, sign: Vector, height: Vector, product: Vector
) -> tuple[Vector, Vector, Vector]:
    """The derivative with respect to the advantage, and `height` and `product` with this answer in them.

    log logistic(x) = min(x, 0) − log(1 + exp(−|x|)), and one log serves a product of many.
    """
    lead = sign * advantage
    odds = decay(lead)
    pull = sign * if_above(lead, 0, odds, 1) / (1 + odds)
    return pull, height + if_above(lead, 0, 0, lead), product * (1 + odds)


@inlined
def _settle(height: Vector, product: Vector, work: Singles) -> float:
    """The sum of height − log(product). Double precision holds the product of eight lanes."""
    store(work, (0, 0), height)
    store(work, (1, 0), product)
    total = 0.0
    for first in range(0, WIDTH, 8):
        joint = 1.0
        for lane in range(first, first + 8):
            total, joint = total + work[0, lane], joint * work[1, lane]
        total -= np.log(joint)
    return total


@compiled
def log_likelihood(lanes: Lanes, beta: Singles, present: Singles, slope: Singles, gradient: Singles) -> float:
    """Of (K, lanes) coefficients. Fills each person's `gradient` (K + 1, lanes), which ends in the rate."""
    starts, terms, times, signs, unasked = lanes
    (size, width), timed = beta.shape, len(times) > 0
    # One vector of people at a time, copied side by side so that they stay in the nearest cache.
    rows = aligned((2 * size + 2) * WIDTH, single).reshape((2 * size + 2, WIDTH))
    own, sums, work, zero = rows[:size], rows[size:-2], rows[-2:], zeros(beta)
    total = unasked * np.log(2.0)  # each is counted below as an even chance
    for lane in range(0, width, WIDTH):
        for k in range(size):
            store(own, (k, 0), load(beta, (k, lane)))
            store(sums, (k, 0), zero)
        height, product, on_rate = zero, zero + 1, zero
        for number in range(len(starts) - 1):
            at = np.intp(starts[number]) + lane
            if at >= np.intp(starts[number + 1]):
                break
            a, b, group = zero, zero, at // WIDTH
            for k in range(size):
                a = add_where(terms[group, k, 0], a, load(own, (k, 0)))
                b = add_where(terms[group, k, 1], b, load(own, (k, 0)))
            if timed:
                years_a, years_b = look_up(times, (0, at), present), look_up(times, (1, at), present)
                on_a, height, product = _answer(
                    a * years_a - b * years_b, load(signs, (0, at)), height, product
                )
                on_b = zero - on_a
                if len(signs) == 2:
                    full, years_c = load(own, (0, 0)), look_up(times, (2, at), present)
                    advantage = b * years_b - full * years_c
                    pull, height, product = _answer(advantage, load(signs, (1, at)), height, product)
                    on_b += pull
                    on_rate -= pull * full * look_up(times, (2, at), slope)
                    store(sums, (0, 0), load(sums, (0, 0)) - pull * years_c)
                on_rate += on_a * a * look_up(times, (0, at), slope) + on_b * b * look_up(
                    times, (1, at), slope
                )
                on_a, on_b = on_a * years_a, on_b * years_b
            else:
                on_a, height, product = _answer(a - b, load(signs, (0, at)), height, product)
                on_b = zero - on_a
            for k in range(size):
                summed = add_where(terms[group, k, 0], load(sums, (k, 0)), on_a)
                store(sums, (k, 0), add_where(terms[group, k, 1], summed, on_b))
            if (number + 1) % _ROUNDS_PER_LOG == 0:
                total += _settle(height, product, work)
                height, product = zero, zero + 1
        total += _settle(height, product, work)
        for k in range(size):
            store(gradient, (k, lane), load(sums, (k, 0)))
        store(gradient, (size, lane), on_rate)
    return float(total)
