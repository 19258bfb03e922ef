"""Products of a small triangular matrix with people's vectors, in single precision.

BLAS would repack its operands at every call and multiply the zeros too, which takes three times as long.
The (K, K + 1 + Q) loadings are lower triangular in their first K columns, and full in the rest.
"""

from app.methods.compiled import lean
from app.methods.mixed_lanes import Singles
from app.methods.vectors import WIDTH, load, store, summed, zeros


@lean
def coefficients(loadings: Singles, people: Singles, beta: Singles) -> None:
    """beta (K, lanes) = loadings @ people."""
    size, inputs = loadings.shape
    for lane in range(0, beta.shape[1], WIDTH):
        for k in range(size):
            total = zeros(beta)
            for j in range(k + 1):
                total += loadings[k, j] * load(people, (j, lane))
            for j in range(size, inputs):
                total += loadings[k, j] * load(people, (j, lane))
            store(beta, (k, lane), total)


@lean
def force_on_people(loadings: Singles, scores: Singles, force: Singles) -> None:
    """force (K, lanes) = loadings[:, :K].T @ scores[:K]."""
    size = len(loadings)
    for lane in range(0, force.shape[1], WIDTH):
        for j in range(size):
            total = zeros(force)
            for k in range(j, size):
                total += loadings[k, j] * load(scores, (k, lane))
            store(force, (j, lane), total)


@lean
def force_on_loadings(scores: Singles, people: Singles, force: Singles) -> None:
    """force = scores[:K] @ people.T, where the loadings are not zero."""
    size, inputs = force.shape
    for k in range(size):
        for j in range(inputs):
            if k < j < size:
                continue
            total = zeros(force)
            for lane in range(0, people.shape[1], WIDTH):
                total += load(scores, (k, lane)) * load(people, (j, lane))
            force[k, j] = summed(total)
